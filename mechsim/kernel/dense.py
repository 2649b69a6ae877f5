"""The forces of one island's slots when their modes are known.

`World.matrix` holds, for k slots: their influence on one another (k by k), their influence on the two components of
each rubbing joint's load (twice k by k), the factored Newton matrix (k by k), its row order and a residual.

A tiny shift of the diagonal, undone by refinement, shares force evenly among slots that repeat one another. Where
they contradict one another it gives huge forces, whose signs tell the search which slot to release.
"""

import math

from mechsim.kernel.friction import begin_solve, bound_joint_friction, is_idle, load_places
from mechsim.kernel.islands import influence, response_at
from mechsim.kernel.jit import routine
from mechsim.kernel.records import GIVEN, HELD, OPEN, RUB, SLIDING, Island, Table, World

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
def _factor(matrix: Table[float], k: int) -> None:
    at = 3 * k * k
    for c in range(k):
        best = c
        for r in range(c + 1, k):
            if abs(matrix[at + r * k + c]) > abs(matrix[at + best * k + c]):
                best = r
        matrix[4 * k * k + c] = best
        if best != c:
            for j in range(c, k):
                matrix[at + c * k + j], matrix[at + best * k + j] = matrix[at + best * k + j], matrix[at + c * k + j]
        inverse = 1.0 / matrix[at + c * k + c]
        matrix[at + c * k + c] = inverse
        for r in range(c + 1, k):
            ratio = matrix[at + r * k + c] * inverse
            matrix[at + r * k + c] = ratio
            if ratio != 0.0:
                for j in range(c + 1, k):
                    matrix[at + r * k + j] -= ratio * matrix[at + c * k + j]


@routine
def _solve(matrix: Table[float], k: int) -> None:
    at = 3 * k * k
    x = 4 * k * k + k
    for c in range(k):
        best = int(matrix[4 * k * k + c])
        value = matrix[x + best]
        matrix[x + best] = matrix[x + c]
        matrix[x + c] = value
        for r in range(c + 1, k):
            matrix[x + r] -= matrix[at + r * k + c] * value
    for back in range(k):
        r = k - 1 - back
        value = matrix[x + r]
        for j in range(r + 1, k):
            value -= matrix[at + r * k + j] * matrix[x + j]
        matrix[x + r] = value * matrix[at + r * k + r]


@routine
def _times_forces(w: World, island: Island, row: int) -> float:
    k = island.last - island.first
    total = 0.0
    for j in range(k):
        total += w.matrix[row * k + j] * w.slots[island.first + j].force
    return total


@routine
def _residuals(w: World, island: Island) -> tuple[float, float, bool]:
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
        w.matrix[4 * k * k + k + i] = miss
    return held, sliding, turned


@routine
def _linearise(w: World, island: Island) -> None:
    matrix = w.matrix
    k = island.last - island.first
    for i in range(k):
        slot = w.slots[island.first + i]
        pair = w.pairs[slot.pair]
        at = (3 * k + i) * k
        held = slot.mode == HELD and not slot.idle
        for j in range(k):
            matrix[at + j] = matrix[i * k + j] if held else 0.0
        matrix[at + i] += slot.weight * (_SHIFT if held else 1.0)
        if slot.mode == SLIDING and not slot.idle:
            slope = slot.weight * slot.direction * slot.slope
            if pair.kind == RUB:
                slot.linear_x = slot.load_x
                slot.linear_y = slot.load_y
                for j in range(k):
                    x = matrix[(k + i) * k + j]
                    matrix[at + j] += slope * (slot.load_x * x + slot.load_y * matrix[(2 * k + i) * k + j])
            else:
                matrix[at + i - 1] += slope
    _factor(matrix, k)


@routine
def solve_modes(w: World, island: Island, scale: float) -> int:
    """Newton's method from zero force. `scale` is a typical size of the slots' `free`."""
    k = island.last - island.first
    typical = scale
    for i in range(island.first, island.last):
        slot = w.slots[i]
        slot.idle = slot.friction and is_idle(w, i)
        begin_solve(w, slot)
        if slot.mode != GIVEN:
            slot.force = slot.least if slot.mode == OPEN else 0.0
        typical = max(typical, abs(slot.free), abs(slot.force) * slot.weight)
    previous = held = sliding = math.inf
    for iteration in range(20):
        held, sliding, turned = _residuals(w, island)
        miss = max(held, sliding)
        stalled = iteration > 1 and not turned and miss > 0.5 * previous and (iteration > 4 or sliding < 1e-9 * typical)
        if miss <= 1e-15 * typical or miss == math.inf or stalled or iteration == 19:
            break
        previous = miss
        if iteration % 4 == 0 or turned:
            _linearise(w, island)
        _solve(w.matrix, k)
        for i in range(k):
            slot = w.slots[island.first + i]
            if (slot.mode == HELD or slot.mode == SLIDING) and not slot.idle:
                slot.force -= w.matrix[4 * k * k + k + i]
    if held <= 1e-6 * typical and sliding <= 1e-6 * typical:
        return SOLVED
    return CONTRADICTORY if sliding <= 1e-2 * held < math.inf else UNSOLVED
