"""Moreau-Jean time-stepping, in its midpoint form.

Half a step is taken at the old velocities. There the joints and gaps are looked at once, one contact problem gives
the step's impulses, and the second half is taken at the new velocities. A contact that closes at speed is first
struck by the same laws and rounds as in the event-driven method, so that the two converge to one answer.

Rates are constrained at the end of the step, by adding half a step of their bias. Otherwise every curved
constraint would drain energy in proportion to the step.
"""

import math

from mechsim.kernel.collision.handover import hand_over
from mechsim.kernel.collision.neighbours import fastest_piece, list_pairs
from mechsim.kernel.data.broad import BroadPhase
from mechsim.kernel.data.codes import DONE, GOING, JAM, LOCKED, NEED_SPACE, NOT_FINITE
from mechsim.kernel.data.island import Island, Members, Scales
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model, Settings
from mechsim.kernel.data.output import Counts, Sampler, Trouble
from mechsim.kernel.data.problem import ActiveSet
from mechsim.kernel.data.state import State
from mechsim.kernel.data.stepper import Pace
from mechsim.kernel.data.tolerances import (
    CHECK_EVERY,
    FASTEST,
    LISTED_TIME_STEPS,
    RESCALE_EVERY,
    STEP_SINK,
    STEPPED_APART,
    STIFFEST,
    STRETCHED,
    TIME_STEP_OVERHEAD,
    TIME_STEP_WORK,
    WORK_BUDGET,
)
from mechsim.kernel.data.world import World
from mechsim.kernel.dynamics.active_set import gather, prepare_rows
from mechsim.kernel.dynamics.bodies import keep_headings, load_state, update_scales
from mechsim.kernel.dynamics.constraints import (
    factor_joints,
    obey_all_joints,
    rate_error,
    spread_velocities,
    violation_of,
)
from mechsim.kernel.dynamics.equations import add_drive_power
from mechsim.kernel.dynamics.jolts import jolt
from mechsim.kernel.dynamics.pace import pace_forces
from mechsim.kernel.elements.energy import add_to_ledger
from mechsim.kernel.elements.forces import apply_forces
from mechsim.kernel.elements.joints import place_joints
from mechsim.kernel.elements.switches import switch_forces
from mechsim.kernel.events.step_contacts import book_step, find_touching, hold, strike_arrivals
from mechsim.kernel.linalg.frames import orient
from mechsim.kernel.output.audit import audit_energy
from mechsim.kernel.output.duties import note_duty
from mechsim.kernel.output.logbook import book_drives, close_event, has_finished, log_has_room, log_pair
from mechsim.kernel.output.signals import measure, next_sample_time, record_sample, sample_is_due
from mechsim.kernel.runtime.language import part, routine


@routine
def _go_to_middle(model: Model, state: State, kin: Kinematics, members: Members, step: float) -> None:
    """Load the state half a step on, and start the accelerations with gravity."""
    half, gravity_x, gravity_y = 0.5 * step, model.gravity_x, model.gravity_y
    for i in members.bodies:
        frame = kin.frames[i]
        motion = part(state.vector, 6 * i, 6)
        vx, vy, spin = motion[3], motion[4], motion[5]
        frame.x, frame.y, frame.angle = motion[0] + half * vx, motion[1] + half * vy, motion[2] + half * spin
        frame.vx, frame.vy, frame.spin = vx, vy, spin
        orient(frame)
        acceleration = part(kin.accelerations, frame.offset, 3)
        acceleration[0], acceleration[1], acceleration[2] = gravity_x, gravity_y, 0.0
    for i in range(len(kin.variables)):
        kin.variables[i] = state.vector[model.variables_start + i] + half * kin.variable_rates[i]


@routine
def _obey_joints(
    model: Model, kin: Kinematics, members: Members, scales: Scales, active: ActiveSet, trouble: Trouble, step: float
) -> bool:
    """Mend the joints' drift, and find the step's free mean acceleration. False if they are locked."""
    worst = 0.0
    spread_velocities(kin, members)
    for k in members.rows:
        row = kin.rows[k]
        active.shifts[row.offset] = row.value
        kin.accelerations[row.offset] = rate_error(kin, row) / step + 0.5 * row.bias
        if violation_of(scales, row) > worst:
            worst = violation_of(scales, row)
            trouble.joint_row = k
    obey_all_joints(model, kin, members, active.shifts)
    obey_all_joints(model, kin, members, kin.accelerations)
    return worst <= STEPPED_APART * scales.extent


@routine
def _finish(model: Model, state: State, kin: Kinematics, members: Members, active: ActiveSet, step: float) -> float:
    """Take the second half of the step. Returns the greatest speed of any piece, or NaN."""
    fastest = spinning = check = 0.0
    for i in members.bodies:
        frame = kin.frames[i]
        motion = part(state.vector, 6 * i, 6)
        acceleration, shift = part(kin.accelerations, frame.offset, 3), part(active.shifts, frame.offset, 3)
        vx = frame.vx + step * acceleration[0]
        vy = frame.vy + step * acceleration[1]
        spin = frame.spin + step * acceleration[2]
        x = frame.x + shift[0] + 0.5 * step * vx
        y = frame.y + shift[1] + 0.5 * step * vy
        angle = frame.angle + shift[2] + 0.5 * step * spin
        motion[0], motion[1], motion[2], motion[3], motion[4], motion[5] = x, y, angle, vx, vy, spin
        shift[0] = shift[1] = shift[2] = 0.0
        square = vx * vx + vy * vy
        fastest = square if square > fastest else fastest
        swing = abs(spin) * model.bodies[i].reach
        spinning = swing if swing > spinning else spinning
        check += square + spin * spin
    for i in range(len(kin.power)):
        add_to_ledger(model, state, i, step * kin.power[i])
    for i in range(len(kin.variable_rates)):
        state.vector[model.variables_start + i] += step * kin.variable_rates[i]
    keep_headings(state, kin, members)
    return math.sqrt(fastest) + spinning if check < math.inf else math.nan


@routine
def _sample(
    model: Model,
    state: State,
    kin: Kinematics,
    island: Island,
    active: ActiveSet,
    sampler: Sampler,
    start: float,
    step: float,
) -> None:
    """Each half of a step has one velocity: that of the state before, or of the state now. Forces are step means."""
    members, stepper = island.members, island.stepper
    while sample_is_due(sampler, start + step):
        elapsed = next_sample_time(sampler) - start
        early = elapsed < 0.5 * step
        for i in range(len(state.vector)):
            stepper.trial[i] = state.previous[i] if early else state.vector[i]
        for i in members.bodies:
            for at in range(6 * i, 6 * i + 3):
                stepper.trial[at] += (elapsed if early else elapsed - step) * stepper.trial[at + 3]
        load_state(model, kin, members, stepper.trial)
        place_joints(model, state, kin, members, next_sample_time(sampler))
        measure(model, state, kin, members, active, sampler, stepper.trial)
        record_sample(sampler)


@routine
def _stiff_step(settings: Settings, pace: Pace) -> float:
    return max(min(pace.force_step, pace.pulse_step), STIFFEST * settings.fixed_step)


@routine
def _longest_step(
    model: Model, settings: Settings, state: State, pace: Pace, broad: BroadPhase, counts: Counts
) -> float:
    step = min(settings.fixed_step, _stiff_step(settings, pace), pace.retried)
    if step * broad.fastest > 0.5 * model.thinnest and state.pair_count + (model.skin < math.inf) > model.joint_pairs:
        step = max(0.5 * model.thinnest / broad.fastest, FASTEST * step)  # or one shape could pass through another
        counts.shortened += 1
    return step


@routine
def _note_slowing(settings: Settings, island: Island, counts: Counts) -> None:
    pace = island.pace
    step = _stiff_step(settings, pace)
    if step < settings.fixed_step and not settings.fine:
        counts.slowed_time = island.time if counts.slowed == 0 else counts.slowed_time
        if counts.slowed == 0 or min(pace.force_step, pace.pulse_step) < counts.slowest:
            counts.slowest = min(pace.force_step, pace.pulse_step)
            counts.slowed_force = pace.force if pace.force_step < pace.pulse_step else -1
            counts.slowed_law = pace.law
        counts.slowed += 1


@routine
def _take_step(w: World) -> int:
    model, settings, state, kin = w.model, w.settings, w.state, w.kin
    island, members, scales, pace = w.island, w.island.members, w.island.scales, w.island.pace
    broad, active, problem, log = w.broad, w.active, w.problem, w.output.log
    sampler, counts, audit, trouble = w.output.sampler, w.output.counts, w.output.audit, w.output.trouble
    start = island.time
    end = min(switch_forces(model, settings, state, kin, island, counts), settings.until)
    if state.jolted:
        jolt(model, settings, state, kin, island, active)
        broad.fastest = fastest_piece(model, kin, members)
    step = _longest_step(model, settings, state, pace, broad, counts)
    if end - start < STRETCHED * step:
        step = end - start
    elif end - start < 2.0 * step:
        step = 0.5 * (end - start)  # a sliver of a last step would report noise as force
    middle = start + 0.5 * step
    scales.sink = min(STEP_SINK * step * scales.speed, model.thinnest)
    _go_to_middle(model, state, kin, members, step)
    if broad.travel_bound + 2.0 * step * broad.fastest > broad.relist_at and not list_pairs(
        w, LISTED_TIME_STEPS * step * broad.fastest
    ):
        return NEED_SPACE
    place_joints(model, state, kin, members, middle)
    factor_joints(model, kin, members, True)
    apply_forces(model, kin, members, middle)
    if counts.steps % CHECK_EVERY == 0 or scales.lag == 0.0:
        pace_forces(model, settings, kin, members, scales, pace, middle, settings.fixed_step)
    lag, scales.lag = scales.lag, max(scales.lag, step)
    parted = find_touching(w, step)
    scales.lag = lag
    if step > 2.0 * _stiff_step(settings, pace):
        pace.retried = _stiff_step(settings, pace)
        return GOING
    if not (
        log_has_room(model, log, trouble, active.used_count + parted)
        and gather(model, settings, state, active, problem, trouble)
    ):
        return NEED_SPACE
    scales.lag = step
    pace.retried = math.inf
    _note_slowing(settings, island, counts)
    for i in range(parted if model.compliant else 0):
        hand_over(model, settings, state, kin, scales, active, state.pairs[active.parted[i]])
    sampling = sample_is_due(sampler, start + step)
    for i in range(len(state.vector) if sampling else 0):
        state.previous[i] = state.vector[i]
    if model.joint_rows > 0 and not _obey_joints(model, kin, members, scales, active, trouble, step):
        return LOCKED
    prepare_rows(model, state, kin, active, problem)
    island.time = middle
    arrivals = strike_arrivals(w, step)
    problem.impulsive = False
    jammed = arrivals < 0
    for i in range(problem.block_count):
        jammed = jammed or not hold(w, problem.blocks[i], step)
    if jammed or w.budget.halt:
        island.time = start
        return JAM if jammed else GOING
    deepest = audit.deepest
    book_step(model, state, kin, active, problem, audit)
    add_drive_power(model, kin, members)
    note_duty(model, state, kin, members, problem, audit)
    book_drives(model, state, kin, members, active)
    for i in range(active.used_count + parted):
        pair = state.pairs[active.used[i] if i < active.used_count else active.parted[i - active.used_count]]
        mode = pair.mode
        if not pair.event.touching:
            mode.closed = mode.loaded = False
            mode.force = mode.friction_force = 0.0
        log_pair(model, kin, island, active, log, pair)
        pair.event.holding_impulse = pair.event.holding_friction = 0.0  # the joints' log holds impacts alone
    close_event(model, state, kin, members, active, log, arrivals > 0)
    fastest = _finish(model, state, kin, members, active, step)
    broad.travel_bound += step * max(fastest, broad.fastest)
    broad.fastest = fastest
    island.time = end if step == end - start else start + step
    counts.steps += 1
    if not fastest < math.inf:
        return NOT_FINITE
    if counts.steps % CHECK_EVERY == 1:
        audit_energy(model, state, kin, island, active, w.output)
    if counts.steps % RESCALE_EVERY == 1 or fastest > 2.0 * scales.speed:
        update_scales(model, settings, kin, members, scales)
    if sampling:
        _sample(model, state, kin, island, active, sampler, start, step)
    # Iteration cannot prove a jam, but this shows one.
    if audit.deepest > max(deepest, model.thinnest + STEP_SINK * step * scales.speed):
        trouble.contact_row = audit.deepest_row
        return JAM
    return GOING


@routine
def advance_by_steps(w: World) -> int:
    model, settings, state, kin = w.model, w.settings, w.state, w.kin
    island, members, pace, broad = w.island, w.island.members, w.island.pace, w.broad
    budget = w.budget
    if not settings.stepping:
        load_state(model, kin, members, state.vector)
        broad.fastest = fastest_piece(model, kin, members)
        pace.force_step = pace.pulse_step = pace.retried = math.inf
        for i in range(state.pair_count):
            broad.alarms[i] = -math.inf
    settings.stepping = island.unsettled = True
    budget.work = budget.listen_at = 0
    while budget.work < WORK_BUDGET and not budget.halt:
        if has_finished(settings, island, w.output.log):
            return DONE
        budget.work += TIME_STEP_WORK * (TIME_STEP_OVERHEAD + len(model.bodies) + model.joint_rows)
        outcome = _take_step(w)
        if outcome != GOING:
            return outcome
    return GOING
