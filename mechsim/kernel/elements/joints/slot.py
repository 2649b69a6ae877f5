"""A point of the second body on a line of the first, with axis u.

locks       perp(u) . d = 0, unless it has clearance
coordinate  u . d
"""

from mechsim.kernel.data.kinematics import Frame, PlacedJoint, Row
from mechsim.kernel.data.model import Joint
from mechsim.kernel.elements.joints.common import anchors
from mechsim.kernel.linalg.frames import turned
from mechsim.kernel.linalg.rows import point_row, relative_velocity
from mechsim.kernel.runtime.language import routine
from mechsim.kernel.runtime.layout import Table


@routine
def place_slot(rows: Table[Row], joint: Joint, placed: PlacedJoint, a: Frame, b: Frame) -> None:
    _, _, bx, by, dx, dy = anchors(joint, a, b)
    x, y = turned(a, joint.ux, joint.uy)
    vx, vy = relative_velocity(a, b, bx, by)
    row = rows[joint.free]
    point_row(row, a, b, bx, by, x, y)
    row.value = x * dx + y * dy
    placed.ex, placed.ey, placed.coordinate, placed.speed = x, y, row.value, x * vx + y * vy
    if joint.lock0 >= 0:
        lock = rows[joint.lock0]
        point_row(lock, a, b, bx, by, -y, x)
        lock.value = x * dy - y * dx
