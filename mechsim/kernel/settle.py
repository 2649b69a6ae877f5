"""An event: its impacts, then the modes in which the touching contacts go on."""

import math

from mechsim.kernel.bodies import load_bodies, update_scales
from mechsim.kernel.codes import GIVEN, GOING, HELD, JAM, NEED_SPACE, NO_FORCE, NOW, OFF, OPEN, RUB, SLIDING
from mechsim.kernel.compliance import begin_pulse, begins_pulse
from mechsim.kernel.dense import SOLVED, couple, solve_modes
from mechsim.kernel.dynamics import (
    free_accelerations,
    gauge_acceleration,
    is_levered,
    locate_used,
    note_lightness,
    pose_force_problem,
    project,
)
from mechsim.kernel.forces import switch_forces
from mechsim.kernel.gaps import deepest_graze, in_play, locate, slowest_impact
from mechsim.kernel.handover import hand_over, joins, list_pressed
from mechsim.kernel.impacts import begin_round, book_round, read_rates, strike, take_stage
from mechsim.kernel.islands import adopt_modes, gather, gather_closed, is_stiff, prepare_slots, seen_by, turns_back
from mechsim.kernel.jit import routine
from mechsim.kernel.joints import place_joints
from mechsim.kernel.jolts import jolt
from mechsim.kernel.logbook import book_drives, close_event, log_has_room, log_pair, open_entry
from mechsim.kernel.own_laws import apply_own_laws
from mechsim.kernel.records import Island, World
from mechsim.kernel.search import search
from mechsim.kernel.sparse import factor_joints

_STRESSED, _LENIENT = 100.0, 1e4  # times the typical acceleration
_STILL, _REBOUND, _RELEASED = range(3)  # what bringing an island to rest found


@routine
def _touches(w: World, index: int) -> bool:
    pair = w.pairs[index]
    if pair.compliant:
        return pair.use if pair.closed else joins(w, index)
    return pair.kind == RUB or ((pair.closed or pair.gap <= w.touch) and in_play(w, pair))


@routine
def survey(w: World) -> bool:
    """Make slots for everything that touches. False if there is no room."""
    load_bodies(w, NOW)
    place_joints(w, w.time)
    factor_joints(w, False)
    w.used_count = involved = 0
    if w.soft:
        list_pressed(w)
    for i in range(w.pair_count):
        pair = w.pairs[i]
        locate(w, pair)
        pair.behind &= i != w.trigger
        pair.excused = pair.released = pair.free_until > 0.0 and w.time < pair.free_until and pair.gap > -w.touch
        pair.last_force = 0.0
        pair.use = _touches(w, i)
        open_entry(pair)
        involved += pair.use or pair.closed
        if pair.use:
            pair.slow = slowest_impact(w, pair)
            pair.slow = math.inf if pair.excused else pair.slow
            pair.graze = deepest_graze(w, pair)
            w.used[w.used_count] = i
            w.used_count += 1
    if not (log_has_room(w, involved) and gather(w)):
        return False
    for i in range(w.joint_pairs, w.pair_count if involved > w.used_count else 0):
        if w.pairs[i].closed and not w.pairs[i].use:
            hand_over(w, w.pairs[i])
    prepare_slots(w)
    known = False
    for i in range(w.used_count):
        pair = w.pairs[w.used[i]]
        if pair.kind != RUB and pair.rate < -pair.slow and is_stiff(w.slots[pair.slot]):
            if not known:
                free_accelerations(w, w.time)
                known = True
            pair.excused = turns_back(w, w.slots[pair.slot], 0.0)
            pair.slow = math.inf if pair.excused else pair.slow
    return True


@routine
def _propose(w: World, island: Island) -> None:
    """First guesses at the modes: as before the event, except for the change that set it off."""
    for i in range(island.first, island.last):
        slot = w.slots[i]
        pair = w.pairs[slot.pair]
        triggered = slot.pair == w.trigger and slot.friction == w.trigger_friction
        slot.fixed = False
        if slot.friction:
            slot.fixed = abs(pair.slip) > w.creep
            slot.direction = 1 if (pair.slip if slot.fixed else -pair.friction_force) > 0.0 else -1
            breaks_away = triggered and pair.was_closed and pair.was_direction == 0
            slot.mode = SLIDING if slot.fixed or breaks_away else HELD
        elif pair.compliant:
            slot.mode = GIVEN
        elif (
            pair.excused
            or pair.released
            or pair.rate < -pair.slow - pair.graze
            or (pair.rate > pair.slow and pair.rate**2 > 20.0 * w.acceleration * w.touch)
        ):
            slot.mode = OFF
        else:
            # Newcomers start held, so that equals share a load. One that slides starts open: it lifts if it can.
            slides = w.rules[pair.rule].friction > 0.0 and abs(pair.slip) > w.creep
            held = pair.closed or ((pair.struck or w.steps == 0) and not slides)
            if triggered and pair.closed == pair.was_closed:
                held = not pair.closed
            slot.mode = HELD if held else OPEN


@routine
def _greatest_force(w: World, island: Island) -> float:
    """As the acceleration that it alone would give."""
    greatest = 0.0
    for i in range(island.first, island.last):
        if w.slots[i].mode == HELD and not w.slots[i].friction:
            greatest = max(greatest, w.slots[i].force * w.slots[i].mobility)
    return greatest


@routine
def _search_unstressed(w: World, island: Island) -> bool:
    """Opposed contacts, as in an exact fit, could press on each other with any force. They do so only if they must."""
    if not search(w, island, w.acceleration):
        return False
    stress = _greatest_force(w, island)
    if stress < _STRESSED * w.acceleration:
        return True
    for i in range(island.first, island.last):
        slot = w.slots[i]
        slot.kept_mode, slot.kept_direction = slot.mode, slot.direction
        slot.mode = OPEN if slot.mode == HELD and not slot.friction else slot.mode
    if search(w, island, _LENIENT * w.acceleration) and _greatest_force(w, island) < 0.1 * stress:
        return True
    for i in range(island.first, island.last):
        slot = w.slots[i]
        slot.mode, slot.direction = slot.kept_mode, slot.kept_direction
    return search(w, island, w.acceleration)


@routine
def _choose(w: World, island: Island) -> bool:
    """Solve for the forces, keeping a separating contact only if they would shut it while it still touches."""
    couple(w, island)
    for _ in range(island.last - island.first + 1):
        solved = _search_unstressed(w, island)
        released = False
        for i in range(island.first, island.last):
            slot = w.slots[i]
            pair = w.pairs[slot.pair]
            if slot.friction or slot.mode == OFF or slot.mode == GIVEN or pair.rate <= pair.slow:
                continue
            escapes = pair.rate**2 > 2.0 * slot.mobility * slot.force * (w.touch - max(pair.gap, 0.0))
            if not solved or (slot.mode == HELD and escapes):
                slot.mode = OFF
                released = True
        if not released:
            return solved
    return False


@routine
def _is_harmless(w: World, island: Island, load: float) -> bool:
    """Dropping rebounds may shut no other contact, and take no more than the loads do in the touching distance."""
    work = 0.0
    for i in range(island.first, island.last):
        slot = w.slots[i]
        pair = w.pairs[slot.pair]
        if slot.friction or pair.compliant:
            continue
        if slot.mode == OFF and slot.result < min(slot.before, -pair.slow - pair.graze) - w.creep:
            return False
        if slot.mode == HELD and slot.before > pair.slow:
            work += 0.5 * abs(slot.force) * slot.before
    return work <= 4.0 * load * w.touch


@routine
def _bring_to_rest(w: World, island: Island) -> int:
    """Take from held slots what little rate they have, or else let the fastest rebound go."""
    read_rates(w, island)
    rebound = moving = False
    load = fastest = 0.0
    leaving = -1
    for i in range(island.first, island.last):
        slot = w.slots[i]
        pair = w.pairs[slot.pair]
        if not slot.friction:
            pair.holds = slot.mode == HELD or slot.mode == GIVEN
            note_lightness(w, slot)
            load += abs(slot.force)
            slot.force = 0.0
            if slot.mode == HELD and slot.before > max(pair.slow, fastest):
                fastest = slot.before
                leaving = slot.pair
        else:
            pair.direction = slot.direction if slot.mode == SLIDING else 0
            pair.backlog = max(-pair.direction * pair.slip, 0.0)
            pair.holds |= pair.kind == RUB
        if slot.mode == HELD and pair.holds and slot.mobility > 1e-12 * slot.weight:
            moving |= abs(slot.before) > 1e-3 * w.creep
            rebound |= abs(slot.before) > w.creep
        elif slot.mode != GIVEN:
            slot.mode = OFF
        slot.free = slot.before
    if moving:
        w.impulsive = True
        begin_round(w, island)
        solved = solve_modes(w, island, w.speed) == SOLVED
        if leaving >= 0 and not (solved and _is_harmless(w, island, load)):
            w.pairs[leaving].released = True
            return _RELEASED
        if solved and not is_levered(w, island, w.creep):
            take_stage(w, island, 1.0)
            book_round(w, island, True)
    for i in range(island.first, island.last):
        pair = w.pairs[w.slots[i].pair]
        pair.closed = pair.holds
    return _REBOUND if rebound else _STILL


@routine
def choose_modes(w: World) -> int:
    passes = 0
    while passes < 3:
        place_joints(w, w.time)
        locate_used(w)
        prepare_slots(w)
        free_accelerations(w, w.time)
        gauge_acceleration(w)
        w.searched = w.acceleration
        for i in range(w.used_count):
            pair = w.pairs[w.used[i]]
            if begins_pulse(w, pair):
                begin_pulse(w, pair)
                slot = w.slots[pair.slot]
                closing = -(w.rows[slot.row].bias + seen_by(w, slot, w.field))
                pair.struck = pair.speed > pair.slow + pair.graze and pair.speed**2 > 2.0 * closing * w.touch
                pair.speed *= pair.struck
        for i in range(w.island_count):
            _propose(w, w.islands[i])
        pose_force_problem(w)
        again = _STILL
        for i in range(w.island_count):
            w.impulsive = False
            if not _choose(w, w.islands[i]):
                w.culprit = w.islands[i].first
                return NO_FORCE
            again = max(again, _bring_to_rest(w, w.islands[i]))
        if again == _STILL:
            break
        passes += again == _REBOUND  # releases end by themselves
    return GOING


@routine
def resolve(w: World) -> int:
    """Deal with whatever is due at the present instant."""
    switch_forces(w)
    if w.jolted:
        jolt(w)
    w.fresh = False
    if w.pair_count == 0:
        w.unsettled = False
        return GOING
    if not survey(w):
        return NEED_SPACE
    if w.own_law != 0:
        apply_own_laws(w)
    outcome = GOING
    for i in range(w.island_count):
        if not w.halt and not strike(w, w.islands[i]):
            outcome = JAM
            break
    update_scales(w)
    if outcome == GOING:
        outcome = choose_modes(w)
    book_drives(w)
    for i in range(w.pair_count):
        pair = w.pairs[i]
        pair.closed &= pair.use
        if pair.use or pair.was_closed:
            log_pair(w, pair)
        if not pair.closed:
            pair.force = pair.friction_force = 0.0
            pair.loaded = False
            pair.excused |= pair.use and pair.graze > 0.0 and pair.rate < -w.creep and not pair.compliant
    close_event(w, True)
    w.trigger = -1
    w.sink = min(w.sink, 1e-5 * w.extent)
    if outcome != GOING:
        return outcome
    gather_closed(w)
    adopt_modes(w)
    w.unsettled = False
    if w.slot_count == 0:
        return GOING
    outcome = project(w)
    locate_used(w)
    for i in range(w.used_count):  # only now is every slip what the next step starts with
        pair = w.pairs[w.used[i]]
        pair.backlog = max(pair.backlog, min(-pair.direction * pair.slip, 10.0 * w.creep))
    return outcome
