"""A massless rod of length l. With u = d / |d| and v the anchors' relative velocity:

coordinate  |d| - l, held at zero
bias        that of a fixed direction, plus (u x v)^2 / |d| for the turning of u
"""

from mechsim.kernel.data.kinematics import Frame, PlacedJoint, Row
from mechsim.kernel.data.model import Joint
from mechsim.kernel.elements.joints.common import anchors
from mechsim.kernel.linalg.frames import norm
from mechsim.kernel.linalg.rows import point_row, relative_velocity
from mechsim.kernel.runtime.language import routine
from mechsim.kernel.runtime.layout import Table


@routine
def place_distance(rows: Table[Row], joint: Joint, placed: PlacedJoint, a: Frame, b: Frame) -> None:
    _, _, bx, by, dx, dy = anchors(joint, a, b)
    distance = norm(dx, dy)
    x, y = dx / distance, dy / distance
    vx, vy = relative_velocity(a, b, bx, by)
    row = rows[joint.free]
    point_row(row, a, b, bx, by, x, y)
    row.value = x * dx + y * dy - joint.zero
    row.bias += (x * vy - y * vx) ** 2 / distance
    placed.ex, placed.ey, placed.coordinate, placed.speed = x, y, row.value, x * vx + y * vy
