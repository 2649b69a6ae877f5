"""The laws of the `bearings` package, in the form that `call_outside` takes."""

import functools
import importlib
import math
import pkgutil
from collections.abc import Callable
from typing import Any

from bearings import laws
from mechsim.kernel.data.codes import ARGUMENTS
from mechsim.kernel.runtime.language import Reals, after, routine

Resistance = Callable[[Reals, float, float], float]
Support = Callable[[Reals, float, float, float, float, float, float], tuple[float, float, float, float]]

_HEADER = 2  # a support's numbers begin with the start angles of the bush and the shaft


@routine
def _resist(law: Resistance, numbers: Reals, exchange: Reals) -> None:
    exchange[2] = law(numbers, exchange[0], exchange[1])


@routine
def _carry(law: Support, numbers: Reals, exchange: Reals) -> None:
    """The law works in the bush's frame, whose axes are the world's at the start, and which turns with the bush."""
    turn, spin = exchange[3] - numbers[0], exchange[6]
    cos, sin = math.cos(turn), math.sin(turn)
    dx, dy = exchange[7] - exchange[1], exchange[8] - exchange[2]
    vx, vy = exchange[10] - exchange[4] + spin * dy, exchange[11] - exchange[5] - spin * dx
    fx, fy, torque, measure = law(
        after(numbers, _HEADER),
        cos * dx + sin * dy,
        cos * dy - sin * dx,
        cos * vx + sin * vy,
        cos * vy - sin * vx,
        exchange[9] - numbers[1] - turn,
        exchange[12] - spin,
    )
    exchange[ARGUMENTS] = cos * fx - sin * fy
    exchange[ARGUMENTS + 1] = sin * fx + cos * fy
    exchange[ARGUMENTS + 2] = torque
    exchange[ARGUMENTS + 3] = measure


def exports() -> dict[str, Any]:
    """Every function in `bearings.laws` whose name ends in _resistance or _support."""
    adapters: dict[str, Any] = {"resistance": _resist, "support": _carry}
    return {
        name: functools.partial(adapter, law)
        for module in pkgutil.walk_packages(laws.__path__, f"{laws.__name__}.")
        for name, law in vars(importlib.import_module(module.name)).items()
        if (adapter := adapters.get(name.rpartition("_")[2]))
    }
