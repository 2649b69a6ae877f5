"""The event-driven method: adaptive steps, each cut short at its first event."""

import math

from mechsim.kernel.audit import audit_energy
from mechsim.kernel.bodies import load_bodies, update_scales
from mechsim.kernel.codes import (
    AHEAD,
    DONE,
    GIVEN,
    GOING,
    HELD,
    LABOUR,
    NEED_SPACE,
    NO_FORCE,
    NOT_FINITE,
    NOW,
    REVOLUTE,
    RUB,
    SLIDING,
    SLOPES,
    TINY_STEP,
    TRIAL,
)
from mechsim.kernel.dop853 import attempt, bound_motion, dropped_violation, feel_stiffness, finish, interpolate
from mechsim.kernel.dynamics import evaluate, gauge_acceleration, note_lightness, project, write_slope
from mechsim.kernel.forces import switch_forces
from mechsim.kernel.islands import adopt_modes, gather_closed
from mechsim.kernel.jit import routine
from mechsim.kernel.joints import place_joints
from mechsim.kernel.logbook import has_finished
from mechsim.kernel.margins import most_broken, widen_margins
from mechsim.kernel.neighbours import fastest_piece, list_pairs
from mechsim.kernel.pace import pace_slots
from mechsim.kernel.pinches import find_pinch
from mechsim.kernel.progress import check_progress
from mechsim.kernel.records import World
from mechsim.kernel.scan import scan
from mechsim.kernel.settle import resolve
from mechsim.kernel.signals import measure, next_sample_time, note_duty, record_sample, sample_is_due
from mechsim.kernel.watch import look, watch

_STABLE = 5.0  # a step times the fastest rate; the method's limit is 6.4, where the ledger fills with noise
_LEAVING = 1e-6  # of the model's size
_GAUSS = math.sqrt(0.15)  # offset of the outer nodes of the three-point rule


@routine
def note_loads(w: World) -> None:
    for i in range(w.slot_count):
        slot = w.slots[i]
        if not slot.friction:
            w.pairs[slot.pair].loaded = slot.mode == HELD and slot.force * slot.weight > 1e-9 * w.acceleration


@routine
def _mind_dropped_rows(w: World) -> None:
    """A step keeps its rank, so one that starts in a singular position must only just leave it."""
    w.violation = dropped_violation(w)
    dropped = 0
    for g in range(len(w.groups)):
        dropped += w.groups[g].dropped
    if dropped > w.dropped:
        w.step = min(w.step, max(_LEAVING * w.extent / w.speed, 1e-12 * w.time))
    w.dropped = dropped


@routine
def _begin(w: World) -> int:
    """The first slope and margins of a step."""
    for i in range(w.slot_count):
        w.slots[i].side = 0.0
    if not evaluate(w, w.time, NOW):
        return NO_FORCE
    for i in range(w.slot_count):
        # The size of a slide's load has a kink where the load changes sides, so that is made an event too.
        slot = w.slots[i]
        pair = w.pairs[slot.pair]
        if pair.kind == RUB and slot.mode == SLIDING and w.joints[pair.first].kind != REVOLUTE:
            slot.side = 1.0 if slot.load_x + slot.load_y >= 0.0 else -1.0
    write_slope(w, SLOPES)
    for i in range(w.length):
        if not abs(w.states[SLOPES * w.length + i]) < math.inf:
            return NOT_FINITE
    if w.slot_count > 0:
        gauge_acceleration(w)
        # A margin must forgive all that the search did, or the event would be found again at once.
        w.acceleration = max(w.acceleration, w.searched * math.pow(4.0, min(w.repeats, 10)))
        widen_margins(w)
        for i in range(w.slot_count):
            w.slots[i].at_start = w.slots[i].margin
            note_lightness(w, w.slots[i])
            w.slots[i].first_force = w.slots[i].force
    note_duty(w)
    audit_energy(w)
    pace_slots(w)
    if len(w.forces) > 0:
        feel_stiffness(w)
    if w.redundant > 0:
        _mind_dropped_rows(w)
    w.fastest = fastest_piece(w) if w.skin < math.inf else 0.0
    w.fresh = True
    return GOING


@routine
def _longest_step(w: World) -> float:
    longest = min(w.step, w.max_step, w.pulse_step, _STABLE / w.decay, 2.0 * w.skin / w.fastest)
    for i in range(len(w.bodies) - 1 if w.pair_count > 0 else 0):
        if w.bodies[i].oriented:
            longest = min(longest, 4.0 / abs(w.states[NOW * w.length + 6 * i + 5]))
    return longest


@routine
def _follow_pulses(w: World, step: float, fraction: float) -> None:
    """Add the step's share to each compliant contact's impulse, loss and peak force."""
    pressing = False
    for i in range(w.slot_count):
        pressing |= w.slots[i].mode == GIVEN
    for node in range(3 if pressing else 0):
        look(w, step, fraction * (0.5 + (node - 1) * _GAUSS))
        weight = step * fraction * (8.0 if node == 1 else 5.0) / 18.0
        for i in range(w.slot_count):
            slot = w.slots[i]
            if slot.mode != GIVEN:
                continue
            pair = w.pairs[slot.pair]
            pair.pulse += weight * pair.force
            pair.friction_pulse += weight * pair.friction_force
            pair.loss += weight * (pair.force * pair.rate + pair.friction_force * pair.slip)
            pair.peak = max(pair.peak, pair.force)
            slot.earlier, slot.middle, slot.later = slot.middle, slot.later, pair.force
            bend = slot.earlier - 2.0 * slot.middle + slot.later
            if node == 2 and abs(slot.later - slot.earlier) * _GAUSS < -bend:
                pair.peak = max(pair.peak, slot.middle - (slot.later - slot.earlier) ** 2 / (8.0 * bend))


@routine
def _try_step(w: World, step: float) -> bool:
    """Attempt a step, and choose the size of the next attempt. True if it stands."""
    for i in range(w.slot_count):
        w.slots[i].low = w.slots[i].high = w.slots[i].at_start
        w.slots[i].weakest = w.slots[i].strongest = w.slots[i].first_force
    w.kinked = False
    error = attempt(w, step)
    if error <= 1.0 and w.redundant > 0:
        # At a singular position a dropped row is about to matter again; only its violation shows that.
        load_bodies(w, AHEAD)
        place_joints(w, w.time + step)
        error = max(error, ((dropped_violation(w) - w.violation) / (10.0 * w.touch)) ** 4)
    if error <= 1.0 and (w.pair_count > 0 or w.skin < math.inf or sample_is_due(w, w.time + step)):
        error = error if finish(w, step) else math.inf
    factor = 0.9 * error**-0.125
    if not error <= 1.0:
        w.step = step * max(factor, 0.2) if error < math.inf else 0.2 * step
        w.rejected += 1
        w.piled_failures += not error < math.inf
        w.cautious = True
        return False
    # A step that was cut short says nothing against a longer one.
    w.step = max(step * min(factor, 1.0 if w.cautious else 10.0), w.step if step < w.step and factor > 1.0 else 0.0)
    w.cautious = False
    return True


@routine
def _relist(w: World, travel: float) -> int:
    load_bodies(w, NOW)
    w.fresh = False
    w.unsettled = not list_pairs(w, travel)
    gather_closed(w)
    adopt_modes(w)
    return NEED_SPACE if w.unsettled else GOING


@routine
def _take_step(w: World) -> int:
    stop = switch_forces(w)
    if w.jolted:
        w.unsettled = True
        return GOING
    if not w.fresh:
        outcome = _begin(w)
        if outcome != GOING:
            return outcome
        broken = most_broken(w, 0.0)
        if broken >= 0:
            w.trigger = w.slots[broken].pair
            w.trigger_friction = w.slots[broken].friction
            w.unsettled = True
            w.repeats += 1
            note_loads(w)
            return GOING
        if w.slot_count > 1 and find_pinch(w) >= 0:
            w.trigger = -1
            w.unsettled = True
            note_loads(w)
            return GOING
    end = min(stop, w.until)
    step = min(_longest_step(w), end - w.time)
    if not _try_step(w, step):
        return TINY_STEP if w.step < 1e-15 * max(abs(w.time), 1e-3 * w.duration) else GOING
    fraction = 1.0
    if w.pair_count > 0 or w.skin < math.inf:
        travel = bound_motion(w)
        if w.odometer + travel > w.relist_at:
            w.step = step
            return _relist(w, 3.0 * travel)
        fraction = scan(w, step)
        w.odometer += travel
        if w.slot_count > 0 and fraction > 0.0:
            fraction = watch(w, step, fraction)
            _follow_pulses(w, step, fraction)
    reached = end if fraction == 1.0 and step == end - w.time else w.time + fraction * step
    while sample_is_due(w, reached):
        look(w, step, (next_sample_time(w) - w.time) / step)
        measure(w, TRIAL)
        record_sample(w)
    if fraction < 1.0:
        interpolate(w, fraction, AHEAD)
    for i in range(w.length):
        w.states[NOW * w.length + i] = w.states[AHEAD * w.length + i]
    w.time = reached
    w.steps += 1
    w.lag = 0.0
    w.searched = 0.5 * w.searched * math.pow(4.0, min(w.repeats, 10))
    w.repeats = 0
    w.last_step = step if fraction == 1.0 and reached != stop else 0.0
    w.piled_pulses += fraction * step / w.pulse_step
    w.fresh = False
    w.unsettled = w.trigger >= 0 or reached == stop
    outcome = project(w)
    update_scales(w)
    for i in range(len(w.joints)):
        w.joints[i].last_heading = w.joints[i].heading
    if w.unsettled and w.slot_count > w.rubs:
        evaluate(w, w.time, NOW)
        note_loads(w)
    return outcome


@routine
def advance_by_events(w: World) -> int:
    w.stepping = False
    w.labour = w.listen_at = 0
    while w.labour < LABOUR and not w.halt:
        w.labour += 200 * (len(w.bodies) + w.pair_count)
        outcome = GOING
        if w.relist_at < w.odometer:
            outcome = _relist(w, 0.0)
            w.unsettled = True
        if outcome == GOING and w.unsettled:
            outcome = resolve(w)
        if outcome == GOING and not w.halt:
            outcome = DONE if has_finished(w) else _take_step(w)
        if outcome == GOING:
            outcome = check_progress(w)
        if outcome != GOING:
            return outcome
    return GOING
