"""Which pieces meet in a time step, where they may have sunk in a little or be about to touch."""

import math

from mechsim.kernel.collision.gaps import lean
from mechsim.kernel.collision.reach import has_back, has_curve, least_distance, tip_from_face
from mechsim.kernel.collision.regions import has_two_sides, in_play, run_along, shallow
from mechsim.kernel.data.codes import ARC, CIRCLE, EDGE, SHAPES
from mechsim.kernel.data.island import Scales
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model
from mechsim.kernel.data.state import Pair
from mechsim.kernel.data.stepping import Stepping
from mechsim.kernel.data.stepping_tolerances import BRUSHING_STEPS, MOST_SLOP
from mechsim.kernel.linalg.frames import norm
from mechsim.kernel.runtime.language import routine


@routine
def _lies_on_next_edge(model: Model, kin: Kinematics, pair: Pair, step: float) -> bool:
    """A corner that rests on one side of a box is also behind the next side, though it never came through there.

    It was already deep a step ago, and it is a shorter way out round the edge's end, even for its own edges.
    """
    meet, face, tip = pair.meet, model.pieces[pair.first], model.pieces[pair.second]
    depth = -meet.gap + step * min(meet.rate, 0.0)
    if depth <= 0.0:
        return False
    run, inward, turn = run_along(kin, face, pair), 1.0, face.turn_start
    if 2.0 * run > face.length:
        run, inward, turn = face.length - run, -1.0, face.turn_end
    dip = max(-lean(tip, kin.frames[pair.b], inward * meet.ny, -inward * meet.nx), 0.0)
    return turn > 0.0 and depth * dip < (depth * min(turn, 1.0) - run) * math.sqrt(max(1.0 - dip * dip, 0.0))


@routine
def meets(model: Model, kin: Kinematics, scales: Scales, stepping: Stepping, pair: Pair, step: float) -> bool:
    """`in_play`, for a time step.

    A corner near an edge's end may only be brushing past. How near is judged by its own approach and not by the run's
    greatest speed, or the corners of two boxes could each be taken to brush past the other, and both sink in.
    """
    meet = pair.meet
    if pair.mode.closed or pair.kind != SHAPES or not model.pieces[pair.second].corner:
        return in_play(model, kin, scales, pair)
    own = stepping.own_scales
    own.gap_tolerance, own.speed_tolerance = scales.gap_tolerance, scales.speed_tolerance
    sunk = max(-meet.gap, 0.0) + BRUSHING_STEPS * step * abs(meet.rate) + MOST_SLOP * model.thinnest
    own.sink = min(scales.sink, sunk)
    return in_play(model, kin, own, pair) and not (
        has_back(model.pieces[pair.first]) and _lies_on_next_edge(model, kin, pair, step)
    )


@routine
def distance_to_touch(model: Model, kin: Kinematics, scales: Scales, pair: Pair) -> float:
    """How far an open pair's pieces must move to touch. Beside or far behind an edge, that is more than the gap."""
    meet, face = pair.meet, model.pieces[pair.first]
    tip = model.pieces[pair.second]
    if model.curved and has_curve(face, tip):
        x, y, cos, sin = tip_from_face(tip, kin.frames[pair.a], kin.frames[pair.b])
        apart = least_distance(face, tip, x, y, cos, sin) - shallow(model, scales, pair)
        return meet.gap if pair.compliant else max(meet.gap, apart)
    if face.kind != EDGE or tip.kind != CIRCLE or pair.compliant or has_two_sides(model, pair):
        return meet.gap
    run = run_along(kin, face, pair)
    beside = max(-run, run - face.length) - (0.0 if face.sharp_start and face.sharp_end else scales.sink)
    return max(meet.gap, norm(max(beside, 0.0), max(meet.gap, -meet.gap - shallow(model, scales, pair), 0.0)))


@routine
def is_near(
    model: Model, kin: Kinematics, scales: Scales, stepping: Stepping, pair: Pair, step: float, spare: float
) -> bool:
    """Whether a crowd should take up a pair whose gap is open.

    Without restitution, that is if it would close should either body stop dead. One with restitution must be closing
    of its own accord: being held short of its gap would rob it of the speed from which it is to rebound.
    """
    meet, a, b = pair.meet, stepping.movers[pair.a], stepping.movers[pair.b]
    closing = max(-meet.rate, 0.0)
    speed = closing if model.laws[pair.law].restitution > 0.0 else a.speed + b.speed
    if not (scales.gap_tolerance < meet.gap <= spare + step * speed and (a.loose or b.loose)) or pair.compliant:
        return False
    wait = meet.gap / closing if meet.gap < step * closing else step
    face, room = model.pieces[pair.first], meet.inside
    if face.kind == EDGE and model.pieces[pair.second].kind < ARC:  # it may pass by the end for which it is heading
        run = run_along(kin, face, pair)
        room = face.length - run if meet.glide > 0.0 else run
    return room + scales.gap_tolerance >= wait * abs(meet.glide) and meets(model, kin, scales, stepping, pair, step)
