"""A pin.

locks       d_x = d_y = 0, unless it has clearance
coordinate  angle_b - angle_a, less its value at the start
"""

from mechsim.kernel.data.kinematics import Frame, PlacedJoint, Row
from mechsim.kernel.data.model import Joint
from mechsim.kernel.elements.joints.common import anchors, angle_row
from mechsim.kernel.linalg.rows import bind
from mechsim.kernel.runtime.language import routine
from mechsim.kernel.runtime.layout import Table


@routine
def place_revolute(rows: Table[Row], joint: Joint, placed: PlacedJoint, a: Frame, b: Frame) -> None:
    if joint.lock0 >= 0:
        ax, ay, bx, by, dx, dy = anchors(joint, a, b)
        lock = rows[joint.lock0]
        bind(lock, a, b, 1.0, 0.0, -ay, -by)
        lock.value = dx
        lock.bias = a.spin * a.spin * ax - b.spin * b.spin * bx
        lock = rows[joint.lock1]
        bind(lock, a, b, 0.0, 1.0, ax, bx)
        lock.value = dy
        lock.bias = a.spin * a.spin * ay - b.spin * b.spin * by
    placed.speed = b.spin - a.spin
    placed.coordinate = b.angle - a.angle - joint.angle
    if joint.watched:
        angle_row(rows[joint.free], joint, a, b)
