"""Where a pair's search along its curves starts, and how long a closed contact stays on them."""

import math

from mechsim.kernel.collision.curves import (
    foot_on,
    is_hollow,
    is_within,
    lowest_on_curve,
    range_of,
    seek_in_hollow,
    seek_point_in_hollow,
)
from mechsim.kernel.data.codes import CIRCLE, CURVE, SHAPES
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model, Piece
from mechsim.kernel.data.problem import ActiveSet
from mechsim.kernel.data.state import Pair, State
from mechsim.kernel.data.tolerances import AIMED_LEAD, BESIDE_END, LEAST_LEAD, STRAYED
from mechsim.kernel.linalg.splines import curve_at
from mechsim.kernel.runtime.language import routine
from mechsim.kernel.runtime.layout import Table


@routine
def is_bare(pair: Pair, face: Piece, tip: Piece) -> bool:
    """A point needs no such care: it is sharper than any hollow."""
    return is_hollow(face) and not pair.mode.closed and (tip.kind != CIRCLE or tip.radius > 0.0)


@routine
def _has_strayed(numbers: Table[float], piece: Piece, at: float, before: float) -> bool:
    """Whether a search has left a curve, far from where the contact last was."""
    if piece.kind != CURVE or is_within(numbers, piece, at):
        return False
    start, end = range_of(numbers, piece, True)
    return abs(at - before) > STRAYED * (end - start)


@routine
def seek_point(numbers: Table[float], pair: Pair, face: Piece, x: float, y: float) -> tuple[float, bool]:
    """A start for a point's foot on a curve, and whether a pressed contact has merged with a deeper one.

    It is then measured where it last was, so that its spring's energy does not jump before it is handed on.
    """
    footing = pair.footing
    if not is_hollow(face):  # any start leads to the one answer, and the last answer is the best
        return (footing.face_at if footing.known else 0.5 * face.length), False
    if not pair.mode.closed:
        return seek_point_in_hollow(numbers, face, x, y), False
    _, _, _, _, _, _, at, _ = foot_on(numbers, face, x, y, face.summit, False)
    merged = pair.compliant and footing.known and _has_strayed(numbers, face, at, footing.face_at)
    return (footing.face_at if merged else at), merged


@routine
def _are_astray(numbers: Table[float], pair: Pair, face: Piece, tip: Piece, face_at: float, tip_at: float) -> bool:
    footing = pair.footing
    return _has_strayed(numbers, face, face_at, footing.face_at) or _has_strayed(numbers, tip, tip_at, footing.tip_at)


@routine
def seek_curve(
    numbers: Table[float], pair: Pair, face: Piece, tip: Piece, pose: tuple[float, float, float, float]
) -> tuple[float, float, bool]:
    """The parameters of the face and the tip where they are nearest, and whether the contact has merged."""
    footing, hollow, bare = pair.footing, is_hollow(face), is_bare(pair, face, tip)
    if footing.known and not bare:
        face_at, tip_at, _ = lowest_on_curve(numbers, face, tip, pose, footing.face_at, footing.tip_at, False)
        if not (hollow and _are_astray(numbers, pair, face, tip, face_at, tip_at)):
            return face_at, tip_at, False
    face_at, tip_at = 0.5 * face.length, tip.summit if hollow else 0.5 * tip.length
    if hollow and face.kind == CURVE:
        face_at, tip_at = seek_in_hollow(numbers, face, tip, pose)
        # Where the tip's end is pressed in, that search stops beside it. The one along the tip then finishes.
        start, end = range_of(numbers, tip, True)
        if bare and min(tip_at - start, end - tip_at) > BESIDE_END * (end - start):
            return face_at, tip_at, False
    face_at, tip_at, _ = lowest_on_curve(numbers, face, tip, pose, face_at, tip_at, bare)
    if pair.compliant and footing.known and not bare and _are_astray(numbers, pair, face, tip, face_at, tip_at):
        return footing.face_at, footing.tip_at, True
    return face_at, tip_at, False


@routine
def keep_footings(state: State, active: ActiveSet) -> None:
    for i in range(active.used_count):
        footing = state.pairs[active.used[i]].footing
        footing.kept_face_at, footing.kept_tip_at, footing.kept_known = footing.face_at, footing.tip_at, footing.known


@routine
def restore_footings(state: State, active: ActiveSet) -> None:
    for i in range(active.used_count):
        footing = state.pairs[active.used[i]].footing
        footing.face_at, footing.tip_at, footing.known = footing.kept_face_at, footing.kept_tip_at, footing.kept_known


@routine
def _time_to_leave(numbers: Table[float], curve: Piece, at: float, rate: float) -> float:
    (first, last), (start, end) = range_of(numbers, curve, False), range_of(numbers, curve, True)
    way = end + AIMED_LEAD * (last - end) - at if rate > 0.0 else at - start + AIMED_LEAD * (start - first)
    return max(way, LEAST_LEAD * (last - first)) / abs(rate)


@routine
def time_on_curves(model: Model, state: State, kin: Kinematics, active: ActiveSet) -> float:
    """Until a located contact is far out on a lead, at its present speed."""
    time = math.inf
    for i in range(active.used_count):
        pair = state.pairs[active.used[i]]
        if pair.kind != SHAPES:
            continue
        meet, footing, face, tip = pair.meet, pair.footing, model.pieces[pair.first], model.pieces[pair.second]
        if face.kind == CURVE:
            _, _, _, _, speed, curvature = curve_at(model.numbers, face.knots, face.spans, footing.face_at)
            rate = meet.glide / (speed * (1.0 + curvature * (meet.radius + meet.gap)))
            time = min(time, _time_to_leave(model.numbers, face, footing.face_at, rate))
        if tip.kind == CURVE:
            _, _, _, _, speed, _ = curve_at(model.numbers, tip.knots, tip.spans, footing.tip_at)
            turning = meet.bend * meet.glide + kin.frames[pair.a].spin - kin.frames[pair.b].spin
            time = min(time, _time_to_leave(model.numbers, tip, footing.tip_at, turning * meet.radius / speed))
    return time if time > 0.0 else math.inf


@routine
def _lead_used(numbers: Table[float], piece: Piece, at: float) -> float:
    if piece.kind != CURVE:
        return 0.0
    (first, last), (start, end) = range_of(numbers, piece, False), range_of(numbers, piece, True)
    return max((start - at) / (start - first), (at - end) / (last - end))


@routine
def leads_used(model: Model, state: State, active: ActiveSet) -> float:
    """The greatest share of a lead that a located contact has run along."""
    share = 0.0
    for i in range(active.used_count):
        pair = state.pairs[active.used[i]]
        if pair.kind == SHAPES:
            share = max(share, _lead_used(model.numbers, model.pieces[pair.first], pair.footing.face_at))
            share = max(share, _lead_used(model.numbers, model.pieces[pair.second], pair.footing.tip_at))
    return share
