"""The Delassus operator A = J R: its entries, and its products with forces."""

from mechsim.kernel.data.problem import Block, ContactProblem, ContactRow
from mechsim.kernel.linalg.rows import along
from mechsim.kernel.runtime.language import routine
from mechsim.kernel.runtime.layout import Table
from mechsim.kernel.solvers.sparse_modes import add_groups, find_response


@routine
def response_at(row: ContactRow, offset: int) -> int:
    response = row.response
    if response.first_a <= offset < response.last_a:
        return offset + response.shift_a
    return offset + response.shift_b if response.first_b <= offset < response.last_b else 0


@routine
def influence(problem: ContactProblem, on: ContactRow, of: ContactRow) -> float:
    if of.response.pending:
        find_response(problem, of)
    jacobian = on.jacobian
    return along(jacobian, problem.responses, response_at(of, jacobian.a), response_at(of, jacobian.b))


@routine
def add_response(problem: ContactProblem, row: ContactRow, vector: Table[float], force: float) -> None:
    response = row.response
    if force != 0.0:
        if response.pending:
            find_response(problem, row)
        for k in range(response.first_a, response.last_a):
            vector[k] += force * problem.responses[k + response.shift_a]
        for k in range(response.first_b, response.last_b):
            vector[k] += force * problem.responses[k + response.shift_b]


@routine
def complete_responses(problem: ContactProblem, block: Block) -> None:
    """And with them the mobilities, as iteration needs them."""
    for i in range(block.first, block.last if block.sparse else block.first):
        if problem.rows[i].response.pending:
            find_response(problem, problem.rows[i])


@routine
def add_solution(problem: ContactProblem, block: Block, vector: Table[float]) -> None:
    """Add the motion that the forces cause, straight after the solve for known modes that found them."""
    if block.sparse:
        add_groups(problem, block, problem.system.motion, vector)
        return
    for i in range(block.first, block.last):
        add_response(problem, problem.rows[i], vector, problem.rows[i].x.f)


@routine
def clear_responses(problem: ContactProblem, block: Block, vector: Table[float]) -> None:
    for i in range(block.first, block.last):
        row = problem.rows[i]
        response = row.response
        for k in range(response.first_a, response.last_a):
            vector[k] = 0.0
        for k in range(response.first_b, response.last_b):
            vector[k] = 0.0


@routine
def seen_by(row: ContactRow, vector: Table[float]) -> float:
    jacobian = row.jacobian
    return along(jacobian, vector, jacobian.a, jacobian.b)


@routine
def couple(problem: ContactProblem, block: Block) -> None:
    if not block.dense or block.sparse:
        return
    k = block.last - block.first
    for i in range(k):
        row = problem.rows[block.first + i]
        for j in range(i + 1):
            problem.matrix[i * k + j] = problem.matrix[j * k + i] = influence(
                problem, row, problem.rows[block.first + j]
            )
        if row.in_joint:
            for j in range(k):
                other = problem.rows[block.first + j]
                problem.matrix[(k + i) * k + j] = problem.responses[response_at(other, row.joint.first)]
                problem.matrix[(2 * k + i) * k + j] = problem.responses[response_at(other, row.joint.second)]
