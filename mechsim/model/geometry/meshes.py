"""How two involute gears mesh at a given distance. Lengths are taken along the line of action."""

from __future__ import annotations

import math
from typing import NamedTuple

from mechsim.model.geometry.gears import Teeth


class Mesh(NamedTuple):
    pressure_angle: float
    contact_ratio: float  # the mean number of pairs of teeth in contact
    backlash: float  # along the working pitch circles; negative if the teeth cannot fit


def mesh(one: Teeth, other: Teeth, distance: float) -> Mesh | None:
    """None unless their involutes are conjugate, and reach each other."""
    pinion, wheel = sorted((one, other), key=lambda teeth: teeth.internal)
    sign, pitch = -1 if wheel.internal else 1, math.tau * pinion.base_radius / pinion.count
    bases = wheel.base_radius + sign * pinion.base_radius
    if pinion.internal or not 0 < bases < distance:
        return None
    if not math.isclose(pitch, math.tau * wheel.base_radius / wheel.count, rel_tol=1e-6):
        return None
    angle = math.acos(bases / distance)
    # A point at s from the pinion's base circle is at `between` - s from the wheel's, or `between` + s from a ring's.
    between = distance * math.sin(angle)
    own = [pinion.base_radius * roll for roll in pinion.flank_rolls()]
    theirs = sorted(sign * (between - wheel.base_radius * roll) for roll in wheel.flank_rolls())
    if (path := min(own[1], theirs[1]) - max(own[0], theirs[0])) <= 0:
        return None
    thicknesses = sum(teeth.thickness_at(teeth.base_radius / math.cos(angle)) for teeth in (pinion, wheel))
    backlash = pitch / math.cos(angle) - thicknesses
    return Mesh(angle, path / pitch, backlash if abs(backlash) > 1e-12 * distance else 0.0)
