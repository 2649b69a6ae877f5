"""Gaussian elimination with partial pivoting, for an n by n matrix with no entry further than b from its diagonal.

Row r holds the columns from max(r - b, 0) on, with room for the b more that exchanges of rows can fill. `pivots` holds
two numbers for each column: the row that it took, and where that row ends.
"""

from mechsim.kernel.runtime.language import part, routine
from mechsim.kernel.runtime.layout import Table


@routine
def band_width(n: int, b: int) -> int:
    return min(3 * b + 1, n)


@routine
def band_origin(n: int, b: int, row: int) -> int:
    """Where a row's column zero would lie."""
    return row * band_width(n, b) - max(row - b, 0)


@routine
def band_factor(matrix: Table[float], pivots: Table[int], n: int, b: int) -> None:
    end = 0
    for c in range(n):
        below = min(c + b + 1, n)
        best, largest = c, 0.0
        for r in range(c, below):
            size = abs(matrix[band_origin(n, b, r) + c])
            if size > largest:
                best, largest = r, size
        end = max(end, min(best + b + 1, n))
        pivots[2 * c], pivots[2 * c + 1] = best, end
        top = part(matrix, band_origin(n, b, c) + c, end - c)
        if best != c:
            other = part(matrix, band_origin(n, b, best) + c, end - c)
            for j in range(len(top)):
                top[j], other[j] = other[j], top[j]
        inverse = 1.0 / top[0]
        for r in range(c + 1, below):
            row = part(matrix, band_origin(n, b, r) + c, len(top))
            ratio = row[0] * inverse
            if ratio != 0.0:
                for j in range(len(top)):
                    row[j] -= ratio * top[j]
                row[0] = ratio
        top[0] = inverse


@routine
def band_solve(matrix: Table[float], pivots: Table[int], n: int, b: int, x: Table[float]) -> None:
    for c in range(n):
        best = pivots[2 * c]
        value = x[best]
        x[best] = x[c]
        x[c] = value
        for r in range(c + 1, min(c + b + 1, n)):
            x[r] -= matrix[band_origin(n, b, r) + c] * value
    for back in range(n):
        r = n - 1 - back
        row = part(matrix, band_origin(n, b, r) + r, pivots[2 * r + 1] - r)
        known = part(x, r, len(row))
        value = known[0]
        for j in range(1, len(row)):
            value -= row[len(row) - j] * known[len(row) - j]  # the newest last, to shorten the wait for it
        known[0] = value * row[0]
