"""The batched iteration, on bare numbers, against the laws of the contact problem."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from mechsim.kernel.data import batches as at
from mechsim.kernel.data.batches import Batches
from mechsim.kernel.data.problem import Budget
from mechsim.kernel.runtime.views import record
from mechsim.kernel.solvers.batch_sweeps import iterate_batches
from mechsim.kernel.solvers.batches import add_party, add_point, arrange, begin_batches, lane_of, weigh


def arranged(bodies, ends):
    """Party 0 is the ground; the others have unit mass and inertia."""
    points = len(ends)
    lanes = at.STRIDE * (points + 1) + at.MOTION * (bodies + 1)
    batches = record(
        Batches, parties=bodies + 1, points=points, lanes=lanes, onward=2 * at.WIDTH * points, places=at.COLOURS + 1
    )
    begin_batches(batches)
    for _ in range(bodies):
        add_party(batches, 1.0, 1.0, 0)
    for a, b in ends:
        add_point(batches, int(a), int(b))
    arrange(batches)
    return batches


def solved(bodies, ends, geometry, b, friction, most):
    """A row of `geometry` is a normal and the four levers. Returns the forces, and the sweeps that they took."""
    batches = arranged(bodies, ends)
    lanes = [lane_of(batches, batches.points[k]) for k in range(len(ends))]
    places = (at.NX, at.NY, at.LEVER_AN, at.LEVER_BN, at.LEVER_AT, at.LEVER_BT, at.B_N, at.B_T, at.FRICTION)
    for k, lane in enumerate(lanes):
        for place, value in zip(places, (*geometry[k], *b[k], friction), strict=True):
            lane[place] = value
        weigh(batches, batches.points[k])
    assert iterate_batches(lambda _: None, None, batches, record(Budget), 1e-10, 1e-10, most, most) <= 1e-10
    return np.array([[lane[at.F_N], lane[at.F_T]] for lane in lanes]), batches.sweeps


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.integers(2, 30), st.integers(1, 150))
def test_no_batch_holds_a_body_twice(seed, bodies, points):
    random = np.random.default_rng(seed)
    ends = [random.choice(bodies + 1, 2, replace=False) for _ in range(points)]
    batches = arranged(bodies, ends)
    lanes = [batches.points[k].lane for k in range(points)]
    held = [(lane // at.STRIDE, party) for lane, pair in zip(lanes, ends, strict=True) for party in pair if party]
    assert len(set(lanes)) == points and len(set(held)) == len(held)


@settings(max_examples=10, derandomize=True, deadline=None)
@given(st.integers(0, 10**6))
def test_the_forces_obey_signorini_and_coulomb(seed):
    random, bodies, points, friction = np.random.default_rng(seed), 8, 9, 0.2
    ends = [random.choice(bodies + 1, 2, replace=False) for _ in range(points)]
    angles, levers = random.uniform(0, 7, points), random.uniform(-0.5, 0.5, (points, 4))
    jacobian = np.zeros((points, 2, bodies + 1, 3))
    for k, ((a, b), x, y, (an, bn, a_t, b_t)) in enumerate(
        zip(ends, np.cos(angles), np.sin(angles), levers, strict=True)
    ):
        jacobian[k, :, a], jacobian[k, :, b] = -np.array([[x, y, an], [-y, x, a_t]]), [[x, y, bn], [-y, x, b_t]]
    jacobian = jacobian[:, :, 1:].reshape(2 * points, -1)
    free = jacobian @ random.standard_normal(3 * bodies)
    geometry = np.c_[np.cos(angles), np.sin(angles), levers]
    forces, _ = solved(bodies, ends, geometry, free.reshape(-1, 2), friction, 2000)
    (f_n, f_t), (a_n, a_t) = forces.T, (jacobian @ jacobian.T @ forces.ravel() + free).reshape(-1, 2).T
    assert f_n.min() >= 0 and a_n.min() > -1e-8 and f_n * a_n == approx(0, abs=1e-8)
    assert (abs(f_t) <= friction * f_n).all()
    assert f_t * a_t == approx(-friction * f_n * abs(a_t), abs=1e-8)


def test_sweeps_grow_with_the_height_of_a_stack_and_not_with_its_square():
    sweeps = []
    for count in (8, 32):
        ends, free = [(k, k + 1) for k in range(count)], [(-1, 0)] + [(0, 0)] * (count - 1)
        forces, taken = solved(count, ends, [(0, 1, 0, 0, 0, 0)] * count, free, 0.0, 2000)
        assert forces[:, 0] == approx(np.arange(count, 0, -1), abs=1e-6)
        sweeps.append(taken)
    assert sweeps[1] < 6 * sweeps[0]
