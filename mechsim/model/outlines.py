"""Plane geometry of closed outlines: area and moments, self-crossing, and the smooth curve through points."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Annotated, NamedTuple

from mechsim.model.limits import MAX_POINTS, SMALLEST
from mechsim.model.values import Many, Point, vector

if TYPE_CHECKING:
    from scipy.interpolate import PPoly

Corners = Annotated[tuple[Point, ...], Many(vector("m"), "[[x, y], ...]", 3, MAX_POINTS)]


class Moments(NamedTuple):
    """The integrals of 1, x, y and x² + y² over an area, or over a mass."""

    total: float
    x: float
    y: float
    polar: float

    def scaled(self, factor: float) -> Moments:
        return Moments(*(factor * value for value in self))

    def moved(self, offset: Point, angle: float = 0.0) -> Moments:
        """Of the same figure, turned about the origin and then shifted."""
        (dx, dy), cos, sin = offset, math.cos(angle), math.sin(angle)
        x, y = cos * self.x - sin * self.y, sin * self.x + cos * self.y
        polar = self.polar + 2 * (dx * x + dy * y) + self.total * (dx * dx + dy * dy)
        return Moments(self.total, x + self.total * dx, y + self.total * dy, polar)


def summed(parts: Iterable[Moments]) -> Moments:
    return Moments(*(math.fsum(column) for column in zip(*parts, strict=True)))


def centred_at(center: Point, total: float, polar: float) -> Moments:
    """The moments of a figure whose centroid is `center`, from its polar moment about that centroid."""
    x, y = center
    return Moments(total, total * x, total * y, polar + total * (x * x + y * y))


def _edges(points: Sequence[Point]) -> Iterator[tuple[Point, Point]]:
    return zip(points, [*points[1:], points[0]], strict=True)


def _side(a: Point, b: Point, c: Point) -> float:
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def signed_area(points: Sequence[Point]) -> float:
    """Positive when the points run counter-clockwise."""
    return math.fsum(_side(points[0], a, b) for a, b in _edges(points)) / 2


def polygon_moments(points: Sequence[Point]) -> Moments:
    area = x = y = polar = 0.0
    for (ax, ay), (bx, by) in _edges(points):
        triangle = (ax * by - ay * bx) / 2
        area += triangle
        x += triangle * (ax + bx) / 3
        y += triangle * (ay + by) / 3
        polar += triangle * (ax * ax + ax * bx + bx * bx + ay * ay + ay * by + by * by) / 6
    return Moments(area, x, y, polar).scaled(math.copysign(1, area))


def crossing(points: Sequence[Point]) -> tuple[int, int] | None:
    """Two edges that are not neighbours and yet meet, each by the index of its first point."""
    edges = [(min(a[0], b[0]), max(a[0], b[0]), min(a[1], b[1]), max(a[1], b[1]), a, b) for a, b in _edges(points)]
    reaching: list[int] = []
    for i in sorted(range(len(edges)), key=lambda index: edges[index][0]):
        left, _, low, high, a, b = edges[i]
        reaching = [j for j in reaching if edges[j][1] >= left]
        for j in reaching:
            _, _, other_low, other_high, c, d = edges[j]
            if other_low > high or other_high < low or abs(i - j) in (1, len(edges) - 1):
                continue
            if _side(a, b, c) * _side(a, b, d) <= 0 and _side(c, d, a) * _side(c, d, b) <= 0:
                return min(i, j), max(i, j)
        reaching.append(i)
    return None


def simple_outline(points: tuple[Point, ...]) -> tuple[Point, ...]:
    """The points of an outline that encloses an area and never meets itself, less a repeated first point."""
    size = max(math.dist(points[0], point) for point in points)
    while len(points) > 1 and math.dist(points[0], points[-1]) <= 1e-9 * size:
        points = points[:-1]
    for index, (a, b) in enumerate(_edges(points)):
        if len(points) > 2 and math.dist(a, b) <= 1e-12 * size:
            raise ValueError(f"points {index} and {index + 1} (from 0) are both {list(a)}; remove one of them")
    if len(points) > 3 and (edges := crossing(points)):
        first, second = (f"{list(points[i])} to {list(points[(i + 1) % len(points)])}" for i in edges)
        raise ValueError(f"the outline crosses itself: {first} meets {second}; list the points in order round it")
    if size < SMALLEST or abs(signed_area(points)) <= 1e-12 * size**2:
        raise ValueError("the points enclose no area; give three or more that are not in one line, or use a segment")
    return points


def closed_spline(points: Sequence[Point]) -> PPoly:
    """The periodic cubic through the points, counter-clockwise from the first, in chord length."""
    import numpy as np
    from scipy.interpolate import CubicSpline

    loop = np.array([*points, points[0]])[:: 1 if signed_area(points) > 0 else -1]
    chords = np.hypot(*np.diff(loop, axis=0).T)
    return CubicSpline(np.concatenate([[0.0], np.cumsum(chords)]), loop, bc_type="periodic")


def spline_crossing(points: Sequence[Point]) -> Point | None:
    """Where the smooth profile through the points meets itself, if it does."""
    spline = closed_spline(points)
    pieces = zip(spline.x[:-1], spline.x[1:], strict=True)
    curve = spline([start + (end - start) * part / 8 for start, end in pieces for part in range(8)]).tolist()
    edges = crossing(curve)
    return None if edges is None else (curve[edges[0]][0], curve[edges[0]][1])


def spline_moments(spline: PPoly) -> Moments:
    """By Green's theorem. The integrands have degree 11 at most, so six Gauss points a piece are exact."""
    import numpy as np

    nodes, weights = np.polynomial.legendre.leggauss(6)
    halves = np.diff(spline.x)[:, None] / 2
    along = spline.x[:-1, None] + halves * (nodes + 1)
    (x, y), (dx, dy) = np.moveaxis(spline(along), -1, 0), np.moveaxis(spline(along, 1), -1, 0)
    swept = (x * dy - y * dx) * halves * weights
    return Moments(*(float(np.sum(swept * factor)) for factor in (1 / 2, x / 3, y / 3, (x * x + y * y) / 4)))


@lru_cache(maxsize=64)
def hollow_point(points: tuple[Point, ...]) -> Point | None:
    """Where the smooth profile through the points is most concave, or None if it is convex."""
    import numpy as np

    spline = closed_spline(points)
    cubic, square, linear = spline.c[:3]

    def cross(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return np.asarray(a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0])

    # On each piece, tangent × bend = a s² + b s + c: it is least at a knot or at the parabola's vertex.
    a, b, c = 6 * cross(square, cubic), 6 * cross(linear, cubic), 2 * cross(linear, square)
    vertex = np.clip(np.divide(-b, 2 * a, out=np.zeros_like(a), where=a > 0), 0, np.diff(spline.x))
    turning = np.concatenate([c, (a * vertex + b) * vertex + c])
    if turning.min() * spline.x[-1] > -1e-6:
        return None
    x, y = spline(np.concatenate([spline.x[:-1], spline.x[:-1] + vertex])[turning.argmin()])
    return float(x), float(y)
