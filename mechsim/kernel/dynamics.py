"""The equations of motion while no contact changes its mode, and the projection back onto the constraints."""

import math

from mechsim.kernel.bodies import load_bodies, norm
from mechsim.kernel.codes import GIVEN, GOING, HELD, JAM, LOCKED, NO_DRIVE, NOW, OFF, OVERLAP, SLIDING
from mechsim.kernel.compliance import hertz_force
from mechsim.kernel.dense import UNSOLVED, couple, solve_modes
from mechsim.kernel.forces import apply_forces
from mechsim.kernel.gaps import locate
from mechsim.kernel.islands import add_response, adopt_modes, clear_responses, prepare_slots, seen_by
from mechsim.kernel.jit import routine
from mechsim.kernel.joints import place_joints
from mechsim.kernel.records import Island, Row, World
from mechsim.kernel.rows import along
from mechsim.kernel.sparse import factor_joints, obey_all_joints

_LEVERAGE = 100.0


@routine
def locate_used(w: World) -> None:
    for i in range(w.used_count):
        locate(w, w.pairs[w.used[i]])


@routine
def free_accelerations(w: World, time: float) -> None:
    """Fill the field with what the applied forces and the joints alone would do. Joints must be factored."""
    field = w.field
    for i in range(len(w.bodies) - 1):
        place = w.bodies[i].place
        field[place] = w.gravity_x
        field[place + 1] = w.gravity_y
        field[place + 2] = 0.0
    apply_forces(w, time)
    for k in range(w.joint_rows):
        field[w.rows[k].place] = w.rows[k].bias
    obey_all_joints(w, field, 0)


@routine
def gauge_acceleration(w: World) -> None:
    largest = norm(w.gravity_x, w.gravity_y) + w.speed * w.speed / w.extent
    for i in range(len(w.bodies) - 1):
        body = w.bodies[i]
        largest = max(largest, norm(w.field[body.place], w.field[body.place + 1]))
        largest = max(largest, abs(w.field[body.place + 2]) * body.arm)
    w.acceleration = largest


@routine
def pose_force_problem(w: World) -> None:
    w.impulsive = False
    for i in range(w.slot_count):
        slot = w.slots[i]
        slot.free = w.rows[slot.row].bias + seen_by(w, slot, w.field)
        if slot.mode == GIVEN:
            slot.force = hertz_force(w, w.pairs[slot.pair])


@routine
def add_drive_power(w: World) -> None:
    for i in range(len(w.joints)):
        joint = w.joints[i]
        if joint.drive != NO_DRIVE:
            row = w.rows[joint.free]
            w.power[joint.ledger] += w.field[row.place] * row.rate


@routine
def evaluate(w: World, time: float, vector: int) -> bool:
    """Accelerations, reactions and powers of a state. False if friction leaves them without a solution."""
    load_bodies(w, vector)
    place_joints(w, time)
    factor_joints(w, False)
    free_accelerations(w, time)
    w.evaluations += 1
    solved = True
    if w.slot_count > 0:
        locate_used(w)
        prepare_slots(w)
        pose_force_problem(w)
        for i in range(w.island_count):
            couple(w, w.islands[i])
            solved &= solve_modes(w, w.islands[i], w.acceleration) != UNSOLVED
        for i in range(w.slot_count):
            slot = w.slots[i]
            pair = w.pairs[slot.pair]
            add_response(w, slot, w.field, slot.force)
            if slot.friction:
                pair.friction_force = slot.force
                w.power[w.rules[pair.rule].ledger + 1] += slot.force * pair.slip
            else:
                pair.force = slot.force
    if w.driven:
        add_drive_power(w)
    return solved


@routine
def write_slope(w: World, vector: int) -> None:
    """Store the derivative of the state that was last evaluated."""
    states = w.states
    at = vector * w.length
    for i in range(len(w.bodies) - 1):
        body = w.bodies[i]
        states[at] = body.vx
        states[at + 1] = body.vy
        states[at + 2] = body.spin
        states[at + 3] = w.field[body.place]
        states[at + 4] = w.field[body.place + 1]
        states[at + 5] = w.field[body.place + 2]
        at += 6
    for i in range(len(w.power)):
        states[at + i] = w.power[i]


@routine
def spread_velocities(w: World) -> None:
    """Put the bodies' velocities into the scratch field."""
    for i in range(len(w.bodies) - 1):
        body = w.bodies[i]
        w.work[body.place] = body.vx
        w.work[body.place + 1] = body.vy
        w.work[body.place + 2] = body.spin


@routine
def rate_error(w: World, row: Row) -> float:
    return along(row, w.work, row.a, row.b) - row.rate


@routine
def row_size(w: World, row: Row) -> float:
    """How much a row's value changes when the bodies' points move by a unit of length."""
    return abs(row.ax) + abs(row.ay) + abs(row.bx) + abs(row.by) + (abs(row.aw) + abs(row.bw)) / w.extent


@routine
def violation_of(w: World, row: Row) -> float:
    """A row's value as a distance: how far the bodies' points must move to mend it."""
    return abs(row.value) / row_size(w, row)


@routine
def is_levered(w: World, island: Island, tolerable: float) -> bool:
    """Whether misses that could be left would take a far greater motion to mend, as in an exact fit."""
    miss = motion = 0.0
    for i in range(island.first, island.last):
        if w.slots[i].mode == HELD:
            miss = max(miss, abs(w.slots[i].free))
    if miss > tolerable or island.last - island.first < 2:
        return False
    clear_responses(w, island, w.work)
    for i in range(island.first, island.last):
        add_response(w, w.slots[i], w.work, w.slots[i].force)
    for i in range(island.first, island.last):
        pair = w.pairs[w.slots[i].pair]
        for k in range(2):
            body = w.bodies[pair.b if k else pair.a]
            if body.place >= 0:
                shift = norm(w.work[body.place], w.work[body.place + 1]) + abs(w.work[body.place + 2]) * body.arm
                motion = max(motion, shift)
    return motion > max(_LEVERAGE * miss, tolerable)


@routine
def correct(w: World, velocities: bool) -> None:
    """Take the least step, in the metric of the masses, that mends the joints' and held slots' values or rates."""
    field = w.field
    if velocities:
        spread_velocities(w)
    for k in range(len(field)):
        field[k] = 0.0
    for k in range(w.joint_rows):
        row = w.rows[k]
        field[row.place] = rate_error(w, row) if velocities else row.value
    obey_all_joints(w, field, 0)
    holding = False
    for i in range(w.slot_count):
        slot = w.slots[i]
        slot.force = 0.0
        if slot.mode == SLIDING or (slot.friction and not velocities):
            slot.mode = OFF
        holding |= slot.mode == HELD
    if holding:
        prepare_slots(w)
        w.impulsive = True
        for i in range(w.slot_count):
            slot = w.slots[i]
            pair = w.pairs[slot.pair]
            slot.free = ((pair.slip if slot.friction else pair.rate) if velocities else pair.gap) + seen_by(
                w, slot, field
            )
        for i in range(w.island_count):
            island = w.islands[i]
            couple(w, island)
            solve_modes(w, island, w.speed if velocities else w.extent)
            if not is_levered(w, island, 10.0 * w.creep if velocities else OVERLAP * w.touch):
                for k in range(island.first, island.last):
                    add_response(w, w.slots[k], field, w.slots[k].force)
    adopt_modes(w)
    for i in range(len(w.bodies) - 1):
        for k in range(3):
            w.states[NOW * w.length + 6 * i + 3 * velocities + k] += field[w.bodies[i].place + k]


@routine
def project(w: World) -> int:
    """Put the present state back on its joints and closed contacts. Leaves it loaded, with its joints factored."""
    load_bodies(w, NOW)
    if w.joint_rows == 0 and w.slot_count == 0:
        place_joints(w, w.time)
        return GOING
    joints = contacts = previous = math.inf
    for iteration in range(8):
        place_joints(w, w.time)
        locate_used(w)
        joints = contacts = 0.0
        for k in range(w.joint_rows):
            if not violation_of(w, w.rows[k]) <= joints:
                joints = violation_of(w, w.rows[k])
                w.culprit = k
        for i in range(w.slot_count):
            if w.slots[i].mode == HELD and not w.slots[i].friction:
                contacts = max(contacts, abs(w.pairs[w.slots[i].pair].gap))
        miss = max(joints, contacts)
        enough = miss <= max(4.0 * w.rounding, 1e-5 * w.touch) or (iteration > 1 and miss > 0.5 * previous)
        factor_joints(w, iteration > 0 or enough)
        if enough or iteration == 7:
            break
        previous = miss
        correct(w, False)
        load_bodies(w, NOW)
    correct(w, True)
    load_bodies(w, NOW)
    place_joints(w, w.time)
    allowed = 1e-5 * w.extent + 100.0 * w.touch
    return GOING if joints <= allowed and contacts <= allowed else (JAM if contacts > allowed else LOCKED)
