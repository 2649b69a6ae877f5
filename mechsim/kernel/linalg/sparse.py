"""G W P' = L D U for a range of equations, node by node, in the order and on the pattern that `ordering` found.

Two numbers of L and the two of D U that mirror them are one quad, so each step serves two rows and both triangles.
There is no pivoting. Without sliding friction the matrix is positive definite and needs none; with it, the caller's
refinement mends what a small pivot loses.
"""

from mechsim.kernel.data.solver_tolerances import DISTINCT
from mechsim.kernel.data.system import Equation, Node, Side, System
from mechsim.kernel.data.tolerances import SINGULAR
from mechsim.kernel.runtime.language import part, routine
from mechsim.kernel.runtime.layout import Quad
from mechsim.kernel.runtime.quads import lanes, quad_of


@routine
def _mirrored(numbers: Quad) -> tuple[Quad, Quad]:
    """What another node's quad is multiplied by, to give its coupling with each of this node's equations."""
    lower_0, lower_1, upper_0, upper_1 = lanes(numbers)
    return quad_of(upper_0, upper_0, lower_0, lower_0), quad_of(upper_1, upper_1, lower_1, lower_1)


@routine
def _pack(node: Node, one: Equation, two: Equation) -> None:
    on_0, on_1 = 1.0 if one.on else 0.0, 1.0 if two.on and node.width == 2 else 0.0
    node.live = on_0 + on_1 > 0.0
    if node.live:
        on = quad_of(on_0, on_1, on_0, on_1)
        row, next_row, kick, next_kick = one.jacobian, two.jacobian, one.kick, two.kick
        node.on_a.x = on * quad_of(row.ax, next_row.ax, kick.ax, next_kick.ax)
        node.on_a.y = on * quad_of(row.ay, next_row.ay, kick.ay, next_kick.ay)
        node.on_a.turn = on * quad_of(row.aw, next_row.aw, kick.aw, next_kick.aw)
        node.on_b.x = on * quad_of(row.bx, next_row.bx, kick.bx, next_kick.bx)
        node.on_b.y = on * quad_of(row.by, next_row.by, kick.by, next_kick.by)
        node.on_b.turn = on * quad_of(row.bw, next_row.bw, kick.bw, next_kick.bw)


@routine
def _couple(other: Node, its: Side, ours: Side) -> None:
    """Add what passes through one body that two nodes share."""
    x_0, x_1 = _mirrored(ours.x)
    y_0, y_1 = _mirrored(ours.y)
    turn_0, turn_1 = _mirrored(ours.turn)
    other.column_0 = other.column_0 + (its.x * x_0 + its.y * y_0 + its.turn * turn_0)
    other.column_1 = other.column_1 + (its.x * x_1 + its.y * y_1 + its.turn * turn_1)


@routine
def _gather(system: System, node: Node, equation: Equation) -> None:
    """A node's column of G W P', from its diagonal down."""
    zero = quad_of(0.0, 0.0, 0.0, 0.0)
    node.column_0 = node.column_1 = zero
    if equation.a >= 0:
        _couple(node, node.on_a, node.on_a)
    if equation.b >= 0:
        _couple(node, node.on_b, node.on_b)
    column = part(system.entries, node.first, node.last - node.first)
    for p in range(len(column)):
        other, its = system.nodes[column[p].row], system.equations[column[p].row]
        other.column_0 = other.column_1 = zero
        a, b = (its.jacobian.a, its.jacobian.b) if equation.anchors else (its.a, its.b)
        if other.live and (a == equation.a or a == equation.b):
            _couple(other, other.on_a, node.on_a if a == equation.a else node.on_b)
        if other.live and (b == equation.a or b == equation.b):
            _couple(other, other.on_b, node.on_a if b == equation.a else node.on_b)


@routine
def _subtract_left(system: System, node: Node) -> None:
    left = node.first_left
    while left >= 0:
        entry = system.entries[left]
        first_0, first_1 = _mirrored(entry.column_0)
        second_0, second_1 = _mirrored(entry.column_1)
        below = part(system.entries, left, entry.last - left)
        for q in range(len(below)):
            other, first, second = system.nodes[below[q].row], below[q].column_0, below[q].column_1
            other.column_0 = (other.column_0 - first * first_0) - second * second_0
            other.column_1 = (other.column_1 - first * first_1) - second * second_1
        left = entry.next


@routine
def _invert(equation: Equation, rest: float, diagonal: float, shifted: bool) -> tuple[float, bool]:
    """The inverse of a pivot, and whether it may be used."""
    equation.diagonal = diagonal
    pivot, floor = rest + equation.shift if shifted else rest, SINGULAR * abs(diagonal)
    return 1.0 / (pivot if abs(pivot) > floor else floor), shifted or abs(pivot) > DISTINCT * abs(diagonal)


@routine
def factor_system(system: System, first: int, last: int, shifted: bool) -> bool:
    """An equation that is not `on` is left out. Unless it is `shifted`, it gives up at a row that all but repeats."""
    equations, nodes = part(system.equations, first, last - first), part(system.nodes, first, last - first)
    for j in range(len(nodes)):
        if nodes[j].width > 0:
            _pack(nodes[j], equations[j], equations[j + nodes[j].width - 1])
    for j in range(len(nodes)):
        node = nodes[j]
        if node.width == 0:
            continue
        column = part(system.entries, node.first, node.last - node.first)
        if not node.live:
            for p in range(len(column)):
                column[p].column_0 = column[p].column_1 = quad_of(0.0, 0.0, 0.0, 0.0)
            continue
        one, two = equations[j], equations[j + node.width - 1]
        _gather(system, node, one)
        diagonal_0, diagonal_1 = lanes(node.column_0)[0], lanes(node.column_1)[1]
        _subtract_left(system, node)
        rest, below, _, upper = lanes(node.column_0)
        inverse_0, sound_0 = _invert(one, rest, diagonal_0, shifted) if one.on else (0.0, True)
        lower = below * inverse_0
        rest = lanes(node.column_1)[1] - lower * upper
        inverse_1, sound_1 = _invert(two, rest, diagonal_1, shifted) if two.on and node.width == 2 else (0.0, True)
        if not (sound_0 and sound_1):
            return False
        node.inverse_0, node.inverse_1, node.lower, node.upper = inverse_0, inverse_1, lower, upper
        for p in range(len(column)):
            other = system.nodes[column[p].row]
            column[p].column_0 = scaled = other.column_0 * quad_of(inverse_0, inverse_0, 1.0, 1.0)
            second = other.column_1 - scaled * quad_of(upper, upper, lower, lower)
            column[p].column_1 = second * quad_of(inverse_1, inverse_1, 1.0, 1.0)
    return True


@routine
def solve_system(system: System, first: int, last: int) -> None:
    """In place, on the equations' `x`, which must be zero in those that are not `on`."""
    equations, nodes = part(system.equations, first, last - first), part(system.nodes, first, last - first)
    zero = quad_of(0.0, 0.0, 0.0, 0.0)
    for j in range(len(nodes)):
        nodes[j].x = zero
    for j in range(len(nodes)):
        node = nodes[j]
        if node.width > 0 and node.live:
            x_0 = equations[j].x + lanes(node.x)[0]
            x_1 = equations[j + 1].x + lanes(node.x)[1] - node.lower * x_0 if node.width == 2 else 0.0
            node.x = quad_of(x_0, x_1, 0.0, 0.0)
            column = part(system.entries, node.first, node.last - node.first)
            for p in range(len(column)):
                other = system.nodes[column[p].row]
                other.x = other.x - (x_0 * column[p].column_0 + x_1 * column[p].column_1)
    for back in range(len(nodes)):
        j = len(nodes) - 1 - back
        node = nodes[j]
        if node.width > 0 and node.live:
            sum_0 = sum_1 = zero
            column = part(system.entries, node.first, node.last - node.first)
            for p in range(len(column)):
                entry = column[len(column) - 1 - p]  # the newest last, to shorten the wait for it
                known = system.nodes[entry.row].x
                sum_0, sum_1 = sum_0 + entry.column_0 * known, sum_1 + entry.column_1 * known
            x_1 = (lanes(node.x)[1] - lanes(sum_1)[2] - lanes(sum_1)[3]) * node.inverse_1
            x_0 = (lanes(node.x)[0] - lanes(sum_0)[2] - lanes(sum_0)[3] - node.upper * x_1) * node.inverse_0
            node.x = quad_of(0.0, 0.0, x_0, x_1)
            equations[j + node.width - 1].x = x_1
            equations[j].x = x_0
