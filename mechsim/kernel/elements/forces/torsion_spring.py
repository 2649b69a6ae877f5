"""A spring and damper on the twist q = angle_b - angle_a - q0:

torque = k q + c q',    stored = k q^2 / 2,    power = -c q'^2
"""

from mechsim.kernel.data.kinematics import Kinematics, Load
from mechsim.kernel.data.model import Force, Model
from mechsim.kernel.elements.loads import act
from mechsim.kernel.runtime.language import part, routine

PARAMETERS = ("relaxed", "stiffness", "damping")


@routine
def apply(model: Model, kin: Kinematics, force: Force, load: Load, time: float) -> float:
    numbers = part(model.numbers, force.numbers, 3)
    relaxed, stiffness, damping = numbers[0], numbers[1], numbers[2]
    a = kin.frames[force.a]
    b = kin.frames[force.b]
    twist = b.angle - a.angle - relaxed
    load.value = stiffness * twist + damping * (b.spin - a.spin)
    load.stiffness, load.damping, load.turn = stiffness, damping, 1.0
    act(model, kin, force.a, 0.0, 0.0, 0.0, 0.0, load.value)
    act(model, kin, force.b, 0.0, 0.0, 0.0, 0.0, -load.value)
    kin.stored += 0.5 * stiffness * twist * twist
    return -damping * (b.spin - a.spin) ** 2
