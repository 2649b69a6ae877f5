"""Applied forces: they fill the field with free accelerations, and report their power or their stored energy."""

import math

from mechsim.kernel.bodies import norm, turned
from mechsim.kernel.codes import ARGUMENTS, FORCE, MOTOR, SPRING, TORQUE, TORSION_SPRING
from mechsim.kernel.jit import call_outside, routine
from mechsim.kernel.records import Body, Force, Joint, World
from mechsim.kernel.rows import push
from mechsim.kernel.splines import span_at, span_of


@routine
def _act(w: World, body: Body, arm_x: float, arm_y: float, x: float, y: float, torque: float) -> float:
    """Apply a force and a torque to a body, and return their power."""
    moment = torque + arm_x * y - arm_y * x
    if body.place >= 0:
        w.field[body.place] += body.inverse_mass * x
        w.field[body.place + 1] += body.inverse_mass * y
        w.field[body.place + 2] += body.inverse_inertia * moment
    return x * body.vx + y * body.vy + moment * body.spin


@routine
def _tell(w: World, at: int, body: Body, arm_x: float, arm_y: float) -> None:
    w.exchange[at] = body.x + arm_x
    w.exchange[at + 1] = body.y + arm_y
    w.exchange[at + 2] = body.angle
    w.exchange[at + 3] = body.vx - body.spin * arm_y
    w.exchange[at + 4] = body.vy + body.spin * arm_x
    w.exchange[at + 5] = body.spin


@routine
def ask_law(w: World, force: Force, time: float) -> None:
    """Write an outside law's arguments."""
    w.exchange[0] = time
    for k in range(2):
        body = w.bodies[force.b if k else force.a]
        arm_x, arm_y = turned(body, force.bx, force.by) if k else turned(body, force.ax, force.ay)
        _tell(w, 1 + 6 * k, body, arm_x, arm_y)


@routine
def _apply(w: World, force: Force, time: float) -> float:
    """Returns the power that does not go into stored energy."""
    a = w.bodies[force.a]
    b = w.bodies[force.b]
    if force.kind == TORQUE:
        force.output = force.torque
        return _act(w, b, 0.0, 0.0, 0.0, 0.0, force.torque)
    if force.kind == MOTOR:
        joint = w.joints[force.joint]
        force.output = force.torque - force.damping * joint.speed
        push(w.rows[joint.free], w.weights, w.field, 0, force.output)
        return force.output * joint.speed
    if force.kind == TORSION_SPRING:
        twist = b.angle - a.angle - force.relaxed
        force.output = force.stiffness * twist + force.damping * (b.spin - a.spin)
        _act(w, a, 0.0, 0.0, 0.0, 0.0, force.output)
        _act(w, b, 0.0, 0.0, 0.0, 0.0, -force.output)
        w.stored += 0.5 * force.stiffness * twist * twist
        return -force.damping * (b.spin - a.spin) ** 2
    bx, by = turned(b, force.bx, force.by)
    if force.kind == FORCE:
        force.output = norm(force.fx, force.fy)
        return _act(w, b, bx, by, force.fx, force.fy, 0.0)
    ax, ay = turned(a, force.ax, force.ay)
    dx = b.x - a.x + (bx - ax)
    dy = b.y - a.y + (by - ay)
    if force.kind == SPRING:
        length = norm(dx, dy)
        x, y = (dx / length, dy / length) if length > 0.0 else (0.0, 0.0)
        force.fx, force.fy = x, y
        rate = x * (b.vx - b.spin * by - a.vx + a.spin * ay) + y * (b.vy + b.spin * bx - a.vy - a.spin * ax)
        force.output = force.stiffness * (length - force.relaxed) + force.damping * rate
        _act(w, a, ax, ay, force.output * x, force.output * y, 0.0)
        _act(w, b, bx, by, -force.output * x, -force.output * y, 0.0)
        w.stored += 0.5 * force.stiffness * (length - force.relaxed) ** 2
        return -force.damping * rate * rate
    ask_law(w, force, time)
    call_outside(force.law, w.numbers, force.numbers, w.exchange)
    force.fx = w.exchange[ARGUMENTS]
    force.fy = w.exchange[ARGUMENTS + 1]
    force.torque = w.exchange[ARGUMENTS + 2]
    force.measure = w.exchange[ARGUMENTS + 3]
    force.output = norm(force.fx, force.fy)
    # The reaction acts at the second body's point too, so that the pair has no moment.
    power = _act(w, a, ax + dx, ay + dy, -force.fx, -force.fy, -force.torque)
    return power + _act(w, b, bx, by, force.fx, force.fy, force.torque)


@routine
def apply_forces(w: World, time: float) -> None:
    """Add to a field that already holds gravity."""
    for i in range(len(w.power)):
        w.power[i] = 0.0
    w.stored = 0.0
    for i in range(len(w.forces)):
        force = w.forces[i]
        force.output = 0.0
        if force.on:
            w.power[force.ledger] += _apply(w, force, time)


@routine
def _table_rate(w: World, joint: Joint) -> float:
    return span_at(w, joint.knots, joint.spans, joint.span, w.time - joint.cycle)[1]


@routine
def switch_forces(w: World) -> float:
    """Turn timed forces on or off, and return the next time at which a force or a drive changes abruptly."""
    stop = math.inf
    moved = False
    for i in range(len(w.forces)):
        force = w.forces[i]
        force.on = force.start <= w.time < force.stop
        if force.stop > w.time:
            stop = min(stop, force.stop if force.on else force.start)
    for i in range(len(w.joints)):
        joint = w.joints[i]
        if joint.sharp:
            later = w.time + 1e-12 * max(abs(w.time), w.duration)
            cycle = joint.frequency * math.floor(later / joint.frequency) if joint.frequency > 0.0 else 0.0
            span = span_of(w, joint.knots, joint.spans, later - cycle)
            joint.last_rate = joint.last_rate if w.jolted else _table_rate(w, joint)
            if w.time < w.until or w.steps == 0:
                moved |= span != joint.span or cycle != joint.cycle
                joint.span = span
                joint.cycle = cycle
            knot = cycle + w.numbers[joint.knots + span + 1]
            if knot > w.time:
                stop = min(stop, knot)
    w.jolted |= moved
    return stop
