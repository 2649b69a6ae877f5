"""The active set: slots for the pairs in use, sorted into islands, each with the motion that its unit force causes."""

from mechsim.kernel.codes import DENSE_LIMIT, GIVEN, HELD, OFF, RUB, SHAPES, SLIDING
from mechsim.kernel.gaps import place_rows
from mechsim.kernel.jit import routine
from mechsim.kernel.records import Island, Pair, Slot, Table, World
from mechsim.kernel.rows import along, push
from mechsim.kernel.sparse import obey_joints

_BLANK = 3  # the pool starts with zeros, which stand for the response of a body that a slot does not move


@routine
def _groups_of(w: World, pair: Pair) -> tuple[int, int]:
    a = w.bodies[pair.a].group
    b = w.bodies[pair.b].group
    return (a if a >= 0 else b), (b if b >= 0 else a)


@routine
def _root(w: World, group: int) -> int:
    found = group
    while w.groups[found].parent != found:
        w.groups[found].parent = w.groups[w.groups[found].parent].parent
        found = w.groups[found].parent
    return found


@routine
def slots_of(w: World, pair: Pair) -> int:
    return 2 if pair.kind == SHAPES and w.rules[pair.rule].friction > 0.0 else 1


@routine
def gather(w: World) -> bool:
    """Lay out slots for `used`. False if they do not fit."""
    groups = w.groups
    slots = pool = 0
    for i in range(w.used_count):
        pair = w.pairs[w.used[i]]
        a, b = _groups_of(w, pair)
        groups[a].parent = a
        groups[b].parent = b
        groups[a].island = groups[b].island = -1
        slots += slots_of(w, pair)
        pool += slots_of(w, pair) * (groups[a].last - groups[a].first + (a != b) * (groups[b].last - groups[b].first))
    w.slot_count = w.island_count = 0
    if slots > len(w.slots) or pool + _BLANK > len(w.pool):
        w.need_slots = slots
        w.need_pool = pool + _BLANK
        return False
    for i in range(w.used_count):
        a, b = _groups_of(w, w.pairs[w.used[i]])
        groups[_root(w, a)].parent = _root(w, b)
    count = 0
    for i in range(w.used_count):
        pair = w.pairs[w.used[i]]
        root = groups[_root(w, _groups_of(w, pair)[0])]
        if root.island < 0:
            root.island = count
            w.islands[count].last = 0
            count += 1
        w.islands[root.island].last += slots_of(w, pair)
    first = 0
    for i in range(count):
        island = w.islands[i]
        members = island.last
        island.first = island.last = first
        first += members
        island.dense = members <= DENSE_LIMIT or not w.stepping
        if island.dense and 4 * members * members + 2 * members > len(w.matrix):
            w.need_matrix = 4 * members * members + 2 * members
            return False
    pool = _BLANK
    for i in range(w.used_count):
        pair = w.pairs[w.used[i]]
        a, b = _groups_of(w, pair)
        island = w.islands[groups[_root(w, a)].island]
        pair.slot = island.last
        for k in range(slots_of(w, pair)):
            slot = w.slots[island.last]
            slot.pair = w.used[i]
            slot.row = w.joint_rows + len(w.joints) + island.last
            slot.friction = k == 1 or pair.kind == RUB
            slot.least = slot.side = 0.0
            slot.group_a = a
            slot.group_b = b
            slot.first_a = groups[a].first
            slot.last_a = groups[a].last
            slot.shift_a = pool - slot.first_a
            pool += slot.last_a - slot.first_a
            slot.first_b = groups[b].first
            slot.last_b = groups[b].last if a != b else slot.first_b
            slot.shift_b = pool - slot.first_b
            pool += slot.last_b - slot.first_b
            island.last += 1
    w.slot_count = slots
    w.island_count = count
    return True


@routine
def gather_closed(w: World) -> bool:
    """The active set of smooth motion."""
    w.used_count = 0
    for i in range(w.pair_count):
        if w.pairs[i].closed:
            w.used[w.used_count] = i
            w.used_count += 1
    return gather(w)


@routine
def adopt_modes(w: World) -> None:
    """Give each slot the mode that its pair is in."""
    for i in range(w.slot_count):
        slot = w.slots[i]
        pair = w.pairs[slot.pair]
        slot.direction = pair.direction
        if not pair.closed:
            slot.mode = OFF
        elif slot.friction:
            slot.mode = HELD if pair.direction == 0 else SLIDING
        else:
            slot.mode = GIVEN if pair.compliant else HELD


@routine
def response_at(slot: Slot, place: int) -> int:
    if slot.first_a <= place < slot.last_a:
        return place + slot.shift_a
    return place + slot.shift_b if slot.first_b <= place < slot.last_b else 0


@routine
def influence(w: World, on: Slot, of: Slot) -> float:
    row = w.rows[on.row]
    return along(row, w.pool, response_at(of, row.a), response_at(of, row.b))


@routine
def prepare_slots(w: World) -> None:
    """Rows and responses, for located pairs and factored joints."""
    pool = w.pool
    weights = w.weights
    for i in range(w.used_count):
        place_rows(w, w.pairs[w.used[i]])
    for i in range(w.slot_count):
        slot = w.slots[i]
        row = w.rows[slot.row]
        for k in range(slot.first_a + slot.shift_a, slot.last_b + slot.shift_b):
            pool[k] = 0.0
        if slot.group_a == slot.group_b:
            push(row, weights, pool, slot.shift_a, 1.0)
        else:
            pool[slot.shift_a + row.a] = weights[row.a] * row.ax
            pool[slot.shift_a + row.a + 1] = weights[row.a] * row.ay
            pool[slot.shift_a + row.a + 2] = weights[row.a + 2] * row.aw
            pool[slot.shift_b + row.b] = weights[row.b] * row.bx
            pool[slot.shift_b + row.b + 1] = weights[row.b] * row.by
            pool[slot.shift_b + row.b + 2] = weights[row.b + 2] * row.bw
        slot.weight = influence(w, slot, slot)
        obey_joints(w, w.groups[slot.group_a], pool, slot.shift_a)
        if slot.group_a != slot.group_b:
            obey_joints(w, w.groups[slot.group_b], pool, slot.shift_b)
        slot.mobility = influence(w, slot, slot)


@routine
def add_response(w: World, slot: Slot, vector: Table[float], force: float) -> None:
    if force != 0.0:
        for k in range(slot.first_a, slot.last_a):
            vector[k] += force * w.pool[k + slot.shift_a]
        for k in range(slot.first_b, slot.last_b):
            vector[k] += force * w.pool[k + slot.shift_b]


@routine
def clear_responses(w: World, island: Island, vector: Table[float]) -> None:
    for i in range(island.first, island.last):
        slot = w.slots[i]
        for k in range(slot.first_a, slot.last_a):
            vector[k] = 0.0
        for k in range(slot.first_b, slot.last_b):
            vector[k] = 0.0


@routine
def seen_by(w: World, slot: Slot, vector: Table[float]) -> float:
    row = w.rows[slot.row]
    return along(row, vector, row.a, row.b)


@routine
def is_stiff(slot: Slot) -> bool:
    return slot.mobility < 1e-3 * slot.weight


@routine
def turns_back(w: World, slot: Slot, step: float) -> bool:
    """Whether a gap opens again of its own accord, having closed no further than the method's error.

    That is a limit set at a crank's full stroke. An impulse there has no lever, and would stop the whole machine.
    """
    pair = w.pairs[slot.pair]
    opening = w.rows[slot.row].bias + seen_by(w, slot, w.field)
    allowed = w.touch + pair.gap + 2.0 * opening * step * step
    return opening > 0.0 and min(pair.rate, 0.0) ** 2 < 2.0 * opening * allowed
