"""Joints as rows. With d the vector from the first anchor to the second, and u the axis:

joint       locked                      coordinate
revolute    d_x, d_y                    relative angle
fixed       d_x, d_y                    relative angle, held at zero
prismatic   perp(u) . d, the angle      u . d
slot        perp(u) . d                 u . d
distance                                |d| less its length, held at zero
gear                                    (angle_b - heading of d) - ratio (angle_a - heading of d)
"""

import math

from mechsim.kernel.bodies import norm, turned
from mechsim.kernel.codes import DISTANCE, FIXED, GEAR, NO_DRIVE, REVOLUTE, SINE, SPLINE
from mechsim.kernel.jit import routine
from mechsim.kernel.records import Body, Joint, Row, World
from mechsim.kernel.rows import bind, point_row, relative_velocity
from mechsim.kernel.splines import span_at, spline_at


@routine
def _angle_row(row: Row, joint: Joint, a: Body, b: Body) -> None:
    bind(row, a, b, 0.0, 0.0, 1.0, 1.0)
    row.value = b.angle - a.angle - joint.angle
    row.bias = 0.0


@routine
def _gear_row(row: Row, joint: Joint, a: Body, b: Body, arm_x: float, arm_y: float, dx: float, dy: float) -> None:
    """Rolling at the pitch point, so that the tooth force loads the pins and a planet can orbit."""
    if joint.ux == 0.0:  # wheels on one axis have no pitch point
        bind(row, a, b, 0.0, 0.0, joint.ratio, 1.0)
        row.value = b.angle - joint.ratio * a.angle - joint.zero
        row.bias = 0.0
        joint.speed = b.spin - joint.ratio * a.spin
        return
    distance = norm(dx, dy)
    swing = math.atan2(dy, dx) - joint.last_heading
    joint.heading = joint.last_heading + swing - math.tau * math.floor(swing / math.tau + 0.5)
    share = (joint.ratio - 1.0) / (distance * distance)
    joint.ex = -share * dy
    joint.ey = share * dx
    point_row(row, a, b, arm_x, arm_y, joint.ex, joint.ey)
    vx, vy = relative_velocity(a, b, arm_x, arm_y)
    orbit = joint.ex * vx + joint.ey * vy
    row.bias -= 2.0 * orbit * (dx * vx + dy * vy) / (distance * distance)
    row.aw -= 1.0 if a.place >= 0 else 0.0
    row.bw += 1.0 if b.place >= 0 else 0.0
    row.value = b.angle - joint.heading - joint.ratio * (a.angle - joint.heading) - joint.zero
    joint.speed = b.spin - a.spin + orbit


@routine
def _drive(w: World, joint: Joint, time: float) -> tuple[float, float, float]:
    if joint.drive == SINE:
        sine = joint.amplitude * math.sin(joint.frequency * time + joint.phase)
        cosine = joint.amplitude * math.cos(joint.frequency * time + joint.phase)
        return sine, joint.frequency * cosine, -joint.frequency * joint.frequency * sine
    if joint.sharp:  # a step that ends on a knot must not feel the next span
        return span_at(w, joint.knots, joint.spans, joint.span, time - joint.cycle)
    if joint.drive == SPLINE:
        return spline_at(w, joint.knots, joint.spans, time)
    return joint.amplitude * time, joint.amplitude, 0.0


@routine
def place_joint(w: World, joint: Joint, time: float) -> None:
    a = w.bodies[joint.a]
    b = w.bodies[joint.b]
    ax, ay = turned(a, joint.ax, joint.ay)
    bx, by = turned(b, joint.bx, joint.by)
    dx = b.x - a.x + (bx - ax)
    dy = b.y - a.y + (by - ay)
    row = w.rows[joint.free]
    if joint.kind == REVOLUTE or joint.kind == FIXED:
        if joint.lock0 >= 0:
            lock = w.rows[joint.lock0]
            bind(lock, a, b, 1.0, 0.0, -ay, -by)
            lock.value = dx
            lock.bias = a.spin * a.spin * ax - b.spin * b.spin * bx
            lock = w.rows[joint.lock1]
            bind(lock, a, b, 0.0, 1.0, ax, bx)
            lock.value = dy
            lock.bias = a.spin * a.spin * ay - b.spin * b.spin * by
        joint.speed = b.spin - a.spin
        joint.coordinate = b.angle - a.angle - joint.angle
        if not joint.watched:
            return
        _angle_row(row, joint, a, b)
    elif joint.kind == GEAR:
        _gear_row(row, joint, a, b, bx, by, dx, dy)
    else:
        distance = norm(dx, dy)
        x, y = (dx / distance, dy / distance) if joint.kind == DISTANCE else turned(a, joint.ux, joint.uy)
        vx, vy = relative_velocity(a, b, bx, by)
        joint.ex = x
        joint.ey = y
        joint.speed = x * vx + y * vy
        point_row(row, a, b, bx, by, x, y)
        row.value = x * dx + y * dy - joint.zero
        if joint.kind == DISTANCE:
            row.bias += (x * vy - y * vx) ** 2 / distance
        if joint.lock0 >= 0:
            lock = w.rows[joint.lock0]
            point_row(lock, a, b, bx, by, -y, x)
            lock.value = x * dy - y * dx
        if joint.lock1 >= 0:
            _angle_row(w.rows[joint.lock1], joint, a, b)
    joint.coordinate = row.value
    if joint.drive != NO_DRIVE:
        target, row.rate, joint.demand = _drive(w, joint, time)
        row.value -= target + joint.offset
        row.bias -= joint.demand


@routine
def place_joints(w: World, time: float) -> None:
    for i in range(len(w.joints)):
        place_joint(w, w.joints[i], time)
