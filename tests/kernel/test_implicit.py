"""The implicit integrator and its linear algebra, on bare numbers."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from planar import seeds
from pytest import approx
from scipy.linalg import expm

from mechsim.kernel.data.codes import DEGREE, STAGES
from mechsim.kernel.data.stepper import NODES, Jacobian, Stepper
from mechsim.kernel.integrators import band, radau_tableau
from mechsim.kernel.integrators.interface import first_slope
from mechsim.kernel.integrators.interpolant import interpolate
from mechsim.kernel.integrators.jacobian import differentiate, origin
from mechsim.kernel.integrators.radau import radau_attempt
from mechsim.kernel.runtime.views import record, table


def banded(random, n, b):
    return np.triu(np.tril(random.normal(size=(n, n)), b), -b)


@settings(max_examples=40)
@given(seeds, st.integers(1, 12), st.integers(0, 12))
def test_a_band_is_solved_with_pivoting(random, n, b):
    b = min(b, n - 1)
    dense = banded(random, n, b)
    if b > 0:
        dense[0, 0] = 0
    matrix, pivots = table(n * band.band_width(n, b)), record(Jacobian, pivots=2 * n).pivots
    for r, c in zip(*dense.nonzero(), strict=True):
        matrix[band.band_origin(n, b, int(r)) + int(c)] = dense[r, c]
    side = random.normal(size=n)
    x = table(side.copy())
    band.band_factor(matrix, pivots, n, b)
    band.band_solve(matrix, pivots, n, b, x)
    assert dense @ np.array(x) == approx(side, abs=1e-13 * n * np.abs(x).max())


def test_the_nodes_integrate_polynomials_up_to_the_methods_order():
    nodes, weights = radau_tableau.SHARES, radau_tableau.INTEGRALS[-1]
    assert nodes[-1] == 1
    assert [weights @ nodes**k * (k + 1) for k in range(2 * NODES - 1)] == approx([1] * (2 * NODES - 1), abs=1e-14)


def jacobian_of(bodies, width):
    n, size = 3 * bodies, 6 * bodies
    unknowns = [{"at": 6 * (u // 3) + 3 + u % 3, "has_pose": True, "scale": 1, "home": u} for u in range(n)]
    return {
        **{"unknowns": unknowns, "count": n, "band": width, "pose_nudge": 1e-9, "speed_nudge": 1e-9},
        **dict.fromkeys(("by_pose", "by_value"), NODES * n * n),
        **dict.fromkeys(("rates", "spans"), NODES**2),
        **dict.fromkeys(("nudged", "nudged_slope"), size),
        **{"factors": (NODES * n) ** 2, "pivots": 2 * NODES * n, "side": NODES * n},
    }


def derivative(acceleration, time, y, slope):
    pose, speed = np.reshape(y, (-1, 2, 3)).swapaxes(0, 1)
    np.asarray(slope)[:] = np.hstack([speed, np.reshape(acceleration(time, pose.ravel(), speed.ravel()), (-1, 3))]).flat
    return True


@settings(max_examples=10)
@given(seeds, st.integers(0, 11))
def test_a_banded_jacobian_takes_one_difference_for_each_colour(random, width):
    by_pose, by_value, calls = banded(random, 12, width), banded(random, 12, width), []

    def linear(_, pose, speed):
        calls.append(1)
        return by_pose @ pose + by_value @ speed

    jacobian, state, slope = record(Jacobian, **jacobian_of(4, width)), table(random.normal(size=24)), table(24)
    derivative(linear, 0, state, slope)
    assert differentiate(derivative, linear, jacobian, 0, 0.0, state, slope)
    assert len(calls) == 1 + 2 * min(2 * width + 1, 12)
    for r, c in zip(*by_pose.nonzero(), strict=True):
        at = origin(jacobian, 0, int(r)) + int(c)
        assert (jacobian.by_pose[at], jacobian.by_value[at]) == approx((by_pose[r, c], by_value[r, c]), abs=1e-5)


class Step:
    """Of one body, from the time zero."""

    def __init__(self, acceleration, start, length, tolerance=1e-8, full=False):
        work = {"changes": 3 * NODES, "residuals": 3 * NODES, "error": 6, "basis": NODES * (NODES + 1), "pasts": 3}
        self.now = table(np.array(start, float))
        self.stepper = stepper = record(
            Stepper,
            **dict.fromkeys(("moving", "coupled", "size", "trial", "ahead"), 6),
            slopes=6 * STAGES,
            interpolant=6 * DEGREE,
            habit={"full_newton": full},
            jacobian=jacobian_of(1, 2),
            collocation={**work, "polynomials": 3 * (NODES + 1), "tolerance": tolerance, "force_time": tolerance**0.5},
        )

        def squared_size(_, error):
            return float(np.sum(np.square(np.asarray(error) / tolerance)))

        derivative(acceleration, 0.0, self.now, first_slope(stepper))
        self.error = radau_attempt(derivative, squared_size, acceleration, stepper, self.now, 0.0, length)

    def at(self, share):
        values = table(6)
        interpolate(self.stepper, self.now, share, values)
        return np.array(values)


@pytest.mark.parametrize("full", [False, True])
def test_a_step_and_its_interpolant_are_within_the_estimate(full):
    stiffness, damping = np.array([[4, 1, 0], [1, 3, -1], [0, -1, 2]]), np.array([[0, 1, 0], [-1, 0.2, 0], [0, 0, 1]])
    system, start = np.block([[np.zeros((3, 3)), np.eye(3)], [-stiffness, -damping]]), [1, 0, -1, 0, 2, 0]
    step = Step(lambda _, x, v: -stiffness @ x - damping @ v, start, 0.5, full=full)
    miss = max(np.linalg.norm(step.at(x) - expm(0.5 * x * system) @ start) for x in np.linspace(0, 1, 21)) / 1e-8
    assert miss < step.error < 20 * miss
    assert np.array(step.stepper.ahead) == approx(expm(0.5 * system) @ start, abs=1e-10)


@pytest.mark.parametrize(("stiffness", "damping"), [(1e10, 1e6), (1e10, 0), (0, 1e8)])
def test_the_interpolant_of_a_stiff_follower_is_judged_between_the_nodes(stiffness, damping):
    """x = sin t. The step's end is far more accurate than its middle."""

    def follow(time, x, v):
        return -math.sin(time) - stiffness * (x - math.sin(time)) - damping * (v - math.cos(time))

    for length in (0.1, 0.3, 1, 3):
        step = Step(follow, [0, 0, 0, 1, 1, 1], length)
        miss = max(abs(step.at(x)[3] - math.cos(x * length)) for x in np.linspace(0, 1, 21)) / 1e-8
        assert step.error > miss or miss < 0.1
        assert step.error < 1 or length > 0.1


@pytest.mark.parametrize("phase", [0, 0.7, math.pi / 2])
@pytest.mark.parametrize(("speed", "seen"), [(1e-7, True), (1e-9, False)])
def test_a_fast_vibration_is_seen_by_its_speed_in_any_phase(phase, speed, seen):
    rate = 1e5
    start = [speed / rate * math.cos(phase), 0, 0, speed * math.sin(phase), 0, 0]
    assert (Step(lambda _, x, __: -(rate**2) * x, start, 0.1).error > 1) == seen
