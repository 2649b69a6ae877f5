"""The forces of one block's rows when their modes are known.

`matrix` holds, for k rows: their influence on one another (k by k), their influence on the two components of
each joint's load (twice k by k), and room for k by k + 2 more. That takes the factored Newton matrix of the n
rows whose force is unknown, its row order and a residual.

A tiny shift of the diagonal, undone by refinement, shares force among rows that repeat one another, evenly if their
inverse masses are equal. Where they contradict one another it gives huge forces, whose signs tell the search
which row to release.
"""

import math

from mechsim.kernel.data.codes import GIVEN, HELD, OPEN, SLIDING
from mechsim.kernel.data.problem import Block, Budget, ContactProblem
from mechsim.kernel.data.tolerances import (
    CONTRADICTION,
    FRICTION_MET,
    NEWTON_STEPS,
    QUICKLY,
    REFACTOR_EVERY,
    ROUNDING,
    SHIFT,
    SOLUTION,
    TURNED,
)
from mechsim.kernel.linalg.lu import lu_factor, lu_solve
from mechsim.kernel.runtime.language import part, routine
from mechsim.kernel.runtime.layout import Table
from mechsim.kernel.solvers.bounds import begin_solve, bound_joint_friction, is_idle
from mechsim.kernel.solvers.budget import toil

SOLVED, CONTRADICTORY, UNSOLVED = range(3)


@routine
def _times_forces(problem: ContactProblem, block: Block, row: int) -> float:
    k = block.last - block.first
    total = 0.0
    for j in range(k):
        total += problem.matrix[row * k + j] * problem.rows[block.first + j].x.f
    return total


@routine
def _residuals(problem: ContactProblem, block: Block, newton: Table[float], n: int) -> tuple[float, float, bool]:
    """The worst miss among held rows and among sliding ones, and whether a load has turned since the last factor."""
    k = block.last - block.first
    held = sliding = 0.0
    turned = False
    for i in range(k):
        row = problem.rows[block.first + i]
        row.x.a = row.b + _times_forces(problem, block, i)
        miss = 0.0
        if row.is_friction and not row.x.idle:
            if row.in_joint:
                x = _times_forces(problem, block, k + i)
                bound_joint_friction(problem, row, x, _times_forces(problem, block, 2 * k + i))
            else:
                row.x.bound = row.coefficient * problem.rows[block.first + i - 1].x.f
        if row.x.mode == HELD and not row.x.idle:
            miss = row.x.a
            held = max(held, abs(miss))
        elif row.x.mode == SLIDING and not row.x.idle:
            miss = row.inverse_mass * (row.x.f + row.x.direction * row.x.bound)
            sliding = max(sliding, abs(miss))
            if row.in_joint and row.coefficient > 0.0:
                turned |= abs(row.x.load_x - row.linear.load_x) + abs(row.x.load_y - row.linear.load_y) > TURNED
        if not abs(miss) < math.inf:
            return math.inf, math.inf, False
        if row.linear.unknown >= 0:
            newton[n * n + n + row.linear.unknown] = miss
    return held, sliding, turned


@routine
def _linearise(problem: ContactProblem, block: Block, newton: Table[float], n: int) -> None:
    matrix = problem.matrix
    k = block.last - block.first
    for i in range(k):
        row = problem.rows[block.first + i]
        if row.linear.unknown < 0:
            continue
        slope = row.inverse_mass * row.x.direction * row.linear.slope
        row.linear.load_x = row.x.load_x
        row.linear.load_y = row.x.load_y
        for j in range(k):
            column = problem.rows[block.first + j].linear.unknown
            if column < 0:
                continue
            if row.x.mode == HELD:
                value = matrix[i * k + j]
            elif row.in_joint:
                value = slope * (row.x.load_x * matrix[(k + i) * k + j] + row.x.load_y * matrix[(2 * k + i) * k + j])
            else:
                value = slope if j == i - 1 else 0.0
            newton[row.linear.unknown * n + column] = value
        newton[row.linear.unknown * (n + 1)] += row.inverse_mass * (SHIFT if row.x.mode == HELD else 1.0)
    lu_factor(newton, n)


@routine
def solve_modes(problem: ContactProblem, budget: Budget, block: Block, scale: float) -> int:
    """Newton's method from zero force. `scale` is a typical size of the rows' `free`."""
    for i in range(block.first, block.last):
        if problem.rows[i].x.mode != GIVEN:
            problem.rows[i].x.f = 0.0
    return refine(problem, budget, block, scale)


@routine
def refine(problem: ContactProblem, budget: Budget, block: Block, scale: float) -> int:
    """From the present forces. Friction that follows the size of a joint's load can give more than one root."""
    k = block.last - block.first
    newton = part(problem.matrix, 3 * k * k, k * (k + 2))
    typical = scale
    n = 0
    for i in range(block.first, block.last):
        row = problem.rows[i]
        row.x.idle = row.is_friction and is_idle(problem, i)
        row.linear.unknown = n if (row.x.mode == HELD or row.x.mode == SLIDING) and not row.x.idle else -1
        n += row.linear.unknown >= 0
        begin_solve(row)
        if row.x.mode != GIVEN and row.linear.unknown < 0:
            row.x.f = row.f_min if row.x.mode == OPEN else 0.0
        typical = max(typical, abs(row.b), abs(row.x.f) * row.inverse_mass if row.linear.unknown < 0 else 0.0)
    toil(budget, k * k * (4 + k // 8))
    previous = held = sliding = math.inf
    settled = False
    for iteration in range(NEWTON_STEPS):
        last_held = held
        held, sliding, turned = _residuals(problem, block, newton, n)
        # What is left of held rows that repeat one another would, through the shift, shake the loads of the joints.
        settled |= iteration > 1 and 0.5 * last_held < held < SOLUTION * typical and sliding > held
        miss = sliding if settled else max(held, sliding)
        stalled = (
            iteration > 1
            and not turned
            and miss > 0.5 * previous
            and sliding < max(FRICTION_MET * typical, CONTRADICTION * held)
        )
        if miss <= ROUNDING * typical or miss == math.inf or stalled or iteration == NEWTON_STEPS - 1:
            break
        if iteration % REFACTOR_EVERY == 0 or turned or sliding > max(QUICKLY * previous, FRICTION_MET * typical):
            _linearise(problem, block, newton, n)
        previous = miss
        for i in range(block.first, block.last if settled else block.first):
            if problem.rows[i].x.mode == HELD and problem.rows[i].linear.unknown >= 0:
                newton[n * n + n + problem.rows[i].linear.unknown] = 0.0
        lu_solve(newton, n)
        for i in range(k):
            row = problem.rows[block.first + i]
            if row.linear.unknown >= 0:
                row.x.f -= newton[n * n + n + row.linear.unknown]
    if held <= SOLUTION * typical and sliding <= SOLUTION * typical:
        return SOLVED
    return CONTRADICTORY if sliding <= CONTRADICTION * held < math.inf else UNSOLVED
