"""The polynomial that every integrator leaves for its step. With x the share of the step and z = 1 - x:

y(x) = y0 + x (c0 + z (c1 + x (c2 + z (c3 + x (c4 + z (c5 + x c6))))))

A method of lower order leaves the higher terms at zero.
"""

from mechsim.kernel.data.codes import DEGREE
from mechsim.kernel.data.stepper import Stepper
from mechsim.kernel.linalg.frames import norm
from mechsim.kernel.runtime.language import routine
from mechsim.kernel.runtime.layout import Quad, Table
from mechsim.kernel.runtime.quads import quad

_WIDEST = 0.25  # of x z, and so of every term's polynomial but the first


@routine
def change(terms: Table[float], n: int, i: int, x: float) -> float:
    """y(x) - y0 for the i-th of n components."""
    z = 1.0 - x
    high = terms[i + 3 * n] + x * (terms[i + 4 * n] + z * (terms[i + 5 * n] + x * terms[i + 6 * n]))
    return x * (terms[i] + z * (terms[i + n] + x * (terms[i + 2 * n] + z * high)))


@routine
def changes(terms: Table[float], n: int, i: int, x: float) -> Quad:
    """The same for four components, from the i-th on."""
    z = 1.0 - x
    high = quad(terms, i + 4 * n) + z * (quad(terms, i + 5 * n) + x * quad(terms, i + 6 * n))
    middle = quad(terms, i + 2 * n) + z * (quad(terms, i + 3 * n) + x * high)
    return x * (quad(terms, i) + z * (quad(terms, i + n) + x * middle))


@routine
def component(stepper: Stepper, now: Table[float], i: int, x: float) -> float:
    return now[i] + change(stepper.interpolant, len(now), i, x)


@routine
def interpolate(stepper: Stepper, now: Table[float], fraction: float, target: Table[float]) -> None:
    for i in range(len(now)):
        target[i] = component(stepper, now, i, fraction)


@routine
def excursion(stepper: Stepper, i: int) -> tuple[float, float]:
    """Bounds on how far components i and i + 1, as a vector, and component i + 2 move during the step."""
    travel = turn = 0.0
    for term in range(DEGREE):
        at = term * stepper.size + i
        largest = 1.0 if term == 0 else _WIDEST
        travel += largest * norm(stepper.interpolant[at], stepper.interpolant[at + 1])
        turn += largest * abs(stepper.interpolant[at + 2])
    return travel, turn
