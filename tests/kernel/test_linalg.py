"""Factors, root finders, splines and rows, against NumPy and SciPy."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from planar import derivatives, jacobian, motions, seeds, spot
from pytest import approx
from scipy.interpolate import PPoly

from mechsim.kernel.data.kinematics import Factor, Row
from mechsim.kernel.linalg import ldl, roots
from mechsim.kernel.linalg.frames import turned, unturned
from mechsim.kernel.linalg.lu import lu_factor, lu_solve
from mechsim.kernel.linalg.rows import along, point_row, push, relative_velocity
from mechsim.kernel.linalg.splines import spline_at
from mechsim.kernel.runtime.views import record, table

few = settings(max_examples=25)
ENTRIES = ("ax", "ay", "aw", "bx", "by", "bw")


@few
@given(seeds, st.integers(2, 7))
def test_lu_solves_a_matrix_that_needs_pivoting(random, n):
    matrix = random.normal(size=(n, n)) * (1 - np.eye(n))
    work = table([*matrix.flat, *np.zeros(2 * n)])
    lu_factor(work, n)
    for right in random.normal(size=(2, n)):
        np.asarray(work)[-n:] = right
        lu_solve(work, n)
        assert np.asarray(work)[-n:] == approx(np.linalg.solve(matrix, right), rel=1e-9)


def linkage(random, repeats):
    """Rows between three bodies, of which `repeats` are combinations of others, and a full factor for them."""
    rows = []
    for (a, b), extra in [((0, 3), repeats // 2), ((6, 3), repeats - repeats // 2), ((6, 0), 0)]:
        own = random.normal(size=(2, 6))
        rows += [
            {"a": a, "b": b, **dict(zip(ENTRIES, row, strict=True))}
            for row in [*own, *random.normal(size=(extra, 2)) @ own]
        ]
    n = len(rows)
    rows = table([{**rows[i], "offset": 9 + k} for k, i in enumerate(random.permutation(n))], Row)
    columns, entries = [], []
    for k in range(n):
        columns.append({"first": len(entries), "last": len(entries) + n - k - 1, "offset": 9 + k})
        entries += [{"row": i, "offset": 9 + i} for i in range(k + 1, n)]
    return rows, record(Factor, columns=columns, entries=entries, residual=9 + n, direction=9 + n)


@few
@given(seeds, st.integers(0, 3), st.sampled_from([0, 2]))
def test_ldl_gives_the_nearest_motion_and_the_least_reactions(random, repeats, shift):
    rows, factor = linkage(random, repeats)
    n, dense = len(rows), np.array([jacobian(row, 9) for row in rows])
    weights = 10 ** random.uniform(-1, 1, (3, 2))[:, [0, 0, 1]].ravel()
    free, bias = random.normal(size=9), dense @ random.normal(size=9)
    assert ldl.decompose(factor, rows, table(np.ones(9)), 0, n, True) == repeats
    ldl.decompose(factor, rows, table(weights), 0, n, False)
    vector = table([*np.zeros(shift), *free, *bias])
    ldl.least_change(factor, rows, 0, n, vector, shift)
    ldl.least_norm(factor, 0, n, repeats, vector, shift)
    reactions = -np.linalg.pinv(dense * weights @ dense.T, 1e-12) @ (dense @ free + bias)
    expected = [*np.zeros(shift), *(free + weights * (reactions @ dense)), *reactions]
    assert list(vector) == approx(expected, abs=1e-8)


FALLING = {
    "cosine": (math.cos, lambda x: -math.sin(x), math.pi / 2),
    "too flat for Newton": (lambda x: math.atan(50 * (1 - x)), lambda x: -50 / (1 + 2500 * (1 - x) ** 2), 1),
    "lopsided": (lambda x: 2 - x**12, lambda x: -12 * x**11, 2 ** (1 / 12)),
    "rising at first": (lambda x: 0.1 + x - x * x, lambda x: 1 - 2 * x, 0.5 + math.sqrt(0.35)),
}


@pytest.mark.parametrize("name", FALLING)
def test_root_finders_reach_the_last_bits_and_end_at_the_root(name):
    value, slope, root = FALLING[name]
    calls = []
    for guess in (0.1, 2.9):
        found = roots.newton_root(lambda _, x: calls.append(x) or (value(x), slope(x)), None, 0.0, 3.0, guess, 0.0)
        assert calls[-1] == found == approx(root, abs=2e-15)
    found = roots.falsi_root(lambda _, x: calls.append(x) or (value(x), 0.0), None, 0.0, 3.0, value(0), value(3))
    assert calls[-1] == found == approx(root, abs=2e-15)
    assert len(calls) < 3 * 52  # what bisection takes


@few
@given(st.floats(0.05, 0.95), st.floats(0.01, 5))
def test_a_parabola_gives_its_later_root(root, before):
    """Of (root - x) (x + before)."""
    assert roots.parabola_root(root * before, root - before, (root - 1) * (1 + before)) == approx(root)


@few
@given(seeds)
def test_sign_changes_bound_a_cubics_roots_and_share_their_parity(random):
    bernstein, x = random.normal(size=4), np.polynomial.Polynomial([0, 1])
    cubic = sum(c * math.comb(3, k) * x**k * (1 - x) ** (3 - k) for k, c in enumerate(bernstein))
    count = sum(root.imag == 0 and 0 < root.real < 1 for root in cubic.roots())
    assert roots.sign_changes(*bernstein.tolist()) - count in (0, 2)


@few
@given(seeds, st.integers(1, 9))
def test_a_spline_is_scipys_within_at_and_beyond_its_knots(random, spans):
    knots, coefficients = np.cumsum(random.uniform(0.1, 1, spans + 1)), random.normal(size=(spans, 6))
    numbers, curve = table([7, 7, *knots, *coefficients.flat]), PPoly(coefficients.T[::-1], knots)
    for at in [*knots, *random.uniform(knots[0] - 1, knots[-1] + 1, 5)]:
        assert spline_at(numbers, 2, spans, at) == approx([float(curve(at, order)) for order in range(3)])


@few
@given(motions)
def test_a_point_row_follows_a_point_along_a_direction_of_the_other_body(motion):
    def seen_from_a(a, b):
        return (spot(b, 0.3, -0.7) - spot(a, 0, 0)) * np.exp(-1j * a.angle)

    (a, b), row = motion.frames(), record(Row)
    arm = turned(b, 0.3, -0.7)
    point_row(row, a, b, *arm, *turned(a, 0.6, 0.8))
    motion.check(row, lambda a, b: (seen_from_a(a, b) / (0.6 + 0.8j)).real)
    velocity = derivatives(lambda time: seen_from_a(*motion.frames(time)))[0]
    assert complex(*unturned(a, *relative_velocity(a, b, *arm))) == approx(velocity, abs=1e-8)


@few
@given(seeds)
def test_along_and_push_are_the_jacobian_and_its_weighted_transpose(random):
    row = record(Row, a=3, b=0, **dict(zip(ENTRIES, random.normal(size=6), strict=True)))
    start, weights = random.normal(size=6), np.array([2, 2, 3, 5, 5, 7])
    vector = table(start)
    assert along(row, vector, row.a, row.b) == approx(jacobian(row) @ start)
    push(row, table(weights), vector, 0, 1.5)
    assert list(vector) == approx(start + 1.5 * weights * jacobian(row))
