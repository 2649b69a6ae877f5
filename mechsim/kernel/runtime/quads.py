"""Four numbers that one vector instruction works on. Each is rounded as it would be alone, on any processor.

These bodies are the plain Python; `quad_types` has the machine code.
"""

import operator
from collections.abc import Iterable

from mechsim.kernel.runtime.layout import Table

LANES = 4


class Quad:
    """A value like a float, which no record can hold. Quads add, subtract and multiply; a float before one scales it."""

    __slots__ = ("lanes",)

    def __init__(self, lanes: Iterable[float]) -> None:
        self.lanes = tuple(lanes)

    def __add__(self, other: "Quad") -> "Quad":
        return Quad(map(operator.add, self.lanes, other.lanes))

    def __sub__(self, other: "Quad") -> "Quad":
        return Quad(map(operator.sub, self.lanes, other.lanes))

    def __mul__(self, other: "Quad") -> "Quad":
        return Quad(map(operator.mul, self.lanes, other.lanes))

    def __rmul__(self, factor: float) -> "Quad":
        return Quad(factor * lane for lane in self.lanes)


def quad(table: Table[float], first: int) -> Quad:
    return Quad(table[first + k] for k in range(LANES))


def quad_of(a: float, b: float, c: float, d: float) -> Quad:
    return Quad((a, b, c, d))


def put(table: Table[float], first: int, value: Quad) -> None:
    for k, lane in enumerate(value.lanes):
        table[first + k] = lane


def total(value: Quad) -> float:
    a, b, c, d = value.lanes
    return (a + c) + (b + d)
