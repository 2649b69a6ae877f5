"""Each engine's set-up of each problem. A module's `LADDERS` lists its settings, from loose to tight."""

import functools
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from benchmarks.page import scientific


@dataclass(frozen=True)
class Trial:
    """One run. Building the model and measuring the error are not part of `cpu`."""

    cpu: float
    error: float
    drift: float | None = None  # of the discs' energy
    share: float = 1.0  # of the problem's duration that was run


@dataclass(frozen=True)
class Setting:
    label: str
    run: Callable[..., Trial]


Ladders = dict[str, list[Setting]]


def ladder(label: str, run: Callable[..., Trial], values: Iterable[float]) -> list[Setting]:
    """A setting for each value, which is given to `run` and takes the place of {} in the label."""
    return [
        Setting(
            label.format(scientific(value, 2).replace("0e", "e").replace(".0e", "e")), functools.partial(run, value)
        )
        for value in values
    ]


def decades(first: int, last: int) -> list[float]:
    return [10.0**-power for power in range(first, last + 1)]
