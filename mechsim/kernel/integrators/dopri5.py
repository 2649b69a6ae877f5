"""Dormand and Prince's method of order 5, with an error of order 4 and an interpolant of degree 4.

With its interpolant it costs six slopes where `dop853` costs fifteen, so it suits a step that must be short anyway.
Hairer, Nørsett and Wanner describe it in Solving Ordinary Differential Equations I. The coefficients are SciPy's.
"""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np
from scipy.integrate import RK45

from mechsim.kernel.data.codes import DEGREE
from mechsim.kernel.data.stepper import Stepper
from mechsim.kernel.runtime.language import part, routine
from mechsim.kernel.runtime.layout import Table

Context = TypeVar("Context")
BRIEF_ORDER = 5
_END = 6
_ERROR, _QUARTIC = _END + 1, _END + 2


def _tableau() -> tuple[np.ndarray, np.ndarray]:
    """Rows of weights: the stages, the error estimate, and the interpolant's highest term."""
    method = vars(RK45)
    weights = np.zeros((_QUARTIC + 1, _END + 1))
    weights[:_END, : _END - 1] = method["A"]
    weights[_END, :_END] = method["B"]
    weights[_ERROR], weights[_QUARTIC] = method["E"], method["P"][:, 3]
    return weights, np.concatenate([method["C"], [1.0, 0.0, 0.0]])


_WEIGHTS, _NODES = _tableau()


@routine
def _mix(stepper: Stepper, target: Table[float], row: int, step: float) -> None:
    n = stepper.size
    out, first = part(target, 0, n), part(stepper.slopes, 0, n)
    for i in range(n):
        out[i] = step * _NODES[row] * first[i]
    for stage in range(1, min(row, _END + 1)):
        weight, slope = step * _WEIGHTS[row, stage], part(stepper.slopes, stage * n, n)
        for i in range(n):
            out[i] += weight * (slope[i] - first[i])


@routine
def dopri5_step(
    derivative: Callable[[Context, float, Table[float], Table[float]], bool],
    squared_size: Callable[[Context, Table[float]], float],
    context: Context,
    stepper: Stepper,
    time: float,
    step: float,
) -> float:
    """From `stepper.now` to `stepper.ahead`, with its interpolant. Returns the error as a share of what is allowed."""
    n = stepper.size
    now = part(stepper.now, 0, n)
    for stage in range(1, _END + 1):
        vector = part(stepper.ahead if stage == _END else stepper.trial, 0, n)
        _mix(stepper, vector, stage, step)
        for i in range(n):
            vector[i] += now[i]
        if not derivative(context, time + _NODES[stage] * step, vector, part(stepper.slopes, stage * n, n)):
            return math.inf
    terms = part(stepper.interpolant, 0, DEGREE * n)
    for i in range(n):
        change, start = stepper.ahead[i] - now[i], step * stepper.slopes[i]
        terms[i], terms[n + i] = change, start - change
        terms[2 * n + i] = 2.0 * change - start - step * stepper.slopes[_END * n + i]
    _mix(stepper, part(terms, 3 * n, n), _QUARTIC, step)
    for i in range(4 * n, DEGREE * n):
        terms[i] = 0.0
    _mix(stepper, stepper.trial, _ERROR, step)
    return math.sqrt(squared_size(context, stepper.trial))
