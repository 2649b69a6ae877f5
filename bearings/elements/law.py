"""What a bearing hands to a simulator."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bearings.inputs import Array, Values, load_and_speed
from bearings.verdict import Duty, Verdict, announced


class Law(NamedTuple):
    """A function from `bearings.laws`, and the numbers that it takes first."""

    function: Callable[..., Any]
    numbers: Array


def each(function: Callable[..., float], numbers: Array, *arguments: ArrayLike) -> Values:
    """Apply a scalar law to every entry of its arguments."""
    return np.vectorize(lambda *entry: function(numbers, *entry), otypes=[float])(*arguments)[()]


class Element(ABC):
    """A bearing that can resist an ideal pin."""

    @abstractmethod
    def resistance(self) -> Law:
        """The friction torque on an ideal pin, as `function(numbers, load, speed)`."""

    @abstractmethod
    def verdict(self, duty: Duty) -> Verdict:
        """The extremes of a run against this bearing's limits."""

    def torque(self, load: ArrayLike, speed: ArrayLike) -> Values:
        """The size of the friction torque (N m) that a simulator would apply. At speed 0, the breakaway torque."""
        load, speed = load_and_speed(load, speed)
        announced(self.verdict(Duty.over(load, speed)))
        return each(*self.resistance(), load, speed)
