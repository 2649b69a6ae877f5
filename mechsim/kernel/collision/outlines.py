"""Where two pieces meet if one is an arc or a curve, or ends at one. A curved tip stands for its osculating circle.

With k the face's curvature and r the tip's radius, the circle's centre moves F = 1 + k (r + gap) times as far as its
foot does. `inside` is measured with that factor, so that the two pieces at a seam agree on how far past it a contact
is, however closely the shapes conform. Where the next piece is too flat or too hollow for the contact to move onto it,
the end has some slack instead: that is a flat side lying on a floor, or a pin in a seat of its own radius.
"""

import math

from mechsim.kernel.collision.curves import along_arc, foot_on, is_hollow, is_within, point_of, range_of
from mechsim.kernel.collision.footings import is_bare, seek_curve, seek_point
from mechsim.kernel.data.codes import ARC, CIRCLE, CURVE, EDGE, HOLE
from mechsim.kernel.data.island import Scales
from mechsim.kernel.data.kinematics import Frame
from mechsim.kernel.data.model import Model, Piece
from mechsim.kernel.data.state import Pair
from mechsim.kernel.data.tolerances import EXACT_FIT, FLATTEST_CAM, FOLD, HEIR_REACH, LEAN, ROUNDING, TOPPLED
from mechsim.kernel.linalg.frames import norm, turned, unturned
from mechsim.kernel.runtime.language import routine


@routine
def _is_blocked(scales: Scales, beyond: float, other: float) -> bool:
    """Whether a surface of the curvature `other` cannot move onto a piece of the curvature `beyond`."""
    return beyond + other <= EXACT_FIT * scales.gap_tolerance * other * other


@routine
def _face_slack(scales: Scales, pair: Pair, beyond: float, length: float) -> float:
    radius = pair.meet.radius
    if not (beyond == -math.inf or (radius > 0.0 and beyond < 0.0 and _is_blocked(scales, beyond, 1.0 / radius))):
        return 0.0
    pressed = HEIR_REACH * max(-pair.meet.gap, 0.0) if pair.compliant and pair.mode.closed else 0.0
    return scales.sink + pressed + min(LEAN * radius, length)


@routine
def _within_face(scales: Scales, pair: Pair, face: Piece, before: float, after: float) -> float:
    pair.footing.run = before if before < after else face.length - after
    return min(
        before + _face_slack(scales, pair, face.bend_start, face.u_length),
        after + _face_slack(scales, pair, face.bend_end, face.v_length),
    )


@routine
def _tip_slack(scales: Scales, pair: Pair, face: Piece, curvature: float, beyond: float, length: float) -> float:
    """As an angle."""
    if not _is_blocked(scales, beyond, curvature):
        return 0.0
    if pair.meet.radius > 0.0:
        return min(LEAN, length / pair.meet.radius)
    if face.bound == math.inf:  # a corner cannot be beside a plane or a hole
        return math.inf
    return TOPPLED if pair.compliant else LEAN


@routine
def _within_tip(
    scales: Scales, pair: Pair, face: Piece, tip: Piece, curvature: float, before: float, after: float
) -> float:
    """From the angles by which the normal can turn before it leaves the tip at either end."""
    before += _tip_slack(scales, pair, face, curvature, tip.bend_start, tip.u_length)
    after += _tip_slack(scales, pair, face, curvature, tip.bend_end, tip.v_length)
    return min(before, after) * min(1.0 / abs(curvature), scales.extent)


@routine
def _corner_angles(pair: Pair, tip: Piece, b: Frame) -> tuple[float, float]:
    x, y = unturned(b, pair.meet.nx, pair.meet.ny)
    return x * tip.ux + y * tip.uy, x * tip.vx + y * tip.vy


@routine
def narrow(scales: Scales, pair: Pair, face: Piece, tip: Piece, a: Frame, b: Frame) -> None:
    """For a located circle on an edge, a plane or a hole: the contact ends exactly where a curved piece takes it on."""
    meet = pair.meet
    if face.kind == EDGE:
        x, y = unturned(a, b.x - a.x + meet.arm_x, b.y - a.y + meet.arm_y)
        pair.footing.run = run = face.nx * (y - face.y) - face.ny * (x - face.x)
        if face.turn_start == 0.0:
            meet.inside = min(meet.inside, run + _face_slack(scales, pair, face.bend_start, face.u_length))
        if face.turn_end == 0.0:
            meet.inside = min(meet.inside, face.length - run + _face_slack(scales, pair, face.bend_end, face.v_length))
    if tip.curved and face.kind != CIRCLE:
        curvature = -1.0 / face.radius if face.kind == HOLE else 0.0
        before, after = _corner_angles(pair, tip, b)
        before = math.inf if _is_blocked(scales, tip.bend_start, curvature) else before
        after = math.inf if _is_blocked(scales, tip.bend_end, curvature) else after
        meet.inside = min(meet.inside, _within_tip(scales, pair, face, tip, curvature, before, after))


@routine
def _fits_exactly(scales: Scales, pair: Pair, face: Piece, radius: float) -> bool:
    """A rigid circle in a hollow of its own radius touches everywhere. The middle and the ends then stand for all."""
    if pair.compliant or not (face.kind == HOLE or (face.kind == ARC and face.curvature < 0.0)):
        return False
    return (face.radius if face.kind == HOLE else -1.0 / face.curvature) - radius <= EXACT_FIT * scales.gap_tolerance


@routine
def _end_meeting(scales: Scales, pair: Pair, face: Piece, curvature: float, before: float, after: float) -> float:
    """With its gap and radius known: its bend, and how far it is within the face. Returns F."""
    meet = pair.meet
    factor = max(abs(1.0 + curvature * (meet.radius + meet.gap)), ROUNDING)
    meet.bend = curvature / factor
    meet.inside = _within_face(scales, pair, face, before, after) * factor * min(1.0, scales.extent / meet.radius)
    return factor


@routine
def _keep_footing(scales: Scales, pair: Pair, face: Piece, factor: float, face_at: float, tip_at: float) -> None:
    """A closed contact in a hollow is always sought from a place where it really was.

    A pressed one ends just before its curvatures become equal, where it would merge with a deeper one and jump.
    """
    meet, footing = pair.meet, pair.footing
    if pair.compliant and is_hollow(face):
        meet.inside = min(meet.inside, (factor - FOLD) * scales.extent if factor > 0.0 else -scales.extent)
    if meet.inside > 0.0 or not (pair.mode.closed and footing.known and is_hollow(face)):
        footing.face_at, footing.tip_at, footing.known = face_at, tip_at, True


@routine
def _meet_curve(model: Model, scales: Scales, pair: Pair, a: Frame, b: Frame) -> None:
    """The tip is a curve."""
    meet, face, tip = pair.meet, model.pieces[pair.first], model.pieces[pair.second]
    x, y = unturned(a, b.x - a.x, b.y - a.y)
    cos, sin = unturned(a, b.cos, b.sin)
    bare = is_bare(pair, face, tip)
    face_at, tip_at, merged = seek_curve(model.numbers, pair, face, tip, (x, y, cos, sin))
    px, py, tx, ty, speed, own = point_of(model.numbers, tip, (x, y, cos, sin), tip_at)
    meet.radius = radius = 1.0 / max(own, FLATTEST_CAM / scales.extent)
    skew = 0.0
    if (
        bare
        and face.kind == CURVE
        and not is_within(model.numbers, face, face_at)
        and is_within(model.numbers, tip, tip_at)
    ):
        # The hollow's end is nearest, so the normal is the tip's.
        ex, ey, ux, uy, _, curvature = point_of(model.numbers, face, (0.0, 0.0, 1.0, 0.0), face_at)
        nx, ny, skew = -ty, tx, norm(ux + tx, uy + ty)
        meet.gap, before, after = nx * (px - ex) + ny * (py - ey), 0.0, face.length
    else:
        meet.gap, nx, ny, curvature, before, after, face_at, _ = foot_on(model.numbers, face, px, py, face_at, bare)
    meet.nx, meet.ny = turned(a, nx, ny)
    meet.arm_x, meet.arm_y = turned(a, px - x + radius * nx, py - y + radius * ny)
    factor = _end_meeting(scales, pair, face, curvature, before, after)
    start, end = range_of(model.numbers, tip, True)
    first, last = range_of(model.numbers, tip, bare)
    before, after = (tip_at - start) * speed / radius, (end - tip_at) * speed / radius
    within = _within_tip(scales, pair, face, tip, curvature, before, after) * factor
    if tip_at <= first or tip_at >= last or ny * tx - nx * ty <= 0.0:  # it is not tangent to the face there
        within = min(within, 0.0) - norm(nx + ty, ny - tx) * min(1.0 / abs(curvature), scales.extent)
    meet.inside = min(meet.inside, within, -skew * min(radius, scales.extent) if skew > 0.0 else math.inf)
    _keep_footing(scales, pair, face, 0.0 if merged else factor, face_at, tip_at)


@routine
def _meet_circle(model: Model, scales: Scales, pair: Pair, a: Frame, b: Frame) -> None:
    """The tip is a circle, an arc or a corner."""
    meet, face, tip = pair.meet, model.pieces[pair.first], model.pieces[pair.second]
    radius, x, y = 1.0 / tip.curvature if tip.kind == ARC else tip.radius, tip.x, tip.y
    fits = radius > 0.0 and _fits_exactly(scales, pair, face, radius)
    if fits and face.kind == HOLE:
        x, y, radius, fits = x + radius * tip.nx, y + radius * tip.ny, 0.0, False
    meet.radius = radius
    meet.arm_x, meet.arm_y = turned(b, x, y)
    x, y = unturned(a, b.x - a.x + meet.arm_x, b.y - a.y + meet.arm_y)
    at, merged = seek_point(model.numbers, pair, face, x, y) if face.kind == CURVE else (0.0, False)
    pace = 1.0
    if merged:
        px, py, tx, ty, _, _ = point_of(model.numbers, face, (0.0, 0.0, 1.0, 0.0), at)
        height = norm(x - px, y - py) if radius > 0.0 else ty * (x - px) - tx * (y - py)
        nx, ny, curvature, before, after = ty, -tx, 0.0, 0.0, face.length
    elif fits:
        x, y = x - (face.x + face.nx / face.curvature), y - (face.y + face.ny / face.curvature)
        height, curvature = norm(x, y), 0.0
        nx, ny = (x / height, y / height) if height > 0.0 else (face.nx, face.ny)
        before = after = 0.5 * face.length * (nx * face.nx + ny * face.ny)
    else:
        height, nx, ny, curvature, before, after, at, pace = foot_on(
            model.numbers, face, x, y, at, is_bare(pair, face, tip)
        )
    meet.gap = height - radius
    meet.nx, meet.ny = turned(a, nx, ny)
    factor = _end_meeting(scales, pair, face, curvature, before, after)
    if pace == math.inf:  # past an end, with neither slack nor a shorter path for the centre
        meet.inside = min(before, after)
    if fits:
        meet.bend = curvature = 1.0 / height
    if tip.corner:
        before, after = _corner_angles(pair, tip, b)
        meet.inside = min(meet.inside, _within_tip(scales, pair, face, tip, curvature, before, after) * factor)
    elif tip.kind == ARC and radius > 0.0:
        x, y = unturned(b, -meet.nx, -meet.ny)
        run = along_arc(tip, x, y)
        before, after = (0.5 * tip.length + run) / radius, (0.5 * tip.length - run) / radius
        meet.inside = min(meet.inside, _within_tip(scales, pair, face, tip, curvature, before, after) * factor)
    if face.kind == CURVE:
        _keep_footing(scales, pair, face, 0.0 if merged else factor, at, 0.0)


@routine
def meet_curves(model: Model, scales: Scales, pair: Pair, a: Frame, b: Frame) -> None:
    if model.pieces[pair.second].kind == CURVE:
        _meet_curve(model, scales, pair, a, b)
    else:
        _meet_circle(model, scales, pair, a, b)
