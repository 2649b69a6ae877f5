"""Joins strokes that come in any order and direction into closed rings, and finds the gaps in those that stay open."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from mechsim.model.drawings.graphs import Edge, Groups, edges_from, pruned, runs, take_rims
from mechsim.model.drawings.strokes import Chain, Stroke, area_of, polygon_of

_SAME = 1e-4  # of the tolerance: ends so close are one point, however many meet there


def close_pairs(places: Sequence[complex], within: float, neighbours: int = 8) -> list[tuple[float, int, int]]:
    """Each place with its nearest few, as (distance, index, index), nearest first."""
    if len(places) < 2:
        return []
    rows = np.column_stack([np.real(places), np.imag(places)])
    nearest = KDTree(rows).query(rows, min(neighbours + 1, len(places)), distance_upper_bound=within)
    distances, others = np.asarray(nearest[0]), np.asarray(nearest[1])
    ones, ranks = np.nonzero(np.isfinite(distances))
    found = zip(distances[ones, ranks].tolist(), ones.tolist(), others[ones, ranks].tolist(), strict=True)
    return sorted({(distance, min(i, j), max(i, j)) for distance, i, j in found if i != j})


class Joiner:
    """`rings` are closed, and `loose` are the runs of strokes left over. `widest` is the widest gap that was closed."""

    def __init__(self, chains: Sequence[Chain], tolerance: float) -> None:
        self.rings: list[Chain] = []
        self.widest = 0.0
        self._tolerance = tolerance
        self._nodes: list[complex] = []
        loose = self._join([chain for chain in chains if not self._closes(chain)])
        # A filled path shows as closed, so if nothing else continues it, it is.
        filled = {end: chain for chain in chains if chain.filled for end in _ends(chain.strokes)}
        self.loose: list[Chain] = []
        for run in loose:
            start, end = _ends(run.strokes)
            if start in filled and filled[start] is filled.get(end) and area_of(polygon_of(run.strokes)):
                self.rings.append(run._replace(strokes=[*run.strokes, Stroke((end, start))]))
            else:
                self.loose.append(run)

    def _closes(self, chain: Chain) -> bool:
        """An entity that is closed in itself is a ring, whatever else touches it.

        One that visits a corner twice, as by a slit to a hole, is joined like loose strokes.
        """
        (start, end), strokes = _ends(chain.strokes), chain.strokes
        if abs(end - start) > min(self._tolerance, 0.01 * sum(stroke.reach for stroke in strokes)):
            return False
        ring = self._tidied(chain)
        if len({stroke.points[0] for stroke in ring.strokes}) < len(ring.strokes):
            return False
        self.rings.append(ring)
        return True

    def _tidied(self, ring: Chain) -> Chain:
        """Closed exactly, and without the specks that make up for rounding: each would be a spike or a notch."""
        reaches = np.array([stroke.reach for stroke in ring.strokes])
        speck = reaches < np.minimum(self._tolerance, 0.02 * np.maximum(np.roll(reaches, 1), np.roll(reaches, -1)))
        kept = [stroke for stroke, small in zip(ring.strokes, speck, strict=True) if not small]
        ends = [stroke.points[0] for stroke in (*kept[1:], kept[0])]
        self.widest = max(self.widest, *(abs(end - stroke.points[-1]) for stroke, end in zip(kept, ends, strict=True)))
        return ring._replace(strokes=[s.between(s.points[0], end) for s, end in zip(kept, ends, strict=True)])

    def _join(self, chains: Sequence[Chain]) -> list[Chain]:
        edges = []
        for chain in chains:
            for stroke in chain.strokes:
                edges.append(Edge(stroke, len(self._nodes), len(self._nodes) + 1, chain.layers))
                self._nodes += [stroke.points[0], stroke.points[-1]]
        groups = Groups()
        firsts: dict[complex, int] = {}
        for node, place in enumerate(self._nodes):
            groups.join(node, firsts.setdefault(place, node))
        distinct = list(firsts.values())
        for _, i, j in close_pairs(list(firsts), _SAME * self._tolerance):
            groups.join(distinct[i], distinct[j])
        edges = self._without_repeats(self._regrouped(edges, groups))
        edges = self._without_repeats(self._regrouped(edges, self._bridged(edges)))
        edges = self._without_repeats(list(self._cut_at_overlaps(edges)))
        loose: list[Edge] = []
        rims: list[Chain] = []
        while edges := pruned(edges, loose):
            edges = take_rims(edges, rims, loose)
        self.rings += map(self._tidied, rims)
        return list(runs(loose))

    def _regrouped(self, edges: list[Edge], groups: Groups) -> list[Edge]:
        """With each group of nodes as one, at the end of its shortest stroke: a longer one is bent less by moving."""
        for edge in sorted(edges, key=lambda edge: -edge.stroke.reach):
            self._nodes[groups.find(edge.first)] = edge.stroke.points[0]
            self._nodes[groups.find(edge.last)] = edge.stroke.points[-1]
        ends = ((edge, groups.find(edge.first), groups.find(edge.last)) for edge in edges)
        return [
            Edge(edge.stroke.between(self._nodes[first], self._nodes[last]), first, last, edge.layers)
            for edge, first, last in ends
            if first != last or (edge.stroke.reach > 4 * self._tolerance and not edge.stroke.arc)
        ]

    def _bridged(self, edges: list[Edge]) -> Groups:
        """A free end joins all nodes within the tolerance. Among strokes hardly longer than that, only the nearest."""
        leaving, groups, joined = edges_from(edges), Groups(), set[int]()
        nodes = list(leaving)
        pairs = close_pairs([self._nodes[node] for node in nodes], self._tolerance)
        for needed in (2, 1):  # free ends of the pair
            for distance, i, j in pairs:
                one, other = nodes[i], nodes[j]
                clear = distance < 0.1 * min(edge.stroke.reach for edge in (*leaving[one], *leaving[other]))
                free = [node for node in (one, other) if len(leaving[node]) == 1 and (clear or node not in joined)]
                if len(free) >= needed and (needed == 1 or clear or leaving[one][0].last != other):
                    groups.join(one, other)
                    joined |= {one, other}
                    self.widest = max(self.widest, distance)
        return groups

    def _without_repeats(self, edges: list[Edge]) -> list[Edge]:
        kept: dict[frozenset[int], list[Edge]] = defaultdict(list)
        for edge in edges:
            twins = kept[frozenset((edge.first, edge.last))]
            if not any(abs(edge.stroke.places(3)[1] - twin.stroke.places(3)[1]) <= self._tolerance for twin in twins):
                twins.append(edge)
        return [edge for twins in kept.values() for edge in twins]

    def _cut_at_overlaps(self, edges: list[Edge]) -> Iterator[Edge]:
        """Where lines lie partly on one another, each is cut at the other's ends, so that the common part repeats."""
        lines = [edge for edge in edges if len(edge.stroke.points) == 2]
        yield from (edge for edge in edges if len(edge.stroke.points) > 2)
        starts, ends = (np.array([line.stroke.points[k] for line in lines], dtype=complex) for k in (0, 1))
        lengths, cuts = np.abs(ends - starts), defaultdict(set)
        leaving = edges_from(edges)
        odd = [line for line in lines if len(leaving[line.first]) != 2 or len(leaving[line.last]) != 2]
        for line in odd[: 20_000_000 // max(len(lines), 1)]:  # beyond that, the drawing is no part's
            seen = [(place - starts) * (ends - starts).conj() / lengths for place in line.stroke.points]
            along = np.maximum(*np.abs(np.imag(seen))) <= 0.01 * self._tolerance
            for node, place in zip((line.first, line.last), seen, strict=True):
                inside = along & (place.real > self._tolerance) & (place.real < lengths - self._tolerance)
                for index in np.flatnonzero(inside).tolist():
                    cuts[index].add((float(place[index].real), node))
        for index, line in enumerate(lines):
            nodes = [line.first, *dict.fromkeys(node for _, node in sorted(cuts[index])), line.last]
            for first, last in pairwise(nodes):
                yield Edge(Stroke((self._nodes[first], self._nodes[last])), first, last, line.layers)


def _ends(strokes: Sequence[Stroke]) -> tuple[complex, complex]:
    return strokes[0].points[0], strokes[-1].points[-1]
