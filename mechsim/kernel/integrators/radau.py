"""Radau IIA: collocation, of order 2 s - 1 with s stages, and stable however stiff the problem is.

Hairer and Wanner describe it in Solving Ordinary Differential Equations II. The step's own polynomial u is its
interpolant, and that is what the error is judged on, by its defect d = f(u) - u':

- At the start. Put through (gamma / h - J)^-1, the defect gives the error of what is soft, and how far what is stiff
  lies from its equilibrium. A fast vibration counts by its amplitude in speed, whichever phase the step starts in.
- Between two nodes, less what is left there of the first. That is how far the polynomial misses a stiff element's slow
  motion, in the state and in the forces.
"""

import math
from collections.abc import Callable
from typing import TypeVar

from mechsim.kernel.data.codes import DEGREE
from mechsim.kernel.data.stepper import NODES, Stepper
from mechsim.kernel.data.stiff_tolerances import (
    FAILED_GROWTH,
    KEPT_GROWTH,
    MOST_IMPLICIT_GROWTH,
    SLOW_ITERATIONS,
    USUAL_ITERATIONS,
)
from mechsim.kernel.data.tolerances import SAFETY
from mechsim.kernel.integrators.guess import guess, remember
from mechsim.kernel.integrators.interpolant import interpolate
from mechsim.kernel.integrators.jacobian import factor_system, origin, past_noise, solve_system
from mechsim.kernel.integrators.radau_tableau import (
    GAMMA,
    INTEGRAL_TERMS,
    PROBE,
    PROBE_SHARE,
    PROBE_SLOPES,
    SHARES,
    TERMS,
)
from mechsim.kernel.integrators.stages import (
    iteration_work,
    place_stage,
    renewal_work,
    solve_stages,
    stage_slope,
)
from mechsim.kernel.runtime.language import part, routine
from mechsim.kernel.runtime.layout import Table

Context = TypeVar("Context")
_BY_PROBE = int(abs(SHARES - PROBE).argmin())  # the nearest stage
_UNSETTLED = 2.0  # stands for the error of a step whose stages were not found


@routine
def _build_interpolant(stepper: Stepper, now: Table[float], step: float) -> None:
    n, terms = len(now), stepper.interpolant
    for k in range(NODES * n, DEGREE * n):
        terms[k] = 0.0
    for u in range(stepper.jacobian.count):
        unknown, changes = stepper.jacobian.unknowns[u], part(stepper.collocation.changes, u * NODES, NODES)
        for k in range(NODES):
            term = mean = 0.0
            for j in range(NODES):
                term += TERMS[k, j] * changes[j]
                mean += INTEGRAL_TERMS[k, j] * changes[j]
            terms[k * n + unknown.at] = term
            if unknown.has_pose:
                terms[k * n + unknown.at - 3] = step * (mean + (now[unknown.at] if k == 0 else 0.0))
    for at in range(stepper.coupled, n):
        for k in range(NODES):
            power = 0.0
            for j in range(NODES):
                power += INTEGRAL_TERMS[k, j] * stepper.slopes[(j + 1) * n + at]
            terms[k * n + at] = step * power


@routine
def _filter(stepper: Stepper, step: float, stage: int, defect: Table[float]) -> None:
    """Write (gamma / h - J)^-1 defect into `error`."""
    jacobian, error, span = stepper.jacobian, stepper.collocation.error, step / GAMMA
    n, band, side, layer = jacobian.count, jacobian.band, jacobian.side, stage * stepper.habit.full_newton
    if stepper.habit.full_newton:
        jacobian.rates[0], jacobian.spans[0] = 1.0 / span, span
        factor_system(jacobian, 0, 0, 1, layer)
        stepper.collocation.factored_step = 0.0
    for r in range(n):
        pull = 0.0
        for c in range(max(r - band, 0), min(r + band + 1, n)):
            if jacobian.unknowns[c].has_pose:
                pull += jacobian.by_pose[origin(jacobian, layer, r) + c] * defect[jacobian.unknowns[c].at - 3]
        side[r] = defect[jacobian.unknowns[r].at] + span * pull
    solve_system(jacobian, 0, 0, 1, side)
    for u in range(n):
        unknown = jacobian.unknowns[u]
        error[unknown.at] = past_noise(side[u], unknown.noise / unknown.resistance)
        if unknown.has_pose:
            error[unknown.at - 3] = span * (side[u] + defect[unknown.at - 3])
    for at in range(stepper.coupled, stepper.size):
        error[at] = span * defect[at]


@routine
def _squared_error(
    derivative: Callable[[Context, float, Table[float], Table[float]], bool],
    squared_size: Callable[[Context, Table[float]], float],
    context: Context,
    stepper: Stepper,
    now: Table[float],
    time: float,
    step: float,
) -> float:
    jacobian, error, terms, n = stepper.jacobian, stepper.collocation.error, stepper.interpolant, len(now)
    first, second = stage_slope(stepper, NODES), stage_slope(stepper, NODES + 1)
    for i in range(n):
        first[i] = stepper.slopes[i] - (terms[i] + terms[n + i]) / step
    _filter(stepper, step, 0, first)
    for u in range(jacobian.count):
        at, own = jacobian.unknowns[u].at, origin(jacobian, 0, u) + u
        rate = GAMMA / step + abs(jacobian.by_value[own]) + math.sqrt(abs(jacobian.by_pose[own]))
        error[at] = max(error[at], past_noise(first[at], jacobian.unknowns[u].noise) / rate)
    at_start = squared_size(context, error)
    interpolate(stepper, now, PROBE, stepper.trial)
    jacobian.work += jacobian.evaluation_work
    if not derivative(context, time + PROBE * step, stepper.trial, second):
        return math.inf
    check = 0.0
    for i in range(stepper.coupled):
        slope = 0.0
        for k in range(NODES):
            slope += PROBE_SLOPES[k] * terms[k * n + i]
        second[i] -= slope / step + PROBE_SHARE * first[i]
        check += second[i]
    for i in range(stepper.coupled, n):
        second[i] = 0.0
    _filter(stepper, step, _BY_PROBE, second)
    weight = min(stepper.collocation.force_time, step)
    for u in range(jacobian.count):
        at = jacobian.unknowns[u].at
        error[at] = max(error[at], weight * past_noise(second[at], jacobian.unknowns[u].noise))
    return max(at_start, squared_size(context, error)) if abs(check) + at_start < math.inf else math.inf


@routine
def _plan(stepper: Stepper, error: float, iterations: int, renewed: bool) -> None:
    """Choose the next step, and whether it keeps the Jacobian: until that has cost as much as a new one."""
    collocation, jacobian, full = stepper.collocation, stepper.jacobian, stepper.habit.full_newton
    growth = min(SAFETY * math.pow(error, -1.0 / (NODES + 1)), MOST_IMPLICIT_GROWTH)
    if renewed:
        collocation.fewest, collocation.wasted = iterations, 0.0
        collocation.hampered = iterations > USUAL_ITERATIONS
        growth = min(growth, SLOW_ITERATIONS / iterations)
    collocation.wasted += (max(iterations - collocation.fewest, 0) + 1) * iteration_work(jacobian, full)
    collocation.has_jacobian = not (full or collocation.hampered) and collocation.wasted < renewal_work(jacobian, full)
    collocation.growth = 1.0 if collocation.has_jacobian and 1.0 < growth < KEPT_GROWTH else growth


@routine
def radau_attempt(
    derivative: Callable[[Context, float, Table[float], Table[float]], bool],
    squared_size: Callable[[Context, Table[float]], float],
    context: Context,
    stepper: Stepper,
    now: Table[float],
    time: float,
    step: float,
) -> float:
    """It builds the interpolant too."""
    collocation = stepper.collocation
    for i in range(len(now)):
        stepper.ahead[i] = stepper.trial[i] = now[i]
    renewed, iterations = False, 0
    while iterations == 0 and not renewed:
        renewed = not collocation.has_jacobian
        guessed = guess(squared_size, context, stepper, now, time, step)
        iterations = solve_stages(derivative, squared_size, context, stepper, now, time, step, guessed)
        collocation.has_jacobian &= iterations > 0
    error = math.inf
    if iterations > 0:
        place_stage(stepper, now, step, NODES - 1, stepper.ahead)
        _build_interpolant(stepper, now, step)
        error = math.sqrt(_squared_error(derivative, squared_size, context, stepper, now, time, step))
    if not error < math.inf:
        collocation.growth, collocation.hampered = FAILED_GROWTH, True
        return _UNSETTLED
    remember(stepper, now, time, step)
    _plan(stepper, error, iterations, renewed)
    return error
