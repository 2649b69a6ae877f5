"""Gaussian elimination with partial pivoting.

The table holds the n by n matrix, its row order, and a right-hand side.
"""

from mechsim.kernel.runtime.language import part, routine
from mechsim.kernel.runtime.layout import Table


@routine
def lu_factor(matrix: Table[float], n: int) -> None:
    for c in range(n):
        best = c
        for r in range(c + 1, n):
            if abs(matrix[r * n + c]) > abs(matrix[best * n + c]):
                best = r
        matrix[n * n + c] = best
        top = part(matrix, c * n + c, n - c)
        if best != c:
            other = part(matrix, best * n + c, n - c)
            for j in range(n - c):
                top[j], other[j] = other[j], top[j]
        inverse = 1.0 / top[0]
        for r in range(c + 1, n):
            row = part(matrix, r * n + c, n - c)
            ratio = row[0] * inverse
            if ratio != 0.0:
                for j in range(n - c):
                    row[j] -= ratio * top[j]
            row[0] = ratio
        top[0] = inverse


@routine
def lu_solve(matrix: Table[float], n: int) -> None:
    x = n * n + n
    for c in range(n):
        best = int(matrix[n * n + c])
        value = matrix[x + best]
        matrix[x + best] = matrix[x + c]
        matrix[x + c] = value
        for r in range(c + 1, n):
            matrix[x + r] -= matrix[r * n + c] * value
    for back in range(n):
        r = n - 1 - back
        value = matrix[x + r]
        for j in range(r + 1, n):
            value -= matrix[r * n + j] * matrix[x + j]
        matrix[x + r] = value * matrix[r * n + r]
