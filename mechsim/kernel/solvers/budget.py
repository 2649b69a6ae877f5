"""Keeps a long solve from being deaf."""

from mechsim.kernel.data.problem import Budget
from mechsim.kernel.data.tolerances import WORK_BUDGET
from mechsim.kernel.runtime.language import call_outside, routine


@routine
def toil(budget: Budget, work: int) -> None:
    """Count work. An event cannot be left half done, so in a long one Python is let in to hear signals."""
    budget.work += work
    if budget.work > budget.listen_at + 2 * WORK_BUDGET and budget.listener != 0:
        budget.listen_at = budget.work
        call_outside(budget.listener, budget.exchange, 0, budget.exchange)
