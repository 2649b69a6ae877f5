"""The tableau and the table of sines, against NumPy and the C library."""

import math

import numpy as np
from hypothesis import example, given, settings
from hypothesis import strategies as st
from planar import seeds
from pytest import approx

from mechsim.kernel.data.codes import TABLEAU
from mechsim.kernel.linalg.circle import cos_sin
from mechsim.kernel.linalg.tableau import UNKNOWNS, solve_tableau
from mechsim.kernel.runtime.views import table


def solved(matrix, sides):
    count, numbers = len(matrix), np.zeros((TABLEAU, TABLEAU))
    numbers[:count, : 4 + count] = np.hstack([sides, matrix])
    tableau = table(numbers)
    return np.reshape(tableau, numbers.shape)[:count, :4] if solve_tableau(tableau, count) else None


@settings(max_examples=40)
@given(seeds, st.integers(1, UNKNOWNS))
def test_a_tableau_solves_for_four_sides_at_once(random, count):
    jacobian, sides = random.normal(size=(count, 3 * count)), random.normal(size=(count, 4))
    matrix = jacobian @ (jacobian + 0.1 * random.normal(size=jacobian.shape) * np.abs(jacobian)).T
    assert solved(matrix, sides) == approx(np.linalg.solve(matrix, sides), rel=1e-9, abs=1e-11)


def test_a_tableau_refuses_rows_that_all_but_repeat():
    for angle, refused in ((0.1, False), (1e-3, True), (0, True)):
        cosine = math.cos(angle)
        assert (solved([[1, cosine], [cosine, 1]], np.ones((2, 4))) is None) == refused


@settings(max_examples=500)
@given(st.floats(-7, 7) | st.floats(-2e6, 2e6) | st.floats(allow_nan=False, allow_infinity=False))
@example(math.pi / 256)
def test_cosine_and_sine_are_right_to_the_last_bit_of_one(angle):
    assert cos_sin(angle) == approx((math.cos(angle), math.sin(angle)), abs=2.3e-16, rel=0)


def test_a_tiny_angle_keeps_all_its_digits():
    assert cos_sin(1e-200) == (1, 1e-200)
    assert cos_sin(-1e-5)[1] == approx(math.sin(-1e-5), rel=2e-16, abs=0)
