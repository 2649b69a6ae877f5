"""A motor along a joint's coordinate q: effort = T0 - c q', power = effort q'."""

from mechsim.kernel.data.kinematics import Kinematics, Load
from mechsim.kernel.data.model import Force, Model
from mechsim.kernel.linalg.rows import push
from mechsim.kernel.runtime.language import routine

PARAMETERS = ("torque", "damping")


@routine
def apply(model: Model, kin: Kinematics, force: Force, load: Load, time: float) -> float:
    stall, damping = model.numbers[force.numbers], model.numbers[force.numbers + 1]
    speed = kin.joints[force.joint].speed
    load.value = stall - damping * speed
    load.damping = damping
    push(kin.rows[model.joints[force.joint].free], model.inverse_masses, kin.accelerations, 0, load.value)
    return load.value * speed
