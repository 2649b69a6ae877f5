"""A small block with known modes, solved directly on a tableau.

The friction g of a sliding pin follows the size of its load, so it rides with no force, and gets a right-hand side of
its own. Then the forces f are linear in g, and g = -direction bound(f) is iterated on those few numbers.

`kicks` holds a row for each number of a generalised vector, and in it the motion that each column's unit causes.
"""

from mechsim.kernel.data.codes import HELD, TABLEAU
from mechsim.kernel.data.island import Scales
from mechsim.kernel.data.kinematics import Kinematics, Row
from mechsim.kernel.data.model import Model
from mechsim.kernel.data.problem import Block, ContactProblem
from mechsim.kernel.data.solver_tolerances import PIN_ROUNDS
from mechsim.kernel.data.state import State
from mechsim.kernel.data.tolerances import ROUNDING
from mechsim.kernel.dynamics.direct import FREE, give_column, is_sliding_pin, read_rows
from mechsim.kernel.linalg.tableau import UNKNOWNS, row_of, solve_tableau
from mechsim.kernel.runtime.language import part, routine
from mechsim.kernel.runtime.layout import Quad, Table
from mechsim.kernel.runtime.quads import LANES, put, quad, quad_of, total
from mechsim.kernel.solvers.bounds import bound_joint_friction
from mechsim.kernel.solvers.delassus import seen_by

_ANSWERS = UNKNOWNS + 1  # the tableau's row for 1, g and f


@routine
def _kicks_of(problem: ContactProblem, offset: int) -> Table[float]:
    return part(problem.kicks, TABLEAU * offset, 3 * TABLEAU)


@routine
def _add_kick(problem: ContactProblem, weights: Table[float], row: Row, column: int, share: float) -> None:
    a, b = part(weights, row.a, 3), part(weights, row.b, 3)
    on_a = part(problem.kicks, TABLEAU * row.a + column, 2 * TABLEAU + 1)
    on_b = part(problem.kicks, TABLEAU * row.b + column, 2 * TABLEAU + 1)
    move_a, turn_a, move_b, turn_b = share * a[0], share * a[2], share * b[0], share * b[2]
    on_a[0] += move_a * row.ax
    on_a[TABLEAU] += move_a * row.ay
    on_a[2 * TABLEAU] += turn_a * row.aw
    on_b[0] += move_b * row.bx
    on_b[TABLEAU] += move_b * row.by
    on_b[2 * TABLEAU] += turn_b * row.bw


@routine
def _enter_joints(model: Model, kin: Kinematics, problem: ContactProblem, block: Block) -> None:
    zero = quad_of(0.0, 0.0, 0.0, 0.0)
    column = LANES
    for g in range(block.first_span, block.last_span):
        group = model.groups[problem.spans[g].group]
        for k in range(group.first, group.first + 3 * (group.last_body - group.first_body)):
            kicks = row_of(problem.kicks, k)
            put(kicks, 0, quad_of(kin.accelerations[k], 0.0, 0.0, 0.0))
            for at in range(LANES, TABLEAU, LANES):
                put(kicks, at, zero)
        for k in range(group.first_row, group.last_row):
            problem.system.locks[k].column = column
            _add_kick(problem, model.inverse_masses, kin.rows[k], column, 1.0)
            column += 1


@routine
def _enter_rows(model: Model, state: State, kin: Kinematics, problem: ContactProblem, block: Block) -> tuple[int, int]:
    """Returns how many unknowns there are, or -1 if a row is unfit, and how many sliding pins."""
    count, pins = block.joint_rows, 0
    for i in range(block.first, block.last):
        row = problem.rows[i]
        held, pin = row.x.mode == HELD, is_sliding_pin(row)
        pins += pin
        if not give_column(model, state, kin, problem, i, pins if pin else LANES + count):
            return -1, 0
        count += held
        _add_kick(problem, model.inverse_masses, row.jacobian, row.linear.column, row.linear.gain)
    return count, pins


@routine
def _write_equation(problem: ContactProblem, row: Row, column: int) -> None:
    a, b = _kicks_of(problem, row.a), _kicks_of(problem, row.b)
    equation = row_of(problem.tableau, column - LANES)
    ax, ay, aw, bx, by, bw = row.ax, row.ay, row.aw, row.bx, row.by, row.bw
    bias = quad_of(row.bias, 0.0, 0.0, 0.0)
    for at in range(0, TABLEAU, LANES):
        first = ax * quad(a, at) + ay * quad(a, TABLEAU + at) + aw * quad(a, 2 * TABLEAU + at)
        both = first + (bx * quad(b, at) + by * quad(b, TABLEAU + at) + bw * quad(b, 2 * TABLEAU + at))
        put(equation, at, both + bias if at == FREE else both)


@routine
def _force(problem: ContactProblem, column: int, given: Quad) -> float:
    """That of an unknown, for these 1 and g."""
    return -total(quad(row_of(problem.tableau, column - LANES), 0) * given)


@routine
def _settle_pins(problem: ContactProblem, block: Block, scale: float) -> bool:
    first = second = third = 0.0
    for _ in range(PIN_ROUNDS):
        settled = True
        for i in range(block.first, block.last):
            row = problem.rows[i]
            column = row.linear.column
            if not FREE < column < LANES:
                continue
            given = quad_of(1.0, first, second, third)
            x, y = _force(problem, row.linear.first_column, given), _force(problem, row.linear.second_column, given)
            bound_joint_friction(problem, row, x, y)
            force = -row.x.direction * row.x.bound
            change = force - (first if column == 1 else second if column == 2 else third)
            settled &= abs(change) <= ROUNDING * max(scale / row.inverse_mass, row.x.bound)
            first, second = force if column == 1 else first, force if column == 2 else second
            third = force if column == 3 else third
        if settled:
            put(row_of(problem.tableau, _ANSWERS), 0, quad_of(1.0, first, second, third))
            return True
    return False


@routine
def _accelerate(model: Model, kin: Kinematics, problem: ContactProblem, block: Block, answers: Table[float]) -> None:
    given, left, middle, right = quad(answers, 0), quad(answers, 4), quad(answers, 8), quad(answers, 12)
    column = LANES
    for g in range(block.first_span, block.last_span):
        group = model.groups[problem.spans[g].group]
        for k in range(group.first, group.first + 3 * (group.last_body - group.first_body)):
            kicks = row_of(problem.kicks, k)
            kin.accelerations[k] = total(
                (quad(kicks, 0) * given + quad(kicks, 4) * left) + (quad(kicks, 8) * middle + quad(kicks, 12) * right)
            )
        for k in range(group.first_row, group.last_row):
            kin.accelerations[kin.rows[k].offset] = answers[column]
            column += 1


@routine
def fits_tableau(problem: ContactProblem, block: Block) -> bool:
    count, pins = block.joint_rows, 0
    for i in range(block.first, block.last):
        row = problem.rows[i]
        count += row.x.mode == HELD
        pins += is_sliding_pin(row)
    return count <= UNKNOWNS and pins < LANES


@routine
def solve_small(
    model: Model, state: State, kin: Kinematics, scales: Scales, problem: ContactProblem, block: Block, starting: bool
) -> bool:
    """Add reactions and contact forces to the free accelerations. False, with those untouched, if it does not suit.

    At the start of a step the sides of the slides' loads are guesses, which must prove right. Only there is `a` found.
    """
    _enter_joints(model, kin, problem, block)
    count, pins = _enter_rows(model, state, kin, problem, block)
    if count < 0:
        return False
    for g in range(block.first_span, block.last_span):
        group = model.groups[problem.spans[g].group]
        for k in range(group.first_row, group.last_row):
            _write_equation(problem, kin.rows[k], problem.system.locks[k].column)
    for i in range(block.first, block.last):
        if problem.rows[i].x.mode == HELD:
            _write_equation(problem, problem.rows[i].jacobian, problem.rows[i].linear.column)
    answers = row_of(problem.tableau, _ANSWERS)
    for at in range(0, TABLEAU, LANES):
        put(answers, at, quad_of(1.0 if at == FREE else 0.0, 0.0, 0.0, 0.0))
    if not solve_tableau(problem.tableau, count):
        return False
    if pins > 0 and not _settle_pins(problem, block, scales.acceleration):
        return False
    given = quad(answers, 0)
    for column in range(LANES, LANES + count):
        answers[column] = _force(problem, column, given)
    if not read_rows(problem, block, answers) and starting:
        return False
    _accelerate(model, kin, problem, block, answers)
    for i in range(block.first, block.last if starting else block.first):
        row = problem.rows[i]
        row.x.a = row.jacobian.bias + seen_by(row, kin.accelerations)
    return True
