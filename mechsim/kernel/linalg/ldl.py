"""The joints' equations J W J' = L D L', factored and solved for a range of rows, on a pattern fixed in advance.

A row that repeats others is dropped. That is decided once a step, on the manifold and with geometric weights:
at a stage point repeated rows look independent, and with real masses a light link looks like a repeat.
"""

from mechsim.kernel.data.kinematics import Column, Factor, Row
from mechsim.kernel.data.tolerances import REPEATED, SHARED_OUT, SINGULAR
from mechsim.kernel.linalg.rows import along, give_kick, set_kick
from mechsim.kernel.runtime.language import part, routine
from mechsim.kernel.runtime.layout import Table


@routine
def _fill(factor: Factor, rows: Table[Row], weights: Table[float], k: int) -> None:
    row = rows[k]
    column = factor.columns[k]
    kick = column.kick
    set_kick(kick, row, weights)
    ax, ay, aw, bx, by, bw = kick.ax, kick.ay, kick.aw, kick.bx, kick.by, kick.bw
    column.pivot = ax * row.ax + ay * row.ay + aw * row.aw + (bx * row.bx + by * row.by + bw * row.bw)
    for p in range(column.first, column.last):
        other = rows[factor.entries[p].row]
        value = 0.0
        if other.a == row.a:
            value += ax * other.ax + ay * other.ay + aw * other.aw
        if other.b == row.a:
            value += ax * other.bx + ay * other.by + aw * other.bw
        if other.a == row.b:
            value += bx * other.ax + by * other.ay + bw * other.aw
        if other.b == row.b:
            value += bx * other.bx + by * other.by + bw * other.bw
        factor.entries[p].value = value


@routine
def decompose(factor: Factor, rows: Table[Row], weights: Table[float], first: int, last: int, deciding: bool) -> int:
    """Returns how many rows are dropped, if it is `deciding` that."""
    entries = factor.entries
    dropped = 0
    for k in range(first, last):
        _fill(factor, rows, weights, k)
        factor.columns[k].floor = factor.columns[k].pivot * (REPEATED if deciding else SINGULAR)
    for k in range(first, last):
        column = factor.columns[k]
        if deciding:
            column.dropped = column.pivot <= column.floor
            column.novelty = REPEATED * column.pivot / column.floor
            dropped += column.dropped
        inverse = 0.0 if column.dropped or column.pivot <= column.floor else 1.0 / column.pivot
        column.inverse_pivot = inverse
        for p in range(column.first, column.last):
            entry = entries[p]
            other = factor.columns[entry.row]
            ratio = entry.value * inverse
            other.pivot -= entry.value * entry.value * inverse
            target = other.first
            for q in range(p + 1, column.last):
                while entries[target].row != entries[q].row:
                    target += 1
                entries[target].value -= ratio * entries[q].value
            entry.value = ratio
    return dropped


@routine
def _forward(factor: Factor, first: int, last: int, vector: Table[float]) -> None:
    for k in range(first, last):
        column = factor.columns[k]
        value = vector[column.offset]
        for p in range(column.first, column.last):
            entry = factor.entries[p]
            vector[entry.offset] -= entry.value * value


@routine
def _substituted(factor: Factor, column: Column, vector: Table[float], shift: int, start: float) -> float:
    """One unknown of a solve with L', given those after it."""
    value = start
    for p in range(column.first, column.last):
        entry = factor.entries[column.last - 1 - (p - column.first)]  # the newest last, to shorten the wait for it
        value -= entry.value * vector[shift + entry.offset]
    return value


@routine
def _backward(factor: Factor, first: int, last: int, vector: Table[float]) -> None:
    for back in range(last - first):
        column = factor.columns[last - 1 - back]
        vector[column.offset] = _substituted(factor, column, vector, 0, vector[column.offset])


@routine
def least_change(factor: Factor, rows: Table[Row], first: int, last: int, vector: Table[float], shift: int) -> None:
    """Given free motion x and a term b for each row, leave the nearest x with J x + b = 0, and its reactions."""
    columns, locks, entries = part(factor.columns, first, last - first), part(rows, first, last - first), factor.entries
    for k in range(len(columns)):
        column, row = columns[k], locks[k]
        value = vector[shift + column.offset] + along(row, vector, shift + row.a, shift + row.b)
        vector[shift + column.offset] = value
        for p in range(column.first, column.last if value != 0.0 else column.first):
            vector[shift + entries[p].offset] -= entries[p].value * value
    for back in range(len(columns)):
        column, row = columns[len(columns) - 1 - back], locks[len(columns) - 1 - back]
        value = _substituted(factor, column, vector, shift, -column.inverse_pivot * vector[shift + column.offset])
        vector[shift + column.offset] = value
        give_kick(column.kick, vector, shift + row.a, shift + row.b, value)


@routine
def resisted(factor: Factor, rows: Table[Row], weights: Table[float], first: int, last: int, row: Row) -> float:
    """The part of another row's mobility that these take away: y' D^-1 y with L y = J W row', which is mostly zero."""
    columns, residual = part(factor.columns, first, last - first), factor.residual
    locks = part(rows, first, last - first)
    for k in range(len(columns)):
        residual[columns[k].offset] = 0.0
    total = 0.0
    for k in range(len(columns)):
        column, lock = columns[k], locks[k]
        value = residual[column.offset]
        if lock.a == row.a:
            value += weights[row.a] * (lock.ax * row.ax + lock.ay * row.ay) + weights[row.a + 2] * lock.aw * row.aw
        if lock.b == row.a:
            value += weights[row.a] * (lock.bx * row.ax + lock.by * row.ay) + weights[row.a + 2] * lock.bw * row.aw
        if lock.a == row.b:
            value += weights[row.b] * (lock.ax * row.bx + lock.ay * row.by) + weights[row.b + 2] * lock.aw * row.bw
        if lock.b == row.b:
            value += weights[row.b] * (lock.bx * row.bx + lock.by * row.by) + weights[row.b + 2] * lock.bw * row.bw
        if value != 0.0:
            total += value * value * column.inverse_pivot
            for p in range(column.first, column.last):
                residual[factor.entries[p].offset] -= factor.entries[p].value * value
    return total


@routine
def least_norm(factor: Factor, first: int, last: int, dropped: int, vector: Table[float], shift: int) -> None:
    """Share reactions among repeated rows: conjugate gradients over the null space, the dropped columns of L'^-1."""
    columns = factor.columns
    residual = factor.residual
    previous = steepest = 0.0
    for iteration in range(2 * dropped):
        for k in range(first, last):
            residual[columns[k].offset] = vector[shift + columns[k].offset]
        _forward(factor, first, last, residual)
        slope = 0.0
        for k in range(first, last):
            if columns[k].dropped:
                slope += residual[columns[k].offset] ** 2
        steepest = max(steepest, slope)
        if slope <= SHARED_OUT * steepest:
            return
        for k in range(first, last):
            offset = columns[k].offset
            kept = slope / previous * factor.direction[offset] if iteration > 0 else 0.0
            factor.direction[offset] = kept - residual[offset] if columns[k].dropped else 0.0
            residual[offset] = factor.direction[offset]
        _backward(factor, first, last, residual)
        length = 0.0
        for k in range(first, last):
            length += residual[columns[k].offset] ** 2
        for k in range(first, last):
            vector[shift + columns[k].offset] += slope / length * residual[columns[k].offset]
        previous = slope
