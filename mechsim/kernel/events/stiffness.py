"""What stiff elements mean for the next step of the event-driven method."""

import math

from mechsim.kernel.data.island import Island
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model
from mechsim.kernel.data.tolerances import FELT, FELT_ENERGY, FORGETTING, NOISY_LEDGER, ROOT_TOO_LOW, SWITCHED
from mechsim.kernel.data.world import World
from mechsim.kernel.dynamics.pace import pace_rows
from mechsim.kernel.integrators.interface import first_slope, last_stage_slope, longest_stable
from mechsim.kernel.runtime.language import routine


@routine
def _feel(model: Model, kin: Kinematics, island: Island) -> None:
    """The last stage and the next step's start lie at one time. Their differences give a rate r: a = r v + r^2 x."""
    stepper, habit = island.stepper, island.stepper.habit
    slope, other_slope = first_slope(stepper), last_stage_slope(stepper)
    x = v = a = 0.0
    for n in range(island.members.bodies.count if habit.last_step > 0.0 else 0):
        for k in range(3):
            at = 6 * n + k
            mass = 1.0 / model.inverse_masses[kin.frames[island.members.bodies.items[n]].offset + k]
            x += mass * (stepper.now[at] - stepper.last_stage[at]) ** 2
            v += mass * (stepper.now[at + 3] - stepper.last_stage[at + 3]) ** 2
            a += mass * (slope[at + 3] - other_slope[at + 3]) ** 2
    rate = 2.0 * math.sqrt(a) / (math.sqrt(v) + math.sqrt(v + 4.0 * math.sqrt(a * x)))
    rate = min(math.sqrt(math.sqrt(a / x)), ROOT_TOO_LOW * rate)  # exact for one mode
    habit.decay *= FORGETTING
    if FELT < rate * habit.last_step < SWITCHED and v > FELT_ENERGY * island.scales.energy:
        habit.decay = max(habit.decay, rate)
    habit.last_step = 0.0


@routine
def mind_stiffness(w: World) -> None:
    """At the start of a step, which has just been evaluated."""
    model, island = w.model, w.island
    pace_rows(model, w.state, island.scales, island.pace, w.problem)
    if len(model.forces) > 0:
        _feel(model, w.kin, island)
        # At the edge of stability the motion is right, but the stages swing enough to book losses that are not there.
        island.stepper.habit.decay *= abs(w.output.audit.imbalance) > NOISY_LEDGER * island.scales.energy


@routine
def longest_stiff_step(island: Island) -> float:
    return min(island.pace.pulse_step, longest_stable(island.stepper.habit.decay))
