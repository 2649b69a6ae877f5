"""Dormand and Prince's method of order 8, with errors of orders 5 and 3 and an interpolant of degree 7.

Hairer, Nørsett and Wanner describe it in Solving Ordinary Differential Equations I. The coefficients are SciPy's.
"""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np
from scipy.integrate import DOP853

from mechsim.kernel.data.codes import DEGREE, STAGES
from mechsim.kernel.data.stepper import Stepper
from mechsim.kernel.data.tolerances import ROUGH_ERROR
from mechsim.kernel.runtime.language import part, routine
from mechsim.kernel.runtime.layout import Table

Context = TypeVar("Context")
ORDER = 8
STABLE_STEP = 5.0  # times the fastest rate. The limit is 6.4, where stages swing enough to fill a ledger with noise
LAST_STAGE, END = 11, 12  # both at the end of the step
_FIFTH, _THIRD, _INTERPOLANT = STAGES, STAGES + 1, STAGES + 2
_THIRD_WEIGHT = 0.01


def _tableau() -> tuple[np.ndarray, np.ndarray]:
    """Rows of weights: the stages, the two error estimates, and the interpolant's four highest terms."""
    method = vars(DOP853)
    weights = np.zeros((STAGES + 6, STAGES))
    weights[:END, :END] = method["A"]
    weights[END, :END] = method["B"]
    weights[END + 1 : STAGES] = method["A_EXTRA"]
    weights[_FIFTH, : END + 1] = method["E5"]
    weights[_THIRD, : END + 1] = method["E3"]
    weights[_INTERPOLANT:] = method["D"]
    return weights, np.concatenate([method["C"], [1.0], method["C_EXTRA"]])


_WEIGHTS, _NODES = _tableau()


@routine
def _combine(
    stepper: Stepper, now: Table[float], target: Table[float], weights: int, step: float, from_now: bool
) -> None:
    """A weighted sum of the slopes, as differences from the first so that steady motion has no rounding error."""
    n = len(now)
    out = part(target, 0, n)
    first = part(stepper.slopes, 0, n)
    weight = step * _NODES[weights] if from_now else 0.0
    for i in range(n):
        out[i] = weight * first[i]
    for stage in range(1, min(weights, STAGES)):
        weight = step * _WEIGHTS[weights, stage]
        if weight != 0.0:
            slope = part(stepper.slopes, stage * n, n)
            for i in range(n):
                out[i] += weight * (slope[i] - first[i])
    for i in range(n if from_now else 0):
        out[i] += now[i]


@routine
def _take_stages(
    derivative: Callable[[Context, float, Table[float], Table[float]], bool],
    context: Context,
    stepper: Stepper,
    now: Table[float],
    time: float,
    step: float,
    first: int,
    last: int,
) -> bool:
    for stage in range(first, last):
        vector = stepper.ahead if stage == END else stepper.trial
        _combine(stepper, now, vector, stage, step, True)
        if not derivative(
            context, time + _NODES[stage] * step, vector, part(stepper.slopes, stage * len(now), len(now))
        ):
            return False
    return True


@routine
def dop853_attempt(
    derivative: Callable[[Context, float, Table[float], Table[float]], bool],
    squared_size: Callable[[Context, Table[float]], float],
    context: Context,
    stepper: Stepper,
    now: Table[float],
    time: float,
    step: float,
) -> float:
    if not _take_stages(derivative, context, stepper, now, time, step, 1, END):
        return math.inf
    for i in range(min(len(stepper.last_stage), len(now))):
        stepper.last_stage[i] = stepper.trial[i]
    _combine(stepper, now, stepper.ahead, END, step, True)
    _combine(stepper, now, stepper.trial, _FIFTH, step, False)
    fifth = squared_size(context, stepper.trial)
    _combine(stepper, now, stepper.trial, _THIRD, step, False)
    third = squared_size(context, stepper.trial)
    if not fifth + third < math.inf:
        return math.inf
    if stepper.rough:  # the two estimates extrapolate to order 8 only where the derivative is smooth
        return ROUGH_ERROR * math.sqrt(fifth)
    return fifth / math.sqrt(fifth + _THIRD_WEIGHT * third) if fifth > 0.0 else 0.0


@routine
def dop853_complete(
    derivative: Callable[[Context, float, Table[float], Table[float]], bool],
    context: Context,
    stepper: Stepper,
    now: Table[float],
    time: float,
    step: float,
) -> bool:
    if not _take_stages(derivative, context, stepper, now, time, step, END, STAGES):
        return False
    n = len(now)
    for i in range(n):
        change = stepper.ahead[i] - now[i]
        start = step * stepper.slopes[i]
        stepper.interpolant[i] = change
        stepper.interpolant[n + i] = start - change
        stepper.interpolant[2 * n + i] = 2.0 * change - start - step * stepper.slopes[END * n + i]
    for term in range(3, DEGREE):
        _combine(stepper, now, part(stepper.interpolant, term * n, n), _INTERPOLANT + term - 3, step, False)
    return True
