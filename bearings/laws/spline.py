"""Read a pair of values from a table of uniform cubic B-splines over the unit cube.

A table holds the number of nodes along each of three axes, then its coefficients in pairs, last axis fastest.
An axis of n nodes has n + 2 coefficients, or one if n is 1.
"""

from bearings.inputs import Array


def _taps(nodes: float, place: float) -> tuple[int, int, int, tuple[float, float, float, float]]:
    """Coefficients along the axis, the first one in reach, how many are in reach, and their weights."""
    if nodes == 1.0:
        return 1, 0, 1, (1.0, 0.0, 0.0, 0.0)
    # Written so that a NaN cannot become an index.
    place = min(place, 1.0) * (nodes - 1.0) if place > 0.0 else 0.0
    first = int(min(place, nodes - 2.0))
    t = place - first
    s = 1.0 - t
    weights = (
        s * s * s / 6.0,
        2.0 / 3.0 - t * t * (1.0 - 0.5 * t),
        2.0 / 3.0 - s * s * (1.0 - 0.5 * s),
        t * t * t / 6.0,
    )
    return int(nodes) + 2, first, 4, weights


def look_up(numbers: Array, start: int, u: float, v: float, w: float) -> tuple[float, float]:
    _, u_first, u_taps, u_weights = _taps(numbers[start], u)
    v_size, v_first, v_taps, v_weights = _taps(numbers[start + 1], v)
    w_size, w_first, w_taps, w_weights = _taps(numbers[start + 2], w)
    one = other = 0.0
    for i in range(u_taps):
        for j in range(v_taps):
            row = start + 3 + 2 * (((u_first + i) * v_size + v_first + j) * w_size + w_first)
            row_weight = u_weights[i] * v_weights[j]
            for k in range(w_taps):
                one += row_weight * w_weights[k] * numbers[row + 2 * k]
                other += row_weight * w_weights[k] * numbers[row + 2 * k + 1]
    return one, other
