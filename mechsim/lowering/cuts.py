"""Cuts a smooth curve into stretches on which the kernel's search for a nearest point has one answer.

Each bends one way only and turns by less than a right angle. Against something hollow, or if it is hollow itself, its
curvature also has no dip: a dip lets two points of one stretch touch at once.
"""

import cmath
import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mechsim.model.geometry.pieces import Curve, Places, Reals

_MOST_TURN = 1.3  # rad
_SAMPLES = 8  # in each span, and more until it turns by less than the next between two
_SAMPLE_TURN = 0.05
_FLAT = 1e-9  # curvature times length that has no sign
_DIP = 1e-3  # of the curvature: a shallower dip is noise
_SLIVER = 1e-7  # of the curve: no stretch is shorter
_LEAD_TURN = 0.25  # rad
_POWERS = np.arange(8)
_CHOOSE = np.array([[math.comb(n, k) for k in range(8)] for n in range(8)])


class Stretch(NamedTuple):
    """In its curve's frame. The pairs are for its two ends."""

    numbers: list[float]  # as `linalg.splines.curve_at` reads them, with a lead at each end
    spans: int
    ends: tuple[complex, complex]
    tangents: tuple[complex, complex]
    bends: tuple[float, float]
    length: float
    curvature: float  # the greatest, and the parameter there
    summit: float
    center: complex  # of a circle and a strip that hold it
    bound: float
    sag: float


def _samples(curve: Curve) -> Reals:
    spans = curve.spans()
    fractions = np.append(spans[:-1, None] + np.diff(spans)[:, None] * np.arange(_SAMPLES) / _SAMPLES, 1.0)
    for _ in range(30):
        tangents = curve.at(fractions, 1)
        coarse = np.abs(np.angle(tangents[1:] * tangents[:-1].conj())) > _SAMPLE_TURN
        if not coarse.any():
            break
        fractions = np.sort(np.append(fractions, (fractions[:-1] + fractions[1:])[coarse] / 2))
    return fractions


def _inflections(curve: Curve, fractions: Reals, curvatures: Reals) -> Reals:
    signed = np.flatnonzero(np.abs(curvatures) * curve.knots[-1] > _FLAT)
    changes = np.flatnonzero(np.diff(curvatures[signed] > 0))
    low, high = fractions[signed[changes]], fractions[signed[changes + 1]]
    rising = curvatures[signed[changes]] < 0
    for _ in range(24 if len(changes) else 0):
        middle = (low + high) / 2
        short = (curve.curvature(middle) < 0) == rising
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return np.asarray((low + high) / 2)


def _dips(curvatures: list[float]) -> list[int]:
    found, peak, lowest = [], curvatures[0], -1
    for i, value in enumerate(curvatures):
        if lowest < 0:
            peak = max(peak, value)
            lowest = i if value < peak - _DIP * abs(peak) else -1
        elif value < curvatures[lowest]:
            lowest = i
        elif value > curvatures[lowest] + _DIP * abs(curvatures[lowest]):
            found.append(lowest)
            peak, lowest = value, -1
    return found


def _cuts(curve: Curve, fractions: Reals, meets_hollows: bool) -> list[float]:
    curvatures, tangents = curve.curvature(fractions), curve.at(fractions, 1)
    dips = [i for i in _dips(curvatures.tolist()) if meets_hollows or curvatures[i] < 0]
    marks = sorted([*_inflections(curve, fractions, curvatures).tolist(), *fractions[dips].tolist()])
    needed = [0.0]
    for mark in marks:
        needed += [mark] if needed[-1] + _SLIVER < mark < 1 - _SLIVER else []
    turned = np.append(0.0, np.cumsum(np.abs(np.angle(tangents[1:] * tangents[:-1].conj()))))
    cuts = [0.0]
    for low, high in pairwise([*needed, 1.0]):
        first, last = np.interp([low, high], fractions, turned)
        even = np.linspace(first, last, 1 + math.ceil((last - first) / _MOST_TURN))[1:-1]
        cuts += [*np.interp(even, turned, fractions).tolist(), high]
    return cuts


def _about(coefficients: Places, shift: float) -> Places:
    """The same polynomial, in powers of the distance from `shift`."""
    return np.asarray(coefficients @ (_CHOOSE * shift ** np.maximum(_POWERS[:, None] - _POWERS, 0)))


def _bend(terms: Places) -> float:
    return float(2 * (terms[1].conjugate() * terms[2]).imag / abs(terms[1]) ** 3)


def _lead(terms: Places, side: int, width: float) -> tuple[Places, float]:
    """What goes on from an end, in powers about that end, and for how long.

    The curve's own polynomial keeps the motion smooth, as far as it stays like the end. Failing that, a parabola does.
    """
    speed, bend = abs(terms[1]), _bend(terms)
    width = min(width, _LEAD_TURN / max(abs(bend) * speed, 1e-300))
    for share in (1.0, 0.5, 0.25):
        ahead = [_about(terms, side * share * width * part) for part in (0.5, 1.0)]
        if bend and all(0.5 < abs(there[1]) / speed < 2 and 0.5 < _bend(there) / bend < 2 for there in ahead):
            return terms, share * width
    return np.array([terms[0], terms[1], 0.5j * bend * speed * terms[1], 0, 0, 0, 0, 0]), width


def _stretch(curve: Curve, low: float, high: float, fractions: Reals) -> Stretch:
    start, end, near = low * curve.knots[-1], high * curve.knots[-1], 1e-3 * _SLIVER * curve.knots[-1]
    first, last = (int(np.searchsorted(curve.knots[1:-1], at)) for at in (start + near, end - near))
    rows = np.zeros((last - first + 3, 8), complex)
    rows[1:-1, : curve.coefficients.shape[1]] = curve.coefficients[first : last + 1]
    closing = _about(rows[-2], end - curve.knots[last])
    rows[1] = _about(rows[1], start - curve.knots[first])
    (before, lead_in), (rows[-1], lead_out) = (
        _lead(rows[1], -1, (end - start) / 2),
        _lead(closing, 1, (end - start) / 2),
    )
    rows[0] = _about(before, -lead_in)
    knots = np.concatenate([[start - lead_in, start], curve.knots[first + 1 : last + 1], [end, end + lead_out]]) - start

    inner = fractions[np.searchsorted(fractions, low) : np.searchsorted(fractions, high)]
    along = np.sort(np.append(inner, np.linspace(low, high, 9)))
    places, curvatures = curve.at(along), curve.curvature(along)
    steps, chord = np.abs(np.diff(places)), places[-1] - places[0]
    across = ((places - places[0]) / chord).imag
    center = places[0] + chord * (0.5 + 0.5j * (across.min() + across.max()))
    between = 0.5 * _SAMPLE_TURN * float(steps.max())  # how far it can stray from its samples' chords
    tangents = complex(rows[1, 1] / abs(rows[1, 1])), complex(closing[1] / abs(closing[1]))
    turn = cmath.phase(tangents[1] / tangents[0])
    length, convex = float(steps.sum()), turn > _FLAT * (high - low)
    # A convex end without curvature is still something that a flat face can roll onto.
    least = 0.1 * turn / length if convex else -math.inf
    return Stretch(
        [*knots.tolist(), *rows.view(float).ravel().tolist()],
        len(rows),
        (complex(rows[1, 0]), complex(closing[0])),
        tangents,
        (max(_bend(rows[1]), least), max(_bend(closing), least)),
        length,
        float(curvatures.max() if convex else min(curvatures.max(), 0.0)),
        float((along[curvatures.argmax()] - low) * curve.knots[-1]),
        complex(center),
        float(np.abs(places - center).max()) + between,
        float(np.ptp(across) * abs(chord)) / 2 + between,
    )


def stretches(curve: Curve, meets_hollows: bool) -> list[Stretch]:
    fractions = _samples(curve)
    return [_stretch(curve, low, high, fractions) for low, high in pairwise(_cuts(curve, fractions, meets_hollows))]
