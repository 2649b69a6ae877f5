"""What each joint exerts in all: its locked rows, drive, limits, friction, and the contacts or film of its play."""

from mechsim.kernel.codes import FIXED, GEAR, LIMIT, NO_DRIVE, REVOLUTE, SHAPES
from mechsim.kernel.gaps import contact_point
from mechsim.kernel.jit import routine
from mechsim.kernel.records import Table, World
from mechsim.kernel.sparse import least_norm


@routine
def sum_reactions(w: World, vector: Table[float], impulsive: bool) -> None:
    """From a field of forces, or of an event's impulses."""
    for g in range(len(w.groups) if w.joint_rows > 0 else 0):
        if w.groups[g].dropped > 0:
            least_norm(w, w.groups[g], vector, 0)
    for i in range(len(w.joints)):
        joint = w.joints[i]
        first = vector[w.rows[joint.lock0].place] if joint.lock0 >= 0 else 0.0
        second = vector[w.rows[joint.lock1].place] if joint.lock1 >= 0 else 0.0
        pin = joint.kind == REVOLUTE or joint.kind == FIXED
        joint.fx = first if pin else -first * joint.ey
        joint.fy = second if pin else first * joint.ex
        joint.moment = 0.0 if pin else second
        joint.drive_effort = vector[w.rows[joint.free].place] if joint.drive != NO_DRIVE else 0.0
        joint.effort = joint.drive_effort
    for i in range(w.used_count):
        pair = w.pairs[w.used[i]]
        index = w.rules[pair.rule].joint
        if index < 0:
            continue
        joint = w.joints[index]
        normal = pair.impulse + pair.holding_impulse if impulsive else pair.force
        friction = pair.friction_impulse + pair.holding_friction if impulsive else pair.friction_force
        if pair.kind == SHAPES:
            side = 1.0 if pair.b == joint.b else -1.0
            joint.fx += side * (normal * pair.nx - friction * pair.ny)
            joint.fy += side * (normal * pair.ny + friction * pair.nx)
            b = w.bodies[joint.b]
            x, y = contact_point(w, pair)
            x -= b.x + b.cos * joint.bx - b.sin * joint.by
            y -= b.y + b.sin * joint.bx + b.cos * joint.by
            joint.moment += side * (normal * (x * pair.ny - y * pair.nx) + friction * (x * pair.nx + y * pair.ny))
        else:
            joint.effort += joint.scale * (pair.second * normal if pair.kind == LIMIT else friction)
    for i in range(0 if impulsive else len(w.forces)):
        force = w.forces[i]
        if force.law != 0 and force.joint >= 0:
            joint = w.joints[force.joint]
            joint.fx += force.fx
            joint.fy += force.fy
            joint.moment += force.torque
    for i in range(len(w.joints)):
        joint = w.joints[i]
        joint.fx += joint.effort * joint.ex
        joint.fy += joint.effort * joint.ey
        if joint.kind == REVOLUTE or joint.kind == FIXED or joint.kind == GEAR:
            joint.moment += joint.effort
