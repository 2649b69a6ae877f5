"""Whether the event-driven method is getting anywhere, and if not, why."""

import math

from mechsim.kernel.data.codes import GOING, NEED_SPACE, NO_FORCE, PILE_UP, STIFF, SWITCHING, TINY_STEP
from mechsim.kernel.data.island import Island
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model
from mechsim.kernel.data.tolerances import (
    BLAMED_SHARE,
    BLAMED_STEPS,
    MOST_PILED_TRAVEL,
    PILE_OF_CALLS,
    PILE_OF_EVENTS,
    PILE_OF_HARD_EVENTS,
    PILE_OF_PIVOTS,
    PILE_OF_STEPS,
    PILED_TRAVEL,
    PILED_TRAVEL_A_CONTACT,
    PULSING,
    SLOW_STEP,
    SLOW_TRAVEL,
    STALLED_PILE,
    STALLED_TRAVEL,
    STIFF_PILE,
    SWITCH_STEPS,
    SWITCH_STIFF,
    SWITCH_TAME,
)
from mechsim.kernel.data.world import World
from mechsim.kernel.dynamics.pace import law_rates, pace_forces
from mechsim.kernel.events.smooth import evaluate_present
from mechsim.kernel.integrators.choice import hasten
from mechsim.kernel.runtime.language import routine


@routine
def _switches(model: Model, kin: Kinematics, island: Island, step: float) -> bool:
    """A law that is stiff over the present steps and tame over far longer ones is a switch, as sign(speed) is."""
    members, scales = island.members, island.scales
    for i in members.forces:
        force = model.forces[i]
        load = kin.loads[i]
        if (
            force.address != 0
            and force.joint < 0
            and law_rates(model, kin, scales, force, load, island.time, step)[1] * step > SWITCH_STIFF
        ):
            frequency, rate = law_rates(model, kin, scales, force, load, island.time, SWITCH_STEPS * step)
            if SWITCH_STEPS * step * max(frequency, rate) < SWITCH_TAME:
                island.pace.force = i
                return True
    return False


@routine
def _diagnose(w: World, step: float, travel: float) -> int:
    model, settings, kin, island = w.model, w.settings, w.kin, w.island
    pace = w.island.pace
    evaluate_present(w)
    island.fresh = False
    if model.python_forces and _switches(model, kin, island, step):
        return SWITCHING
    if PILE_OF_STEPS * step > STIFF_PILE * settings.duration:
        return GOING
    settings.fine = False
    pace_forces(
        model,
        settings,
        kin,
        w.island.members,
        w.island.scales,
        pace,
        island.time,
        max(BLAMED_STEPS * step, BLAMED_SHARE * settings.duration),
    )
    if pace.force_step < math.inf:
        pace.law = -1
        return GOING if hasten(island.stepper) else STIFF
    return TINY_STEP if travel < STALLED_TRAVEL and PILE_OF_STEPS * step < STALLED_PILE * settings.duration else GOING


@routine
def check_progress(w: World) -> int:
    """An event among many contacts is dear, so among those, time-stepping takes over sooner."""
    settings, island, scales, progress = w.settings, w.island, w.island.scales, w.island.progress
    if island.stepper.cramped:
        island.stepper.cramped = False
        return NEED_SPACE
    progress.steps += 1
    progress.events += island.unsettled
    progress.pivots += w.problem.path_steps
    w.problem.path_steps = 0
    crowded = progress.events >= (PILE_OF_EVENTS if progress.pivots < PILE_OF_PIVOTS else PILE_OF_HARD_EVENTS)
    if not crowded and progress.steps < (PILE_OF_CALLS if w.model.python_forces else PILE_OF_STEPS):
        return GOING
    progress.mean_step = step = (island.time - progress.since) / progress.steps
    travel = step * scales.speed / scales.extent
    pulsing = progress.pulses > PULSING * progress.steps
    failing = 3 * progress.failures > progress.steps and w.problem.row_count > 0
    progress.steps = progress.events = progress.failures = progress.pivots = 0
    progress.pulses = 0.0
    progress.since = island.time
    if failing:
        return NO_FORCE
    if pulsing:
        return (
            STIFF
            if PILE_OF_STEPS * step < STALLED_PILE * settings.duration
            and w.island.pace.pulse_step < math.inf
            and not crowded
            else GOING
        )
    if crowded:
        return (
            PILE_UP
            if travel < min(PILED_TRAVEL + PILED_TRAVEL_A_CONTACT * w.active.used_count**2, MOST_PILED_TRAVEL)
            else GOING
        )
    # Implicit steps that travel little are those of a machine at rest, unless they are short too.
    slow = (travel < SLOW_TRAVEL and not island.stepper.habit.implicit) or step < SLOW_STEP * settings.duration
    return _diagnose(w, step, travel) if slow and not island.unsettled else GOING
