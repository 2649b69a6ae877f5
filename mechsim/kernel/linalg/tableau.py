"""A few linear equations with four right-hand sides, eliminated by whole rows with vector instructions.

Each row of the tableau holds its right-hand sides, and then its coefficients. There is no pivoting.
"""

from mechsim.kernel.data.codes import TABLEAU
from mechsim.kernel.data.solver_tolerances import CLEAR_PIVOT
from mechsim.kernel.runtime.language import part, routine
from mechsim.kernel.runtime.layout import Table
from mechsim.kernel.runtime.quads import LANES, put, quad

UNKNOWNS = TABLEAU - LANES  # at most


@routine
def row_of(tableau: Table[float], index: int) -> Table[float]:
    return part(tableau, TABLEAU * index, TABLEAU)


@routine
def solve_tableau(tableau: Table[float], count: int) -> bool:
    """Leaves the unknowns in the place of the right-hand sides. False if a row all but repeats those before it."""
    diagonal = row_of(tableau, UNKNOWNS)
    for c in range(count):
        diagonal[c] = row_of(tableau, c)[LANES + c]
    for c in range(count):
        top = row_of(tableau, c)
        if not top[LANES + c] > CLEAR_PIVOT * abs(diagonal[c]):
            return False
        inverse = 1.0 / top[LANES + c]
        sides, left = inverse * quad(top, 0), inverse * quad(top, 4)
        middle, right = inverse * quad(top, 8), inverse * quad(top, 12)
        put(top, 0, sides)
        put(top, 4, left)
        put(top, 8, middle)
        put(top, 12, right)
        for r in range(c + 1, count):
            row = row_of(tableau, r)
            ratio = row[LANES + c]
            put(row, 0, quad(row, 0) - ratio * sides)
            put(row, 4, quad(row, 4) - ratio * left)
            put(row, 8, quad(row, 8) - ratio * middle)
            put(row, 12, quad(row, 12) - ratio * right)
    for back in range(1, count):
        known = quad(row_of(tableau, count - back), 0)
        for r in range(count - back):
            row = row_of(tableau, r)
            put(row, 0, quad(row, 0) - row[LANES + count - back] * known)
    return True
