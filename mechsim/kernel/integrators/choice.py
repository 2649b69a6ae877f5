"""Which method is cheaper: the explicit one, the implicit one, or that with Newton's full iteration.

Nobody knows how long a dearer method's steps will be until it is tried. So once the cheaper one has been held back for
as much work as a trial may lose, that much is staked. The trial pays for its work, is credited with what the cheaper
method would have spent on the same time, and lasts while it has credit. Each lost trial doubles the wait, so trials
never take more than a share of a run. Work is counted and not timed, so runs repeat.
"""

import math

from mechsim.kernel.data.stepper import NODES, Stepper, Wager
from mechsim.kernel.data.stiff_tolerances import (
    DOUBT,
    EXPLICIT_EVALUATIONS,
    FADING,
    LEAST_REACH,
    MOST_CREDIT,
    MOST_FACTOR,
    MOST_LOSSES,
    MOST_REACH,
    STAKED_STEPS,
)
from mechsim.kernel.integrators.guess import TERMS_KEPT
from mechsim.kernel.integrators.jacobian import has_room_for
from mechsim.kernel.integrators.stages import factors_length, step_work
from mechsim.kernel.runtime.language import fits, routine


@routine
def explicit_work(stepper: Stepper) -> float:
    return EXPLICIT_EVALUATIONS * stepper.jacobian.evaluation_work


@routine
def set_stake(stepper: Stepper, wager: Wager, full: bool) -> None:
    fitting = factors_length(stepper.jacobian, full) <= MOST_FACTOR
    wager.stake = STAKED_STEPS * step_work(stepper.jacobian, full) if fitting else math.inf


@routine
def hasten(stepper: Stepper) -> bool:
    """Make an implicit trial due, unless one is under way, due or has just been lost."""
    wager = stepper.habit.on_implicit
    if stepper.habit.implicit or wager.losses > 0 or wager.waited == math.inf:
        return False
    wager.waited = math.inf
    return True


@routine
def is_due(wager: Wager) -> bool:
    return wager.waited > wager.stake * 2.0**wager.losses


@routine
def _open(wager: Wager) -> None:
    wager.credit, wager.winnings, wager.waited = wager.stake, 0.0, 0.0


@routine
def _book(wager: Wager, gain: float) -> None:
    wager.credit = min(wager.credit + gain, MOST_CREDIT * wager.stake)
    wager.winnings += gain


@routine
def _goes_on(wager: Wager, work: float) -> bool:
    _book(wager, -work)
    if wager.credit < 0.0:
        wager.losses = min(wager.losses + 1, MOST_LOSSES) if wager.winnings < 0.0 else 0
    return wager.credit >= 0.0


@routine
def has_room(stepper: Stepper, full: bool, homes: int) -> bool:
    """For the unknowns that are listed, of so many in the model."""
    jacobian, collocation = stepper.jacobian, stepper.collocation
    values = NODES * jacobian.count
    room = has_room_for(jacobian, NODES if full else 1, NODES, factors_length(jacobian, full), stepper.size)
    room &= fits(collocation.changes, values) & fits(collocation.residuals, values)
    room &= fits(collocation.pasts, homes) & fits(collocation.polynomials, TERMS_KEPT * homes)
    return room & fits(collocation.error, stepper.size)


@routine
def go_implicit(stepper: Stepper, time: float, explicit_step: float) -> None:
    habit = stepper.habit
    habit.implicit, habit.full_newton = True, False
    habit.explicit_step, habit.reach, habit.paid_until = explicit_step, 0.0, time
    habit.simplified_work = habit.simplified_time = habit.on_full_newton.waited = 0.0
    _open(habit.on_implicit)


@routine
def go_full(stepper: Stepper) -> None:
    stepper.habit.full_newton, stepper.collocation.has_jacobian = True, False
    _open(stepper.habit.on_full_newton)


@routine
def settle(stepper: Stepper, time: float) -> None:
    """Credit the time that has been covered since the last attempt."""
    habit = stepper.habit
    covered, habit.paid_until = time - habit.paid_until, time
    if covered > 0.0:
        _book(habit.on_implicit, explicit_work(stepper) * max(covered / habit.explicit_step, 1.0))
        if habit.full_newton:
            habit.simplified_work *= DOUBT
            _book(habit.on_full_newton, covered * habit.simplified_work / habit.simplified_time)
        else:
            habit.simplified_work *= FADING
            habit.simplified_time = FADING * (habit.simplified_time + covered)


@routine
def pay(stepper: Stepper, step: float) -> None:
    """For an implicit attempt."""
    habit, jacobian, collocation = stepper.habit, stepper.jacobian, stepper.collocation
    work, jacobian.work = jacobian.work, 0.0
    rate = jacobian.damping + math.sqrt(jacobian.stiffness)
    if 0.0 < rate < math.inf:
        if habit.reach == 0.0:
            habit.reach = min(max(habit.explicit_step * rate, LEAST_REACH), MOST_REACH)
        habit.explicit_step = habit.reach / rate
    else:
        habit.explicit_step = step
    if habit.full_newton:
        habit.full_newton = _goes_on(habit.on_full_newton, work)
        collocation.has_jacobian = False
    else:
        habit.simplified_work += work
        habit.on_full_newton.waited += work * collocation.hampered
    habit.implicit = _goes_on(habit.on_implicit, work)
    if not habit.implicit:
        collocation.growth = min(collocation.growth, habit.explicit_step / step)
