"""A constant force F at a point of the second body, with velocity v: power = F . v."""

from mechsim.kernel.data.kinematics import Kinematics, Load
from mechsim.kernel.data.model import Force, Model
from mechsim.kernel.elements.loads import act
from mechsim.kernel.linalg.frames import norm, turned
from mechsim.kernel.runtime.language import routine

PARAMETERS = ("fx", "fy")


@routine
def apply(model: Model, kin: Kinematics, force: Force, load: Load, time: float) -> float:
    fx, fy = model.numbers[force.numbers], model.numbers[force.numbers + 1]
    bx, by = turned(kin.frames[force.b], force.bx, force.by)
    load.value = norm(fx, fy)
    return act(model, kin, force.b, bx, by, fx, fy, 0.0)
