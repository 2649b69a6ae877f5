"""The joints' equations J M^-1 J' = L D L', factored and solved group by group on a pattern fixed in advance.

A row that repeats others is dropped. That is decided once a step, on the manifold and with geometric weights:
at a stage point repeated rows look independent, and with real masses a light link looks like a repeat.
"""

from mechsim.kernel.jit import routine
from mechsim.kernel.records import Group, Table, World
from mechsim.kernel.rows import along, push

REPEATED = 1e-9  # pivot over diagonal: directions under 3e-5 of the largest singular value
_SINGULAR = 1e-15


@routine
def _factor(w: World, group: Group, deciding: bool) -> None:
    rows = w.rows
    entries = w.entries
    weights = w.weights
    shift = len(w.field) if deciding else 0
    for k in range(group.first_row, group.last_row):
        row = rows[k]
        ax = row.ax * weights[shift + row.a]
        ay = row.ay * weights[shift + row.a]
        aw = row.aw * weights[shift + row.a + 2]
        bx = row.bx * weights[shift + row.b]
        by = row.by * weights[shift + row.b]
        bw = row.bw * weights[shift + row.b + 2]
        row.pivot = ax * row.ax + ay * row.ay + aw * row.aw + (bx * row.bx + by * row.by + bw * row.bw)
        row.floor = row.pivot * (REPEATED if deciding else _SINGULAR)
        for p in range(row.first, row.last):
            other = rows[entries[p].row]
            value = 0.0
            if other.a == row.a:
                value += ax * other.ax + ay * other.ay + aw * other.aw
            if other.b == row.a:
                value += ax * other.bx + ay * other.by + aw * other.bw
            if other.a == row.b:
                value += bx * other.ax + by * other.ay + bw * other.aw
            if other.b == row.b:
                value += bx * other.bx + by * other.by + bw * other.bw
            entries[p].value = value
    for k in range(group.first_row, group.last_row):
        row = rows[k]
        if deciding:
            row.dropped = row.pivot <= row.floor
            row.novelty = REPEATED * row.pivot / row.floor
            group.dropped += row.dropped
        inverse = 0.0 if row.dropped or row.pivot <= row.floor else 1.0 / row.pivot
        row.pivot = inverse
        for p in range(row.first, row.last):
            entry = entries[p]
            other = rows[entry.row]
            ratio = entry.value * inverse
            other.pivot -= entry.value * entry.value * inverse
            target = other.first
            for q in range(p + 1, row.last):
                while entries[target].row != entries[q].row:
                    target += 1
                entries[target].value -= ratio * entries[q].value
            entry.value = ratio


@routine
def factor_joints(w: World, decide_rank: bool) -> None:
    if w.joint_rows == 0:
        return
    for g in range(len(w.groups)):
        group = w.groups[g]
        if decide_rank and group.looped:
            group.dropped = 0
            _factor(w, group, True)
            w.redundant = max(w.redundant, group.dropped)
        _factor(w, group, False)


@routine
def _forward(w: World, group: Group, vector: Table[float], shift: int) -> None:
    for k in range(group.first_row, group.last_row):
        row = w.rows[k]
        value = vector[shift + row.place]
        for p in range(row.first, row.last):
            entry = w.entries[p]
            vector[shift + entry.place] -= entry.value * value


@routine
def _backward(w: World, group: Group, vector: Table[float], shift: int, scaled: bool) -> None:
    for back in range(group.last_row - group.first_row):
        row = w.rows[group.last_row - 1 - back]
        value = vector[shift + row.place] * (-row.pivot if scaled else 1.0)
        for p in range(row.first, row.last):
            entry = w.entries[row.last - 1 - (p - row.first)]  # the newest value last, to shorten the wait for it
            value -= entry.value * vector[shift + entry.place]
        vector[shift + row.place] = value


@routine
def least_norm(w: World, group: Group, vector: Table[float], shift: int) -> None:
    """Share reactions among repeated rows: conjugate gradients over the null space, the dropped columns of L'^-1."""
    work = w.work
    second = len(w.field)
    previous = first = 0.0
    for iteration in range(2 * group.dropped):
        for k in range(group.first_row, group.last_row):
            work[w.rows[k].place] = vector[shift + w.rows[k].place]
        _forward(w, group, work, 0)
        slope = 0.0
        for k in range(group.first_row, group.last_row):
            if w.rows[k].dropped:
                slope += work[w.rows[k].place] ** 2
        first = max(first, slope)
        if slope <= 1e-26 * first:
            return
        for k in range(group.first_row, group.last_row):
            place = w.rows[k].place
            kept = slope / previous * work[second + place] if iteration > 0 else 0.0
            work[second + place] = kept - work[place] if w.rows[k].dropped else 0.0
            work[place] = work[second + place]
        _backward(w, group, work, 0, False)
        length = 0.0
        for k in range(group.first_row, group.last_row):
            length += work[w.rows[k].place] ** 2
        for k in range(group.first_row, group.last_row):
            vector[shift + w.rows[k].place] += slope / length * work[w.rows[k].place]
        previous = slope


@routine
def obey_joints(w: World, group: Group, vector: Table[float], shift: int) -> None:
    """Given free motion x and an offset b for each row, leave the nearest x with J x + b = 0, and its reactions."""
    for k in range(group.first_row, group.last_row):
        row = w.rows[k]
        vector[shift + row.place] += along(row, vector, shift + row.a, shift + row.b)
    _forward(w, group, vector, shift)
    _backward(w, group, vector, shift, True)
    for k in range(group.first_row, group.last_row):
        row = w.rows[k]
        push(row, w.weights, vector, shift, vector[shift + row.place])
    if group.dropped > 0 and group.rubs:
        least_norm(w, group, vector, shift)


@routine
def obey_all_joints(w: World, vector: Table[float], shift: int) -> None:
    if w.joint_rows > 0:
        for g in range(len(w.groups)):
            obey_joints(w, w.groups[g], vector, shift)
