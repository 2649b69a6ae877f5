"""A spring and damper between two points, a distance l apart:

tension = k (l - l0) + c l',    stored = k (l - l0)^2 / 2,    power = -c l'^2
"""

from mechsim.kernel.data.kinematics import Kinematics, Load
from mechsim.kernel.data.model import Force, Model
from mechsim.kernel.elements.loads import act, arms
from mechsim.kernel.linalg.frames import norm
from mechsim.kernel.runtime.language import part, routine

PARAMETERS = ("relaxed", "stiffness", "damping")


@routine
def apply(model: Model, kin: Kinematics, force: Force, load: Load, time: float) -> float:
    numbers = part(model.numbers, force.numbers, 3)
    relaxed, stiffness, damping = numbers[0], numbers[1], numbers[2]
    a = kin.frames[force.a]
    b = kin.frames[force.b]
    ax, ay, bx, by, dx, dy = arms(kin, force)
    length = norm(dx, dy)
    x, y = (dx / length, dy / length) if length > 0.0 else (0.0, 0.0)
    rate = x * (b.vx - b.spin * by - a.vx + a.spin * ay) + y * (b.vy + b.spin * bx - a.vy - a.spin * ax)
    load.value = stiffness * (length - relaxed) + damping * rate
    load.stiffness, load.damping, load.ux, load.uy = stiffness, damping, x, y
    act(model, kin, force.a, ax, ay, load.value * x, load.value * y, 0.0)
    act(model, kin, force.b, bx, by, -load.value * x, -load.value * y, 0.0)
    kin.stored += 0.5 * stiffness * (length - relaxed) ** 2
    return -damping * rate * rate
