"""What the laws in `forces/` share."""

from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Force, Model
from mechsim.kernel.linalg.frames import turned
from mechsim.kernel.runtime.language import routine


@routine
def act(
    model: Model, kin: Kinematics, body: int, arm_x: float, arm_y: float, x: float, y: float, torque: float
) -> float:
    """Apply a force, at an arm from a body's centre, and a torque. Returns their power."""
    frame = kin.frames[body]
    moment = torque + arm_x * y - arm_y * x
    if frame.offset >= 0:
        kin.accelerations[frame.offset] += model.bodies[body].inverse_mass * x
        kin.accelerations[frame.offset + 1] += model.bodies[body].inverse_mass * y
        kin.accelerations[frame.offset + 2] += model.bodies[body].inverse_inertia * moment
    return x * frame.vx + y * frame.vy + moment * frame.spin


@routine
def arms(kin: Kinematics, force: Force) -> tuple[float, float, float, float, float, float]:
    """From each body's centre to the force's point on it, and from the first point to the second."""
    a = kin.frames[force.a]
    b = kin.frames[force.b]
    ax, ay = turned(a, force.ax, force.ay)
    bx, by = turned(b, force.bx, force.by)
    return ax, ay, bx, by, b.x - a.x + (bx - ax), b.y - a.y + (by - ay)
