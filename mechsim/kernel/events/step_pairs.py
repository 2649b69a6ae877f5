"""Which pairs a time step must deal with. A pair is not looked at until its bodies have travelled its clearance."""

import math

from mechsim.kernel.collision.gaps import lean, locate
from mechsim.kernel.collision.handover import joins, list_pressed
from mechsim.kernel.collision.pair_lists import next_pair
from mechsim.kernel.collision.regions import has_two_sides, in_play, note_side, shallow
from mechsim.kernel.data.codes import CIRCLE, EDGE, JOINT_FRICTION, SHAPES, UNUSED
from mechsim.kernel.data.island import Scales
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.limits_stepping import FEW_AWAKE, NEAR_FALLS
from mechsim.kernel.data.model import Model, Piece
from mechsim.kernel.data.state import Pair
from mechsim.kernel.data.stepping import Stepping
from mechsim.kernel.data.tolerances import LEAN
from mechsim.kernel.data.world import World
from mechsim.kernel.dynamics.pace import pace_pulse
from mechsim.kernel.events.sleep import is_about_to_touch, wake_roused
from mechsim.kernel.events.step_bodies import gravity_of
from mechsim.kernel.linalg.frames import norm, turned
from mechsim.kernel.output.audit import audit_gap
from mechsim.kernel.output.logbook import open_entry
from mechsim.kernel.runtime.language import part, routine


@routine
def is_landing(pair: Pair) -> bool:
    """Its impact began in the step before, which let it just close its gap. This step ends it, and logs the whole."""
    return pair.mode.closed and not pair.mode.loaded and pair.event.struck and not pair.compliant


@routine
def _run_along(kin: Kinematics, face: Piece, pair: Pair) -> float:
    """From the start of an edge to the foot of the tip."""
    meet, a, b = pair.meet, kin.frames[pair.a], kin.frames[pair.b]
    x, y = turned(a, face.x, face.y)
    return meet.nx * (b.y - a.y + meet.arm_y - y) - meet.ny * (b.x - a.x + meet.arm_x - x)


@routine
def _lies_on_next_edge(model: Model, kin: Kinematics, stepping: Stepping, pair: Pair, step: float) -> bool:
    """A corner that rests on one side of a box is also behind the next side, though it never came through there.

    It is deeper than a step could have taken it, nearer to the edge round the end, and free to touch that one.
    """
    meet, face, tip = pair.meet, model.pieces[pair.first], model.pieces[pair.second]
    depth = -meet.gap - step * (stepping.movers[pair.a].speed + stepping.movers[pair.b].speed)
    if depth <= 0.0 or face.kind != EDGE or not tip.corner:
        return False
    run = _run_along(kin, face, pair)
    if face.sharp_start and run < depth * face.turn_start:
        return lean(tip, kin.frames[pair.b], meet.ny, -meet.nx) >= -LEAN
    return (
        face.sharp_end
        and face.length - run < depth * face.turn_end
        and lean(tip, kin.frames[pair.b], -meet.ny, meet.nx) >= -LEAN
    )


@routine
def _distance(model: Model, kin: Kinematics, scales: Scales, pair: Pair) -> float:
    """How far an open pair's pieces must move to touch. Beside or far behind an edge, that is more than the gap."""
    meet, face = pair.meet, model.pieces[pair.first]
    if face.kind != EDGE or model.pieces[pair.second].kind != CIRCLE or pair.compliant or has_two_sides(model, pair):
        return meet.gap
    run = _run_along(kin, face, pair)
    beside = max(-run, run - face.length) - (0.0 if face.sharp_start and face.sharp_end else scales.sink)
    return max(meet.gap, norm(max(beside, 0.0), max(meet.gap, -meet.gap - shallow(model, scales, pair), 0.0)))


@routine
def _is_near(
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
    # Near the end of an edge, it may pass by.
    return meet.inside + scales.gap_tolerance >= wait * abs(meet.glide) and in_play(model, kin, scales, pair)


@routine
def _touches(w: World, index: int, step: float) -> bool:
    model, settings, state, kin = w.model, w.settings, w.state, w.kin
    island, scales, pace = w.island, w.island.scales, w.island.pace
    pair = state.pairs[index]
    meet = pair.meet
    if pair.compliant and pair.mode.closed:
        pace_pulse(model, settings, kin, scales, pace, pair)
        return pair.event.touching
    locate(model, kin, scales, pair)
    if pair.compliant:
        touching = joins(model, settings, state, kin, island, w.active, index)
        if touching or (meet.gap > 0.0 and meet.inside > -meet.gap - scales.sink):
            pace_pulse(model, settings, kin, scales, pace, pair)
        return touching
    allowed = scales.gap_tolerance + (step * scales.speed if pair.mode.closed else 0.0)
    return pair.kind == JOINT_FRICTION or (
        meet.gap <= allowed
        and in_play(model, kin, scales, pair)
        and (pair.mode.closed or pair.kind != SHAPES or not _lies_on_next_edge(model, kin, w.stepping, pair, step))
    )


@routine
def _pass_over(w: World, index: int) -> None:
    """An open pair of shapes, until it could touch."""
    model, kin, scales, stepping = w.model, w.kin, w.island.scales, w.stepping
    pair = w.state.pairs[index]
    note_side(model, w.settings, scales, pair)
    if pair.meet.gap < 0.0:
        audit_gap(model, w.state, kin, w.island, w.active, w.output.audit, pair)
    if not pair.mode.behind and (model.pieces[pair.first].bound < math.inf or kin.frames[pair.a].offset < 0):
        travel = stepping.movers[pair.a].travel + stepping.movers[pair.b].travel
        stepping.clearances[index].until = travel + _distance(model, kin, scales, pair) - scales.gap_tolerance


@routine
def _visit(w: World, index: int, step: float, spare: float) -> None:
    """A pair whose clearance may be used up."""
    active, scales, stepping, pair = w.active, w.island.scales, w.stepping, w.state.pairs[index]
    clearance, ground = stepping.clearances[index], len(stepping.movers) - 1
    a, b = stepping.movers[clearance.a], stepping.movers[clearance.b]
    if (a.asleep and b.asleep) or pair.kind == UNUSED:
        clearance.until = math.inf
        return
    touching = pair.event.touching = _touches(w, index, step)
    closed, near = pair.mode.closed, False
    if not (touching or closed) and pair.kind == SHAPES:
        _pass_over(w, index)
        near = stepping.may_crowd and _is_near(w.model, w.kin, scales, stepping, pair, step, spare)
    if not (touching or closed or near):
        return
    clearance.until = -math.inf
    if (a.asleep and clearance.a != ground) or (b.asleep and clearance.b != ground):
        if touching or is_about_to_touch(scales, pair, step):
            stepping.movers[a.nest if a.asleep else b.nest].roused = stepping.roused = True
        return
    if touching or near:
        active.used[active.used_count] = index
        active.used_count += 1
    else:
        active.parted[stepping.parted] = index
        stepping.parted += 1
    if not is_landing(pair):
        open_entry(pair)


@routine
def _walk(w: World, step: float) -> None:
    """Through the table of pairs; or, if few bodies are awake, through the joints' pairs and those bodies' own."""
    state, stepping, horizons = w.state, w.stepping, w.stepping.horizons
    spare = NEAR_FALLS * gravity_of(w.model) * step * step
    few = stepping.awake.count < FEW_AWAKE * len(horizons)
    clearances = part(stepping.clearances, 0, w.model.joint_pairs if few else state.pair_count)
    for i in range(len(clearances)):
        clearance = clearances[i]
        if not clearance.until > horizons[clearance.a] + horizons[clearance.b]:
            _visit(w, i, step, spare)
    for k in range(stepping.awake.count if few else 0):
        body = stepping.awake.items[k]
        i = w.broad.places[body].first
        while i >= 0:
            clearance = stepping.clearances[i]
            other = clearance.a + clearance.b - body
            if (body < other or stepping.movers[other].asleep) and not clearance.until > horizons[body] + horizons[
                other
            ]:
                _visit(w, i, step, spare)
            i = next_pair(w.broad.links[i], body)


@routine
def find_touching(w: World, step: float) -> int:
    """List the pairs that touch or are near, and those that have just parted, which it also counts."""
    stepping = w.stepping
    while True:
        w.island.pace.pulse_step = math.inf
        if w.model.compliant:
            list_pressed(w.model, w.settings, w.state, w.kin, w.island.scales, w.active)
        w.active.used_count = stepping.parted = 0
        _walk(w, step)
        if not stepping.roused:
            return stepping.parted
        wake_roused(w.model, w.state, w.kin, stepping)
