"""How deep points lie in a finely divided boundary, and the deepest point of such a boundary in anything else."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from benchmarks.mechanisms.motion import Points, Reals
from benchmarks.mechanisms.profiles import SAG

_PROBES = 250  # on a first pass, besides the corners
_NEAR = 0.1  # of its reach: a probe further outside than this is not looked at closely


def _rows(points: Points) -> Reals:
    return np.stack([points.real, points.imag], axis=-1)


def _area(loop: Points) -> float:
    return float(((loop - loop[0]).conj() * (np.roll(loop, -1) - loop[0])).imag.sum() / 2)


class Boundary:
    """Loops in a body's frame, each made of smooth stretches. The first is the outer one."""

    def __init__(self, loops: list[list[Points]]) -> None:
        whole = [np.concatenate(loop) for loop in loops]
        self.points = np.concatenate(whole)
        self._ends = np.concatenate([np.roll(loop, -1) for loop in whole])
        self._runs = self._ends - self.points
        self._arrivals = np.concatenate([loop - np.roll(loop, 1) for loop in whole])
        # 1 where the solid is on the left.
        senses = [np.sign(_area(loop)) * (-1 if k else 1) for k, loop in enumerate(whole)]
        self._senses = np.repeat(senses, [len(loop) for loop in whole])
        self.centre = complex(whole[0].mean())
        self.reach = float(abs(self.points - self.centre).max())
        self._stride = -(-len(self.points) // _PROBES)
        corners = np.cumsum([0, *(len(stretch) for loop in loops for stretch in loop)])[:-1]
        self._probes = np.union1d(np.arange(0, len(self.points), self._stride), corners)

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(_rows(self.points), balanced_tree=False)

    def about(self, points: Points, margin: float = 0.0) -> Reals:
        """The depth of each, by the two sides at the nearest vertex. Points far from any count as far outside."""
        bound = _NEAR * self.reach + margin
        distances, nearest = self._tree.query(_rows(points), distance_upper_bound=bound)
        found, depths = np.isfinite(distances), np.full(points.shape, -bound)
        nearest = np.asarray(nearest)[found]
        offsets, sides = points[found] - self.points[nearest], (self._runs[nearest], -self._arrivals[nearest])
        apart = np.min([abs(offsets - np.clip((offsets / side).real, 0, 1) * side) for side in sides], axis=0)
        # The solid fills the angle from the side that leaves, round to the side that arrives.
        left = np.angle(offsets / sides[0]) % (2 * np.pi) < np.angle(sides[1] / sides[0]) % (2 * np.pi)
        depths[found] = apart * np.where(left, 1, -1) * self._senses[nearest]
        return depths

    def exactly(self, points: Points) -> Reals:
        """By every side that can be the nearest, and by the parity of a ray's crossings."""
        depths, longest = np.zeros(len(points)), float(abs(self._runs).max())
        starts, ends = self.points.imag.copy(), self._ends.imag.copy()
        reaches = np.asarray(self._tree.query(_rows(points))[0]) + 1.01 * longest
        for k, (point, near) in enumerate(
            zip(points, self._tree.query_ball_point(_rows(points), reaches), strict=True)
        ):
            offsets, runs = point - self.points[near], self._runs[near]
            depths[k] = abs(offsets - np.clip((offsets / runs).real, 0, 1) * runs).min()
            level = np.flatnonzero((starts > point.imag) != (ends > point.imag))
            offsets, runs = point - self.points[level], self._runs[level]
            depths[k] *= 1 if np.count_nonzero((runs.conj() * offsets).imag * runs.imag > 0) % 2 else -1
        return depths

    def confirmed(self, points: Points, depths: Reals) -> Reals:
        """Beside a sharp corner the nearest vertex can mislead, so a point that seems inside is tried again."""
        inside = depths > 2 * SAG * self.reach
        depths[inside] = self.exactly(points[inside])
        return depths

    def deepest(self, origins: Points, turns: Points, depth_of: Callable[[Points], Reals]) -> tuple[Points, Reals]:
        """In each of some poses, its deepest point and that depth: first among a few, then beside the best of those."""
        samples = np.arange(len(origins))
        rough = depth_of(origins[:, None] + turns[:, None] * self.points[self._probes])
        best = self._probes[np.argsort(rough, axis=1)[:, -3:]]
        beside = (best[..., None] + np.arange(-self._stride, self._stride + 1)).reshape(len(origins), -1)
        points = origins[:, None] + turns[:, None] * self.points[beside % len(self.points)]
        depths = depth_of(points)
        return points[samples, depths.argmax(axis=1)], depths.max(axis=1)
