"""A constant torque T on the second body: power = T spin."""

from mechsim.kernel.data.kinematics import Kinematics, Load
from mechsim.kernel.data.model import Force, Model
from mechsim.kernel.elements.loads import act
from mechsim.kernel.runtime.language import routine

PARAMETERS = ("torque",)


@routine
def apply(model: Model, kin: Kinematics, force: Force, load: Load, time: float) -> float:
    load.value = model.numbers[force.numbers]
    return act(model, kin, force.b, 0.0, 0.0, 0.0, 0.0, load.value)
