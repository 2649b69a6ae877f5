"""The contacts of one time step: which touch, which strike, and the forces that hold the rest."""

import math

from mechsim.kernel.audit import audit_gap
from mechsim.kernel.bodies import add_to_ledger
from mechsim.kernel.codes import GIVEN, HELD, OFF, OPEN, ROUTH_POISSON, ROUTH_STRONGE, RUB, SHAPES, SLIDING
from mechsim.kernel.compliance import begin_pulse, begins_pulse, hertz_force
from mechsim.kernel.dense import couple
from mechsim.kernel.dynamics import locate_used
from mechsim.kernel.gaps import deepest_graze, in_play, locate, note_side
from mechsim.kernel.handover import joins, list_pressed
from mechsim.kernel.impacts import energy_created, join_friction, note_gain, share_losses, strike
from mechsim.kernel.islands import add_response, is_stiff, seen_by, slots_of, turns_back
from mechsim.kernel.jit import routine
from mechsim.kernel.joints import place_joints
from mechsim.kernel.logbook import open_entry
from mechsim.kernel.own_laws import apply_own_laws
from mechsim.kernel.pace import pace_pulse
from mechsim.kernel.records import Island, Slot, World
from mechsim.kernel.search import make_do, search

_EASING = 0.2  # of a lasting contact's gap, in each step


@routine
def find_touching(w: World, step: float) -> int:
    """List the pairs that touch or have just parted, which it also counts. Distant pairs sleep."""
    w.used_count = parted = 0
    w.pulse_step = math.inf
    if w.soft:
        list_pressed(w)
    for i in range(w.pair_count):
        if w.alarms[i] > w.odometer:
            continue
        pair = w.pairs[i]
        if pair.compliant and pair.closed:
            pace_pulse(w, pair)
        elif pair.compliant:
            locate(w, pair)
            pair.use = joins(w, i)
            if pair.use or (pair.gap > 0.0 and pair.inside > -pair.gap - w.sink):
                pace_pulse(w, pair)
        else:
            locate(w, pair)
            allowed = w.touch + (step * w.speed if pair.closed else 0.0)
            pair.use = pair.kind == RUB or (pair.gap <= allowed and in_play(w, pair))
        if pair.use:
            w.used[w.used_count] = i
            w.used_count += 1
        elif pair.closed:
            parted += 1
            w.used[len(w.used) - parted] = i
        elif pair.kind == SHAPES:
            note_side(w, pair)
            audit_gap(w, pair)
            if not pair.behind and (w.pieces[pair.first].bound < math.inf or w.bodies[pair.a].place < 0):
                w.alarms[i] = w.odometer + 0.5 * (pair.gap - w.touch) - step * w.fastest
        if pair.use or pair.closed:
            open_entry(pair)
    return parted


@routine
def _is_excused(w: World, slot: Slot, step: float) -> bool:
    """Where the joints alone fix a gap, its rate is only the scheme's error, unless a drive is forcing it shut."""
    locked = slot.mobility < 1e-9 * slot.weight and (not w.driven or w.pairs[slot.pair].rate > -1e-3 * w.speed)
    return locked or (is_stiff(slot) and not w.pairs[slot.pair].closed and turns_back(w, slot, step))


@routine
def strike_arrivals(w: World, step: float) -> int:
    """Contacts that close faster than two steps of the forces could explain make an impact. Returns -1 for a jam."""
    arrivals = 0
    for i in range(w.used_count):
        pair = w.pairs[w.used[i]]
        if pair.kind == RUB:
            continue
        slot = w.slots[pair.slot]
        closing = -(w.rows[slot.row].bias + seen_by(w, slot, w.field))
        pair.slow = w.creep + step * (2.0 * max(closing, 0.0) + max(-w.rows[slot.row].bias, 0.0))
        pair.graze = 0.0
        grazes = pair.bend > 0.0 and not pair.closed and 0.0 < -pair.rate <= deepest_graze(w, pair)
        pair.excused = grazes or _is_excused(w, slot, step)
        if pair.closed or pair.excused:
            pair.slow = math.inf
        if begins_pulse(w, pair):
            begin_pulse(w, pair)
            pair.struck = pair.speed > pair.slow
        arrivals += pair.rate < -pair.slow and not pair.compliant
    if arrivals > 0 and w.own_law != 0:
        apply_own_laws(w)
    for i in range(w.island_count):
        # In a large heap under load, every round of an impact would cost as much as many steps.
        island = w.islands[i]
        island.merged = False
        for k in range(island.first, island.first if island.dense else island.last):
            island.merged |= w.pairs[w.slots[k].pair].loaded
        if arrivals > 0 and not island.merged and not w.halt and not strike(w, island):
            return -1
    if arrivals > 0:
        place_joints(w, w.time)
        locate_used(w)
    return arrivals


@routine
def _arrives(w: World, slot: Slot) -> bool:
    return not slot.friction and slot.before < -w.pairs[slot.pair].slow and slot.mode != GIVEN


@routine
def _solve(w: World, island: Island, step: float, rebounding: bool) -> bool:
    """Leaves each slot's rate at the end of the step in `rate`, and its work in `work`."""
    for i in range(island.first, island.last):
        slot = w.slots[i]
        rebound = w.rules[w.pairs[slot.pair].rule].restitution if rebounding and _arrives(w, slot) else 0.0
        slot.rate = slot.before + step * seen_by(w, slot, w.field)
        slot.free = (slot.rate + rebound * slot.before) / step + 0.5 * w.rows[slot.row].bias
    solved = search(w, island, w.speed / step)
    if not solved:
        for i in range(island.first, island.last):  # in a wedge, the curvature terms alone can contradict one another
            w.slots[i].free = w.slots[i].rate / step
        solved = search(w, island, w.speed / step) or make_do(w, island, w.speed / step)
    for i in range(island.first, island.last):
        slot = w.slots[i]
        slot.rate += step * (slot.result - slot.free)
        slot.total = step * slot.force
        slot.work = 0.5 * slot.total * (slot.before + slot.rate)
    return solved


@routine
def _rebound_together(w: World, island: Island, step: float) -> None:
    """Moreau's own law: Newton's restitution inside the step's one problem. The guard takes the rebounds away."""
    _solve(w, island, step, True)
    arrived = guard = False
    for i in range(island.first, island.last):
        if _arrives(w, w.slots[i]):
            rule = w.rules[w.pairs[w.slots[i].pair].rule]
            arrived = True
            guard |= rule.guard
            w.merged += rule.law == ROUTH_POISSON or rule.law == ROUTH_STRONGE
    gain = energy_created(w, island) if arrived else 0.0
    if gain > 0.0 and guard:
        w.guarded += 1
        _solve(w, island, step, False)
    elif gain > 0.0:
        note_gain(w, w.pairs[w.slots[island.first].pair].rule, gain)
    if arrived:
        join_friction(w, island)
        share_losses(w, island)
    for i in range(island.first, island.last if arrived else island.first):
        slot = w.slots[i]
        pair = w.pairs[slot.pair]
        w.event_energy += slot.work
        if _arrives(w, slot):
            pair.struck = True
            pair.guarded = gain > 0.0 and guard
            pair.speed = -slot.before
            pair.mass = slot.total / (slot.rate - slot.before)
            pair.impulse += slot.total
            pair.friction_impulse += w.slots[i + 1].total if slots_of(w, pair) == 2 else 0.0


@routine
def hold(w: World, island: Island, step: float) -> bool:
    """The mean forces that keep an island's contacts from closing further by the end of the step."""
    for i in range(island.first, island.last):
        slot = w.slots[i]
        pair = w.pairs[slot.pair]
        slot.before = pair.slip if slot.friction else pair.rate
        slot.fixed = False
        slot.direction = pair.direction
        slot.force = pair.friction_force if slot.friction else pair.force
        if slot.friction:
            slot.mode = HELD if pair.direction == 0 else SLIDING
        elif pair.compliant:
            slot.mode = GIVEN
            slot.force = hertz_force(w, pair)
        else:
            slot.mode = OFF if pair.excused else (HELD if pair.closed else OPEN)
    couple(w, island)
    w.culprit = island.first
    if island.merged:
        _rebound_together(w, island, step)
        return True
    solved = _solve(w, island, step, False)
    if island.dense:
        share_losses(w, island)
    return solved


@routine
def book_step(w: World) -> None:
    for i in range(w.slot_count):
        slot = w.slots[i]
        pair = w.pairs[slot.pair]
        add_response(w, slot, w.field, slot.force)
        if slot.friction:
            pair.friction_force = slot.force
            pair.direction = slot.direction if slot.mode == SLIDING else 0
            pair.closed |= pair.kind == RUB
            pair.friction_pulse += slot.total
            pair.holding_friction = 0.0 if pair.struck else slot.total
        else:
            pair.force = slot.force
            pair.loaded = slot.mode == HELD and slot.force > 0.0 and not (_arrives(w, slot) and slot.rate > pair.slow)
            pair.closed = pair.loaded or slot.mode == GIVEN
            pair.pulse += slot.total
            pair.holding_impulse = 0.0 if pair.struck else slot.total
            pair.peak = max(pair.peak, slot.force)
            if pair.loaded:  # ease its overlap out without touching velocities, so that no energy comes with it
                overlap = -(pair.gap + seen_by(w, slot, w.shifts))
                add_response(w, slot, w.shifts, _EASING * overlap / max(slot.mobility, 1e-3 * slot.weight))
            if slot.mode != GIVEN and -pair.gap > w.deepest and pair.kind == SHAPES:
                w.deepest = -pair.gap
                w.deepest_slot = i
        pair.loss += slot.work
        if slot.mode != GIVEN:
            add_to_ledger(
                w, w.rules[pair.rule].ledger + (slot.friction and (pair.kind == RUB or not pair.struck)), slot.work
            )
