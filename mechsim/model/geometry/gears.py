"""Involute teeth. An external gear is what a rack with rounded tips leaves of a blank, roots and undercut too.

With pitch radius r, pressure angle a and base radius rb = r cos a, the involute that leaves the base circle at the
angle t0 is z(u) = rb (1 - iu) exp(i (t0 + u)). Its radius of curvature is rb u, and its polar angle t0 + u - atan u.
Each flank is worked out above the x axis, beside a gap (on a ring, a tooth) that is centred on that axis.
"""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mechsim.errors import ModelError, Problem
from mechsim.model.geometry.fitting import fitted, root
from mechsim.model.geometry.loops import Loop, circle, repeated
from mechsim.model.geometry.pieces import Arc, Curve, Piece, Places, Reals, as_point

_LEAST_ROLL = 1e-6  # at the base circle itself an involute has no tangent vector
_NO_LAND = 1e-9  # rad


@dataclass(frozen=True)
class Teeth:
    """`shift`, `addendum` and `dedendum` are in modules."""

    module: float
    count: int
    pressure_angle: float
    shift: float
    backlash: float
    internal: bool
    addendum: float | None
    dedendum: float

    @property
    def pitch_radius(self) -> float:
        return self.module * self.count / 2

    @property
    def base_radius(self) -> float:
        return self.pitch_radius * math.cos(self.pressure_angle)

    @property
    def thickness(self) -> float:
        """Of a tooth, along the pitch circle."""
        return self.module * (math.pi / 2 + 2 * self.shift * math.tan(self.pressure_angle)) - self.backlash

    @property
    def tip_radius(self) -> float:
        height = self.module * ((self.addendum or 1.0) + self.shift)
        if not self.internal:
            return self.pitch_radius + height
        if self.addendum:
            return self.pitch_radius - height
        # A ring's full tips would dig into a pinion's fillets. These end where a rack's would, on the line of action.
        sine = math.sin(self.pressure_angle)
        return math.hypot(self.base_radius, max(self.pitch_radius * sine - height / sine, 0.05 * self.base_radius))

    @property
    def root_radius(self) -> float:
        return self.pitch_radius + self.module * (self.dedendum - self.shift) * (1 if self.internal else -1)

    @property
    def clearance(self) -> float:
        return self.module * (self.dedendum - (self.addendum or 1.0))

    @property
    def _half_width(self) -> float:
        """On the pitch circle, of what lies on the x axis."""
        return (self.thickness if self.internal else math.pi * self.module - self.thickness) / 2

    @property
    def _base_angle(self) -> float:
        return self._half_width / self.pitch_radius - math.tan(self.pressure_angle) + self.pressure_angle

    def roll(self, radius: float) -> float:
        return math.sqrt(max((radius / self.base_radius) ** 2 - 1, 0.0))

    def polar_angle(self, roll: float) -> float:
        return self._base_angle + roll - math.atan(roll)

    def involute(self, roll: Reals) -> tuple[Places, Places]:
        spoke = self.base_radius * np.exp(1j * (self._base_angle + roll))
        return spoke * (1 - 1j * roll), spoke * roll

    def thickness_at(self, radius: float) -> float:
        angle = self.polar_angle(self.roll(radius))
        return 2 * radius * (angle if self.internal else math.pi / self.count - angle)

    @property
    def tip_width(self) -> float:
        return self.thickness_at(self.tip_radius)

    def flank_rolls(self) -> tuple[float, float]:
        """The least and greatest u of the involute that is left on a tooth."""
        flank = _internal_flank(self)[0] if self.internal else _external_flank(self)[1]
        return self.roll(math.hypot(*flank.start)), self.roll(math.hypot(*flank.end))

    @property
    def least_shift(self) -> float:
        """That leaves an external gear without undercut."""
        return self.shift - _Rack(self).form_roll * self.base_radius * math.sin(self.pressure_angle) / self.module


def _refuse(key: str, message: str) -> ModelError:
    return ModelError(Problem(message, key))


class _Rack:
    """The cutter's rounded tip. Its centre lies `depth` inside the pitch line, and `side` from the tooth's middle."""

    def __init__(self, teeth: Teeth) -> None:
        angle, self._pitch = teeth.pressure_angle, teeth.pitch_radius
        full_depth = self._pitch - teeth.root_radius
        land = teeth._half_width - full_depth * math.tan(angle)
        if land <= 0:
            message = f"at {math.degrees(angle):.4g} deg the gaps close before they are {teeth.dedendum:g} modules deep"
            raise _refuse("pressure_angle", f"{message}; lower it, or the addendum and dedendum")
        # The largest radius that stays within the clearance (0.38 modules at 20 degrees), if the tip has room for it.
        self.radius = min(teeth.clearance, land * math.cos(angle)) / (1 - math.sin(angle))
        self.depth = full_depth - self.radius
        self.side = land - self.radius * (1 - math.sin(angle)) / math.cos(angle)
        straight = self.depth + self.radius * math.sin(angle)
        self.form_roll = (self._pitch * math.sin(angle) - straight / math.sin(angle)) / teeth.base_radius

    def fillet(self, normal: Reals) -> tuple[Places, Places]:
        """What the tip cuts with the point whose normal is at this angle, as that passes through the pitch point."""
        across, rate = self.depth * np.tan(normal), self.depth / np.cos(normal) ** 2
        place = self._pitch - self.depth + 1j * across - self.radius * np.exp(-1j * normal)
        slope = 1j * (rate + self.radius * np.exp(-1j * normal) - place * rate / self._pitch)
        rolled = np.exp(-1j * (across - self.side) / self._pitch)
        return place * rolled, slope * rolled

    def cut(self, normal: float) -> complex:
        return complex(self.fillet(np.asarray(normal))[0])


def _external_flank(teeth: Teeth) -> list[Piece]:
    """From the root to the tip."""
    if teeth.root_radius <= 0:
        raise _refuse("teeth", f"{teeth.count} teeth have roots that reach the centre; give more, or a positive shift")
    rack = _Rack(teeth)
    last, first_roll = math.pi / 2 - teeth.pressure_angle, rack.form_roll
    if first_roll < 0:  # undercut: the fillet crosses the involute

        def inside_tooth(normal: float) -> float:
            return cmath.phase(rack.cut(normal)) - teeth.polar_angle(teeth.roll(abs(rack.cut(normal))))

        last = root(inside_tooth, root(lambda normal: abs(rack.cut(normal)) - teeth.base_radius, 0.0, last), last)
        first_roll = teeth.roll(abs(rack.cut(last)))
    fillet, last_roll = fitted(rack.fillet, 0.0, last), teeth.roll(teeth.tip_radius)
    if first_roll >= last_roll or np.angle(fillet.at(np.linspace(0, 1, 200))).max() >= math.pi / teeth.count:
        message = f"with {teeth.count} teeth and a shift of {teeth.shift:g}, the cutter leaves no whole tooth"
        raise _refuse("teeth", f"{message}; give more teeth, or a shift nearer {max(teeth.least_shift, 0):.2g}")
    return [fillet, fitted(teeth.involute, max(first_roll, _LEAST_ROLL), last_roll)]


def _internal_flank(teeth: Teeth) -> list[Piece]:
    """From the tip to the root, which it meets in a circular fillet."""
    base, outer, middle = teeth.base_radius, teeth.root_radius, math.pi / teeth.count
    if teeth.tip_radius <= base:
        most = (teeth.pitch_radius - base) / teeth.module - teeth.shift
        raise _refuse("addendum", f"the tips lie inside the base circle, where no involute is; give under {most:.3g}")
    if teeth.polar_angle(teeth.roll(outer)) >= middle:
        message = f"the gaps close before they are {teeth.dedendum:g} modules deep"
        raise _refuse("dedendum", f"{message}; lower it or the pressure angle, or give more teeth")

    def center_angle(radius: float) -> float:  # the centre lies on a parallel involute
        return teeth.polar_angle(teeth.roll(outer - radius)) + radius / base

    radius = teeth.clearance
    if center_angle(radius) > middle:
        radius = root(lambda radius: center_angle(radius) - middle, 0.0, radius)
    first_roll, last_roll = teeth.roll(teeth.tip_radius), teeth.roll(outer - radius) + radius / base
    if first_roll >= last_roll:
        raise _refuse("shift", f"{teeth.shift:g} leaves a ring of {teeth.count} teeth no flank; give one nearer 0")
    flank: Curve = fitted(teeth.involute, first_roll, last_roll)
    center, end = (cmath.rect(reach, center_angle(radius)) for reach in (outer - radius, outer))
    sweep = cmath.phase((end - center) / (complex(*flank.end) - center))
    return [flank, Arc(flank.end, as_point(end), as_point(center), radius, sweep)]


@lru_cache(maxsize=256)
def sector(teeth: Teeth) -> tuple[Piece, ...]:
    """One pitch, counter-clockwise, in its place beside tooth 0. Teeth that cannot be made are refused."""
    if teeth.clearance <= 0:
        raise _refuse("dedendum", f"{teeth.dedendum:g} leaves no clearance; give more than the addendum")
    if teeth.thickness <= 0 and teeth.backlash:
        raise _refuse("backlash", f'{teeth.backlash:g} m is more than a whole tooth; give its unit, as in "50 um"')
    if teeth.tip_width <= 0:
        key = "shift" if teeth.shift else "backlash" if teeth.backlash > 0.2 * teeth.module else "teeth"
        message = f"the teeth come to a point before their tip circle, of radius {teeth.tip_radius:.4g} m"
        raise _refuse(key, f"{message}; give more teeth, or less shift, backlash, addendum or pressure angle")
    flank = _internal_flank(teeth) if teeth.internal else _external_flank(teeth)
    pieces = [piece.mirrored().reversed() for piece in flank[::-1]]
    inner, outer, pitch = complex(*flank[0].start), complex(*flank[-1].end), math.tau / teeth.count
    if (half := cmath.phase(inner)) > _NO_LAND:
        pieces.append(Arc.about((0.0, 0.0), abs(inner), -half, 2 * half))
    pieces += flank
    if (land := pitch - 2 * cmath.phase(outer)) > _NO_LAND:
        pieces.append(Arc.about((0.0, 0.0), abs(outer), cmath.phase(outer), land))
    return tuple(piece.moved((0.0, 0.0), 0.0 if teeth.internal else pitch / 2) for piece in pieces)


@lru_cache(maxsize=64)
def gear_loops(teeth: Teeth, outer_radius: float) -> tuple[Loop, ...]:
    toothed = repeated(sector(teeth), teeth.count)
    return (circle((0.0, 0.0), outer_radius), toothed.reversed()) if teeth.internal else (toothed,)
