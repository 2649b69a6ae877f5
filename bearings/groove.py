"""A ball rolling in a groove: exact Hertz contact, and Tabor's loss by hysteresis."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from bearings.inputs import Checked, Values, checked, number, quantity
from bearings.verdict import ROUNDING, Verdict, announced, at_most, joined, outside

STUDIED = 0.51, 0.525  # groove radius over ball diameter
STEEL_MODULUS, STEEL_POISSON = 210e9, 0.3
PAPER_STRESS_LIMIT = 1820e6


@dataclass(frozen=True)
class GrooveContact:
    """One contact. `half_width` lies across the groove and `half_length` along it; `stress` is the peak pressure."""

    load: Values = field(metadata={"unit": "N"})
    stress: Values = field(metadata={"unit": "Pa"})
    half_width: Values = field(metadata={"unit": "m"})
    half_length: Values = field(metadata={"unit": "m"})
    approach: Values = field(metadata={"unit": "m"})
    friction_arm: Values = field(metadata={"unit": "m"})
    resistance: Values = field(metadata={"unit": "N"})
    resistance_coefficient: Values
    verdict: Verdict


@dataclass(frozen=True, kw_only=True)
class Groove(Checked):
    """A ball of diameter `ball` in a groove of the same material. `groove_radius` is None for a flat track.

    `race_radius` runs to the groove's bottom: positive for an inner race, negative for an outer, None if straight.
    `hysteresis` is the share of the strain energy that is lost. The paper takes 1, far more than hard steel loses.
    """

    ball: float = quantity("m")
    groove_radius: float | None = quantity("m", None)
    race_radius: float | None = quantity("m", None, "any")
    hysteresis: float = quantity("", 1.0, "not negative")
    modulus: float = quantity("Pa", STEEL_MODULUS)
    poisson: float = quantity("", STEEL_POISSON, "not negative")
    stress_limit: float = quantity("Pa", PAPER_STRESS_LIMIT)

    def __post_init__(self) -> None:
        super().__post_init__()
        radius = self.ball / 2
        if self.groove_radius is not None and self.groove_radius <= radius * ROUNDING:
            raise ValueError(
                f"groove_radius {self.groove_radius:g} m must be above the ball's radius, {radius:g} m, or the ball "
                f"does not fit; {0.52 * self.ball:g} m is usual"
            )
        if self.race_radius is not None and -radius * ROUNDING <= self.race_radius <= 0:
            raise ValueError(
                f"race_radius {self.race_radius:g} m leaves no room for the ball; give above 0 for an inner race, "
                f"below {-radius:g} m for an outer race, or none for a straight groove"
            )
        if self.hysteresis > 1:
            raise ValueError(f"hysteresis is a share of the strain energy, from 0 to 1, not {self.hysteresis:g}")
        if self.poisson > 0.5:
            raise ValueError(f"poisson must be from 0 to 0.5, not {self.poisson:g}")

    def check(self, load: ArrayLike | None = None, *, stress: ArrayLike | None = None) -> GrooveContact:
        """The contact under a `load`, or under the load that gives a peak `stress`."""
        if load is not None and stress is None:
            contact = self._contact(checked("load", load, "N")[()])
        elif stress is not None and load is None:
            contact = self._contact((checked("stress", stress, "Pa") / self._contact(1.0).stress) ** 3)
        else:
            raise ValueError("give either a load or a stress")
        announced(contact.verdict)
        return contact

    def best_radius(self, load: float) -> float | None:
        """The widest groove in the studied range that keeps `load` within the stress limit, or None if none does.

        This is the paper's advice. Micro-slip, which favours it, is not modelled: by hysteresis, tighter is better.
        """
        from scipy.optimize import brentq

        load = number("load", load, "N")

        def excess(share: float) -> float:
            return float(replace(self, groove_radius=share * self.ball)._contact(load).stress / self.stress_limit - 1)

        if excess(STUDIED[0]) > 0:
            return None
        return self.ball * (STUDIED[1] if excess(STUDIED[1]) <= 0 else float(brentq(excess, *STUDIED, xtol=1e-15)))

    @cached_property
    def _unit_contact(self) -> tuple[float, float, float]:
        """Half width, half length and approach under 1 N."""
        from scipy.special import ellipe, ellipkm1, elliprd

        along = 2 / self.ball + (1 / self.race_radius if self.race_radius else 0)
        across = 2 / self.ball - (1 / self.groove_radius if self.groove_radius else 0)
        # Hertz's condition on the ellipse's axis ratio, in Carlson's integrals, which hold for a circle too.
        # The curvature ratio grows as that ratio to a power from 1.5 to 2, so this iteration contracts.
        axes = 1.0
        for _ in range(30):
            axes *= float(along / across * elliprd(0, axes**-2, 1) / elliprd(0, 1, axes**-2)) ** 0.57
        modulus = self.modulus / (2 * (1 - self.poisson**2))
        width = math.cbrt(3 * axes**2 * ellipe(1 - axes**-2) / (math.pi * modulus * (along + across)))
        return width, width / axes, 1.5 * float(ellipkm1(axes**-2)) / (math.pi * width * modulus)

    def _contact(self, load: Values) -> GrooveContact:
        width, length, approach = self._unit_contact
        growth = np.cbrt(load)
        stress = 1.5 * growth / (math.pi * width * length)
        arm = 3 / 16 * self.hysteresis * length * growth
        coefficient = arm / (self.ball / 2)
        spread = float(np.max(growth)) * max(width, length) / (self.ball / 2)
        share = self.groove_radius / self.ball if self.groove_radius else STUDIED[0]
        warning = joined(
            outside("groove radius / ball diameter", share, share, *STUDIED),
            outside("ball diameter", self.ball * 1e3, self.ball * 1e3, 0, 100, "mm"),
            outside("contact half width / ball radius", spread, spread, 0, 0.42),
            lead="the groove law is used outside its studied range: ",
        )
        verdict = Verdict((at_most("stress", np.max(stress), self.stress_limit, "Pa"),), warning)
        sizes = width * growth, length * growth, approach * growth**2
        return GrooveContact(load, stress, *sizes, arm, coefficient * load, coefficient, verdict)
