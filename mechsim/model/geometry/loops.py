"""Closed chains of pieces, with the solid on their left: an outer loop runs counter-clockwise, and a hole clockwise."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from mechsim.model.geometry.fitting import least, through
from mechsim.model.geometry.pieces import Arc, Line, Piece, Places, Reals, as_point
from mechsim.model.outlines import Moments, signed_area, summed
from mechsim.model.values import Point


@dataclass(frozen=True, eq=False)
class Loop:
    pieces: tuple[Piece, ...]

    @cached_property
    def _own_moments(self) -> Moments:
        """About its first point, so that a small part far out on a sheet loses no digits."""
        return summed(piece.moments(complex(*self.pieces[0].start)) for piece in self.pieces)

    @property
    def area(self) -> float:
        """Negative for a hole."""
        return self._own_moments.total

    def moments(self) -> Moments:
        """About the origin, and negative for a hole."""
        return self._own_moments.moved(self.pieces[0].start)

    def centroid(self) -> Point:
        (x, y), own = self.pieces[0].start, self._own_moments
        return (x + own.x / own.total, y + own.y / own.total) if own.total else (x, y)

    def length(self) -> float:
        return math.fsum(piece.length() for piece in self.pieces)

    def turns(self) -> list[float]:
        """The angle by which it turns left at the start of each piece: 0 where it goes on along the tangent."""
        leaving, arriving = ([complex(piece.at(end, 1)) for piece in self.pieces] for end in (0.0, 1.0))
        return [cmath.phase(after * arriving[index - 1].conjugate()) for index, after in enumerate(leaving)]

    def places(self, turn: float = 0.05) -> Places:
        """A polygon with all its corners, whose sides turn by about this angle at most where it is smooth."""
        return np.concatenate([piece.at(piece.fractions(turn)[:-1]) for piece in self.pieces])

    def points(self, turn: float = 0.05) -> Reals:
        """The same as rows of x and y. The first is not repeated."""
        places = self.places(turn)
        return np.column_stack([places.real, places.imag])

    def spread(self, count: int) -> Reals:
        """So many points, about evenly spaced along it, as rows of x and y."""
        ends = np.cumsum([0.0, *(piece.length() for piece in self.pieces)])
        along = np.interp(np.linspace(0, ends[-1], count, endpoint=False), ends, np.arange(len(ends)))
        places = np.concatenate([piece.at(along[along // 1 == k] - k) for k, piece in enumerate(self.pieces)])
        return np.column_stack([places.real, places.imag])

    def least_radius(self) -> tuple[float, Point]:
        """Of curvature, where it is convex, and the place. Corners do not count."""

        def sharpest(piece: Piece) -> tuple[float, Point]:
            curvature, at = least(lambda f: -piece.curvature(f), 0.0, 1.0, 33 + 16 * len(piece.spans()))
            return -1 / curvature if curvature < 0 else math.inf, as_point(complex(piece.at(at)))

        return min(map(sharpest, self.pieces))

    def surrounds(self, point: Point) -> bool:
        """Whichever way it runs. Near a curved side, chords are halved until they cannot mislead."""
        place, (corners, owners), (middle, reach) = complex(*point), self._rough, self._circle
        if abs(place - middle) > reach:
            return False
        seen = np.angle((np.roll(corners, -1) - place) * (corners - place).conj())
        winding = float(seen.sum())
        for index in set(owners[np.abs(seen) > 2].tolist()):
            fractions = self.pieces[index].fractions(0.2)
            for _ in range(40):
                rays = self.pieces[index].at(fractions) - place
                finer = np.angle(rays[1:] * rays[:-1].conj())
                if not (near := np.abs(finer) > 2).any():
                    break
                fractions = np.union1d(fractions, (fractions[:-1] + fractions[1:])[near] / 2)
            winding += float(finer.sum() - seen[owners == index].sum())
        return abs(winding) > math.pi

    @cached_property
    def _circle(self) -> tuple[complex, float]:
        """One that holds it, with room to spare."""
        middle = complex(self._rough[0].mean())
        return middle, 1.2 * float(np.abs(self._rough[0] - middle).max())

    @cached_property
    def _rough(self) -> tuple[Places, NDArray[np.intp]]:
        """A polygon, and the piece that each of its sides follows."""
        parts = [piece.at(piece.fractions(0.2)[:-1]) for piece in self.pieces]
        return np.concatenate(parts), np.repeat(np.arange(len(parts)), [len(part) for part in parts])

    def reversed(self) -> Loop:
        return Loop(tuple(piece.reversed() for piece in self.pieces[::-1]))

    def running(self, counter_clockwise: bool) -> Loop:
        return self if (self.area > 0) == counter_clockwise else self.reversed()

    def moved(self, offset: Point, angle: float = 0.0) -> Loop:
        """Turned about the origin, and then shifted."""
        if offset == (0, 0) and not angle:
            return self
        return Loop(tuple(piece.moved(offset, angle) for piece in self.pieces))


@lru_cache(maxsize=64)
def smooth_loop(points: tuple[Point, ...]) -> Loop:
    """The periodic spline through the points, counter-clockwise from the first."""
    return Loop((through(points if signed_area(points) > 0 else (points[0], *points[:0:-1]), closed=True),))


def circle(center: Point, radius: float) -> Loop:
    return Loop((Arc.about(center, radius, 0.0, math.tau),))


def polygon(vertices: Sequence[Point]) -> Loop:
    return Loop(tuple(map(Line, vertices, [*vertices[1:], vertices[0]]))).running(counter_clockwise=True)


def bar(start: Point, end: Point, radius: float) -> Loop:
    """With round ends. Without a radius it is a line, there and back."""
    if not radius:
        return Loop((Line(start, end), Line(end, start)))
    right = math.atan2(end[1] - start[1], end[0] - start[0]) - math.pi / 2
    far, near = Arc.about(end, radius, right, math.pi), Arc.about(start, radius, right + math.pi, math.pi)
    return Loop((Line(near.end, far.start), far, Line(far.end, near.start), near))


def repeated(sector: Sequence[Piece], count: int) -> Loop:
    """The loop of which these pieces are one of several equal sectors, counter-clockwise round the origin."""
    return Loop(tuple(piece.moved((0.0, 0.0), math.tau * k / count) for k in range(count) for piece in sector))
