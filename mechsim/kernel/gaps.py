"""Where a pair's pieces meet, and the rows of its slots.

Every meeting is a face of the first body against a circle of the second: a corner is a circle without radius, and a
cam under a flat face is its osculating circle. With n the face's normal, t = perp(n), v the relative velocity of the
circle's centre and k the curvature of that centre's path along the face:

    gap'  = n . v                         gap''  = n . (relative acceleration) + k (t . v)^2
    slip  = t . v - r (spin_b - spin_a)   slip'  = t . (relative acceleration) - k (t . v) (n . v) - r (...)'
"""

import math

from mechsim.kernel.bodies import norm, turned, unturned
from mechsim.kernel.cams import cam_point
from mechsim.kernel.codes import CAM, CIRCLE, EDGE, HOLE, LIMIT, OVERLAP, RUB, SHAPES
from mechsim.kernel.jit import routine
from mechsim.kernel.records import Body, Pair, Piece, World
from mechsim.kernel.rows import copy_row, point_row, relative_velocity

_LEAN = 0.05  # a corner whose own edge dips further than this past a face is beside that face, not on it
_PRESSED_LEAN, _TOPPLED = 0.15, 0.7  # the same for a compliant corner, which sinks: as it lands, and while it presses
_AHEAD = 0.7  # a corner's edge that points more nearly than this past an end does not trail behind the corner
_SHARPEST = 12.0  # tangent of half a turn of 170 degrees
_FACING = -0.3  # a corner whose inside lies further than this behind it points away from a face


@routine
def _lean(corner: Piece, body: Body, x: float, y: float) -> float:
    """The least component, along a direction, of the two edges that leave a corner."""
    x, y = unturned(body, x, y)
    return min(x * corner.ux + y * corner.uy, x * corner.vx + y * corner.vy)


@routine
def _ridge(pair: Pair, tip: Piece, b: Body, turn: float, outward: float, depth: float) -> float:
    """How far short of a convex end a pressed tip is handed on: to the next edge, or the end to the tip's own edge.

    If the normal must turn by psi for that, the depth becomes d cos(psi) + s sin(psi) at a distance s from the end.
    That equals d at s = d tan(psi / 2), so the spring's energy does not change there.
    """
    least = turn if depth > 0.0 else 0.0
    nx, ny = unturned(b, pair.nx, pair.ny)
    for k in range(2 if tip.corner else 0):
        x, y = (tip.ux, tip.uy) if k == 0 else (tip.vx, tip.vy)
        ahead = outward * (nx * y - ny * x)
        if ahead < _AHEAD:
            least = min(least, (nx * x + ny * y) / (1.0 - ahead))
    return depth * min(least, _SHARPEST) if tip.corner or least < _SHARPEST else 0.0


@routine
def _press_edge(w: World, pair: Pair, face: Piece, tip: Piece, b: Body, run: float, height: float) -> float:
    """Where a compliant tip belongs on an edge. Past a hollow end its height is its distance from that end."""
    nx, ny = pair.nx, pair.ny
    rounded = pair.radius + face.radius > 0.0
    if tip.corner:
        pair.inside = face.length * (_lean(tip, b, nx, ny) + _TOPPLED)
    for k in range(2):
        outward = 2.0 * k - 1.0
        turn = face.turn_end if k else face.turn_start
        within = face.length - run - face.buried_end if k else run - face.buried_start
        if turn >= 0.0:
            pair.inside = min(pair.inside, within - _ridge(pair, tip, b, turn, outward, -height))
        elif tip.kind == CAM or not (pair.closed or (rounded and height > 0.0)):
            pair.inside = min(pair.inside, within)
        elif within < -w.touch:  # a corner that lands in the very hollow still has the edge's normal
            side = 1.0 if rounded and height > 0.0 else -1.0
            if side < 0.0:  # the next edge takes over where the tip comes under it
                short = (within * (1.0 - turn * turn) + 2.0 * turn * height) / (1.0 + turn * turn)
                pair.inside = min(pair.inside, short)
            within += w.touch
            pair.bend = side / norm(within, height)
            pair.nx = pair.bend * (height * nx + outward * within * ny)
            pair.ny = pair.bend * (height * ny - outward * within * nx)
            return 1.0 / pair.bend
    return height


@routine
def _meet(w: World, pair: Pair, a: Body, b: Body) -> None:
    face = w.pieces[pair.first]
    tip = w.pieces[pair.second]
    nx, ny = turned(a, face.nx, face.ny)
    radius = tip.radius
    x = tip.x
    y = tip.y
    if tip.kind == CAM:
        x, y = unturned(b, -nx, -ny)
        x, y, out_x, out_y, curvature = cam_point(w, tip, x, y, 0.0)
        radius = 1.0 / max(curvature, 1e-4 / tip.bound)
        x -= radius * out_x
        y -= radius * out_y
    pair.arm_x, pair.arm_y = turned(b, x, y)
    x, y = turned(a, face.x, face.y)
    dx = b.x - a.x + (pair.arm_x - x)
    dy = b.y - a.y + (pair.arm_y - y)
    pair.inside = math.inf
    if face.kind == CIRCLE or face.kind == HOLE:
        distance = norm(dx, dy)
        side = 1.0 if face.kind == CIRCLE else -1.0
        # A pin centred in its hole has no normal, and is far from needing one.
        nx, ny = (side * dx / distance, side * dy / distance) if distance > 0.0 else (1.0, 0.0)
        height = side * (distance - face.radius)
        pair.bend = side / distance
        if face.radius + radius == 0.0:  # two points meet only head on, and then as the smallest of balls
            height -= w.touch
            pair.inside = math.inf if distance > 0.25 * w.touch else -math.inf
        if face.corner:
            pair.inside = distance * _lean(face, a, -nx, -ny)
        if tip.corner and face.kind == CIRCLE:
            pair.inside = min(pair.inside, distance * _lean(tip, b, nx, ny))
    elif face.kind == CAM:
        dx, dy = unturned(a, dx, dy)
        x, y, out_x, out_y, curvature = cam_point(w, face, dx, dy, 1.0)
        height = out_x * (dx - x) + out_y * (dy - y)
        pair.bend = curvature / (1.0 + curvature * height)
        nx, ny = turned(a, out_x, out_y)
        if tip.corner:
            pair.inside = face.bound * _lean(tip, b, nx, ny)
    else:
        height = nx * dx + ny * dy - face.radius
        pair.bend = 0.0
        if face.kind == EDGE and pair.compliant:
            pair.nx, pair.ny, pair.radius = nx, ny, radius
            height = _press_edge(w, pair, face, tip, b, nx * dy - ny * dx, height + face.radius) - face.radius
            nx, ny = pair.nx, pair.ny
        elif face.kind == EDGE:
            run = nx * dy - ny * dx
            # Past a concave end lies solid, where a sunken corner must not slip between two edges.
            to_end = face.length - run + (0.0 if face.sharp_end else w.sink)
            pair.inside = min(run + (0.0 if face.sharp_start else w.sink), to_end)
            if tip.corner:
                pair.inside = min(pair.inside, w.extent * (_lean(tip, b, nx, ny) + _LEAN))
    pair.gap = height - radius
    pair.radius = radius
    pair.nx = nx
    pair.ny = ny


@routine
def locate(w: World, pair: Pair) -> None:
    """Gap, rate and slip, from the bodies' present poses. A joint must have been placed."""
    if pair.kind == SHAPES:
        a = w.bodies[pair.a]
        b = w.bodies[pair.b]
        _meet(w, pair, a, b)
        vx, vy = relative_velocity(a, b, pair.arm_x, pair.arm_y)
        pair.rate = pair.nx * vx + pair.ny * vy
        pair.glide = pair.nx * vy - pair.ny * vx
        pair.slip = pair.glide - pair.radius * (b.spin - a.spin)
        return
    joint = w.joints[pair.first]
    if pair.kind == LIMIT:
        pair.gap = pair.second * joint.scale * (joint.coordinate - pair.stop)
        pair.rate = pair.second * joint.scale * joint.speed
    else:
        pair.slip = joint.scale * joint.speed


@routine
def _brushes_past(w: World, pair: Pair, face: Piece, tip: Piece) -> bool:
    """A corner that slides by the very end of an edge, as a box does over the seam of a floor, does not strike it."""
    a = w.bodies[pair.a]
    b = w.bodies[pair.b]
    x, y = turned(a, face.x, face.y)
    run = pair.nx * (b.y - a.y + pair.arm_y - y) - pair.ny * (b.x - a.x + pair.arm_x - x)
    near = w.touch + w.sink
    if face.sharp_start and run <= near:
        inward = 1.0
    elif face.sharp_end and run >= face.length - near:
        inward = -1.0
    else:
        return False
    covers = _lean(tip, b, inward * pair.ny, -inward * pair.nx) < -_LEAN
    return not covers and inward * pair.glide <= w.creep + 1e-6 * abs(pair.rate)


@routine
def shallow(w: World, pair: Pair) -> float:
    """How far behind an edge a tip can be, and still have come from its front."""
    radii = w.pieces[pair.first].radius + min(pair.radius, w.pieces[pair.second].bound)
    return w.sink + OVERLAP * w.touch + 0.5 * radii


@routine
def faces(w: World, pair: Pair) -> bool:
    """Whether a tip points at an edge, however far a pressed shape has tilted."""
    tip = w.pieces[pair.second]
    if pair.behind or not tip.corner:
        return not pair.behind
    b = w.bodies[pair.b]
    x, y = turned(b, tip.ux + tip.vx, tip.uy + tip.vy)
    return x * pair.nx + y * pair.ny > _FACING * norm(x, y) and _lean(tip, b, pair.nx, pair.ny) > -_PRESSED_LEAN


@routine
def in_play(w: World, pair: Pair) -> bool:
    """Whether these are the pieces that meet here. Far behind an edge is the other side of a shape."""
    if pair.kind != SHAPES:
        return True
    if pair.inside < -w.touch:
        return False
    face = w.pieces[pair.first]
    tip = w.pieces[pair.second]
    if face.kind != EDGE or pair.closed:
        return True
    if pair.compliant:
        return faces(w, pair) and -pair.gap <= shallow(w, pair)
    if pair.behind or -pair.gap > shallow(w, pair):
        return False
    return not (tip.corner and tip.radius + face.radius == 0.0 and _brushes_past(w, pair, face, tip))


@routine
def has_two_sides(w: World, pair: Pair) -> bool:
    """A point on a segment without thickness touches both its sides. A polygon's corner shows by its lean which."""
    if pair.kind != SHAPES or not w.pieces[pair.first].flat or pair.radius > 0.0:
        return False
    tip = w.pieces[pair.second]
    return tip.ux == tip.vx and tip.uy == tip.vy


@routine
def note_side(w: World, pair: Pair) -> None:
    """Remember which side such a point came from."""
    if has_two_sides(w, pair):
        if pair.inside < 0.0:
            pair.behind = pair.gap < -w.touch
        elif not w.stepping:  # a time step may sink in a little, without changing sides
            pair.behind = pair.gap < -4.0 * w.touch or (pair.behind and pair.gap <= w.touch)


@routine
def _passing_speed(w: World, pair: Pair) -> float:
    """Of the tip along the face. A circle's own spin does not move its outline."""
    if w.pieces[pair.first].kind == CIRCLE:
        return abs(pair.glide + w.bodies[pair.a].spin / pair.bend)
    return abs(pair.glide)


@routine
def slowest_impact(w: World, pair: Pair) -> float:
    """Besides creep, a normal that is tilted only by rounding or by a tolerance gives no true approach."""
    if pair.kind != SHAPES:
        return w.creep
    tilt = math.sqrt(32.0 * w.rounding * max(pair.bend, 0.0))  # a graze no deeper than rounding
    radius = pair.radius + w.pieces[pair.first].radius
    if pair.inside < 4.0 * w.touch and radius > 0.0:  # passing from a corner to an edge happens a tolerance late
        tilt += 4.0 * w.touch / radius
    return w.creep + tilt * _passing_speed(w, pair)


@routine
def deepest_graze(w: World, pair: Pair) -> float:
    """The approach that curvature turns back within the touching distance: at a seam, or the mouth of an exact fit."""
    if pair.kind != SHAPES or pair.bend <= 0.0:
        return 0.0
    corner = w.pieces[pair.first].corner or w.pieces[pair.second].corner
    speed = _passing_speed(w, pair)
    room = pair.gap + 1.5 * (w.touch + w.lag * speed if corner else min(w.touch, 1e-8 * w.extent))
    return speed * min(math.sqrt(2.0 * pair.bend * max(room, 0.0)), 0.01)


@routine
def contact_point(w: World, pair: Pair) -> tuple[float, float]:
    b = w.bodies[pair.b]
    return b.x + pair.arm_x - pair.radius * pair.nx, b.y + pair.arm_y - pair.radius * pair.ny


@routine
def place_rows(w: World, pair: Pair) -> None:
    """Fill the rows of a located pair's slots."""
    row = w.rows[w.slots[pair.slot].row]
    if pair.kind != SHAPES:
        joint = w.joints[pair.first]
        factor = joint.scale * (1.0 if pair.kind == RUB else pair.second)
        copy_row(row, w.rows[joint.free], factor)
        row.bias = factor * (w.rows[joint.free].bias + joint.demand)
        return
    a = w.bodies[pair.a]
    b = w.bodies[pair.b]
    point_row(row, a, b, pair.arm_x, pair.arm_y, pair.nx, pair.ny)
    row.bias += pair.bend * pair.glide * pair.glide
    if w.rules[pair.rule].friction > 0.0:
        row = w.rows[w.slots[pair.slot + 1].row]
        point_row(row, a, b, pair.arm_x, pair.arm_y, -pair.ny, pair.nx)
        row.bias -= pair.bend * pair.glide * pair.rate
        row.aw += pair.radius if a.place >= 0 else 0.0
        row.bw -= pair.radius if b.place >= 0 else 0.0


@routine
def curvature_of(w: World, pair: Pair) -> float:
    """The sum of the two surfaces' curvatures, as Hertz needs it; infinite at a sharp corner."""
    if pair.kind != SHAPES or pair.radius == 0.0:
        return math.inf
    face = w.pieces[pair.first]
    if face.kind == CIRCLE:
        return 1.0 / pair.radius + 1.0 / face.radius
    return 1.0 / pair.radius + pair.bend / (1.0 - pair.bend * (pair.radius + pair.gap))
