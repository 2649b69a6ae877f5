"""A slide: a slot that also keeps the angle.

locks       perp(u) . d = 0 and angle_b - angle_a = constant, unless it has clearance
coordinate  u . d
"""

from mechsim.kernel.data.kinematics import Frame, PlacedJoint, Row
from mechsim.kernel.data.model import Joint
from mechsim.kernel.elements.joints.common import angle_row
from mechsim.kernel.elements.joints.slot import place_slot
from mechsim.kernel.runtime.language import routine
from mechsim.kernel.runtime.layout import Table


@routine
def place_prismatic(rows: Table[Row], joint: Joint, placed: PlacedJoint, a: Frame, b: Frame) -> None:
    place_slot(rows, joint, placed, a, b)
    if joint.lock1 >= 0:
        angle_row(rows[joint.lock1], joint, a, b)
