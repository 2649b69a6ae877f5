"""G W P' = L D U for a range of equations, column by column, in the order and on the pattern that `ordering` found.

There is no pivoting. Without sliding friction the matrix is positive definite and needs none; with it, the caller's
refinement mends what a small pivot loses.
"""

from mechsim.kernel.data.kinematics import Row
from mechsim.kernel.data.limits_solver import DISTINCT
from mechsim.kernel.data.system import Equation, System
from mechsim.kernel.data.tolerances import SINGULAR
from mechsim.kernel.runtime.language import part, routine


@routine
def _on_a(row: Row, x: float, y: float, turn: float) -> float:
    return row.ax * x + row.ay * y + row.aw * turn


@routine
def _on_b(row: Row, x: float, y: float, turn: float) -> float:
    return row.bx * x + row.by * y + row.bw * turn


@routine
def _mutual(equation: Equation, other: Equation, a: int, b: int) -> tuple[float, float]:
    """What this equation's force does to the other, whose bodies are a and b, and the other's to this."""
    row, kick, its_row, its_kick = equation.jacobian, equation.kick, other.jacobian, other.kick
    lower = upper = 0.0
    if a == equation.a:
        lower, upper = _on_a(its_row, kick.ax, kick.ay, kick.aw), _on_a(row, its_kick.ax, its_kick.ay, its_kick.aw)
    elif a == equation.b:
        lower, upper = _on_a(its_row, kick.bx, kick.by, kick.bw), _on_b(row, its_kick.ax, its_kick.ay, its_kick.aw)
    if b == equation.a:
        lower += _on_b(its_row, kick.ax, kick.ay, kick.aw)
        upper += _on_a(row, its_kick.bx, its_kick.by, its_kick.bw)
    elif b == equation.b:
        lower += _on_b(its_row, kick.bx, kick.by, kick.bw)
        upper += _on_b(row, its_kick.bx, its_kick.by, its_kick.bw)
    return lower, upper


@routine
def factor_system(system: System, first: int, last: int, shifted: bool) -> bool:
    """An equation that is not `on` is left out. Unless it is `shifted`, it gives up at a row that all but repeats."""
    equations, entries = system.equations, system.entries
    for j in range(first, last):
        equation = equations[j]
        column = part(entries, equation.first, equation.last - equation.first)
        if not equation.on:
            equation.inverse_pivot = 0.0
            for p in range(len(column)):
                column[p].lower = column[p].upper = 0.0
            continue
        row, kick = equation.jacobian, equation.kick
        for p in range(len(column)):
            other = equations[column[p].row]
            a, b = (other.jacobian.a, other.jacobian.b) if equation.anchors else (other.a, other.b)
            other.lower, other.upper = _mutual(equation, other, a, b) if other.on else (0.0, 0.0)
        diagonal = _on_a(row, kick.ax, kick.ay, kick.aw) if equation.a >= 0 else 0.0
        diagonal += _on_b(row, kick.bx, kick.by, kick.bw) if equation.b >= 0 else 0.0
        pivot = diagonal + equation.shift if shifted else diagonal
        equation.diagonal = diagonal
        left = equation.first_left
        while left >= 0:
            entry = entries[left]
            lower, upper = entry.lower, entry.upper
            if lower != 0.0 or upper != 0.0:
                pivot -= lower * upper
                below = part(entries, left + 1, entry.last - left - 1)
                for q in range(len(below)):
                    other = equations[below[q].row]
                    other.lower -= below[q].lower * upper
                    other.upper -= below[q].upper * lower
            left = entry.next
        if not shifted and not abs(pivot) > DISTINCT * abs(diagonal):
            return False
        floor = SINGULAR * abs(diagonal)
        inverse = equation.inverse_pivot = 1.0 / (pivot if abs(pivot) > floor else floor)
        for p in range(len(column)):
            other = equations[column[p].row]
            column[p].lower, column[p].upper = other.lower * inverse, other.upper
    return True


@routine
def solve_system(system: System, first: int, last: int) -> None:
    """In place, on the equations' `x`."""
    equations, entries = system.equations, system.entries
    for j in range(first, last):
        equation = equations[j]
        if equation.on:
            value = equation.x
            column = part(entries, equation.first, equation.last - equation.first)
            for p in range(len(column)):
                equations[column[p].row].x -= column[p].lower * value
    for back in range(last - first):
        equation = equations[last - 1 - back]
        value = 0.0
        if equation.on:
            value = equation.x
            column = part(entries, equation.first, equation.last - equation.first)
            for p in range(len(column)):
                entry = column[len(column) - 1 - p]  # the newest last, to shorten the wait for it
                value -= entry.upper * equations[entry.row].x
        equation.x = value * equation.inverse_pivot
