"""What both kinds of drawing are reduced to: lines, circular arcs and Bézier spans, in the drawing's own unit."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mechsim.model.geometry.pieces import Places, as_point, cross
from mechsim.model.limits import LARGEST, MAX_STROKES
from mechsim.model.steps import Step

_ROUND = 1e-9  # the share by which a circle's two radii may differ


class Stroke(NamedTuple):
    """Control points with their weights; or, as an `arc`, the start, middle and end of half a circle at most."""

    points: tuple[complex, ...]
    weights: tuple[float, ...] = ()
    arc: bool = False

    def reversed(self) -> Stroke:
        return Stroke(self.points[::-1], self.weights[::-1], self.arc)

    def between(self, start: complex, end: complex) -> Stroke:
        """With its ends moved a little. The control point beside each goes with it, so that the tangent stays."""
        first, *inner, last = self.points
        if self.arc:
            inner = [start + (inner[0] - first) * (end - start) / (last - first)]
        elif len(inner) > 1:
            inner[0], inner[-1] = inner[0] + (start - first), inner[-1] + (end - last)
        return self._replace(points=(start, *inner, end))

    def places(self, count: int = 9) -> Places:
        t, (first, *_, last) = np.linspace(0.0, 1.0, count), self.points
        if self.arc and (sweep := 2 * cmath.phase((last - self.points[1]) * (self.points[1] - first).conjugate())):
            return np.asarray(first + (last - first) * np.expm1(1j * sweep * t) / np.expm1(1j * sweep))
        degree = len(self.points) - 1
        basis = np.array([math.comb(degree, k) * t**k * (1 - t) ** (degree - k) for k in range(degree + 1)]).T
        basis *= self.weights or 1.0
        return np.asarray(basis @ np.array(self.points) / basis.sum(axis=1))

    @property
    def reach(self) -> float:
        """A little more than its length, or for an arc a little less."""
        return sum(abs(b - a) for a, b in pairwise(self.points))

    def step(self, scale: float) -> Step:
        points = tuple(as_point(point * scale + 0j) for point in self.points)
        inner, end = points[1:-1], points[-1]
        if self.arc or not inner:
            return Step(to=end, through=inner[0] if inner else None)
        if not self.weights or min(self.weights) == max(self.weights):
            return Step(to=end, controls=inner)
        # A change of parameter makes both ends weigh 1, and leaves the curve as it is.
        first, *others, last = self.weights
        ratio = (first / last) ** (1 / (len(others) + 1))
        return Step(to=end, controls=inner, weights=tuple(w / first * ratio**k for k, w in enumerate(others, 1)))


class Chain(NamedTuple):
    """The strokes of one entity, each starting where the last ends. One that is `filled` shows as if it were closed."""

    strokes: list[Stroke]
    layers: tuple[str, ...]
    filled: bool = False


@dataclass
class Sheet:
    """`unit` is in metres, if the file has one. `layers` names all that hold strokes, whether read or not."""

    unit: float | None = None
    chains: list[Chain] = field(default_factory=list)
    layers: dict[str, None] = field(default_factory=dict)
    notes: dict[str, None] = field(default_factory=dict)
    _count: int = 0

    def spend(self, count: int) -> None:
        self._count += count
        if self._count > MAX_STROKES:
            raise ValueError(f"it has over {MAX_STROKES:,} lines and curves; save the part in a file of its own")

    def add(self, strokes: Sequence[Stroke], layers: tuple[str, ...], filled: bool = False) -> None:
        self.spend(len(strokes))
        for stroke in strokes:
            if not all(abs(point) < LARGEST for point in stroke.points):
                raise ValueError("it holds a coordinate that is not a finite number; export it again")
            if not all(0 < weight < LARGEST for weight in stroke.weights):
                raise ValueError("a spline in it has a weight that is not above 0; export it again, as arcs if need be")
        if strokes := [stroke for stroke in strokes if stroke.reach]:
            self.chains.append(Chain(strokes, layers, filled))


def polygon_of(strokes: Sequence[Stroke], count: int = 9) -> Places:
    return np.concatenate([stroke.points if len(stroke.points) == 2 else stroke.places(count) for stroke in strokes])


def area_of(polygon: Places) -> float:
    return float(cross(polygon - polygon[0], np.roll(polygon, -1) - polygon[0]).sum() / 2)


def conic(center: complex, u: complex, v: complex, first: float, sweep: float) -> Iterator[Stroke]:
    """The arc of center + u cos t + v sin t, from t = first. Any affine map of a circle has this form."""
    circular = min(abs(v - 1j * u), abs(v + 1j * u)) <= _ROUND * abs(u)
    count = max(1, math.ceil(abs(sweep) / (math.pi if circular else math.pi / 2) - 1e-6))
    half = sweep / count / 2
    for k in range(count):
        start, middle, end = (u * math.cos(t) + v * math.sin(t) for t in (first + (2 * k + i) * half for i in range(3)))
        if circular:
            yield Stroke((center + start, center + middle, center + end), arc=True)
        else:
            yield Stroke((center + start, center + middle / math.cos(half), center + end), (1.0, math.cos(half), 1.0))


def spline_spans(controls: Sequence[complex], weights: Sequence[float], knots: Sequence[float]) -> Iterator[Stroke]:
    """A NURBS curve, clamped or not, as Bézier spans. Their control points are values of its blossom."""
    degree = len(knots) - len(controls) - 1
    heavy = np.array(weights if len(weights) else [1.0] * len(controls))
    rows, t = np.column_stack([(np.array(controls) - controls[0]) * heavy, heavy]), np.array(knots)
    for span in range(degree, len(controls)):
        if t[span + 1] - t[span] <= 1e-12 * (t[-1] - t[0]):
            continue
        points = np.tile(rows[span - degree : span + 1], (degree + 1, 1, 1))
        for level in range(1, degree + 1):
            at = np.where(np.arange(degree + 1) >= level, t[span + 1], t[span])[:, None]
            low, high = t[span - degree + level : span + 1], t[span + 1 : span + degree + 2 - level]
            share = ((at - low) / (high - low))[..., None]
            points = (1 - share) * points[:, :-1] + share * points[:, 1:]
        weighted, own = points[:, 0].T
        places = tuple((controls[0] + weighted / own).tolist())
        yield Stroke(places, tuple(own.real.tolist()) if np.ptp(heavy) else ())
