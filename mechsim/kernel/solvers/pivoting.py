"""The contact problem: which rows are open, held or sliding. It serves forces, impulses and time steps alike.

Pivoting from the given modes is exact and nearly always enough. Failing that, Gauss-Seidel sweeps suggest other
modes, and last, a small block tries every combination. Large blocks of a time step use the sweeps alone.
"""

from mechsim.kernel.data.codes import GIVEN, HELD, OFF, OPEN, SLIDING
from mechsim.kernel.data.problem import Block, Budget, ContactProblem, ContactRow
from mechsim.kernel.data.tolerances import (
    BLOCK_PIVOTS,
    COMBINATIONS,
    FEWEST_PIVOTS,
    FORCE_NOISE,
    LAST_SWEEPS,
    PIVOTS,
    SLACK,
    SWEEPS,
)
from mechsim.kernel.runtime.language import routine
from mechsim.kernel.solvers.iteration import iterate, iterate_afresh
from mechsim.kernel.solvers.known_modes import SOLVED, refine, solve_modes
from mechsim.kernel.solvers.margin import margin


@routine
def _is_free(row: ContactRow) -> bool:
    return not row.fixed and row.x.mode != OFF and row.x.mode != GIVEN


@routine
def _mend(problem: ContactProblem, block: Block, scale: float, most: int) -> int:
    """Count the rows that break their law, and change the mode of the first `most` of them."""
    slack = SLACK * scale
    for i in range(block.first, block.last):
        slack = max(slack, FORCE_NOISE * abs(problem.rows[i].x.f) * problem.rows[i].inverse_mass)
    wrong = 0
    for i in range(block.first, block.last):
        row = problem.rows[i]
        if not _is_free(row) or row.x.idle:
            continue
        if margin(row, row.x) < -slack:
            wrong += 1
            if wrong <= most:
                row.x.direction = -1 if row.x.f > 0.0 else 1
                row.x.mode = HELD if row.x.mode != HELD else (SLIDING if row.is_friction else OPEN)
    return wrong


@routine
def make_do(problem: ContactProblem, budget: Budget, block: Block, scale: float, driven: bool) -> bool:
    """The last resort of a problem without rebound, which has a solution unless a drive jams it. False for a jam."""
    if iterate_afresh(problem, budget, block, scale, LAST_SWEEPS):
        return True
    for _ in range(PIVOTS if block.dense else 0):
        outcome = refine(problem, budget, block, scale)
        if _mend(problem, block, scale, 1) == 0:
            if outcome == SOLVED:
                return True
            break
    if not driven:
        iterate_afresh(problem, budget, block, scale, LAST_SWEEPS)
    problem.unconverged += not driven
    return not driven


@routine
def _try_all(problem: ContactProblem, budget: Budget, block: Block, scale: float) -> bool:
    count = 1
    for i in range(block.first, block.last):
        if _is_free(problem.rows[i]):
            count = min(count * (3 if problem.rows[i].is_friction else 2), COMBINATIONS)
    for combination in range(count if count < COMBINATIONS else 0):
        rest = combination
        for i in range(block.first, block.last):
            row = problem.rows[i]
            if _is_free(row):
                choices = 3 if row.is_friction else 2
                digit = rest % choices
                rest //= choices
                row.x.mode = HELD if digit == 0 else (SLIDING if row.is_friction else OPEN)
                row.x.direction = 2 * digit - 3
        if solve_modes(problem, budget, block, scale) == SOLVED and _mend(problem, block, scale, 0) == 0:
            return True
    return False


@routine
def search(problem: ContactProblem, budget: Budget, block: Block, scale: float) -> bool:
    """Find modes and forces that obey every row's law, for a coupled block. False if there are none."""
    if not block.dense:
        if not iterate(problem, budget, block, scale, SWEEPS):
            problem.unconverged += 1
        return True
    k = block.last - block.first
    for attempt in range(2):
        for pivot in range(min(FEWEST_PIVOTS + 3 * k, PIVOTS)):
            if budget.halt:
                return False
            outcome = solve_modes(problem, budget, block, scale)
            # Changing all at once is quick and keeps symmetry; changing only the first cannot cycle without friction.
            if _mend(problem, block, scale, k if pivot < BLOCK_PIVOTS else 1) == 0:
                if outcome == SOLVED:
                    return True
                break
        if attempt == 0:
            iterate_afresh(problem, budget, block, scale, SWEEPS)
    return _try_all(problem, budget, block, scale)
