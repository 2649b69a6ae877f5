"""The three pieces of an outline. Each is followed by a fraction, from 0 at its start to 1 at its end."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mechsim.model.outlines import Moments
from mechsim.model.values import Point

Places = NDArray[np.complex128]
Reals = NDArray[np.float64]

# Twice the degree of a curve, so that its moments, of degree 27 at most, are integrated exactly.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(14)


def as_point(place: complex) -> Point:
    return float(place.real), float(place.imag)


def cross(a: ArrayLike, b: ArrayLike) -> Reals:
    return np.asarray((np.conj(a) * b).imag)


def _moved(point: Point, offset: Point, angle: float) -> Point:
    return as_point(complex(*point) * cmath.rect(1.0, angle) + complex(*offset))


class _Piece:
    def at(self, fractions: ArrayLike, order: int = 0) -> Places:
        """The places at these fractions, or their derivatives by the fraction."""
        raise NotImplementedError

    def spans(self) -> Reals:
        """The fractions that cut it into parts on which one Gauss rule is exact, to rounding."""
        return np.array([0.0, 1.0])

    def curvature(self, fractions: ArrayLike) -> Reals:
        """Positive where it turns left, which is where its solid is convex."""
        tangent = self.at(fractions, 1)
        return np.asarray(cross(tangent, self.at(fractions, 2)) / np.abs(tangent) ** 3)

    def _quadrature(self) -> tuple[Reals, Reals]:
        spans = self.spans()
        halves = np.diff(spans)[:, None] / 2
        return spans[:-1, None] + halves * (_NODES + 1), halves * _WEIGHTS

    def length(self) -> float:
        fractions, weights = self._quadrature()
        return float(np.sum(np.abs(self.at(fractions, 1)) * weights))

    def moments(self, about: complex = 0j) -> Moments:
        """Of the signed area that it sweeps as seen from a point, and about that point: Green's theorem."""
        fractions, weights = self._quadrature()
        z = self.at(fractions) - about
        swept = cross(z, self.at(fractions, 1)) * weights
        return Moments(*(float(np.sum(swept * part)) for part in (1 / 2, z.real / 3, z.imag / 3, np.abs(z) ** 2 / 4)))

    def fractions(self, turn: float) -> Reals:
        """From 0 to 1, so close that it turns by about this angle at most between neighbours."""
        spans = self.spans()
        fine = np.append(spans[:-1, None] + np.diff(spans)[:, None] * np.arange(8) / 8, 1.0)
        tangents = self.at(fine, 1)
        turned = np.concatenate([[0.0], np.cumsum(np.abs(np.angle(tangents[1:] * tangents[:-1].conj())))])
        # Half of the samples go by length, or a long and nearly straight stretch would get none.
        measure = turned + fine * max(turned[-1], 1e-9)
        return np.asarray(np.interp(np.linspace(0, measure[-1], 1 + math.ceil(measure[-1] / turn)), measure, fine))


@dataclass(frozen=True)
class Line(_Piece):
    start: Point
    end: Point

    def at(self, fractions: ArrayLike, order: int = 0) -> Places:
        f, start, end = np.asarray(fractions, dtype=float), complex(*self.start), complex(*self.end)
        return np.asarray(start * (1 - f) + end * f if order == 0 else np.full(f.shape, (end - start) * (order == 1)))

    def length(self) -> float:
        return math.dist(self.start, self.end)

    def fractions(self, turn: float) -> Reals:
        return self.spans()

    def reversed(self) -> Line:
        return Line(self.end, self.start)

    def moved(self, offset: Point, angle: float = 0.0) -> Line:
        """Turned about the origin, and then shifted."""
        return Line(_moved(self.start, offset, angle), _moved(self.end, offset, angle))

    def mirrored(self) -> Line:
        """In the x axis."""
        return Line((self.start[0], -self.start[1]), (self.end[0], -self.end[1]))


@dataclass(frozen=True)
class Arc(_Piece):
    """`sweep` is positive counter-clockwise, and at most a full turn."""

    start: Point
    end: Point
    center: Point
    radius: float
    sweep: float

    @classmethod
    def about(cls, center: Point, radius: float, angle: float, sweep: float) -> Arc:
        start, end = (as_point(complex(*center) + cmath.rect(radius, at)) for at in (angle, angle + sweep))
        return cls(start, start if abs(sweep) == math.tau else end, center, radius, sweep)

    @classmethod
    def between(cls, start: Point, end: Point, sweep: float) -> Arc:
        a, b = complex(*start), complex(*end)
        center = (a + b) / 2 + 0.5j * (b - a) / math.tan(sweep / 2)
        return cls(start, end, as_point(center), abs(b - a) / (2 * abs(math.sin(sweep / 2))), sweep)

    @property
    def angle(self) -> float:
        """Of its start, as seen from its centre."""
        return math.atan2(self.start[1] - self.center[1], self.start[0] - self.center[0])

    def at(self, fractions: ArrayLike, order: int = 0) -> Places:
        turned, spoke = 1j * self.sweep * np.asarray(fractions), complex(*self.start) - complex(*self.center)
        if order == 0:  # from the start, since the centre of a flat arc is far away
            return np.asarray(complex(*self.start) + spoke * np.expm1(turned))
        return np.asarray(spoke * (1j * self.sweep) ** order * np.exp(turned))

    def spans(self) -> Reals:
        return np.linspace(0.0, 1.0, 1 + math.ceil(abs(self.sweep)))

    def length(self) -> float:
        return self.radius * abs(self.sweep)

    def fractions(self, turn: float) -> Reals:
        return np.linspace(0.0, 1.0, 1 + max(2, math.ceil(abs(self.sweep) / turn)))

    def reversed(self) -> Arc:
        return Arc(self.end, self.start, self.center, self.radius, -self.sweep)

    def moved(self, offset: Point, angle: float = 0.0) -> Arc:
        start, end, center = (_moved(point, offset, angle) for point in (self.start, self.end, self.center))
        return Arc(start, end, center, self.radius, self.sweep)

    def mirrored(self) -> Arc:
        start, end, center = ((x, -y) for x, y in (self.start, self.end, self.center))
        return Arc(start, end, center, self.radius, -self.sweep)


@dataclass(frozen=True, eq=False)
class Curve(_Piece):
    """On span i, z = sum of coefficients[i, k] (t - knots[i])^k, to degree 7 at most. t is roughly the arc length.

    Its place, first derivative and curvature are continuous, and it never stops.
    """

    knots: Reals
    coefficients: Places

    @cached_property
    def start(self) -> Point:
        return as_point(self.coefficients[0, 0])

    @cached_property
    def end(self) -> Point:
        return as_point(complex(self.at(1.0)))

    def at(self, fractions: ArrayLike, order: int = 0) -> Places:
        t = np.asarray(fractions, dtype=float) * self.knots[-1]
        span = np.searchsorted(self.knots[1:-1], t, side="right")
        along, value = t - self.knots[span], np.zeros(t.shape, dtype=complex)
        for power in range(self.coefficients.shape[1] - 1, order - 1, -1):
            value = value * along + math.perm(power, order) * self.coefficients[span, power]
        return np.asarray(value * self.knots[-1] ** order)

    def spans(self) -> Reals:
        return np.asarray(self.knots / self.knots[-1])

    def reversed(self) -> Curve:
        widths, count = np.diff(self.knots), self.coefficients.shape[1]
        about_ends = [
            (-1) ** k * sum(math.comb(n, k) * self.coefficients[:, n] * widths ** (n - k) for n in range(k, count))
            for k in range(count)
        ]
        return Curve(self.knots[-1] - self.knots[::-1], np.array(about_ends).T[::-1].copy())

    def moved(self, offset: Point, angle: float = 0.0) -> Curve:
        coefficients = self.coefficients * cmath.rect(1.0, angle)
        coefficients[:, 0] += complex(*offset)
        return Curve(self.knots, coefficients)

    def mirrored(self) -> Curve:
        return Curve(self.knots, self.coefficients.conj())


Piece = Line | Arc | Curve
