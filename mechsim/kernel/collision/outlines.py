"""Where two pieces meet if one is an arc or a curve, or ends at one. A curved tip stands for its osculating circle.

With k the face's curvature and r the tip's radius, the circle's centre moves F = 1 + k (r + gap) times as far as its
foot does. `inside` is measured with that factor, so that the two pieces at a seam agree on how far past it a contact
is, however closely the shapes conform. Where the next piece is too flat or too hollow for the contact to move onto it,
the end has some slack instead: that is a flat side lying on a floor, or a pin in a seat of its own radius.
"""

import math

from mechsim.kernel.collision.curves import along_arc, foot_on, lowest_on_curve, middle_of
from mechsim.kernel.data.codes import ARC, CIRCLE, CURVE, EDGE, HOLE
from mechsim.kernel.data.island import Scales
from mechsim.kernel.data.kinematics import Frame
from mechsim.kernel.data.model import Model, Piece
from mechsim.kernel.data.state import Pair
from mechsim.kernel.data.tolerances import EXACT_FIT, FLATTEST_CAM, HEIR_REACH, LEAN, ROUNDING, TOPPLED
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
    pair.meet.run = before if before < after else face.length - after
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
        meet.run = run = face.nx * (y - face.y) - face.ny * (x - face.x)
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
def meet_curves(model: Model, scales: Scales, pair: Pair, a: Frame, b: Frame) -> None:
    meet, face, tip = pair.meet, model.pieces[pair.first], model.pieces[pair.second]
    radius, x, y = 1.0 / tip.curvature if tip.kind == ARC else tip.radius, tip.x, tip.y
    fits = tip.kind != CURVE and radius > 0.0 and _fits_exactly(scales, pair, face, radius)
    if fits and face.kind == HOLE:
        x, y, radius, fits = x + radius * tip.nx, y + radius * tip.ny, 0.0, False
    meet.arm_x, meet.arm_y = turned(b, x, y)
    x, y = unturned(a, b.x - a.x + meet.arm_x, b.y - a.y + meet.arm_y)
    first = last = math.inf
    falling, guess = 0.0, middle_of(model.numbers, face)
    if tip.kind == CURVE:
        cos, sin = turned(b, tip.ux, tip.uy)
        cos, sin = unturned(a, cos, sin)
        px, py, own, first, last, falling, guess = lowest_on_curve(model.numbers, face, tip, x, y, cos, sin)
        gap, nx, ny, curvature, before, after, _ = foot_on(model.numbers, face, px, py, guess)
        radius = 1.0 / max(own, FLATTEST_CAM / scales.extent)
        first, last = first / radius, last / radius
        x, y = turned(a, px - x + radius * nx, py - y + radius * ny)
        meet.arm_x += x
        meet.arm_y += y
    elif fits:
        x, y = x - (face.x + face.nx / face.curvature), y - (face.y + face.ny / face.curvature)
        distance = norm(x, y)
        nx, ny = (x / distance, y / distance) if distance > 0.0 else (face.nx, face.ny)
        gap, curvature = distance - radius, 0.0
        before = after = 0.5 * face.length * (nx * face.nx + ny * face.ny)
    else:
        gap, nx, ny, curvature, before, after, _ = foot_on(model.numbers, face, x, y, guess)
        gap -= radius
    meet.gap, meet.radius = gap, radius
    meet.nx, meet.ny = turned(a, nx, ny)
    factor = max(abs(1.0 + curvature * (radius + gap)), ROUNDING)
    meet.bend = 1.0 / (radius + gap) if fits else curvature / factor
    meet.inside = _within_face(scales, pair, face, before, after) * factor * min(1.0, scales.extent / radius)
    if tip.corner:
        first, last = _corner_angles(pair, tip, b)
    elif tip.kind == ARC and radius > 0.0:
        x, y = unturned(b, -meet.nx, -meet.ny)
        run = along_arc(tip, x, y)
        first, last = (0.5 * tip.length + run) / radius, (0.5 * tip.length - run) / radius
    if first < math.inf:
        within = _within_tip(scales, pair, face, tip, meet.bend if fits else curvature, first, last) * factor
        meet.inside = min(meet.inside, min(within, 0.0) - falling * scales.extent if falling > 0.0 else within)
