"""Which pairs a time step must deal with. A pair is not looked at until its bodies have travelled its clearance."""

import math

from mechsim.kernel.collision.gaps import locate
from mechsim.kernel.collision.handover import joins, list_pressed
from mechsim.kernel.collision.neighbours import list_pairs
from mechsim.kernel.collision.regions import has_two_sides, in_play, note_side, shallow
from mechsim.kernel.data.codes import CIRCLE, EDGE, JOINT_FRICTION, SHAPES
from mechsim.kernel.data.island import Scales
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.limits_stepping import NEAR_FALLS
from mechsim.kernel.data.model import Model
from mechsim.kernel.data.state import Pair
from mechsim.kernel.data.stepping import Stepping
from mechsim.kernel.data.tolerances import LISTED_TIME_STEPS
from mechsim.kernel.data.world import World
from mechsim.kernel.dynamics.pace import pace_pulse
from mechsim.kernel.events.sleep import is_about_to_touch, wake_roused
from mechsim.kernel.events.step_bodies import gravity_of
from mechsim.kernel.linalg.frames import norm, turned
from mechsim.kernel.output.audit import audit_gap
from mechsim.kernel.output.logbook import open_entry
from mechsim.kernel.runtime.language import fits, part, routine


@routine
def renew_pairs(w: World, step: float) -> bool:
    """List them again if need be, with their clearances in `alarms`, which move with them. False without room."""
    state, broad, stepping = w.state, w.broad, w.stepping
    if broad.travel_bound + 2.0 * step * broad.fastest > broad.relist_at:
        for i in range(state.pair_count if stepping.watching else 0):
            broad.alarms[i] = stepping.clearances[i].until
        stepping.watching = False
        if not list_pairs(w, LISTED_TIME_STEPS * step * broad.fastest):
            return False
    if not stepping.watching and fits(stepping.clearances, len(state.pairs)):
        for i in range(state.pair_count):
            clearance, pair = stepping.clearances[i], state.pairs[i]
            clearance.until, clearance.a, clearance.b = broad.alarms[i], pair.a, pair.b
            broad.alarms[i] = -math.inf
        stepping.watching = True
    return stepping.watching


@routine
def is_landing(pair: Pair) -> bool:
    """Its impact began in the step before, which let it just close its gap. This step ends it, and logs the whole."""
    return pair.mode.closed and not pair.mode.loaded and pair.event.struck and not pair.compliant


@routine
def _distance(model: Model, kin: Kinematics, scales: Scales, pair: Pair) -> float:
    """How far an open pair's pieces must move to touch. Beside or far behind an edge, that is more than the gap."""
    meet, face = pair.meet, model.pieces[pair.first]
    if face.kind != EDGE or model.pieces[pair.second].kind != CIRCLE or pair.compliant or has_two_sides(model, pair):
        return meet.gap
    a, b = kin.frames[pair.a], kin.frames[pair.b]
    x, y = turned(a, face.x, face.y)
    run = meet.nx * (b.y - a.y + meet.arm_y - y) - meet.ny * (b.x - a.x + meet.arm_x - x)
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
    return pair.kind == JOINT_FRICTION or (meet.gap <= allowed and in_play(model, kin, scales, pair))


@routine
def _pass_over(w: World, index: int, step: float) -> None:
    """An open pair of shapes, until it could touch."""
    model, kin, scales, stepping = w.model, w.kin, w.island.scales, w.stepping
    pair = w.state.pairs[index]
    note_side(model, w.settings, scales, pair)
    if pair.meet.gap < 0.0:
        audit_gap(model, w.state, kin, w.island, w.active, w.output.audit, pair)
    if not pair.mode.behind and (model.pieces[pair.first].bound < math.inf or kin.frames[pair.a].offset < 0):
        a, b = stepping.movers[pair.a], stepping.movers[pair.b]
        travel = a.travel + b.travel + 0.5 * step * (a.speed + b.speed)
        stepping.clearances[index].until = travel + _distance(model, kin, scales, pair) - scales.gap_tolerance


@routine
def _walk(w: World, step: float) -> int:
    """Returns how many pairs have parted, or -1 if a sleeper was roused."""
    model, state, kin, scales, active, stepping = w.model, w.state, w.kin, w.island.scales, w.active, w.stepping
    clearances, horizons = part(stepping.clearances, 0, state.pair_count), stepping.horizons
    ground, spare = len(horizons) - 1, NEAR_FALLS * gravity_of(model) * step * step
    active.used_count = parted = 0
    roused = False
    for i in range(len(clearances)):
        clearance = clearances[i]
        if clearance.until > horizons[clearance.a] + horizons[clearance.b]:
            continue
        a, b = stepping.movers[clearance.a], stepping.movers[clearance.b]
        if a.asleep and b.asleep:
            clearance.until = math.inf
            continue
        pair = state.pairs[i]
        touching = pair.event.touching = _touches(w, i, step)
        closed, near = pair.mode.closed, False
        if not (touching or closed) and pair.kind == SHAPES:
            _pass_over(w, i, step)
            near = stepping.may_crowd and _is_near(model, kin, scales, stepping, pair, step, spare)
        if not (touching or closed or near):
            continue
        if (a.asleep and clearance.a != ground) or (b.asleep and clearance.b != ground):
            if touching or is_about_to_touch(scales, pair, step):
                stepping.movers[a.nest if a.asleep else b.nest].roused = roused = True
            continue
        if touching or near:
            clearance.until = -math.inf
            active.used[active.used_count] = i
            active.used_count += 1
        else:
            active.parted[parted] = i
            parted += 1
        if not is_landing(pair):
            open_entry(pair)
    return -1 if roused else parted


@routine
def find_touching(w: World, step: float) -> int:
    """List the pairs that touch or are near, and those that have just parted, which it also counts."""
    parted = -1
    while parted < 0:
        w.island.pace.pulse_step = math.inf
        if w.model.compliant:
            list_pressed(w.model, w.settings, w.state, w.kin, w.island.scales, w.active)
        parted = _walk(w, step)
        if parted < 0:
            wake_roused(w.model, w.state, w.kin, w.stepping)
    return parted
