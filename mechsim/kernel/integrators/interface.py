"""All that the run loop knows of an integrator for y' = f(t, y), and all that an integrator knows of mechanics.

    derivative(context, t, y, slope)   writes f, or returns False where it has no value. It may set `stepper.rough`.
    squared_size(context, error)       measures an error against what is allowed, given `stepper.ahead`.

The caller writes `first_slope`, calls `attempt` until the error is at most 1, and then `complete` if it wants the
interpolant. Steps are explicit unless the caller has listed the unknowns of an implicit one, and `choice` prefers that.
"""

import math
from collections.abc import Callable
from typing import TypeVar

from mechsim.kernel.data.stepper import Stepper
from mechsim.kernel.data.tolerances import SAFETY
from mechsim.kernel.integrators.choice import pay, settle
from mechsim.kernel.integrators.dop853 import END, ORDER, STABLE_STEP, dop853_attempt, dop853_complete
from mechsim.kernel.integrators.feeling import feel
from mechsim.kernel.integrators.radau import radau_attempt
from mechsim.kernel.runtime.language import part, routine
from mechsim.kernel.runtime.layout import Table

Context = TypeVar("Context")


@routine
def start_of(stepper: Stepper) -> Table[float]:
    return part(stepper.now, 0, stepper.size)


@routine
def first_slope(stepper: Stepper) -> Table[float]:
    return part(stepper.slopes, 0, stepper.size)


@routine
def attempt(
    derivative: Callable[[Context, float, Table[float], Table[float]], bool],
    squared_size: Callable[[Context, Table[float]], float],
    context: Context,
    stepper: Stepper,
    now: Table[float],
    time: float,
    step: float,
) -> float:
    """Step from `now` to `stepper.ahead`. Returns the error as a share of what is allowed."""
    stepper.rough = False
    collocation = stepper.collocation
    collocation.taken = stepper.habit.implicit and collocation.ready
    if not collocation.taken:
        return dop853_attempt(derivative, squared_size, context, stepper, now, time, step)
    settle(stepper, time)
    error = radau_attempt(derivative, squared_size, context, stepper, now, time, step)
    pay(stepper, step)
    return error


@routine
def complete(
    derivative: Callable[[Context, float, Table[float], Table[float]], bool],
    context: Context,
    stepper: Stepper,
    now: Table[float],
    time: float,
    step: float,
) -> bool:
    """Evaluate the end of an accepted step, and build its interpolant."""
    stepper.habit.felt = 0.0
    if stepper.collocation.taken:
        return True
    whole = dop853_complete(derivative, context, stepper, now, time, step)
    if whole and stepper.takes_turns:
        stepper.habit.felt = feel(stepper, stepper.ahead, part(stepper.slopes, END * stepper.size, stepper.size))
    return whole


@routine
def growth(stepper: Stepper, error: float) -> float:
    """By how much the next step should be longer than one with this error."""
    factor = SAFETY * math.pow(error, -1.0 / ORDER)
    return min(factor, stepper.collocation.growth) if stepper.collocation.taken else factor


@routine
def longest_stable(rate: float) -> float:
    return STABLE_STEP / rate
