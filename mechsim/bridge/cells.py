"""A polygon of thousands of corners, which may have holes, cut into convex cells."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from matplotlib.path import Path
from numpy.typing import NDArray
from scipy.spatial import Delaunay

Array = NDArray[np.float64]
_SHORTEST = 1e-7  # of the polygon's size: a side that is halved no further


def _triangles(loops: Sequence[Array]) -> tuple[Array, list[list[int]]]:
    """Delaunay's, counter-clockwise. A side of the polygon that none of them has is halved until one does."""
    loops, least = list(loops), _SHORTEST * float(np.ptp(loops[0], axis=0).max())
    while True:
        points = np.vstack(loops)
        triangles = Delaunay(points - points.mean(axis=0)).simplices
        sides = {frozenset(side) for a, b, c in triangles.tolist() for side in ((a, b), (b, c), (c, a))}
        first = 0
        for number, loop in enumerate(list(loops)):
            runs, count = np.roll(loop, -1, axis=0) - loop, len(loop)
            lost = [i for i in range(count) if frozenset((first + i, first + (i + 1) % count)) not in sides]
            lost = [i for i in lost if np.hypot(*runs[i]) > least]
            loops[number] = np.insert(loop, [i + 1 for i in lost], loop[lost] + runs[lost] / 2, axis=0)
            first += count
        if sum(map(len, loops)) == len(points):
            middles = points[triangles].mean(axis=1)
            inside = np.logical_xor.reduce([Path(loop).contains_points(middles) for loop in loops])
            return points, triangles[inside].tolist()


def convex_cells(loops: Sequence[Array]) -> list[Array]:
    """Triangles, joined across their longest common sides for as long as they stay convex (Hertel and Mehlhorn)."""
    points, triangles = _triangles(loops)
    places = (points @ np.array([1, 1j])).tolist()
    # Each directed side knows the corners before and after it in its cell.
    after = {(a, b): c for one in triangles for a, b, c in (one, one[1:] + one[:1], one[2:] + one[:2])}
    before = dict(after)

    def turn(a: int, b: int, c: int) -> float:
        return float(((places[b] - places[a]).conjugate() * (places[c] - places[b])).imag)

    shared = [(a, b) for a, b in after if a < b and (b, a) in after]
    for a, b in sorted(shared, key=lambda side: -abs(places[side[0]] - places[side[1]])):
        corners = (before[a, b], a, after[b, a]), (before[b, a], b, after[a, b])
        if all(turn(*corner) >= 0 and corner[0] != corner[2] for corner in corners):
            for previous, at, following in corners:
                after[previous, at], before[at, following] = following, previous
            del after[a, b], after[b, a]
    cells = []
    while after:
        cell, side = [], next(iter(after))
        while side in after:
            cell.append(side[0])
            side = side[1], after.pop(side)
        if sum(turn(cell[0], b, c) for b, c in pairwise(cell[1:])) > 0:
            cells.append(points[cell])
    return cells
