"""Bézier spans, in which drawings give their splines and ellipses, and the joining of spans into curves."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence

import numpy as np

from mechsim.model.geometry.fitting import fitted, least
from mechsim.model.geometry.pieces import Curve, Line, Piece, Places, Reals, cross
from mechsim.model.values import Point

_STOPPED = 1e-7  # a span's speed, over its size, at which its tangent is lost in rounding
_TRIM = 1e-5  # the part left out where a span stops. It is about 1e-10 of the span long.
_TANGENT, _SAME_BEND = 1e-9, 1e-6


def _powers(controls: Places) -> Places:
    """The coefficients of a Bézier polynomial, in rising powers."""
    degree = len(controls) - 1
    return np.array([math.comb(degree, k) * np.diff(controls, k)[0] for k in range(degree + 1)])


def bezier(points: Sequence[Point], weights: Sequence[float] | None = None) -> list[Piece]:
    """The span with these control points. It is one piece, unless it stops and turns back on its way."""
    controls = np.array([complex(*point) for point in points])
    origin, chord = controls[0], controls[-1] - controls[0]
    controls = controls - origin
    size = float(np.abs(controls).max())
    if abs(chord) > 0.999 * size and np.abs(cross(chord, controls)).max() <= 1e-12 * size**2:
        return [Line(points[0], points[-1])]
    heavy = np.array(weights or [1.0] * len(points))
    top, bottom = (np.polynomial.Polynomial(_powers(column)) for column in (controls * heavy, heavy + 0j))
    top_slope, bottom_slope = top.deriv(), bottom.deriv()

    def formula(t: Reals) -> tuple[Places, Places]:
        below = bottom(t)
        place = top(t) / below
        return origin + place, (top_slope(t) - place * bottom_slope(t)) / below

    first, last = (
        abs(end - _TRIM) if abs(formula(np.asarray(end))[1]) < _STOPPED * size else end for end in (0.0, 1.0)
    )
    ranges, legs = [(first, last)], np.diff(controls)
    if (legs * chord.conjugate()).real.min() < 0:  # otherwise it only ever advances along its chord
        speed, where = least(lambda t: np.abs(formula(t)[1]), 0.01, 0.99)
        if speed < _STOPPED * size:
            ranges = [(first, where - _TRIM), (where + _TRIM, last)]
    if ranges != [(0.0, 1.0)] or np.ptp(heavy) or len(points) > 8:
        return [fitted(formula, *ends) for ends in ranges]
    length = float(np.abs(legs).sum() + abs(chord)) / 2
    coefficients = _powers(controls) / length ** np.arange(len(points))
    coefficients[0] = origin
    return [Curve(np.array([0.0, length]), coefficients[None, :])]


def controls_of(curve: Curve) -> Places:
    """The control points of each of its spans, in rows."""
    count = curve.coefficients.shape[1]
    scaled = curve.coefficients * np.diff(curve.knots)[:, None] ** np.arange(count)
    change = [[math.comb(i, k) / math.comb(count - 1, k) for i in range(count)] for k in range(count)]
    return np.asarray(scaled @ np.array(change))


def _continued(curve: Curve, following: Curve) -> Curve | None:
    """The following curve at the speed with which this one ends, if they meet with one tangent and curvature."""
    ratio = complex(curve.at(1.0, 1) / curve.knots[-1] / following.coefficients[0, 1])
    if abs(cmath.phase(ratio)) > _TANGENT or not 0.1 < abs(ratio * following.coefficients[0, 1]) < 10:
        return None
    before, after = float(curve.curvature(1.0)), float(following.curvature(0.0))
    if abs(after - before) > _SAME_BEND * max(abs(before), 1e-3 / following.knots[-1]):
        return None
    powers = np.arange(following.coefficients.shape[1])
    return Curve(following.knots / abs(ratio), following.coefficients * abs(ratio) ** powers)


def _as_one(run: list[Curve]) -> Curve:
    count = max(curve.coefficients.shape[1] for curve in run)
    padded = [np.pad(curve.coefficients, ((0, 0), (0, count - curve.coefficients.shape[1]))) for curve in run]
    return Curve(np.cumsum(np.concatenate([[0.0], *(np.diff(curve.knots) for curve in run)])), np.vstack(padded))


def merged(pieces: Sequence[Piece]) -> Iterator[Piece]:
    """The same pieces, with each run of curves that is smooth throughout as one."""
    run: list[Curve] = []
    for piece in pieces:
        if run and isinstance(piece, Curve) and (following := _continued(run[-1], piece)):
            run.append(following)
            continue
        if run:
            yield _as_one(run)
        run = [piece] if isinstance(piece, Curve) else []
        if not run:
            yield piece
    if run:
        yield _as_one(run)
