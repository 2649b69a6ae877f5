"""Two wheels that roll at their pitch point, so that the tooth force loads the pins and a planet can orbit.

coordinate  (angle_b - h) - ratio (angle_a - h), less its value at the start; h is the heading of d

It is held at zero, or with backlash kept between limits.
"""

import math

from mechsim.kernel.data.kinematics import Frame, PlacedJoint, Row
from mechsim.kernel.data.model import Joint
from mechsim.kernel.elements.joints.common import anchors
from mechsim.kernel.linalg.frames import norm
from mechsim.kernel.linalg.rows import bind, point_row, relative_velocity
from mechsim.kernel.runtime.language import routine


@routine
def place_gear(row: Row, joint: Joint, placed: PlacedJoint, a: Frame, b: Frame, last_heading: float) -> None:
    if not joint.has_pitch_point:
        bind(row, a, b, 0.0, 0.0, joint.ratio, 1.0)
        row.value = b.angle - joint.ratio * a.angle - joint.zero
        row.bias = 0.0
        placed.coordinate, placed.speed = row.value, b.spin - joint.ratio * a.spin
        return
    _, _, arm_x, arm_y, dx, dy = anchors(joint, a, b)
    distance = norm(dx, dy)
    swing = math.atan2(dy, dx) - last_heading
    placed.heading = last_heading + swing - math.tau * math.floor(swing / math.tau + 0.5)
    share = (joint.ratio - 1.0) / (distance * distance)
    placed.ex = -share * dy
    placed.ey = share * dx
    point_row(row, a, b, arm_x, arm_y, placed.ex, placed.ey)
    vx, vy = relative_velocity(a, b, arm_x, arm_y)
    orbit = placed.ex * vx + placed.ey * vy
    row.bias -= 2.0 * orbit * (dx * vx + dy * vy) / (distance * distance)
    row.aw -= 1.0 if a.offset >= 0 else 0.0
    row.bw += 1.0 if b.offset >= 0 else 0.0
    row.value = b.angle - placed.heading - joint.ratio * (a.angle - placed.heading) - joint.zero
    placed.coordinate, placed.speed = row.value, b.spin - a.spin + orbit
