"""Newton's iteration on the stages of an implicit step: R = f(y0 + Z) - A^-1 Z / h = 0.

The *simplified* iteration has one Jacobian for all stages, and so falls apart into a real system and complex pairs.
The *full* one has a Jacobian for each, and one large system. It is needed where a stiff direction turns within a step.

Stiff elements turn a small error of the state into a large one of the forces. So the iteration goes on until the
forces and the ledger have settled too.
"""

import math
from collections.abc import Callable
from typing import TypeVar

from mechsim.kernel.data.stepper import NODES, Jacobian, Stepper
from mechsim.kernel.data.stiff_tolerances import (
    DIVERGING,
    ENTRY_WORK,
    ITERATIONS,
    SETTLED,
    SETTLED_ROUNDINGS,
    USUAL_ITERATIONS,
)
from mechsim.kernel.data.tolerances import ROUNDING
from mechsim.kernel.integrators.jacobian import (
    differences_work,
    differentiate,
    factor_length,
    factor_system,
    factor_work,
    origin,
    past_noise,
    solve_system,
    solve_work,
)
from mechsim.kernel.integrators.radau_tableau import (
    BLOCK_DERIVATIVES,
    BLOCK_INTEGRALS,
    DERIVATIVES,
    GAMMA,
    INTEGRALS,
    JOIN,
    SHARES,
    SPLIT,
)
from mechsim.kernel.runtime.language import part, routine
from mechsim.kernel.runtime.layout import Table

Context = TypeVar("Context")
PAIRS = NODES // 2
_SUMS = 4 * NODES * NODES  # multiplications for each unknown in an iteration, beside the solves


@routine
def stage_slope(stepper: Stepper, stage: int) -> Table[float]:
    return part(stepper.slopes, (stage + 1) * stepper.size, stepper.size)


@routine
def factors_length(jacobian: Jacobian, full: bool) -> int:
    if full:
        return factor_length(jacobian, NODES)
    return factor_length(jacobian, 1) + PAIRS * factor_length(jacobian, 2)


@routine
def renewal_work(jacobian: Jacobian, full: bool) -> float:
    """Of new Jacobians and their factors."""
    if full:
        return NODES * differences_work(jacobian) + factor_work(jacobian, NODES)
    return differences_work(jacobian) + factor_work(jacobian, 1) + PAIRS * factor_work(jacobian, 2)


@routine
def _sweep_work(jacobian: Jacobian) -> float:
    return NODES * jacobian.evaluation_work + ENTRY_WORK * _SUMS * jacobian.count


@routine
def iteration_work(jacobian: Jacobian, full: bool) -> float:
    solves = solve_work(jacobian, NODES) if full else solve_work(jacobian, 1) + PAIRS * solve_work(jacobian, 2)
    return _sweep_work(jacobian) + solves


@routine
def step_work(jacobian: Jacobian, full: bool) -> float:
    return renewal_work(jacobian, full) + USUAL_ITERATIONS * iteration_work(jacobian, full)


@routine
def place_stage(stepper: Stepper, now: Table[float], step: float, stage: int, state: Table[float]) -> None:
    for u in range(stepper.jacobian.count):
        unknown, changes = stepper.jacobian.unknowns[u], part(stepper.collocation.changes, u * NODES, NODES)
        at = unknown.at
        state[at] = now[at] + changes[stage]
        if unknown.has_pose:
            mean = 0.0
            for j in range(NODES):
                mean += INTEGRALS[stage, j] * changes[j]
            state[at - 3] = now[at - 3] + step * (SHARES[stage] * now[at] + mean)


@routine
def _sweep(
    derivative: Callable[[Context, float, Table[float], Table[float]], bool],
    context: Context,
    stepper: Stepper,
    now: Table[float],
    time: float,
    step: float,
    renewing: bool,
    typical: int,
) -> bool:
    """The stages' slopes, and if it is `renewing` them, the Jacobian at the typical stage or at each."""
    jacobian, full = stepper.jacobian, stepper.habit.full_newton
    jacobian.work += _sweep_work(jacobian)
    for stage in range(NODES):
        moment, slope = time + SHARES[stage] * step, stage_slope(stepper, stage)
        place_stage(stepper, now, step, stage, stepper.trial)
        if not derivative(context, moment, stepper.trial, slope):
            return False
        wanted = renewing and (full or stage == typical)
        if wanted and not differentiate(derivative, context, jacobian, stage * full, moment, stepper.trial, slope):
            return False
    return True


@routine
def _factor(jacobian: Jacobian, step: float, full: bool) -> None:
    for u in range(jacobian.count):
        own, span = origin(jacobian, 0, u) + u, step / GAMMA
        jacobian.unknowns[u].resistance = 1.0 / span + abs(jacobian.by_value[own]) + span * abs(jacobian.by_pose[own])
    for i in range(NODES):
        for j in range(NODES):
            jacobian.rates[i * NODES + j] = (DERIVATIVES[i, j] if full else BLOCK_DERIVATIVES[i, j]) / step
            jacobian.spans[i * NODES + j] = (INTEGRALS[i, j] if full else BLOCK_INTEGRALS[i, j]) * step
    factor_system(jacobian, 0, 0, NODES if full else 1, -1 if full else 0)
    for pair in range(0 if full else PAIRS):
        factor_system(jacobian, factor_length(jacobian, 1) + pair * factor_length(jacobian, 2), 1 + 2 * pair, 2, 0)


@routine
def _solve_apart(jacobian: Jacobian, residuals: Table[float]) -> None:
    n, side = jacobian.count, jacobian.side
    for u in range(n):
        own = part(residuals, u * NODES, NODES)
        for i in range(NODES):
            total = 0.0
            for j in range(NODES):
                total += SPLIT[i, j] * own[j]
            side[u if i == 0 else (i - 1 + i % 2) * n + 2 * u + 1 - i % 2] = total
    solve_system(jacobian, 0, 0, 1, side)
    for pair in range(PAIRS):
        first, place = 1 + 2 * pair, factor_length(jacobian, 1) + pair * factor_length(jacobian, 2)
        solve_system(jacobian, place, first, 2, part(side, first * n, 2 * n))
    for u in range(n):
        own = part(residuals, u * NODES, NODES)
        for i in range(NODES):
            own[i] = JOIN[i, 0] * side[u]
        for j in range(1, NODES):
            value = side[(j - 1 + j % 2) * n + 2 * u + 1 - j % 2]
            for i in range(NODES):
                own[i] += JOIN[i, j] * value


@routine
def _correct(stepper: Stepper, step: float, first: bool) -> bool:
    """One iteration, from the stages' slopes. It leaves in `error` what it moved, over what may be left."""
    collocation, jacobian = stepper.collocation, stepper.jacobian
    slopes, size, moved, weight = stepper.slopes, stepper.size, collocation.error, min(collocation.force_time, step)
    strictness = 1.0 / max(SETTLED, SETTLED_ROUNDINGS * ROUNDING / collocation.tolerance)
    inverse, check = 1.0 / step, 0.0
    for u in range(jacobian.count):
        at = jacobian.unknowns[u].at
        changes, residuals = part(collocation.changes, u * NODES, NODES), part(collocation.residuals, u * NODES, NODES)
        largest = 0.0
        for i in range(NODES):
            rate = 0.0
            for j in range(NODES):
                rate += DERIVATIVES[i, j] * changes[j]
            residuals[i] = slopes[(i + 1) * size + at] - inverse * rate
            largest = max(largest, abs(residuals[i]))
        moved[at] = weight * strictness * past_noise(largest, jacobian.unknowns[u].noise)
    if stepper.habit.full_newton:
        solve_system(jacobian, 0, 0, NODES, collocation.residuals)
    else:
        _solve_apart(jacobian, collocation.residuals)
    for u in range(jacobian.count):
        unknown = jacobian.unknowns[u]
        changes, residuals = part(collocation.changes, u * NODES, NODES), part(collocation.residuals, u * NODES, NODES)
        largest = 0.0
        for i in range(NODES):
            changes[i] += residuals[i]
            check += residuals[i]
            largest = max(largest, abs(residuals[i]))
        largest = past_noise(largest, unknown.noise / unknown.resistance)
        moved[unknown.at] = max(moved[unknown.at], strictness * largest)
        if unknown.has_pose:
            moved[unknown.at - 3] = strictness * step * largest
    for at in range(stepper.coupled, size):
        power = 0.0
        for j in range(NODES):
            power += INTEGRALS[NODES - 1, j] * slopes[(j + 1) * size + at]
        moved[at] = 0.0 if first else strictness * (step * power - stepper.ahead[at])
        stepper.ahead[at] = step * power
        check += power
    return abs(check) < math.inf


@routine
def solve_stages(
    derivative: Callable[[Context, float, Table[float], Table[float]], bool],
    squared_size: Callable[[Context, Table[float]], float],
    context: Context,
    stepper: Stepper,
    now: Table[float],
    time: float,
    step: float,
    guessed: bool,
) -> int:
    """From the guess in `changes`. Returns how many iterations it took, or zero if it did not settle."""
    collocation, full = stepper.collocation, stepper.habit.full_newton
    last = earlier = 0.0
    for iteration in range(ITERATIONS):
        renewing = iteration == 0 and not collocation.has_jacobian
        if not _sweep(derivative, context, stepper, now, time, step, renewing, PAIRS if guessed else 0):
            return 0
        if renewing or collocation.factored_step != step:
            _factor(stepper.jacobian, step, full)
            collocation.has_jacobian, collocation.factored_step = True, step
        if not _correct(stepper, step, iteration == 0):
            return 0
        size = math.sqrt(squared_size(context, collocation.error))
        if iteration > 0:
            # Errors pass back and forth between stiff and soft directions, so two iterations show the rate best.
            rate = math.sqrt(size / earlier) if iteration > 1 else size / last
            worst = max(rate, size / last)
            if size <= 1.0 or size * worst <= 1.0 - worst:
                return iteration + 1
            if iteration > 1 and not (rate < DIVERGING and size * rate ** (ITERATIONS - iteration) < 1.0):
                return 0
        earlier, last = last, size
    return 0
