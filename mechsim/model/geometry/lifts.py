"""The cam that gives a follower a lift s(a), as it turns counter-clockwise by a.

In the cam's frame the follower moves along u = i exp(-ia). With base radius R, a flat face touches the profile at
(R + s - is') u, where its radius of curvature is R + s + s''. A roller's centre, offset by e, follows the pitch curve
(d + s - ie) u, with d² + e² = (R + roller)²; the profile lies one roller's radius inside that.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np

from mechsim.errors import ModelError, Problem
from mechsim.model.geometry.fitting import fitted, least
from mechsim.model.geometry.loops import Loop
from mechsim.model.geometry.pieces import Arc, Piece, Places, Reals
from mechsim.model.steps import Lift, LiftStep

_ROUNDED = 'if the rows are rounded, set smooth to their last digit, such as "1 um"'
Motion = tuple[Reals, Reals, Reals]  # a lift, and its first two derivatives


def _harmonic(x: Reals) -> Motion:
    return (1 - np.cos(np.pi * x)) / 2, np.pi / 2 * np.sin(np.pi * x), np.pi**2 / 2 * np.cos(np.pi * x)


def _cycloidal(x: Reals) -> Motion:
    return x - np.sin(math.tau * x) / math.tau, 1 - np.cos(math.tau * x), math.tau * np.sin(math.tau * x)


def _polynomial(x: Reals) -> Motion:
    return x**3 * (10 - 15 * x + 6 * x**2), 30 * (x * (1 - x)) ** 2, 60 * x * (1 - x) * (1 - 2 * x)


def _modified_sine(x: Reals) -> Motion:
    """The acceleration is a quarter of a short sine wave in each outer eighth, and half of a long one between."""
    middle = np.abs(x - 0.5) < 3 / 8
    rate, peak = np.where(middle, 4 * np.pi / 3, 4 * np.pi), 4 * np.pi**2 / (4 + np.pi)
    phase, reached = rate * x + middle * np.pi / 3, np.where(middle, 2, 4 * (x > 0.5))
    lift = (reached + np.pi * x) / (4 + np.pi) - peak * np.sin(phase) / rate**2
    return lift, np.pi / (4 + np.pi) - peak * np.cos(phase) / rate, peak * np.sin(phase)


# Each law rises from 0 to 1 as x does, and is one formula between its breaks.
LAWS: dict[str, tuple[Callable[[Reals], Motion], tuple[float, ...]]] = {
    "harmonic": (_harmonic, (0, 1)),
    "cycloidal": (_cycloidal, (0, 1)),
    "3-4-5": (_polynomial, (0, 1)),
    "modified-sine": (_modified_sine, (0, 1 / 8, 7 / 8, 1)),
}


class _Stretch(NamedTuple):
    """A part of the turn over which the acceleration is continuous."""

    breaks: Reals
    motion: Callable[[Reals], Motion]
    dwell: bool = False


def _scaled(law: str, start: float, over: float, height: float, rise: float, angle: Reals) -> Motion:
    lift, slope, bend = LAWS[law][0]((angle - start) / over)
    return height + rise * lift, rise / over * slope, rise / over**2 * bend


@lru_cache(maxsize=64)
def closed_table(rows: Lift, smooth: float | None) -> tuple[Reals, Reals]:
    """Its angles and lifts, with a last row that closes the turn."""
    angles, values = np.array(rows).T
    angles, values = np.append(angles, angles[0] + math.tau), np.append(values, values[0])
    if smooth:
        from mechsim.model.smoothing import smoothed_values

        values = smoothed_values(angles, values, smooth, periodic=True)
    return angles, values


def _stretches(lift: Lift, smooth: float | None) -> Iterator[_Stretch]:
    if not isinstance(lift[0], LiftStep):
        from scipy.interpolate import CubicSpline

        angles, values = closed_table(lift, smooth)
        spline = CubicSpline(angles, values, bc_type="periodic")
        yield _Stretch(angles, lambda angle: (spline(angle), spline(angle, 1), spline(angle, 2)))
        return
    steps = [step for step in lift if isinstance(step, LiftStep)]
    angles, heights = np.cumsum([(0.0, 0.0), *((step._angle(), step.rise or 0.0) for step in steps)], axis=0).T
    # What was typed closes the turn only to its digits. The base circle is the lowest that the follower gets.
    angles, heights[-1] = angles * (math.tau / angles[-1]), 0.0
    heights -= heights.min()
    for step, start, over, height, rise in zip(steps, angles, np.diff(angles), heights, np.diff(heights), strict=False):
        law = step.law or "3-4-5"
        motion = partial(_scaled, law, start, over, height, rise if step.rise else 0.0)
        yield _Stretch(start + over * np.array(LAWS[law][1] if step.rise else (0, 1)), motion, not step.rise)


@dataclass(frozen=True)
class LiftCam:
    """`roller` is a radius, or None for a flat face."""

    lift: Lift
    base_radius: float
    roller: float | None
    offset: float
    smooth: float | None

    @cached_property
    def _stretches(self) -> list[_Stretch]:
        return list(_stretches(self.lift, self.smooth))

    def _pitch(self, motion: Motion) -> tuple[Places, Places, Reals]:
        """The roller's centre and its derivative, both over u, and the curvature of its path."""
        lift, slope, bend = motion
        center = math.sqrt((self.base_radius + (self.roller or 0.0)) ** 2 - self.offset**2) + lift - 1j * self.offset
        tangent = slope - 1j * center
        second = bend - 1j * slope - 1j * tangent
        return np.asarray(center), np.asarray(tangent), -(tangent.conj() * second).imag / np.abs(tangent) ** 3

    def _profile(self, stretch: _Stretch, angle: Reals) -> tuple[Places, Places]:
        lift, slope, bend = motion = stretch.motion(angle)
        u = 1j * np.exp(-1j * angle)
        if self.roller is None:
            return (self.base_radius + lift - 1j * slope) * u, -1j * (self.base_radius + lift + bend) * u
        center, tangent, curvature = self._pitch(motion)
        return (center - 1j * self.roller * tangent / np.abs(tangent)) * u, tangent * (1 - self.roller * curvature) * u

    def _least(self, measure: Callable[[Motion], Reals]) -> tuple[float, float]:
        """Its least value, and the cam's angle there."""

        def on(stretch: _Stretch) -> tuple[float, float]:
            first, last, samples = stretch.breaks[0], stretch.breaks[-1], 257 + 8 * len(stretch.breaks)
            return least(lambda angle: measure(stretch.motion(angle)), first, last, samples)

        found = [on(stretch) for stretch in self._stretches]
        best = min(value for value, _ in found)
        return next((value, angle % math.tau) for value, angle in found if value <= best + 1e-12 * abs(best))

    def least_radius(self) -> tuple[float, float]:
        """Of curvature, where the profile is convex, and the cam's angle there. It is negative if undercut."""
        if self.roller is None:
            return self._least(lambda motion: self.base_radius + motion[0] + motion[2])
        curvature, angle = self._least(lambda motion: -self._pitch(motion)[2])
        return -1 / curvature - self.roller, angle

    def pressure_angle(self) -> tuple[float, float]:
        """The greatest between the follower's line and the contact's normal, and the cam's angle there."""
        if self.roller is None:
            return 0.0, 0.0
        value, angle = self._least(lambda motion: -np.abs(np.angle(1j * self._pitch(motion)[1])))
        return -value, angle

    def face(self) -> tuple[float, float]:
        """The least and greatest x, from the cam's centre, at which a flat face is touched."""
        return self._least(lambda motion: motion[1])[0], -self._least(lambda motion: -motion[1])[0]

    def _piece(self, stretch: _Stretch) -> Piece:
        first, last = float(stretch.breaks[0]), float(stretch.breaks[-1])
        if not stretch.dwell:
            return fitted(partial(self._profile, stretch), last, first, stretch.breaks)
        start = complex(self._profile(stretch, np.asarray(last))[0])
        return Arc.about((0.0, 0.0), abs(start), float(np.angle(start)), last - first)


@lru_cache(maxsize=64)
def cam_loop(cam: LiftCam) -> Loop:
    """A cam whose profile would loop over itself is refused."""
    if cam._least(lambda motion: motion[0])[0] <= -cam.base_radius:
        raise ModelError(Problem("the lift falls to the cam's centre; give lifts above the base circle", "lift"))
    radius, angle = cam.least_radius()
    if radius <= 1e-6 * cam.base_radius:
        message = f"the cam is undercut at {math.degrees(angle):.4g} deg of its turn"
        if cam.roller is None:
            cause = f"its radius of curvature would be {radius:.4g} m"
            remedy = f"give a base_radius above {cam.base_radius - radius:.4g} m"
        else:
            cause = f"the roller's centre must turn on a radius of {radius + cam.roller:.4g} m, less than its own"
            remedy = "give a smaller roller or a larger base_radius"
        other = "spread the rise over a wider angle" if isinstance(cam.lift[0], LiftStep) else _ROUNDED
        raise ModelError(Problem(f"{message}, where {cause}; {remedy}, or {other}", "lift"))
    return Loop(tuple(cam._piece(stretch) for stretch in cam._stretches[::-1]))
