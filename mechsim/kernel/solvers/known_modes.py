"""The forces of one block's rows when their modes are known: Newton's method, on a dense matrix or a sparse system.

Where rows repeat one another, a tiny shift of the diagonal, undone by refinement, shares force among them, evenly if
their inverse masses are equal. Where they contradict one another it gives huge forces, whose signs tell the
search which row to release.
"""

import math

from mechsim.kernel.data.codes import GIVEN, HELD, OPEN, SLIDING
from mechsim.kernel.data.problem import Block, Budget, ContactProblem, ContactRow
from mechsim.kernel.data.solver_tolerances import DOUBTED, SKETCHED, SPARSE_ROUNDING
from mechsim.kernel.data.system import Lock, System
from mechsim.kernel.data.tolerances import (
    CONTRADICTION,
    FRICTION_MET,
    NEWTON_STEPS,
    QUICKLY,
    REFACTOR_EVERY,
    ROUNDING,
    SOLUTION,
)
from mechsim.kernel.runtime.language import routine
from mechsim.kernel.solvers.bounds import begin_solve, is_idle
from mechsim.kernel.solvers.budget import toil
from mechsim.kernel.solvers.dense_modes import dense_linearise, dense_residuals, dense_step
from mechsim.kernel.solvers.sparse_modes import (
    begin_sparse,
    end_sparse,
    sparse_linearise,
    sparse_residuals,
    sparse_step,
)

SOLVED, CONTRADICTORY, UNSOLVED, ROUGH = range(4)
_START, _SKETCH, _FINISH, _RESUME = range(4)


@routine
def _locks_of(system: System, row: ContactRow) -> tuple[Lock, Lock]:
    first, second = system.equations[row.linear.first_load], system.equations[row.linear.second_load]
    return system.locks[first.lock], system.locks[second.lock]


@routine
def _guess_loads(problem: ContactProblem, block: Block) -> bool:
    """A pin's bound is linear in the load's part along its final direction, so a good guess at that saves a step."""
    changed = False
    for i in range(block.first, block.last if block.joint_rows > 0 else block.first):
        row = problem.rows[i]
        if row.in_joint and row.joint.is_pin and row.x.mode == SLIDING:
            x, y = _locks_of(problem.system, row)
            if x.guess != 0.0 or y.guess != 0.0:
                row.x.bound *= row.x.load_x * x.guess + row.x.load_y * y.guess
                row.x.load_x, row.x.load_y = x.guess, y.guess
                changed |= row.x.bound != 0.0
    return changed


@routine
def keep_loads(problem: ContactProblem, block: Block) -> None:
    """Let later solves start from the directions of the pins' present loads. One that only samples must not."""
    for i in range(block.first, block.last if block.sparse and block.joint_rows > 0 else block.first):
        row = problem.rows[i]
        if row.in_joint and row.joint.is_pin and row.joint.torque_address == 0 and row.x.load < math.inf:
            x, y = _locks_of(problem.system, row)
            x.guess, y.guess = row.x.load_x, row.x.load_y


@routine
def solve_modes(problem: ContactProblem, budget: Budget, block: Block, scale: float) -> int:
    """Newton's method from zero force. `scale` is a typical size of the rows' `b`."""
    return _newton(problem, budget, block, scale, _START)


@routine
def sketch_modes(problem: ContactProblem, budget: Budget, block: Block, scale: float) -> int:
    """The same, but a sparse block stops at ROUGH once its forces are good enough to show which modes are wrong."""
    return _newton(problem, budget, block, scale, _SKETCH if block.sparse else _START)


@routine
def finish_modes(problem: ContactProblem, budget: Budget, block: Block, scale: float) -> int:
    """Go on from a ROUGH solution."""
    return _newton(problem, budget, block, scale, _FINISH)


@routine
def refine(problem: ContactProblem, budget: Budget, block: Block, scale: float) -> int:
    """From the present forces. Friction that follows the size of a joint's load can give more than one root."""
    return _newton(problem, budget, block, scale, _RESUME)


@routine
def _is_sketched(problem: ContactProblem, block: Block, sliding: float) -> bool:
    """Whether sliding rows miss their bounds by little. If so, it notes the doubt that is left."""
    force = friction = 0.0
    for i in range(block.first, block.last):
        row = problem.rows[i]
        force = max(force, abs(row.x.f) * row.inverse_mass)
        if row.x.mode == SLIDING:
            friction = max(friction, abs(row.x.f) * row.inverse_mass)
    if not sliding <= SKETCHED * friction:
        return False
    block.doubt = sliding + DOUBTED * force
    return True


@routine
def _begin(problem: ContactProblem, block: Block, scale: float, task: int) -> None:
    typical = scale
    n = 0
    for i in range(block.first, block.last):
        row = problem.rows[i]
        row.x.idle = row.is_friction and is_idle(problem, i)
        row.linear.unknown = n if (row.x.mode == HELD or row.x.mode == SLIDING) and not row.x.idle else -1
        n += row.linear.unknown >= 0
        begin_solve(row)
        if row.x.mode != GIVEN and (row.linear.unknown < 0 or task != _RESUME):
            row.x.f = row.f_min if row.x.mode == OPEN else 0.0
        typical = max(typical, abs(row.b), abs(row.x.f) * row.inverse_mass if row.linear.unknown < 0 else 0.0)
    block.typical = max(typical, begin_sparse(problem, block)) if block.sparse else typical
    block.unknowns = n
    block.shifted = block.redundant or task == _SKETCH  # which need not find out whether it could do without


@routine
def _newton(problem: ContactProblem, budget: Budget, block: Block, scale: float, task: int) -> int:
    if task != _FINISH:
        _begin(problem, block, scale, task)
        toil(budget, block.work)
    block.doubt = 0.0
    typical, n = block.typical, block.unknowns
    rounding = SPARSE_ROUNDING if block.sparse else ROUNDING
    exact = rounding * typical
    previous = held = sliding = math.inf
    settled = False
    for iteration in range(1 if task == _FINISH else 0, NEWTON_STEPS):
        last_held = held
        held, sliding, turned = sparse_residuals(problem, block) if block.sparse else dense_residuals(problem, block, n)
        # What is left of held rows that repeat one another would, through the shift, shake the loads of the joints.
        settled |= iteration > 1 and 0.5 * last_held < held < SOLUTION * typical and sliding > held
        miss = sliding if settled else max(held, sliding)
        stalled = (
            iteration > 1
            and not turned
            and miss > 0.5 * previous
            and sliding < max(FRICTION_MET * typical, CONTRADICTION * held)
        )
        if miss <= exact or miss == math.inf or stalled or iteration == NEWTON_STEPS - 1:
            break
        if task == _SKETCH and iteration > 0 and _is_sketched(problem, block, sliding):
            end_sparse(problem, block)
            return ROUGH
        stale = iteration % REFACTOR_EVERY == 0 or turned or sliding > max(QUICKLY * previous, FRICTION_MET * typical)
        previous = miss
        if block.sparse:
            guessed = iteration == 0 and _guess_loads(problem, block)
            if stale:
                sparse_linearise(problem, block)
            size = sparse_step(problem, block, sliding > 0.0 or guessed, settled)
        else:
            if stale:
                dense_linearise(problem, block, n)
            size = dense_step(problem, block, n, settled)
        if task == _SKETCH and block.joint_rows == 0:  # then the problem is linear, and no miss need be measured
            block.doubt = DOUBTED * size
            end_sparse(problem, block)
            return ROUGH if size < math.inf else UNSOLVED
        exact = exact if block.shifted else max(exact, rounding * size)
    if block.sparse:
        end_sparse(problem, block)
    if held <= SOLUTION * typical and sliding <= SOLUTION * typical:
        return SOLVED
    return CONTRADICTORY if sliding <= CONTRADICTION * held < math.inf else UNSOLVED
