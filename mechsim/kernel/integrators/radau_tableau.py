"""The constants of collocation at Radau's nodes c, from their definitions.

A step's polynomial u has u(0) = y0 and u'(c_i) = f(u(c_i)). So its changes Z_i = u(c_i) - y0 obey Z = h A f, where
A_ij is the integral up to c_i of the Lagrange polynomial of node j. They are worked out in decimals of many digits, so
that they are right to the last bit, and the same with every library.
"""

import decimal
from decimal import Decimal
from math import comb

import numpy as np
from numpy.typing import NDArray

from mechsim.kernel.data.codes import DEGREE
from mechsim.kernel.data.stepper import NODES

Exact = NDArray[np.object_]
_DIGITS, _REFINEMENTS = 50, 4
_GRID = 2.0**-40  # the eigenvectors only steer an iteration, so their last bits are dropped


def _inverse(matrix: Exact) -> Exact:
    """Newton's iteration, from the inverse in floats."""
    inverse = np.vectorize(Decimal)(np.linalg.inv(matrix.astype(float)))
    for _ in range(_REFINEMENTS):
        inverse = 2 * inverse - inverse @ matrix @ inverse
    return np.asarray(inverse)


def _nodes() -> Exact:
    """The roots of P_s - P_(s-1), with Legendre's polynomials shifted to [0, 1]."""
    s = NODES
    terms = [(-1) ** k * (comb(s, k) * comb(s + k, k) + comb(s - 1, k) * comb(s - 1 + k, k)) for k in range(s + 1)]
    roots = np.array([Decimal(root) for root in np.sort(np.roots(terms[::-1]).real)])
    for _ in range(_REFINEMENTS):
        value = sum(term * roots**k for k, term in enumerate(terms))
        roots = roots - value / sum(k * term * roots ** (k - 1) for k, term in enumerate(terms))
    return roots


def _blocks(matrix: NDArray[np.float64]) -> NDArray[np.float64]:
    """Real columns that turn a matrix into its one real eigenvalue, and a 2 by 2 block for each complex pair."""
    values, vectors = np.linalg.eig(matrix)
    real, *upper = (vectors[:, k] / vectors[-1, k] for k in np.argsort(values.imag)[NODES // 2 :])
    columns = np.array([real.real, *(half for vector in upper for half in (vector.real, vector.imag))]).T
    return np.asarray(np.round(columns / _GRID) * _GRID)


def _floats(*arrays: Exact) -> list[NDArray[np.float64]]:
    return [np.ascontiguousarray(array, dtype=float) for array in arrays]


PROBE = 0.8  # of the step: between nodes, near where the polynomial misses a smooth curve most

with decimal.localcontext(prec=_DIGITS):
    _c, _x = _nodes(), Decimal(PROBE)
    _powers = np.array([_c**k for k in range(NODES)]).T
    _a = np.array([_c ** (k + 1) / (k + 1) for k in range(NODES)]).T @ _inverse(_powers)
    _w, _t = _inverse(_a), np.vectorize(Decimal)(_blocks(_inverse(_a).astype(float)))
    _split = _inverse(_t)
    # The interpolant's term k is x^(1 + k // 2) (1 - x)^((k + 1) // 2).
    _degrees = [(1 + k // 2, (k + 1) // 2) for k in range(DEGREE)]
    _terms = _inverse(np.array([_c**i * (1 - _c) ** j if j else _c for i, j in _degrees[:NODES]]).T)
    _slopes = np.array([_x**i * (1 - _x) ** j * (i / _x - j / (1 - _x)) for i, j in _degrees])
    _chebyshev = [_c**0, 2 * _c - 1]
    for _ in range(NODES - 1):
        _chebyshev.append(2 * _chebyshev[1] * _chebyshev[-1] - _chebyshev[-2])
    _series = _inverse(np.array([row - (-1) ** k for k, row in enumerate(_chebyshev)][1:]).T)

    SHARES, INTEGRALS, DERIVATIVES = _floats(_c, _a, _w)  # c, A and its inverse
    JOIN, SPLIT = _floats(_t, _split)  # T and its inverse, between the stages and the blocks
    BLOCK_INTEGRALS, BLOCK_DERIVATIVES = _floats(_split @ _a @ _t, _split @ _w @ _t)
    GAMMA = float(BLOCK_DERIVATIVES[0, 0])  # the real eigenvalue
    TERMS, INTEGRAL_TERMS = _floats(_terms, _terms @ _a)  # the interpolant's, from changes and from slopes
    PROBE_SLOPES, SERIES = _floats(_slopes, _series)  # of those terms at the probe; Chebyshev's terms, from changes
    PROBE_SHARE = float(np.prod((_x - _c) / -_c))  # the share of a defect at the start that is left at the probe
