"""What stiff elements mean for the next step of the event-driven method."""

import math

from mechsim.kernel.data.island import Island, Members, Scales
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model, Settings
from mechsim.kernel.data.problem import ContactProblem
from mechsim.kernel.data.stepper import Jacobian
from mechsim.kernel.data.stiff_tolerances import (
    BEARING_WORK,
    BODY_WORK,
    CONTACT_ROW_WORK,
    EVALUATION_WORK,
    FORCE_WORK,
    HELD_BACK,
    JOINT_ROW_WORK,
    POSE_NUDGE,
    PYTHON_WORK,
    SPEED_NUDGE,
    STAKED_STEPS,
    UNHINDERED,
)
from mechsim.kernel.data.tolerances import (
    FELT,
    FELT_ENERGY,
    FORGETTING,
    NOISY_LEDGER,
    PULSE_STEP,
    SWITCHED,
)
from mechsim.kernel.data.world import World
from mechsim.kernel.dynamics.pace import pace_rows
from mechsim.kernel.events.coupling import count_homes, list_unknowns
from mechsim.kernel.integrators.choice import explicit_work, go_full, go_implicit, has_room, is_due, set_stake
from mechsim.kernel.integrators.feeling import feel
from mechsim.kernel.integrators.interface import first_slope, longest_stable
from mechsim.kernel.linalg.frames import norm
from mechsim.kernel.runtime.language import routine


@routine
def _feel(model: Model, kin: Kinematics, island: Island) -> float:
    """The fastest rate in the last step. A lone island's end is evaluated only now, as the start of this one."""
    stepper = island.stepper
    stepper.least_felt, stepper.takes_turns = FELT_ENERGY * island.scales.energy, len(model.clusters) > 1
    at = 0
    for i in island.members.bodies:
        for k in range(3):
            stepper.masses[at + k] = 1.0 / model.inverse_masses[kin.frames[i].offset + k]
        at += 6
    if stepper.takes_turns:
        return stepper.habit.felt
    if stepper.habit.last_step == 0.0 or stepper.collocation.taken:
        return 0.0
    return feel(stepper, stepper.now, first_slope(stepper))


@routine
def weigh_evaluation(model: Model, members: Members, problem: ContactProblem, jacobian: Jacobian) -> None:
    work = EVALUATION_WORK + BODY_WORK * members.bodies.count + JOINT_ROW_WORK * members.rows.count
    for i in members.forces:
        force = model.forces[i]
        work += FORCE_WORK if force.address == 0 else (BEARING_WORK if force.joint >= 0 else PYTHON_WORK)
    jacobian.evaluation_work = work + CONTACT_ROW_WORK * problem.row_count


@routine
def choose_nudges(scales: Scales, jacobian: Jacobian) -> None:
    jacobian.pose_nudge, jacobian.speed_nudge = POSE_NUDGE * scales.rounding, SPEED_NUDGE * scales.speed


@routine
def _write_scales(model: Model, settings: Settings, island: Island) -> None:
    """A force that is wrong by a share e moves an event in time by about e, and the state by e^2.

    So between the stages, accelerations may be wrong by the root of the tolerance.
    """
    scales, stepper, collocation = island.scales, island.stepper, island.stepper.collocation
    slope = first_slope(stepper)
    typical = norm(model.gravity_x, model.gravity_y) + scales.speed * scales.speed / scales.extent
    for at in range(3, stepper.moving, 6):
        typical = max(typical, norm(slope[at], slope[at + 1]))
    collocation.tolerance = settings.tolerance
    collocation.force_time = math.sqrt(settings.tolerance) * scales.speed / typical
    choose_nudges(scales, stepper.jacobian)


@routine
def _survey(w: World) -> bool:
    """List the unknowns, and set the stakes by them. False if a table is too short."""
    island, stepper = w.island, w.island.stepper
    stepper.collocation.has_jacobian = False
    if not list_unknowns(w.model, w.state, island, w.problem, True):
        return False
    weigh_evaluation(w.model, island.members, w.problem, stepper.jacobian)
    set_stake(stepper, stepper.habit.on_implicit, False)
    set_stake(stepper, stepper.habit.on_full_newton, True)
    return True


@routine
def _watch_explicit(w: World) -> None:
    """Note whether the last explicit step was held back, and try implicit ones when it has been so for long enough."""
    model, island, stepper, habit = w.model, w.island, w.island.stepper, w.island.stepper.habit
    habit.decay *= FORGETTING
    felt = _feel(model, w.kin, island) if len(stepper.last_stage) > 0 else 0.0
    if habit.last_step > 0.0:
        if FELT < felt * habit.last_step < SWITCHED:
            habit.decay = max(habit.decay, felt)
        rate = max(felt, habit.decay, PULSE_STEP / island.pace.rest_step)
        share = min(rate * habit.last_step / HELD_BACK, 1.0) ** 2
        if share > UNHINDERED:
            weigh_evaluation(model, island.members, w.problem, stepper.jacobian)
            habit.on_implicit.stake = max(habit.on_implicit.stake, STAKED_STEPS * explicit_work(stepper))
            habit.on_implicit.waited += share * explicit_work(stepper)
        if is_due(habit.on_implicit):
            stepper.collocation.ready = False
            stepper.cramped = not _survey(w)
            if not stepper.cramped and is_due(habit.on_implicit):
                go_implicit(stepper, island.time, habit.last_step)
    # At the edge of stability the motion is right, but the stages swing enough to book losses that are not there.
    habit.decay *= abs(w.output.audit.imbalance) > NOISY_LEDGER * island.scales.energy


@routine
def _prepare_implicit(w: World) -> None:
    stepper, habit, collocation = w.island.stepper, w.island.stepper.habit, w.island.stepper.collocation
    if collocation.epoch != stepper.epoch or not collocation.ready:
        collocation.epoch, collocation.ready = stepper.epoch, _survey(w)
    habit.implicit = habit.on_implicit.stake < math.inf
    habit.full_newton &= habit.on_full_newton.stake < math.inf
    if not habit.full_newton and habit.simplified_time > 0.0 and is_due(habit.on_full_newton):
        go_full(stepper)
    if habit.implicit:
        collocation.ready = collocation.ready and has_room(stepper, habit.full_newton, count_homes(w.model))
        stepper.cramped = not collocation.ready
        _write_scales(w.model, w.settings, w.island)


@routine
def mind_stiffness(w: World) -> None:
    """At the start of a step, which has just been evaluated."""
    island, habit = w.island, w.island.stepper.habit
    pace_rows(w.model, w.state, island.scales, island.pace, w.problem)
    if not habit.implicit:
        _watch_explicit(w)
    if habit.implicit:
        _prepare_implicit(w)
    habit.last_step = 0.0


@routine
def longest_stiff_step(island: Island) -> float:
    pace, habit = island.pace, island.stepper.habit
    if habit.implicit:
        return min(pace.pulse_step, math.inf if island.stepper.collocation.ready else habit.explicit_step)
    return min(pace.pulse_step, pace.rest_step, longest_stable(habit.decay))
