"""The forces of one island's slots when their modes are known.

`World.matrix` holds, for k slots: their influence on one another (k by k), their influence on the two components of
each rubbing joint's load (twice k by k), and room for k by k + 2 more. That takes the factored Newton matrix of the n
slots whose force is unknown, its row order and a residual.

A tiny shift of the diagonal, undone by refinement, shares force evenly among slots that repeat one another. Where
they contradict one another it gives huge forces, whose signs tell the search which slot to release.
"""

import math

from mechsim.kernel.bodies import toil
from mechsim.kernel.codes import GIVEN, HELD, OPEN, RUB, SLIDING
from mechsim.kernel.friction import begin_solve, bound_joint_friction, is_idle, load_places
from mechsim.kernel.islands import influence, response_at
from mechsim.kernel.jit import part, routine
from mechsim.kernel.records import Island, Table, World

_SHIFT = 1e-11
SOLVED, CONTRADICTORY, UNSOLVED = range(3)


@routine
def couple(w: World, island: Island) -> None:
    if not island.dense:
        return
    k = island.last - island.first
    for i in range(k):
        slot = w.slots[island.first + i]
        for j in range(i + 1):
            w.matrix[i * k + j] = w.matrix[j * k + i] = influence(w, slot, w.slots[island.first + j])
        if w.pairs[slot.pair].kind == RUB:
            first, second = load_places(w, slot)
            for j in range(k):
                other = w.slots[island.first + j]
                w.matrix[(k + i) * k + j] = w.pool[response_at(other, first)]
                w.matrix[(2 * k + i) * k + j] = w.pool[response_at(other, second)]


@routine
def _factor(matrix: Table[float], n: int) -> None:
    for c in range(n):
        best = c
        for r in range(c + 1, n):
            if abs(matrix[r * n + c]) > abs(matrix[best * n + c]):
                best = r
        matrix[n * n + c] = best
        top = part(matrix, c * n + c, n - c)
        if best != c:
            other = part(matrix, best * n + c, n - c)
            for j in range(n - c):
                top[j], other[j] = other[j], top[j]
        inverse = 1.0 / top[0]
        for r in range(c + 1, n):
            row = part(matrix, r * n + c, n - c)
            ratio = row[0] * inverse
            if ratio != 0.0:
                for j in range(n - c):
                    row[j] -= ratio * top[j]
            row[0] = ratio
        top[0] = inverse


@routine
def _solve(matrix: Table[float], n: int) -> None:
    x = n * n + n
    for c in range(n):
        best = int(matrix[n * n + c])
        value = matrix[x + best]
        matrix[x + best] = matrix[x + c]
        matrix[x + c] = value
        for r in range(c + 1, n):
            matrix[x + r] -= matrix[r * n + c] * value
    for back in range(n):
        r = n - 1 - back
        value = matrix[x + r]
        for j in range(r + 1, n):
            value -= matrix[r * n + j] * matrix[x + j]
        matrix[x + r] = value * matrix[r * n + r]


@routine
def _times_forces(w: World, island: Island, row: int) -> float:
    k = island.last - island.first
    total = 0.0
    for j in range(k):
        total += w.matrix[row * k + j] * w.slots[island.first + j].force
    return total


@routine
def _residuals(w: World, island: Island, newton: Table[float], n: int) -> tuple[float, float, bool]:
    """The worst miss among held slots and among sliding ones, and whether a load has turned since the last factor."""
    k = island.last - island.first
    held = sliding = 0.0
    turned = False
    for i in range(k):
        slot = w.slots[island.first + i]
        pair = w.pairs[slot.pair]
        slot.result = slot.free + _times_forces(w, island, i)
        miss = 0.0
        if slot.friction and not slot.idle:
            if pair.kind == RUB:
                x = _times_forces(w, island, k + i)
                bound_joint_friction(w, slot, x, _times_forces(w, island, 2 * k + i))
            else:
                slot.bound = w.rules[pair.rule].friction * w.slots[island.first + i - 1].force
        if slot.mode == HELD and not slot.idle:
            miss = slot.result
            held = max(held, abs(miss))
        elif slot.mode == SLIDING and not slot.idle:
            miss = slot.weight * (slot.force + slot.direction * slot.bound)
            sliding = max(sliding, abs(miss))
            if pair.kind == RUB and w.rules[pair.rule].friction > 0.0:
                turned |= abs(slot.load_x - slot.linear_x) + abs(slot.load_y - slot.linear_y) > 1e-3
        if not abs(miss) < math.inf:
            return math.inf, math.inf, False
        if slot.unknown >= 0:
            newton[n * n + n + slot.unknown] = miss
    return held, sliding, turned


@routine
def _linearise(w: World, island: Island, newton: Table[float], n: int) -> None:
    matrix = w.matrix
    k = island.last - island.first
    for i in range(k):
        slot = w.slots[island.first + i]
        if slot.unknown < 0:
            continue
        rubs = w.pairs[slot.pair].kind == RUB
        slope = slot.weight * slot.direction * slot.slope
        slot.linear_x = slot.load_x
        slot.linear_y = slot.load_y
        for j in range(k):
            column = w.slots[island.first + j].unknown
            if column < 0:
                continue
            if slot.mode == HELD:
                value = matrix[i * k + j]
            elif rubs:
                value = slope * (slot.load_x * matrix[(k + i) * k + j] + slot.load_y * matrix[(2 * k + i) * k + j])
            else:
                value = slope if j == i - 1 else 0.0
            newton[slot.unknown * n + column] = value
        newton[slot.unknown * (n + 1)] += slot.weight * (_SHIFT if slot.mode == HELD else 1.0)
    _factor(newton, n)


@routine
def solve_modes(w: World, island: Island, scale: float) -> int:
    """Newton's method from zero force. `scale` is a typical size of the slots' `free`."""
    for i in range(island.first, island.last):
        if w.slots[i].mode != GIVEN:
            w.slots[i].force = 0.0
    return refine(w, island, scale)


@routine
def refine(w: World, island: Island, scale: float) -> int:
    """From the present forces. Friction that follows the size of a joint's load can give more than one root."""
    k = island.last - island.first
    newton = part(w.matrix, 3 * k * k, k * (k + 2))
    typical = scale
    n = 0
    for i in range(island.first, island.last):
        slot = w.slots[i]
        slot.idle = slot.friction and is_idle(w, i)
        slot.unknown = n if (slot.mode == HELD or slot.mode == SLIDING) and not slot.idle else -1
        n += slot.unknown >= 0
        begin_solve(w, slot)
        if slot.mode != GIVEN and slot.unknown < 0:
            slot.force = slot.least if slot.mode == OPEN else 0.0
        typical = max(typical, abs(slot.free), abs(slot.force) * slot.weight if slot.unknown < 0 else 0.0)
    toil(w, k * k * (4 + k // 8))
    previous = held = sliding = math.inf
    settled = False
    for iteration in range(20):
        last_held = held
        held, sliding, turned = _residuals(w, island, newton, n)
        # What is left of held rows that repeat one another would, through the shift, shake the loads of the joints.
        settled |= iteration > 1 and 0.5 * last_held < held < 1e-6 * typical and sliding > held
        miss = sliding if settled else max(held, sliding)
        stalled = iteration > 1 and not turned and miss > 0.5 * previous and sliding < max(1e-9 * typical, 1e-2 * held)
        if miss <= 1e-15 * typical or miss == math.inf or stalled or iteration == 19:
            break
        if iteration % 4 == 0 or turned or sliding > max(0.1 * previous, 1e-9 * typical):
            _linearise(w, island, newton, n)
        previous = miss
        for i in range(island.first, island.last if settled else island.first):
            if w.slots[i].mode == HELD and w.slots[i].unknown >= 0:
                newton[n * n + n + w.slots[i].unknown] = 0.0
        _solve(newton, n)
        for i in range(k):
            slot = w.slots[island.first + i]
            if slot.unknown >= 0:
                slot.force -= newton[n * n + n + slot.unknown]
    if held <= 1e-6 * typical and sliding <= 1e-6 * typical:
        return SOLVED
    return CONTRADICTORY if sliding <= 1e-2 * held < math.inf else UNSOLVED
