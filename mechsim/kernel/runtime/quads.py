"""Four numbers that one vector instruction works on. Each is rounded as it would be alone, on any processor.

These bodies are the plain Python; `quad_types` has the machine code.
"""

from mechsim.kernel.runtime.language import routine
from mechsim.kernel.runtime.layout import Quad, Table

LANES = 4


def quad(table: Table[float], first: int) -> Quad:
    return Quad(table[first + k] for k in range(LANES))


def quad_of(a: float, b: float, c: float, d: float) -> Quad:
    return Quad((a, b, c, d))


def put(table: Table[float], first: int, value: Quad) -> None:
    for k, lane in enumerate(value.lanes):
        table[first + k] = lane


def lanes(value: Quad) -> tuple[float, float, float, float]:
    a, b, c, d = value.lanes
    return a, b, c, d


@routine
def total(value: Quad) -> float:
    a, b, c, d = lanes(value)
    return (a + c) + (b + d)
