"""Finds the typed tables that would mislead: rounding that rules a second derivative, and splines that overshoot.

Rounding is first estimated from the digits and from the scatter. It is then tried: the notice is given only if
smoothing by that much takes a zigzag out of the second derivative, and so changes it by a good share.
"""

import math

import numpy as np
from scipy.interpolate import PPoly

from mechsim.model import smoothing
from mechsim.model.curves import curve_through
from mechsim.model.drives import MOST_SMOOTHED_ROWS, Motion
from mechsim.model.geometry.lifts import closed_table
from mechsim.model.outlines import closed_spline
from mechsim.model.shapes import Cam
from mechsim.model.smoothing import Reals
from mechsim.wording import quantity

_RULING = 0.2  # of the second derivative's true size
_FEWEST_ROWS, _WINDOW, _JUDGED_ROWS = 12, 48, 3000
_COARSEST = 0.02  # of the range: coarser digits were chosen, not rounded
_OVERSHOOT, _OVERSHOOT_AT_A_TURN = 0.02, 0.1  # of the longest move
_LENGTHS, _ANGLES = (1.0, 0.0254), (1.0, math.pi / 180, math.tau)  # the units that tables are typed in


def _last_digit(values: Reals, units: tuple[float, ...], size: float) -> float:
    """The coarsest decimal place, in any of the units, of which all values are multiples. Else 0."""
    places = [unit * 10.0 ** (math.floor(math.log10(size / unit)) - k) for unit in units for k in range(10)]
    fitting = (p for p in sorted(places, reverse=True) if abs(values / p - np.rint(values / p)).max() < 1e-4)
    place = next(fitting, 0.0)
    return place if place <= _COARSEST * size else 0.0


def _scatter(bends: Reals, widths: Reals) -> float:
    """The standard deviation of the rows' errors in the worst stretch, from their second derivative.

    Only noise is as large in every order of differences, and the median passes over a true jump.
    """
    if len(bends) < _WINDOW:
        return 0.0
    found = []
    for order in (2, 4, 6):
        differences = np.diff(bends, order) * widths[1 + order // 2 :][: len(bends) - order] ** 2
        stretches = np.array_split(abs(differences), len(bends) // _WINDOW)
        found.append([np.median(s) / (0.6745 * math.comb(2 * order + 4, order + 2) ** 0.5) for s in stretches])
    return float(np.min(found, axis=0).max())


def _distance(digit: float, scatter: float) -> float:
    """The `smooth` that covers the rows' errors."""
    if scatter <= 0.6 * digit:
        return float(f"{digit:.3g}")
    decade = 10.0 ** math.floor(math.log10(4 * scatter))
    return float(f"{math.ceil(4 * scatter / decade) * decade:.1g}")


def _zigzags(typed: Reals, smoothed: Reals) -> bool:
    def reversals(bends: Reals) -> int:
        steps = np.diff(bends)
        return int(np.count_nonzero(np.diff(np.sign(steps[abs(steps) > 0.02 * abs(typed - smoothed).max()]))))

    return reversals(typed) >= 6 + 2 * reversals(smoothed)


def _setting(distance: float, unit: str) -> str:
    return f'smooth = "{quantity(distance, unit).replace("µ", "u")}"'


def _curvature(spline: PPoly) -> Reals:
    (dx, dy), (ddx, ddy) = spline(spline.x[:-1], 1).T, spline(spline.x[:-1], 2).T
    return np.asarray((dx * ddy - dy * ddx) / np.hypot(dx, dy) ** 3)


def _lift_fault(cam: Cam) -> str | None:
    """A lift table is a motion whose time is the cam's angle."""
    angles, lifts = closed_table(tuple(cam._rows()), None)
    motion = Motion(times=(angles - angles[0]).tolist(), values=lifts.tolist(), periodic=True, smooth=cam.smooth)
    fault = _rounding(motion, angles - angles[0], closed_table(tuple(cam._rows()), cam.smooth)[1], "m")
    return fault and fault.replace("/s²", "/rad²")


def cam_fault(cam: Cam) -> str | None:
    if cam._rows():
        return _lift_fault(cam)
    if cam.points is None or len(cam.points) < _FEWEST_ROWS:
        return None
    typed = smoothing.as_places(cam.points)
    widths = smoothing.chords(typed)
    radius = widths.sum() / math.tau
    digit = max(_last_digit(np.array(cam.points), _LENGTHS, radius), _last_digit(np.abs(typed), _LENGTHS, radius))
    distance = _distance(digit, _scatter(smoothing.curvatures(typed), widths))
    hopeless = 24 * distance * radius / widths.min() ** 2 < 0.02 * _RULING  # the most that it could change
    if hopeless or not (cam.smooth or 0.0) < distance <= _COARSEST * radius:
        return None
    better = smoothing.smoothed_points(cam.points, distance)
    present, places = smoothing.as_places(cam._profile()), smoothing.as_places(better)
    if not _zigzags(smoothing.curvatures(present), smoothing.curvatures(places)):
        return None
    # A follower accelerates by as much as the curvature differs from that of a circle round the shaft.
    found, true = _curvature(cam.spline()), _curvature(closed_spline(better))
    scales = np.maximum(abs(true), 1 / radius)
    error = (abs(found - true) / scales).max()
    if error <= _RULING * np.clip((abs(true - 1 / np.maximum(abs(places), distance)) / scales).max(), 0.02, 1.0):
        return None
    return (
        f"rounding or scatter in the points rules the profile's curvature, which it changes by up to {error:.0%}, "
        f"and so a follower's acceleration and force. Set {_setting(distance, 'm')}, or give more exact points."
    )


def _longest_move(values: Reals) -> float:
    """From one dwell or turn to the next."""
    moves = np.diff(values)
    return float(abs(np.add.reduceat(moves, np.flatnonzero(np.diff(np.sign(moves), prepend=2)))).max())


def _rounding(motion: Motion, times: Reals, followed: Reals, unit: str) -> str | None:
    typed, periodic, count = np.array(motion.values), motion.periodic, len(times)
    if count > _JUDGED_ROWS:  # the stretch that moves most stands for the table
        travel = np.cumsum(abs(np.diff(typed, prepend=0.0)))
        first = int((travel[_JUDGED_ROWS:] - travel[:-_JUDGED_ROWS]).argmax())
        times, typed, followed = (rows[first : first + _JUDGED_ROWS] for rows in (times, typed, followed))
        periodic = False
    if count < _FEWEST_ROWS or not (size := float(np.ptp(motion.values))):
        return None
    widths = np.diff(times)
    if np.median(abs(np.diff(np.log(widths)))) > 0.5:  # a chart typed by its corners: its steps are meant
        size = _longest_move(typed) or size
    bend = smoothing.second_derivative(widths, False)
    digit = _last_digit(typed, _LENGTHS if unit == "m" else _ANGLES, size)
    distance = _distance(digit, _scatter(bend @ typed, widths))
    # A steady motion has no acceleration of its own, so its speed and length give the scale.
    least = 0.02 * size / motion.times[-1] ** 2
    hopeless = 24 * distance / widths.min() ** 2 < _RULING * max(least, 0.5 * abs(bend @ typed).max())
    if hopeless or not max(motion.smooth or 0.0, 1e-13 * size) < distance <= _COARSEST * size:
        return None
    better = smoothing.smoothed_values(times, typed, distance, periodic)
    if not _zigzags(bend @ followed, bend @ better):
        return None
    found, true = (curve_through("spline", times, rows, periodic)(times[1:-1], 2) for rows in (followed, better))
    error, peak = abs(found - true).max(), abs(true).max()
    if error <= _RULING * max(peak, least):
        return None
    remedy = _setting(distance, unit) + ' and curve = "spline"' * (motion.curve != "spline")
    remedy = f"Set {remedy}" if count <= MOST_SMOOTHED_ROWS else f"Keep {MOST_SMOOTHED_ROWS:,} rows and set {remedy}"
    return (
        f"rounding or scatter in the rows rules the curve's acceleration: it adds up to {error:.3g} {unit}/s² to a "
        f"peak of {peak:.3g} {unit}/s². {remedy}, or give more exact rows."
    )


def _overshoot(motion: Motion, times: Reals, values: Reals, unit: str) -> str | None:
    widths, moves = np.diff(times), np.diff(values)
    cubic, square, linear, _ = motion.curve().c * widths ** np.arange(3, -1, -1)[:, None]
    with np.errstate(all="ignore"):  # the roots of the slope, in the form that holds for a parabola too
        half = -(square + np.copysign(np.sqrt(square**2 - 3 * cubic * linear), square))
        at = np.clip(np.nan_to_num([half / (3 * cubic), linear / half]), 0.0, 1.0)
    reached = ((cubic * at + square) * at + linear) * at
    ways, longest = np.sign(moves), _longest_move(values)
    # A curve that turns between two rows must pass them a little. Beyond its ends, a table might turn.
    before, after = np.roll(ways, 1), np.roll(ways, -1)
    if not motion.periodic:
        before[0], after[-1] = -ways[0], -ways[-1]
    worst, fault = 0.0, None
    for way in (1, -1):
        beyond = (way * reached - np.maximum(way * moves, 0.0)).max(axis=0)
        turning = ((before == way) | (ways == way)) & ((after == -way) | (ways == -way))
        beyond[beyond <= np.where(turning, _OVERSHOOT_AT_A_TURN, _OVERSHOOT) * longest] = 0.0
        if beyond[row := int(beyond.argmax())] > worst:
            worst = beyond[row]
            fault = (
                f"the spline overshoots its rows by {quantity(worst, unit, 3)} between {times[row]:g} and "
                f'{times[row + 1]:g} s. Set curve = "monotone" to stay within them, or "cycloidal" to rest at each.'
            )
    return fault


def motion_fault(motion: Motion, unit: str) -> str | None:
    if motion.curve not in ("spline", "monotone"):
        return None
    times, values = np.array(motion.times), motion._followed()
    rounding = _rounding(motion, times, values, unit)
    return rounding or (_overshoot(motion, times, values, unit) if motion.curve == "spline" else None)
