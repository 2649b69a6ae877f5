"""All that a run is: one block of memory. The kernel keeps nothing elsewhere, so it can return to Python at any step.

Only routines that conduct others take the whole of it.
"""

from mechsim.kernel.data.broad import BroadPhase
from mechsim.kernel.data.island import Island
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model, Settings
from mechsim.kernel.data.output import Output
from mechsim.kernel.data.problem import ActiveSet, Budget, ContactProblem
from mechsim.kernel.data.schedule import Schedule
from mechsim.kernel.data.state import State
from mechsim.kernel.data.stepping import Stepping


class World:
    model: Model
    settings: Settings
    state: State
    kin: Kinematics
    island: Island
    schedule: Schedule
    broad: BroadPhase
    active: ActiveSet
    problem: ContactProblem
    stepping: Stepping
    budget: Budget
    output: Output
