"""Which bodies are solved together, and in what order the joints' rows are eliminated."""

import heapq
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mechsim.kernel.data.kinematics import Column, Entry
from mechsim.kernel.data.model import Group
from mechsim.kernel.runtime.layout import blank
from mechsim.model.values import GROUND


class Link(NamedTuple):
    """A joint that locks some rows between two bodies."""

    joint: str
    bodies: tuple[str, str]
    rows: int


class Topology(NamedTuple):
    order: list[str]  # of the bodies, group by group
    offsets: list[int]
    body_groups: list[int]
    first_rows: dict[str, int]  # of each joint that has any
    groups: NDArray[Any]
    columns: NDArray[Any]  # of the factor, one for each row
    entries: NDArray[Any]


def _eliminate(links: list[Link], at_body: dict[str, list[int]], members: list[int]) -> list[tuple[int, set[int]]]:
    """Minimum degree: each link in its order of elimination, with the later links that its column reaches."""
    near = {i: {j for body in links[i].bodies if body != GROUND for j in at_body[body]} - {i} for i in members}
    queue = [(len(others), i) for i, others in near.items()]
    heapq.heapify(queue)
    eliminated = []
    while queue:
        degree, i = heapq.heappop(queue)
        if i not in near or degree != len(near[i]):
            continue
        others = near.pop(i)
        eliminated.append((i, others))
        whole_clique = len(others) == len(near)
        for j in others:
            near[j].discard(i)
            if not whole_clique or len(near[j]) < len(others) - 1:
                near[j] |= others - {j}
            heapq.heappush(queue, (len(near[j]), j))
    return eliminated


def _joined_to(seed: str, links: list[Link], at_body: dict[str, list[int]]) -> list[str]:
    found, seen = [seed], {seed, GROUND}
    for body in found:
        for other in (other for i in at_body[body] for other in links[i].bodies):
            if other not in seen:
                seen.add(other)
                found.append(other)
    return found


def arrange(bodies: list[str], links: list[Link]) -> Topology:
    at_body: dict[str, list[int]] = defaultdict(list)
    for i, link in enumerate(links):
        for body in link.bodies:
            at_body[body].append(i)
    offsets: dict[str, int] = {}
    body_groups: list[int] = []
    first_rows: dict[int, int] = {}
    groups: list[tuple[int, ...]] = []
    row_offsets: list[int] = []
    columns: list[NDArray[np.int64]] = []
    offset = 0
    for seed in bodies:
        if seed in offsets:
            continue
        joined = _joined_to(seed, links, at_body)
        members = sorted({i for body in joined for i in at_body[body]})
        start = (len(offsets), len(row_offsets), offset)
        for body in joined:
            offsets[body] = offset
            body_groups.append(len(groups))
            offset += 3
        eliminated = _eliminate(links, at_body, members)
        for i, _ in eliminated:
            first_rows[i] = len(row_offsets)
            row_offsets.extend(range(offset, offset + links[i].rows))
            offset += links[i].rows
        for i, others in eliminated:
            reached = np.array(sorted(first_rows[j] + k for j in (i, *others) for k in range(links[j].rows)))
            columns.extend(reached[k + 1 :] for k in range(links[i].rows))
        grounded = any(GROUND in links[i].bodies for i in members)
        groups.append((*start, len(offsets), len(row_offsets), offset, len(members) >= len(joined) + grounded))

    group_table = blank(Group, len(groups))
    fields = ("first_body", "first_row", "first", "last_body", "last_row", "last", "looped")
    for field, values in zip(fields, zip(*groups, strict=True), strict=True):
        group_table[field] = values
    table = blank(Column, len(row_offsets))
    table["offset"] = row_offsets
    table["last"] = np.cumsum([len(column) for column in columns])
    table["first"][1:] = table["last"][:-1]
    entries = blank(Entry, sum(map(len, columns)))
    if columns:
        entries["row"] = np.concatenate(columns)
        entries["offset"] = table["offset"][entries["row"]]
    named = {links[i].joint: row for i, row in first_rows.items()}
    return Topology(list(offsets), list(offsets.values()), body_groups, named, group_table, table, entries)
