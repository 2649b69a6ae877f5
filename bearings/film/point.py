"""The operating point of a film bearing, in SI."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from bearings.inputs import Array, quantity
from bearings.verdict import Verdict


class PressureField(NamedTuple):
    """The pressure (Pa) on one pad or the whole bore, by angle from the load in the sense of rotation and by position."""

    angle: Array
    position: Array
    pressure: Array


@dataclass(frozen=True, kw_only=True)
class OperatingPoint:
    """A steadily turning shaft on a smooth, rigid, laminar film of constant viscosity.

    `stiffness` and `damping` are 2 x 2, with x along the load and y a quarter turn ahead in the sense of rotation.
    """

    load: float = quantity("N")
    speed: float = quantity("rad/s")
    eccentricity: float = quantity("")
    attitude_angle: float = quantity("rad")
    min_film: float = quantity("m")
    regime: str
    film_load: float = quantity("N")  # less than the load only where the film cannot carry it
    max_pressure: float = quantity("Pa")
    load_factor: float = quantity("")  # load / (viscosity speed (R / c)^2 L D)
    torque: float = quantity("N*m")
    friction: float = quantity("")
    heat: float = quantity("W")
    flow: float = quantity("m^3/s")  # into the film at its start
    side_flow: float = quantity("m^3/s")
    feed_flow: float | None = quantity("m^3/s")
    temperature_rise: float = quantity("K")
    stiffness: Array = quantity("N/m")
    damping: Array = quantity("N*s/m")
    critical_mass: float = quantity("kg")  # a heavier rigid rotor whirls
    whirl_ratio: float = quantity("")
    verdict: Verdict
    pressure_fields: tuple[PressureField, ...] = field(repr=False)


def friction_regime(film: float, roughness: float) -> str:
    """Name the regime from the least film and the summed roughness heights of shaft and bush.

    A full film must be thicker than the roughness. Where mixed friction ends, at a tenth of it, is our choice.
    """
    if not (0 <= film < math.inf and 0 < roughness < math.inf):
        raise ValueError(f"film must be zero or more and roughness above zero, not {film:g} m and {roughness:g} m")
    return "full film" if film > roughness else "mixed" if film > roughness / 10 else "boundary"
