"""A number in SI with its dimension, and the keys that it fits.

Angles are pure numbers in arithmetic, so that radius × angle is a length. Radians, cycles and factors of π are still
counted beside the dimension, only to refuse a rate that could be off by 2π, and an angle given for something else.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

from bearings.units import in_base_units, tidied
from mechsim.errors import shown

_BASES = {"kilogram": "kg", "meter": "m", "second": "s", "kelvin": "K", "ampere": "A"}


class WrongDimension(ValueError):
    """A sound value that does not fit the unit asked for."""


class Dimension(NamedTuple):
    powers: tuple[float, ...] = (0.0,) * len(_BASES)
    radians: float = 0.0
    cycles: float = 0.0
    pis: float = 0.0

    @property
    def is_pure(self) -> bool:
        return not any(self.powers)

    @property
    def unit(self) -> str:
        """Its SI unit, as text that reads back as the same dimension."""
        kg, m, s, *others = self.powers
        named = {"kg": kg, "m": m, "rad": self.radians, "Hz": self.cycles, "s": s + self.cycles}
        named |= zip(("K", "A"), others, strict=True)

        def factors(sign: int) -> list[str]:
            return [name + f"^{n * sign:g}" * (n * sign != 1) for name, n in named.items() if n * sign > 0]

        above, below = factors(1), factors(-1)
        return "/".join(["*".join(above) or "1", *below]) if above or below else ""

    def __str__(self) -> str:
        return f"a value in {self.unit}" if self.unit else "a pure number"


PURE, ANGLE = Dimension(), Dimension(radians=1.0)
_RATE = (0.0, 0.0, -1.0, 0.0, 0.0)


@lru_cache(maxsize=1024)
def product(first: Dimension, second: Dimension, power: float) -> Dimension:
    """first × second^power. Rounding lets thirds add up to a whole."""

    def summed(ours: tuple[float, ...], theirs: tuple[float, ...]) -> tuple[float, ...]:
        sums = (a + power * b for a, b in zip(ours, theirs, strict=True))
        return tuple(round(n, 0) + 0.0 if abs(n - round(n, 0)) < 1e-9 else n for n in sums)

    return Dimension(summed(first.powers, second.powers), *summed(first[1:], second[1:]))


class Value(NamedTuple):
    number: float
    dimension: Dimension = PURE
    bare: bool = False  # made from a parameter without a unit, which is SI in whatever it is added to
    computed: bool = False  # more than one quantity as it was typed


@lru_cache(maxsize=1024)
def _unit(text: str) -> tuple[float, Dimension]:
    try:
        factor, powers = in_base_units(text)
    except ValueError as error:
        reason = str(error) if "known unit" in str(error) else f"{shown(text)} is not a unit"
        raise ValueError(f"{reason}; check its spelling") from None
    radians, cycles = powers.pop("radian", 0.0), powers.pop("cycle", 0.0)
    if powers.keys() - _BASES:
        raise ValueError(f"{shown(text)} is not a unit of mechanics; use one made of kg, m, s, K and A")
    return factor, Dimension(tuple(float(powers.get(base, 0)) for base in _BASES), radians, cycles)


@lru_cache(maxsize=4096)
def measured(number: float, unit: str) -> Value:
    if not unit:
        return Value(number)
    factor, dimension = _unit(unit)
    return Value(number if factor == 1 else tidied(number * factor), dimension)


def fitted(value: Value, unit: str) -> float:
    """The number for a key in this SI unit. A value without a dimension is in that unit already."""
    has = value.dimension
    if has.is_pure and not has.radians:
        return value.number
    wanted = _unit(unit)[1] if unit else PURE
    if has.powers != wanted.powers or (wanted == PURE and not value.computed):
        raise WrongDimension(f"it gives {has}, and the key takes {f'one in {unit}' if unit else PURE}; check its units")
    if has.powers == _RATE:
        if wanted.cycles and has.radians > has.cycles and has.pis >= 0:
            if value.computed:
                raise WrongDimension("it gives a rate in rad/s, and the key takes one in Hz; divide it by 1 rev")
            return value.number / math.tau
        if wanted.radians and has.cycles > has.radians and has.pis <= 0:
            if value.computed:
                raise WrongDimension("it gives a rate in Hz, and the key takes one in rad/s; multiply it by 1 rev")
            return value.number * math.tau
    return value.number
