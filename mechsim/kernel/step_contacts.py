"""The contacts of one time step: which touch, which strike, and the forces that hold the rest."""

import math

from mechsim.kernel.bodies import add_to_ledger
from mechsim.kernel.compliance import begin_pulse, hertz_force
from mechsim.kernel.dense import couple
from mechsim.kernel.dynamics import locate_used
from mechsim.kernel.gaps import in_play, locate, note_side
from mechsim.kernel.impacts import strike
from mechsim.kernel.islands import add_response, seen_by
from mechsim.kernel.jit import routine
from mechsim.kernel.joints import place_joints
from mechsim.kernel.logbook import open_entry
from mechsim.kernel.own_laws import apply_own_laws
from mechsim.kernel.records import (
    GIVEN,
    HELD,
    OFF,
    OPEN,
    RUB,
    SHAPES,
    SLIDING,
    Island,
    Slot,
    World,
)
from mechsim.kernel.search import make_do, search

_EASING = 0.2  # of a lasting contact's gap, in each step


@routine
def find_touching(w: World, step: float) -> int:
    """List the pairs that touch or have just parted, which it also counts. Distant pairs sleep."""
    w.used_count = parted = 0
    for i in range(w.pair_count):
        if w.alarms[i] > w.odometer:
            continue
        pair = w.pairs[i]
        locate(w, pair)
        allowed = w.touch + (step * w.speed if pair.closed and not w.rules[pair.rule].compliant else 0.0)
        pair.use = pair.kind == RUB or (pair.gap <= allowed and in_play(w, pair))
        if pair.use:
            w.used[w.used_count] = i
            w.used_count += 1
        elif pair.closed:
            parted += 1
            w.used[len(w.used) - parted] = i
        elif pair.kind == SHAPES:
            note_side(w, pair)
            if not pair.behind and (w.pieces[pair.first].bound < math.inf or w.bodies[pair.a].place < 0):
                w.alarms[i] = w.odometer + 0.5 * (pair.gap - w.touch) - step * w.fastest
        if pair.use or pair.closed:
            open_entry(pair)
    return parted


@routine
def _is_locked(w: World, slot: Slot) -> bool:
    """Where the joints alone fix a gap, its rate is only the scheme's error, unless a drive is forcing it shut."""
    return slot.mobility < 1e-9 * slot.weight and (not w.driven or w.pairs[slot.pair].rate > -1e-3 * w.speed)


@routine
def strike_arrivals(w: World, step: float) -> int:
    """Contacts that close faster than two steps of the forces could explain make an impact. Returns -1 for a jam."""
    arrivals = 0
    for i in range(w.used_count):
        pair = w.pairs[w.used[i]]
        if pair.kind != RUB:
            slot = w.slots[pair.slot]
            closing = -(w.rows[slot.row].bias + seen_by(w, slot, w.field))
            pair.slow = w.creep + step * (2.0 * max(closing, 0.0) + max(-w.rows[slot.row].bias, 0.0))
            if pair.closed:
                pair.slow += max(-pair.rate, 0.0)
            elif _is_locked(w, slot):
                pair.slow = math.inf
            if w.rules[pair.rule].compliant:
                if not pair.closed or pair.stiffness == 0.0:
                    begin_pulse(w, pair)
                    pair.struck = pair.rate < -pair.slow
            else:
                arrivals += pair.rate < -pair.slow
    if arrivals == 0:
        return 0
    if w.own_law != 0:
        apply_own_laws(w)
    for i in range(w.island_count):
        if not w.halt and not strike(w, w.islands[i]):
            return -1
    place_joints(w, w.time)
    locate_used(w)
    return arrivals


@routine
def hold(w: World, island: Island, step: float) -> bool:
    """The mean forces that keep an island's contacts from closing further by the end of the step."""
    for i in range(island.first, island.last):
        slot = w.slots[i]
        pair = w.pairs[slot.pair]
        slot.before = pair.slip if slot.friction else pair.rate
        slot.free = slot.before / step + 0.5 * w.rows[slot.row].bias + seen_by(w, slot, w.field)
        slot.fixed = False
        slot.direction = pair.direction
        slot.force = pair.friction_force if slot.friction else pair.force
        if slot.friction:
            slot.mode = HELD if pair.direction == 0 else SLIDING
        elif w.rules[pair.rule].compliant:
            slot.mode = GIVEN
            slot.force = hertz_force(w, pair)
        else:
            slot.mode = OFF if _is_locked(w, slot) else (HELD if pair.closed else OPEN)
    couple(w, island)
    if search(w, island, w.speed / step):
        return True
    for i in range(island.first, island.last):  # in a wedge, the curvature terms alone can contradict one another
        w.slots[i].free -= 0.5 * w.rows[w.slots[i].row].bias
        w.rows[w.slots[i].row].bias = 0.0
    w.culprit = island.first
    return search(w, island, w.speed / step) or make_do(w, island, w.speed / step)


@routine
def book_step(w: World, step: float) -> None:
    for i in range(w.slot_count):
        slot = w.slots[i]
        pair = w.pairs[slot.pair]
        add_response(w, slot, w.field, slot.force)
        mean_rate = 0.5 * (slot.before + step * (slot.result - 0.5 * w.rows[slot.row].bias))
        work = step * slot.force * mean_rate
        if slot.friction:
            pair.friction_force = slot.force
            pair.direction = slot.direction if slot.mode == SLIDING else 0
            pair.closed |= pair.kind == RUB
            pair.friction_pulse += step * slot.force
        else:
            pair.force = slot.force
            pair.loaded = slot.mode == HELD and slot.force > 0.0
            pair.closed = pair.loaded or slot.mode == GIVEN
            pair.pulse += step * slot.force
            pair.peak = max(pair.peak, slot.force)
            if pair.loaded:  # ease its overlap out without touching velocities, so that no energy comes with it
                overlap = -(pair.gap + seen_by(w, slot, w.shifts))
                add_response(w, slot, w.shifts, _EASING * overlap / max(slot.mobility, 1e-3 * slot.weight))
            if slot.mode != GIVEN and -pair.gap > w.deepest and pair.kind == SHAPES:
                w.deepest = -pair.gap
                w.deepest_slot = i
        pair.loss += work
        if slot.mode != GIVEN:
            add_to_ledger(w, w.rules[pair.rule].ledger + slot.friction, work)
