"""Curves from formulas and from points."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from mechsim.model.geometry.pieces import Curve, Places, Reals
from mechsim.model.values import Point

Formula = Callable[[Reals], tuple[Places, Places]]  # places, and their derivatives by the parameter

ACCURACY = 1e-13  # of a fitted curve's places, over their distance from the origin
_MOST_SPANS = 1024
# A span of degree 7 takes the formula's place and derivative at these. Its error is greatest between them.
_NODES, _BETWEEN = np.array([0.0, 0.28, 0.72, 1.0]), np.array([0.11, 0.5, 0.89])
_POWERS = np.arange(8)
_HERMITE = np.vstack([_NODES[:, None] ** _POWERS, _POWERS * _NODES[:, None] ** np.maximum(_POWERS - 1, 0)])


def fitted(formula: Formula, first: float, last: float, breaks: Reals | None = None) -> Curve:
    """The curve that follows a formula between two values of its parameter, to rounding.

    `breaks` lists the values, with both ends, at which a higher derivative of the formula jumps.
    """
    knots = np.array([0.0, 1.0]) if breaks is None else np.sort((breaks - first) / (last - first)) + 0.0
    most = _MOST_SPANS + 16 * len(knots)
    while True:
        starts, widths = knots[:-1, None], np.diff(knots)[:, None]
        places, slopes = formula(first + (last - first) * (starts + widths * _NODES))
        wanted = np.hstack([places - places[:, :1], slopes * (last - first) * widths])
        coefficients = np.linalg.solve(_HERMITE, wanted.T).T.astype(complex)
        coefficients[:, 0], coefficients[:, 1] = places[:, 0], wanted[:, 4]
        between, _ = formula(first + (last - first) * (starts + widths * _BETWEEN))
        errors = np.abs(coefficients @ (_BETWEEN[:, None] ** _POWERS).T - between).max(axis=1)
        coarse = errors > ACCURACY * np.abs(places).max()
        if not coarse.any():
            break
        if len(knots) > most:
            raise ValueError("a curve bends too sharply to be followed; give it a corner there, or round it")
        knots = np.union1d(knots, (knots[:-1] + knots[1:])[coarse] / 2)
    length = float(np.abs(np.diff(places, axis=1)).sum())
    return Curve(knots * length, coefficients / (widths * length) ** _POWERS)


def through(points: Sequence[Point], closed: bool) -> Curve:
    """The cubic spline in chord length. An open one is a single cubic over the two spans at each end."""
    from scipy.interpolate import CubicSpline

    rows = np.array([*points, points[0]] if closed else points)
    knots = np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(rows, axis=0).T))])
    falling = CubicSpline(knots, rows, bc_type="periodic" if closed else "not-a-knot").c
    return Curve(knots, (falling[::-1, :, 0] + 1j * falling[::-1, :, 1]).T.copy())


def root(function: Callable[[float], float], low: float, high: float) -> float:
    """Where a function changes its sign, by halving. SciPy's finders take longer to import than this to run."""
    rising = function(low) < function(high)
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if (function(middle) < 0) == rising else (low, middle)
    return (low + high) / 2


def least(function: Callable[[Reals], Reals], low: float, high: float, samples: int = 257) -> tuple[float, float]:
    """The least value of a smooth function, ends included, and where it is: a grid, refined round its best point."""
    for _ in range(6):
        grid = np.linspace(low, high, samples)
        values = function(grid)
        best = int(np.argmin(values))
        low, high, samples = grid[max(best - 1, 0)], grid[min(best + 1, samples - 1)], 33
    return float(values[best]), float(grid[best])
