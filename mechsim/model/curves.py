"""The curves that a motion may follow from row to row, as piecewise polynomials."""

import math
from functools import lru_cache

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator, PPoly

from mechsim.model.smoothing import Reals, smoothed_values

_CYCLOID_SPANS = 128  # quintics, which miss the cycloid by 5e-14 of the move


def _linear(times: Reals, values: Reals) -> PPoly:
    return PPoly(np.array([np.diff(values) / np.diff(times), values[:-1]]), times)


def _monotone(times: Reals, values: Reals, periodic: bool) -> PPoly:
    if not periodic:
        return PPoly(PchipInterpolator(times, values).c, times)
    wider = [times[-2] - times[-1], *times, times[-1] + times[1]], [values[-2], *values, values[1]]
    return PPoly(PchipInterpolator(*wider).c[:, 1:-1], times)


def _unit_cycloid() -> Reals:
    """Rising powers by spans of the quintics that match u - sin(2π u) / 2π, its slope and its bend at both ends."""
    width = 1 / _CYCLOID_SPANS
    u = np.linspace(0.0, 1.0, _CYCLOID_SPANS + 1)
    value, slope = u - np.sin(math.tau * u) / math.tau, 1 - np.cos(math.tau * u)
    bend = math.tau * np.sin(math.tau * u)
    a = (np.diff(value) - width * slope[:-1] - width**2 * bend[:-1] / 2) / width**3
    b = (np.diff(slope) - width * bend[:-1]) / width**2
    c = np.diff(bend) / width
    highest = 10 * a - 4 * b + c / 2, (7 * b - 15 * a - c) / width, (6 * a - 3 * b + c / 2) / width**2
    return np.array([value[:-1], slope[:-1], bend[:-1] / 2, *highest])


def _cycloidal(times: Reals, values: Reals) -> PPoly:
    unit, powers = _unit_cycloid(), np.arange(6)[:, None]
    knots, pieces = [], []
    for start, length, value, move in zip(times, np.diff(times), values, np.diff(values), strict=False):
        piece = move * unit[:, : _CYCLOID_SPANS if move else 1] / length**powers
        piece[0] += value
        pieces.append(piece)
        knots.append(start + length * np.arange(piece.shape[1]) / _CYCLOID_SPANS)
    return PPoly(np.hstack(pieces)[::-1], np.concatenate([*knots, times[-1:]]))


@lru_cache(maxsize=8)
def rows_followed(times: tuple[float, ...], values: tuple[float, ...], smooth: float, periodic: bool) -> Reals:
    return smoothed_values(np.array(times), np.array(values), smooth, periodic)


def curve_through(kind: str, times: Reals, values: Reals, periodic: bool) -> PPoly:
    if kind == "spline":
        return CubicSpline(times, values, bc_type="periodic" if periodic else "not-a-knot")
    if kind == "monotone":
        curve = _monotone(times, values, periodic)
    else:
        curve = _linear(times, values) if kind == "linear" else _cycloidal(times, values)
    return PPoly(curve.c, curve.x, "periodic" if periodic else True)
