"""G W P' = L D U for a range of equations, column by column, in the order and on the pattern that `ordering` found.

There is no pivoting. Without sliding friction the matrix is positive definite and needs none; with it, the caller's
refinement mends what a small pivot loses.
"""

from mechsim.kernel.data.kinematics import Row
from mechsim.kernel.data.limits_solver import DISTINCT
from mechsim.kernel.data.system import Kick, System
from mechsim.kernel.data.tolerances import SINGULAR
from mechsim.kernel.runtime.language import part, routine


@routine
def _on_a(row: Row, x: float, y: float, turn: float) -> float:
    return row.ax * x + row.ay * y + row.aw * turn


@routine
def _on_b(row: Row, x: float, y: float, turn: float) -> float:
    return row.bx * x + row.by * y + row.bw * turn


@routine
def _mutual(row: Row, kick: Kick, other: Row, its: Kick) -> tuple[float, float]:
    """What this equation's force does to the other, and the other's to this, through the bodies that they share."""
    lower = upper = 0.0
    if other.a == row.a:
        lower, upper = _on_a(other, kick.ax, kick.ay, kick.aw), _on_a(row, its.ax, its.ay, its.aw)
    if other.b == row.a:
        lower += _on_b(other, kick.ax, kick.ay, kick.aw)
        upper += _on_a(row, its.bx, its.by, its.bw)
    if other.a == row.b:
        lower += _on_a(other, kick.bx, kick.by, kick.bw)
        upper += _on_b(row, its.ax, its.ay, its.aw)
    if other.b == row.b:
        lower += _on_b(other, kick.bx, kick.by, kick.bw)
        upper += _on_b(row, its.bx, its.by, its.bw)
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
            other.lower, other.upper = _mutual(row, kick, other.jacobian, other.kick) if other.on else (0.0, 0.0)
        diagonal = _on_a(row, kick.ax, kick.ay, kick.aw) + _on_b(row, kick.bx, kick.by, kick.bw)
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
