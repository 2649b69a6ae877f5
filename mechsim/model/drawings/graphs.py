"""Strokes as the edges of a plane graph, and the walks that find its closed rims and its open runs."""

from __future__ import annotations

import cmath
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mechsim.model.drawings.strokes import Chain, Stroke, area_of, polygon_of


class Edge(NamedTuple):
    stroke: Stroke
    first: int
    last: int
    layers: tuple[str, ...]

    def reversed(self) -> Edge:
        return Edge(self.stroke.reversed(), self.last, self.first, self.layers)


class Groups:
    """Disjoint sets of numbers."""

    def __init__(self) -> None:
        self._parents: dict[int, int] = {}

    def find(self, item: int) -> int:
        while (parent := self._parents.get(item, item)) != item:
            self._parents[item] = item = self._parents.get(parent, parent)
        return item

    def join(self, one: int, other: int) -> None:
        self._parents[self.find(one)] = self.find(other)


def edges_from(edges: Sequence[Edge]) -> dict[int, list[Edge]]:
    """The edges that leave each node."""
    leaving = defaultdict(list)
    for edge in edges:
        leaving[edge.first].append(edge)
        leaving[edge.last].append(edge.reversed())
    return leaving


def take_rims(edges: list[Edge], rings: list[Chain], loose: list[Edge]) -> list[Edge]:
    """Make rings of the outer boundary of each connected figure. The edges within are returned."""
    halves = [half for edge in edges for half in (edge, edge.reversed())]
    leaving, figures = defaultdict(list), Groups()
    for index, half in enumerate(halves):
        leaving[half.first].append(index)
        figures.join(half.first, half.last)
    following: dict[int, int] = {}
    for around in leaving.values():
        if len(around) > 2:
            step = min(halves[index].stroke.reach for index in around) / 20
            around.sort(key=lambda index: _heading(halves[index].stroke, step))
        following |= {index ^ 1: around[(place + 1) % len(around)] for place, index in enumerate(around)}
    # Always taking the next edge counter-clockwise walks round faces; the outer one encloses the most.
    rims: dict[int, tuple[float, list[int]]] = {}
    while following:
        walk = list(following.popitem())
        while walk[-1] in following:
            walk.append(following.pop(walk[-1]))
        area = area_of(polygon_of([halves[index].stroke for index in walk[:-1]]))
        figure = figures.find(halves[walk[0]].first)
        rims[figure] = max(rims.get(figure, (area, walk[:-1])), (area, walk[:-1]))
    for _, walk in rims.values():
        for cycle in _simple_cycles(walk, halves):
            if len(cycle) == 2 and cycle[0] == cycle[1] ^ 1:  # there and back, along a line between two parts
                loose.append(halves[cycle[0]])
            else:
                rings.append(_chain([halves[index] for index in cycle]))
    used = {index // 2 for _, walk in rims.values() for index in walk}
    return [edge for index, edge in enumerate(edges) if index not in used]


def _chain(edges: Sequence[Edge]) -> Chain:
    return Chain([edge.stroke for edge in edges], tuple(dict.fromkeys(name for e in edges for name in e.layers)))


def _heading(stroke: Stroke, step: float) -> float:
    """Of its point a little way along, which tells apart two that leave along one tangent."""
    rays = stroke.places(201) - stroke.points[0]
    return cmath.phase(rays[max(1, int(np.argmax(np.abs(rays) >= step)))])


def _simple_cycles(walk: list[int], halves: Sequence[Edge]) -> Iterator[list[int]]:
    """A closed walk, cut wherever it comes back to a node."""
    path: list[int] = []
    reached: dict[int, int] = {}
    for index in walk:
        reached[halves[index].first] = len(path)
        path.append(index)
        if (start := reached.get(halves[index].last)) is not None:
            yield path[start:]
            for gone in path[start:]:
                del reached[halves[gone].first]
            del path[start:]


def pruned(edges: list[Edge], loose: list[Edge]) -> list[Edge]:
    """The edges that lead somewhere at both ends. The others are added to `loose`."""
    touching: dict[int, list[int]] = defaultdict(list)
    for index, edge in enumerate(edges):
        touching[edge.first].append(index)
        touching[edge.last].append(index)
    tips, gone = [node for node, own in touching.items() if len(own) == 1], set[int]()
    while tips:
        for index in touching[tips.pop()][:1]:
            gone.add(index)
            for node in (edges[index].first, edges[index].last):
                touching[node].remove(index)
                tips += [node] * (len(touching[node]) == 1)
    loose += [edges[index] for index in sorted(gone)]
    return [edge for index, edge in enumerate(edges) if index not in gone]


def runs(edges: list[Edge]) -> Iterator[Chain]:
    """Open chains, each from a free end. At a branch a chain takes the way that turns least."""
    leaving = edges_from(edges)
    for node in sorted(leaving, key=lambda node: (len(leaving[node]) != 1, len(leaving[node]) % 2 == 0)):
        while leaving[node]:
            run, at = list[Edge](), node
            while leaving[at]:
                before = run[-1].stroke.points[-1] - run[-1].stroke.points[-2] if run else 1
                ways = [(e.stroke.points[1] - e.stroke.points[0]) * before.conjugate() for e in leaving[at]]
                run.append(leaving[at].pop(int(np.argmin(np.abs(np.angle(ways))))))
                at = run[-1].last
                leaving[at].remove(run[-1].reversed())
            yield _chain(run)
