"""A law outside the kernel, as a user's function or a bearing that carries a shaft:

(F, T, measure) = law(time, first point and frame, second point and frame)

F and T act on the second body at its point. Their reaction acts at that point too, so that the pair has no moment.
"""

from mechsim.kernel.data.codes import ARGUMENTS
from mechsim.kernel.data.kinematics import Kinematics, Load
from mechsim.kernel.data.model import Force, Model
from mechsim.kernel.elements.loads import act, arms
from mechsim.kernel.linalg.frames import norm
from mechsim.kernel.runtime.language import call_outside, part, routine

PARAMETERS = ()
SECOND_POSE, SECOND_VELOCITY = 7, 10  # among the arguments


@routine
def write_arguments(kin: Kinematics, force: Force, time: float) -> None:
    ax, ay, bx, by, _, _ = arms(kin, force)
    kin.exchange[0] = time
    for k in range(2):
        frame = kin.frames[force.b if k else force.a]
        arm_x, arm_y = (bx, by) if k else (ax, ay)
        point = part(kin.exchange, 1 + 6 * k, 6)
        point[0], point[1], point[2] = frame.x + arm_x, frame.y + arm_y, frame.angle
        point[3], point[4], point[5] = frame.vx - frame.spin * arm_y, frame.vy + frame.spin * arm_x, frame.spin


@routine
def apply(model: Model, kin: Kinematics, force: Force, load: Load, time: float) -> float:
    write_arguments(kin, force, time)
    call_outside(force.address, model.numbers, force.numbers, kin.exchange)
    answers = part(kin.exchange, ARGUMENTS, 4)
    load.fx, load.fy, load.torque, load.measure = answers[0], answers[1], answers[2], answers[3]
    load.value = norm(load.fx, load.fy)
    ax, ay, bx, by, dx, dy = arms(kin, force)
    power = act(model, kin, force.a, ax + dx, ay + dy, -load.fx, -load.fy, -load.torque)
    return power + act(model, kin, force.b, bx, by, load.fx, load.fy, load.torque)
