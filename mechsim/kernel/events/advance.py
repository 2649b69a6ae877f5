"""The event-driven method: adaptive steps, each cut short at its first event."""

import math

from mechsim.kernel.collision.neighbours import fastest_piece, list_pairs
from mechsim.kernel.data.broad import BroadPhase
from mechsim.kernel.data.codes import DONE, GIVEN, GOING, NEED_SPACE, NO_FORCE, NOT_FINITE, SLIDING, TINY_STEP
from mechsim.kernel.data.island import Island
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model, Settings
from mechsim.kernel.data.state import State
from mechsim.kernel.data.tolerances import (
    DROPPED_DRIFT,
    EARLIEST,
    LEAST_GROWTH,
    LEAVING,
    LISTED_STEPS,
    MOST_GROWTH,
    MOST_TURN,
    MOST_WIDENINGS,
    ROUNDING,
    SAME_TIME,
    STEP_WORK,
    WIDENING,
    WORK_BUDGET,
)
from mechsim.kernel.data.world import World
from mechsim.kernel.dynamics.active_set import adopt_modes, gather_closed
from mechsim.kernel.dynamics.bodies import keep_headings, load_state, update_scales
from mechsim.kernel.dynamics.constraints import dropped_violation
from mechsim.kernel.dynamics.equations import gauge_acceleration, note_loads
from mechsim.kernel.dynamics.margins import most_broken, widen_margins
from mechsim.kernel.dynamics.pinches import find_pinch
from mechsim.kernel.dynamics.projection import note_lightness, project
from mechsim.kernel.elements.joints import place_joints
from mechsim.kernel.elements.switches import switch_forces
from mechsim.kernel.events.packing import load_packed, pack, unpack, write_slope
from mechsim.kernel.events.progress import check_progress
from mechsim.kernel.events.scan import scan
from mechsim.kernel.events.settle import resolve
from mechsim.kernel.events.smooth import bound_motion, derivative, evaluate_present, look, squared_error
from mechsim.kernel.events.stiffness import longest_stiff_step, mind_stiffness
from mechsim.kernel.events.watch import watch
from mechsim.kernel.integrators.interface import attempt, complete, first_slope, growth, start_of
from mechsim.kernel.integrators.interpolant import interpolate
from mechsim.kernel.output.audit import audit_energy
from mechsim.kernel.output.duties import note_duty
from mechsim.kernel.output.logbook import has_finished
from mechsim.kernel.output.signals import measure, next_sample_time, record_sample, sample_is_due
from mechsim.kernel.runtime.language import routine

_GAUSS = math.sqrt(0.15)  # offset of the outer nodes of the three-point rule


@routine
def _mind_dropped_rows(kin: Kinematics, island: Island) -> None:
    """A step keeps its rank, so one that starts in a singular position must only just leave it."""
    members, scales = island.members, island.scales
    island.violation = dropped_violation(kin, members, scales)
    dropped = 0
    for g in members.groups:
        dropped += kin.dropped[g]
    if dropped > island.dropped:
        island.step = min(island.step, max(LEAVING * scales.extent / scales.speed, SAME_TIME * island.time))
    island.dropped = dropped


@routine
def _begin(w: World) -> int:
    """The first slope and margins of a step."""
    model, state, kin, island = w.model, w.state, w.kin, w.island
    members, scales, stepper, problem = w.island.members, w.island.scales, w.island.stepper, w.problem
    for i in range(problem.row_count):
        problem.rows[i].joint.side = 0.0
    pack(model, members, state.vector, stepper)
    if not evaluate_present(w):
        return NO_FORCE
    for i in range(problem.row_count):
        # The size of a slide's load has a kink where the load changes sides, so that is made an event too.
        row = problem.rows[i]
        if row.in_joint and row.x.mode == SLIDING and not row.joint.is_pin:
            row.joint.side = 1.0 if row.x.load_x + row.x.load_y >= 0.0 else -1.0
    slope = first_slope(stepper)
    write_slope(kin, members, slope)
    for i in range(stepper.size):
        if not abs(slope[i]) < math.inf:
            return NOT_FINITE
    if problem.row_count > 0:
        gauge_acceleration(model, kin, members, scales)
        # A margin must forgive all that the search did, or the event would be found again at once.
        scales.acceleration = max(
            scales.acceleration, island.searched * math.pow(WIDENING, min(island.repeats, MOST_WIDENINGS))
        )
        widen_margins(state, scales, stepper, problem)
        for i in range(problem.row_count):
            problem.rows[i].watch.at_start = problem.rows[i].watch.margin
            note_lightness(state, scales, problem.rows[i])
            problem.rows[i].watch.first_force = problem.rows[i].x.f
    note_duty(model, state, kin, members, problem, w.output.audit)
    audit_energy(model, state, kin, island, w.active, w.output)
    mind_stiffness(w)
    if kin.redundant > 0:
        _mind_dropped_rows(kin, island)
    w.broad.fastest = fastest_piece(model, kin, members) if model.skin < math.inf else 0.0
    island.fresh = True
    return GOING


@routine
def _longest_step(
    model: Model, settings: Settings, state: State, kin: Kinematics, island: Island, broad: BroadPhase
) -> float:
    members = island.members
    longest = min(island.step, settings.max_step, longest_stiff_step(island), 2.0 * model.skin / broad.fastest)
    for i in members.bodies:
        if state.pair_count > 0 and kin.frames[i].oriented:
            longest = min(longest, MOST_TURN / abs(state.vector[6 * i + 5]))
    return longest


@routine
def _follow_pulses(w: World, step: float, fraction: float) -> None:
    """Add the step's share to each compliant contact's impulse, loss and peak force."""
    problem = w.problem
    pressing = False
    for i in range(problem.row_count):
        pressing |= problem.rows[i].x.mode == GIVEN
    for node in range(3 if pressing else 0):
        look(w, step, fraction * (0.5 + (node - 1) * _GAUSS))
        weight = step * fraction * (8.0 if node == 1 else 5.0) / 18.0
        for i in range(problem.row_count):
            row = problem.rows[i]
            if row.x.mode != GIVEN:
                continue
            pair = w.state.pairs[row.pair]
            mode, pulse = pair.mode, pair.pulse
            pulse.impulse += weight * mode.force
            pulse.friction_impulse += weight * mode.friction_force
            pulse.loss += weight * (mode.force * pair.meet.rate + mode.friction_force * pair.meet.slip)
            pulse.peak = max(pulse.peak, mode.force)
            first, middle = row.watch.at_first_node, row.watch.at_middle_node
            row.watch.at_first_node, row.watch.at_middle_node = middle, mode.force
            bend = first - 2.0 * middle + mode.force
            if node == 2 and abs(mode.force - first) * _GAUSS < -bend:
                pulse.peak = max(pulse.peak, middle - (mode.force - first) ** 2 / (8.0 * bend))


@routine
def _try_step(w: World, step: float) -> bool:
    """Attempt a step, and choose the size of the next attempt. True if it stands."""
    model, state, kin, island = w.model, w.state, w.kin, w.island
    members, scales, stepper, problem = w.island.members, w.island.scales, w.island.stepper, w.problem
    for i in range(problem.row_count):
        problem.rows[i].watch.low = problem.rows[i].watch.high = problem.rows[i].watch.at_start
        problem.rows[i].watch.weakest = problem.rows[i].watch.strongest = problem.rows[i].watch.first_force
    error = attempt(derivative, squared_error, w, stepper, start_of(stepper), island.time, step)
    if error <= 1.0 and kin.redundant > 0:
        # At a singular position a dropped row is about to matter again; only its violation shows that.
        load_packed(kin, members, stepper.ahead)
        place_joints(model, state, kin, members, island.time + step)
        error = max(
            error,
            ((dropped_violation(kin, members, scales) - island.violation) / (DROPPED_DRIFT * scales.gap_tolerance))
            ** 4,
        )
    if error <= 1.0 and (
        state.pair_count > 0 or model.skin < math.inf or sample_is_due(w.output.sampler, island.time + step)
    ):
        error = error if complete(derivative, w, stepper, start_of(stepper), island.time, step) else math.inf
    factor = growth(stepper, error)
    if not error <= 1.0:
        island.step = step * max(factor, LEAST_GROWTH) if error < math.inf else LEAST_GROWTH * step
        w.output.counts.rejected += 1
        w.island.progress.failures += not error < math.inf
        island.cautious = True
        return False
    # A step that was cut short says nothing against a longer one.
    island.step = max(
        step * min(factor, 1.0 if island.cautious else MOST_GROWTH),
        island.step if step < island.step and factor > 1.0 else 0.0,
    )
    island.cautious = False
    return True


@routine
def _relist(w: World, travel: float) -> int:
    model, state, island, problem = w.model, w.state, w.island, w.problem
    load_state(model, w.kin, w.island.members, state.vector)
    island.fresh = False
    island.unsettled = not list_pairs(w, travel)
    gather_closed(model, w.settings, state, w.island.members, w.active, problem, w.output.trouble)
    adopt_modes(state, problem)
    return NEED_SPACE if island.unsettled else GOING


@routine
def _take_step(w: World) -> int:
    model, settings, state, kin = w.model, w.settings, w.state, w.kin
    island, members, scales, stepper = w.island, w.island.members, w.island.scales, w.island.stepper
    pace, broad, problem, sampler = w.island.pace, w.broad, w.problem, w.output.sampler
    counts = w.output.counts
    stop = switch_forces(model, settings, state, kin, island, counts)
    if state.jolted:
        island.unsettled = True
        return GOING
    if not island.fresh:
        outcome = _begin(w)
        if outcome != GOING:
            return outcome
        broken = most_broken(problem, 0.0)
        if broken >= 0:
            island.trigger = problem.rows[broken].pair
            island.trigger_friction = problem.rows[broken].is_friction
            island.unsettled = True
            island.repeats += 1
            note_loads(state, scales, problem)
            return GOING
        if problem.row_count > 1 and find_pinch(state, island, problem) >= 0:
            island.trigger = -1
            island.unsettled = True
            note_loads(state, scales, problem)
            return GOING
    end = min(stop, settings.until)
    step = min(_longest_step(model, settings, state, kin, island, broad), end - island.time)
    if not _try_step(w, step):
        return TINY_STEP if island.step < ROUNDING * max(abs(island.time), EARLIEST * settings.duration) else GOING
    fraction = 1.0
    if state.pair_count > 0 or model.skin < math.inf:
        travel = bound_motion(model, members, stepper, state)
        if broad.travel_bound + travel > broad.relist_at:
            island.step = step
            return _relist(w, LISTED_STEPS * travel)
        fraction = scan(w, step)
        broad.travel_bound += travel
        if problem.row_count > 0 and fraction > 0.0:
            fraction = watch(w, step, fraction)
            _follow_pulses(w, step, fraction)
    reached = end if fraction == 1.0 and step == end - island.time else island.time + fraction * step
    while sample_is_due(sampler, reached):
        look(w, step, (next_sample_time(sampler) - island.time) / step)
        unpack(model, members, stepper.trial, state.vector, state.previous)
        measure(model, state, kin, members, w.active, sampler, state.previous)
        record_sample(sampler)
    if fraction < 1.0:
        interpolate(stepper, start_of(stepper), fraction, stepper.ahead)
    unpack(model, members, stepper.ahead, state.vector, state.vector)
    island.time = reached
    counts.steps += 1
    scales.lag = 0.0
    island.searched = 0.5 * island.searched * math.pow(WIDENING, min(island.repeats, MOST_WIDENINGS))
    island.repeats = 0
    stepper.habit.last_step = step if fraction == 1.0 and reached != stop else 0.0
    w.island.progress.pulses += fraction * step / pace.pulse_step
    island.fresh = False
    island.unsettled = island.trigger >= 0 or reached == stop
    outcome = project(w)
    update_scales(model, settings, kin, members, scales)
    keep_headings(state, kin, members)
    if island.unsettled and problem.row_count > model.joint_frictions:
        evaluate_present(w)
        note_loads(state, scales, problem)
    return outcome


@routine
def advance_by_events(w: World) -> int:
    settings, island, broad, budget = w.settings, w.island, w.broad, w.budget
    settings.stepping = False
    budget.work = budget.listen_at = 0
    while budget.work < WORK_BUDGET and not budget.halt:
        budget.work += STEP_WORK * (len(w.model.bodies) + w.state.pair_count)
        outcome = GOING
        if broad.relist_at < broad.travel_bound:
            outcome = _relist(w, 0.0)
            island.unsettled = True
        if outcome == GOING and island.unsettled:
            outcome = resolve(w)
        if outcome == GOING and not budget.halt:
            outcome = DONE if has_finished(settings, island, w.output.log) else _take_step(w)
        if outcome == GOING:
            outcome = check_progress(w)
        if outcome != GOING:
            return outcome
    return GOING
