"""Where the two sides of a contact are nearest as time goes on, so that an enlarged view can stay there.

It is judged from the shapes as they are drawn, since a result keeps the places of events only.
"""

import math
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from mechsim.viz.motion import Motion
from mechsim.viz.parts import Array, Part, outer_points, rim, to_body, to_world
from mechsim.viz.scene import Scene

_RIM_POINTS = 300  # for each body, besides its corners, and times pi for a round one
_MOST_PAIRS = 6  # of bodies, looked at closely at one time
_LEVEL = 0.01  # of the span: gaps that differ by less look the same


class Track(NamedTuple):
    """From each time to the next, the view's middle moves steadily in one body's frame."""

    times: Array
    bodies: NDArray[np.intp]
    points: Array
    moves: Array

    def at(self, time: float, poses: Array) -> Array:
        i = max(int(np.searchsorted(self.times, time, side="right")) - 1, 0)
        share = np.interp(time, self.times[i : i + 2], np.arange(len(self.times[i : i + 2])))
        return to_world(poses[self.bodies[i]], self.points[i] + share * self.moves[i])


class Meetings(NamedTuple):
    """A row for each time: all poses, the place in the world, the gap there, and the two bodies."""

    times: Array
    poses: Array
    places: Array
    gaps: Array
    bodies: NDArray[np.intp]

    def track(self, span: float) -> Track:
        """Each move is made in the frame where it is shortest. One that is longer than the view is a cut."""
        now = np.arange(len(self.times))[:, None]
        later, frames = np.minimum(now + 1, len(now) - 1), np.column_stack([np.full(len(now), -1), self.bodies])
        points = to_body(self.poses[now, frames], self.places[now])
        moves = to_body(self.poses[later, frames], self.places[later]) - points
        best = now[:, 0], np.linalg.norm(moves, axis=-1).argmin(axis=1)
        short = np.hypot(*moves[best].T) < span
        return Track(self.times, frames[best], points[best], moves[best] * short[:, None])


class Surface:
    """The shapes that one body has on one side of a contact."""

    def __init__(self, parts: list[Part]) -> None:
        self.body = parts[0].body
        self.planes = [part.points for part in parts if part.kind == "plane"]
        self.points, self.middle, self.reach = np.empty((0, 2)), np.zeros(2), math.inf
        if bounded := [part for part in parts if part.kind != "plane"]:
            spacing = float(np.ptp(np.vstack(list(map(outer_points, bounded))), axis=0).max()) / _RIM_POINTS or 1.0
            lines = [line for part in bounded for line in rim(part, spacing)]
            self.points = np.vstack(lines)
            self._edges = np.vstack([np.diff(line, axis=0, append=line[-1:]) for line in lines])
            self._tree, self.middle = KDTree(self.points), self.points.mean(axis=0)
            self.reach = math.inf if self.planes else float(np.hypot(*(self.points - self.middle).T).max())

    def feet(self, points: Array) -> Array:
        """The nearest place to each point, both in the body's frame."""
        found = [points - np.outer((points - point) @ normal, normal) for point, normal in self.planes]
        if len(self.points):
            nearest = self._tree.query(points)[1]
            for edge in (nearest, nearest - 1):
                start, way = self.points[edge], self._edges[edge]
                share = ((points - start) * way).sum(axis=1) / np.maximum((way * way).sum(axis=1), 1e-300)
                found.append(start + np.clip(share, 0, 1)[:, None] * way)
        feet = np.array(found)
        return np.asarray(feet[np.linalg.norm(feet - points, axis=-1).argmin(axis=0), np.arange(len(points))])

    def facing(self, other: "Surface", poses: Array, within: float) -> Array:
        """Rows of a point of its own and the other's nearest, in the world. Those that are clearly far are skipped."""
        points = to_body(poses[other.body], to_world(poses[self.body], self.points))
        if len(points) and math.isfinite(other.reach):
            least = math.dist(points[0], other.feet(points[:1])[0])
            rough = np.hypot(*(points - other.middle).T) - other.reach
            first = points[[rough.argmin()]]
            points = points[rough <= min(least, math.dist(first[0], other.feet(first)[0])) + within]
        return to_world(poses[other.body], np.stack([points, other.feet(points)], axis=1))


def _sides(scene: Scene, name: str) -> list[list[Surface]]:
    sides = []
    for pattern in scene.model.contacts[name].between:
        by_body = defaultdict(list)
        for part in (part for shape in scene.model.matching_shapes(pattern) for part in scene.shapes[shape]):
            by_body[part.body].append(part)
        sides.append(list(map(Surface, by_body.values())))
    return sides


class Finder:
    def __init__(self, scene: Scene, name: str) -> None:
        self._sides = _sides(scene, name)
        self._bodies = [np.array([one.body for one in side]) for side in self._sides]
        self._middles = [np.array([one.middle for one in side]) for side in self._sides]
        self._reaches = [np.array([one.reach for one in side]) for side in self._sides]

    def _pairs(self, poses: Array, near: Array | None) -> list[tuple[Surface, Surface]]:
        """The few whose bounding circles are nearest to each other, and to a place if there is one."""
        middles = [to_world(poses[bodies], points) for bodies, points in zip(self._bodies, self._middles, strict=True)]
        away = [np.zeros(len(points)) if near is None else np.hypot(*(points - near).T) for points in middles]
        away = [np.maximum(one - reaches, 0) for one, reaches in zip(away, self._reaches, strict=True)]
        i, j = (np.argsort(one, kind="stable")[:200] for one in away)
        apart = np.linalg.norm(middles[0][i, None] - middles[1][j], axis=-1)
        apart = np.maximum(apart - self._reaches[0][i, None] - self._reaches[1][j], 0) + away[0][i, None] + away[1][j]
        apart[self._bodies[0][i, None] == self._bodies[1][j]] = math.inf
        best = zip(*np.unravel_index(np.argsort(apart, axis=None)[:_MOST_PAIRS], apart.shape), strict=True)
        return [(self._sides[0][i[a]], self._sides[1][j[b]]) for a, b in best if apart[a, b] < math.inf]

    def nearest(self, poses: Array, span: float, near: Array | None = None) -> tuple[Array, float, tuple[int, int]]:
        """The place, its gap and its two bodies. Of places that look equally close, the one nearest to `near`."""
        found, bodies = [np.empty((0, 2, 2))], list[tuple[int, int]]()
        for one, two in self._pairs(poses, near):
            found += [one.facing(two, poses, _LEVEL * span), two.facing(one, poses, _LEVEL * span)[:, ::-1]]
            bodies += [(one.body, two.body)] * (len(found[-1]) + len(found[-2]))
        if not bodies:
            return poses[0, :2], 0.0, (-1, -1)
        ends = np.vstack(found)
        gaps = np.hypot(*(ends[:, 1] - ends[:, 0]).T)
        cost = gaps if near is None else gaps + _LEVEL * np.minimum(np.hypot(*(ends[:, 0] - near).T), 3 * span)
        best = int(cost.argmin())
        # Across a wide gap the middle would show neither shape, so the view keeps to one that can move.
        (start, end), gap = ends[best][:: 1 if bodies[best][0] >= 0 else -1], float(gaps[best])
        return start + (end - start) * (0.5 if gap <= span / 2 else span**2 / 8 / gap**2), gap, bodies[best]


def _spaced(hits: Any, lit: float) -> Any:
    """The hardest impacts that are at least a flash apart, so that the view does not flit among them."""
    kept: list[int] = []
    for i in np.argsort(-hits["normal_impulse"], kind="stable")[:1000].tolist():
        if len(kept) < 200 and (np.abs(hits["time"][kept] - hits["time"][i]) >= lit).all():
            kept.append(i)
    return hits[sorted(kept)]


def meetings_of(scene: Scene, motion: Motion, name: str, span: float, times: Array, hits: Any, lit: float) -> Meetings:
    """At the given times and at the hard ones among `hits`, whose flashes last for `lit`."""
    finder, hits = Finder(scene, name), _spaced(hits, lit)
    struck = {float(hit["time"]): np.array([hit["x"], hit["y"]], dtype=float) for hit in hits}
    times = np.union1d(times, hits["time"])
    poses, near, found = motion.poses(times), None, []
    for time, now in zip(times.tolist(), poses, strict=True):
        place, gap, bodies = finder.nearest(now, span, struck.get(time, near))
        near = struck.get(time, place)
        found.append((near, 0.0 if time in struck else gap, bodies))
    places, gaps, pairs = map(np.array, zip(*found, strict=True))
    return Meetings(times, poses, places, gaps, pairs)
