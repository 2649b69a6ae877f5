"""The contact problem a = A f + b, from a bare Jacobian and masses."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from planar import seeds
from pytest import approx
from scipy.optimize import nnls

from mechsim.kernel.data.codes import GIVEN, HELD, OPEN, SLIDING
from mechsim.kernel.data.problem import Budget, ContactProblem, ContactRow, RowSolution
from mechsim.kernel.runtime.views import record
from mechsim.kernel.solvers.delassus import couple
from mechsim.kernel.solvers.iteration import iterate
from mechsim.kernel.solvers.known_modes import CONTRADICTORY, SOLVED, solve_modes
from mechsim.kernel.solvers.margin import margin
from mechsim.kernel.solvers.path import follow_path
from mechsim.kernel.solvers.pivoting import search

few = settings(max_examples=25)
SIZE = 8  # of a generalised vector: two bodies, and a joint's two reactions
NORMAL = {"x": {"mode": OPEN}}


def friction(coefficient, **more):
    return {"is_friction": True, "coefficient": coefficient, "x": {"mode": HELD}, **more}


class Posed:
    """Up to six columns of the Jacobian. `reactions` are what each row's unit force causes in a joint."""

    def __init__(self, jacobian, b, rows, weights=1.0, reactions=0.0):
        k = len(b)
        jacobian = np.pad(np.array(jacobian, float), [(0, 0), (0, 6 - len(jacobian[0]))])
        responses = np.hstack([jacobian * weights, np.zeros((k, 2)) + reactions])
        self.matrix, self.b = jacobian * weights @ jacobian.T, np.array(b, float)
        full = [
            {
                "b": b[i],
                "inverse_mass": self.matrix[i, i],
                "mobility": self.matrix[i, i],
                "jacobian": {"b": 3, **dict(zip(("ax", "ay", "aw", "bx", "by", "bw"), jacobian[i], strict=True))},
                "response": {"last_a": SIZE, "shift_a": SIZE * (i + 1)},
                **row,
            }
            for i, row in enumerate(rows)
        ]
        self.problem = record(
            ContactProblem,
            rows=full,
            row_count=k,
            blocks=[{"last": k, "dense": True}],
            responses=np.vstack([np.zeros(SIZE), responses]),
            matrix=k * (4 * k + 2),
            motion=SIZE,
        )
        self.rows, self.arguments = self.problem.rows, (self.problem, record(Budget), self.problem.blocks[0], 1.0)
        couple(self.problem, self.problem.blocks[0])

    @property
    def f(self):
        return np.array([row.x.f for row in self.rows])

    def solved(self, solver):
        assert solver(*self.arguments)
        assert [row.x.a for row in self.rows] == approx(self.matrix @ self.f + self.b, abs=1e-9)
        return self.f


def sweep_on(*arguments):
    """A call stops once a sweep changes little, and the next goes on from there."""
    return all(iterate(*arguments, 100) for _ in range(150))


each_solver = pytest.mark.parametrize("solver", [search, sweep_on], ids=["pivoting", "iteration"])


def random_jacobian(random, k):
    """Its rows are coupled, but far from repeating one another."""
    return (np.eye(k) + 0.4 * random.uniform(-1, 1, (k, k)) * (1 - np.eye(k))) @ np.linalg.qr(
        random.normal(size=(6, k))
    )[0].T


def is_lawful(matrix, b, f, mu, slack=1e-7):
    """Signorini's and Coulomb's laws, for normal and friction rows in turn."""
    a = matrix @ f + b
    return (
        np.abs(np.minimum(f[::2], a[::2])).max() < slack
        and np.abs(f[1::2] - np.clip(f[1::2] - a[1::2], -mu * f[::2], mu * f[::2])).max() < slack
    )


def every_solution(matrix, b, mu):
    """Each contact is open, stuck, or sliding one way or the other."""
    unit = np.eye(len(b))
    for modes in itertools.product(["open", 0, 1, -1], repeat=len(b) // 2):
        left, right = matrix.copy(), -b
        for i, mode in zip(range(0, len(b), 2), modes, strict=True):
            if mode == "open":
                left[i : i + 2], right[i : i + 2] = unit[i : i + 2], 0
            elif mode:
                left[i + 1], right[i + 1] = unit[i + 1] + mode * mu * unit[i], 0
        if is_lawful(matrix, b, f := np.linalg.solve(left, right), mu):
            yield f


@pytest.mark.parametrize(
    ("is_friction", "x", "expected"),
    [
        (False, {"mode": HELD, "f": 4}, 1.5),
        (False, {"mode": HELD, "f": 0.5}, -0.25),
        (False, {"mode": OPEN, "a": -2}, -2),
        (True, {"mode": HELD, "f": -2, "bound": 3}, 0.5),
        (True, {"mode": HELD, "f": 5, "bound": 3}, -1),
        (True, {"mode": SLIDING, "direction": -1, "a": -2}, 2),
        (True, {"mode": SLIDING, "direction": 1, "a": -2}, -2),
    ],
)
def test_the_margin_is_negative_where_a_law_is_broken(is_friction, x, expected):
    row = record(ContactRow, is_friction=is_friction, f_min=1, inverse_mass=0.5)
    assert margin(row, record(RowSolution, **x)) == expected


@few
@given(seeds)
def test_known_modes_give_a_linear_systems_forces(random):
    sliding = friction(0.3, x={"mode": SLIDING, "direction": -1})
    rows = [{"x": {"mode": HELD}}, sliding, {**NORMAL, "f_min": 0.2}, {"x": {"mode": GIVEN, "f": 0.7}}]
    posed = Posed(random_jacobian(random, 4), random.normal(size=4), rows, random.uniform(0.5, 2, 6))
    assert solve_modes(*posed.arguments) == SOLVED
    left = [posed.matrix[0], [-0.3, 1, 0, 0], *np.eye(4)[2:]]
    assert posed.f == approx(np.linalg.solve(left, [-posed.b[0], 0, 0.2, 0.7]), abs=1e-12)


@each_solver
@settings(max_examples=15)
@given(seeds, st.integers(1, 5), st.booleans())
def test_without_friction_the_forces_are_those_of_nonnegative_least_squares(solver, random, k, floored):
    floor = floored * random.uniform(0, 1, k)
    rows = [{**NORMAL, "f_min": least} for least in floor]
    posed = Posed(random_jacobian(random, k), random.normal(-0.5, 1, k), rows, random.uniform(0.5, 2, 6))
    root = np.linalg.cholesky(posed.matrix)
    expected = floor + nnls(root.T, -np.linalg.solve(root, posed.b + posed.matrix @ floor))[0]
    assert posed.solved(solver) == approx(expected, abs=1e-7)


@pytest.mark.parametrize(("solver", "most"), [(search, 2.0), (sweep_on, 0.5)], ids=["pivoting", "iteration"])
@few
@given(seeds, st.integers(1, 3))
def test_with_friction_the_forces_are_among_those_found_by_enumeration(solver, most, random, contacts):
    mu, k = random.uniform(0.05, most), 2 * contacts
    posed = Posed(random_jacobian(random, k), random.normal(-0.5, 1, k), [NORMAL, friction(mu)] * contacts)
    f = posed.solved(solver)
    assert is_lawful(posed.matrix, posed.b, f, mu)
    assert any(f == approx(other, abs=1e-6) for other in every_solution(posed.matrix, posed.b, mu))


def test_a_beam_on_four_supports_shares_its_weight_by_least_norm():
    """The norm weighs each squared force by its row's inverse mass."""
    jacobian = np.array([[0, 1, x] for x in (-1, -0.2, 0.5, 1)])
    posed = Posed(jacobian, [-9.81] * 4, [NORMAL] * 4)
    root = np.linalg.norm(jacobian, axis=1)
    assert posed.solved(search) == approx(np.linalg.pinv(jacobian.T / root) @ [0, 9.81, 0] / root, rel=1e-4)


@pytest.mark.parametrize("count", [2, 3, 5])
def test_rows_that_are_the_same_share_evenly(count):
    assert Posed([[0, 1, 0.5]] * count, [-5] * count, [NORMAL] * count).solved(search) == approx(4 / count, rel=1e-4)


def test_rows_that_contradict_one_another_are_reported():
    posed = Posed([[1], [-1]], [-1, -1], [{"x": {"mode": HELD}}] * 2)
    assert solve_modes(*posed.arguments) == CONTRADICTORY
    assert not search(*posed.arguments)


@pytest.mark.parametrize("mu", [0.5, 1.3, 1.4, 3])
def test_painleves_rod_has_no_solution_above_four_thirds(mu):
    """A rod of length 2 slides on its tip at its worst slope, arctan 2."""
    cos, sin = np.array([1, 2]) / np.sqrt(5)
    rows = [NORMAL, friction(mu, fixed=True, x={"mode": SLIDING, "direction": -1})]
    posed = Posed([[0, 1, -cos], [1, 0, sin]], [-9.81, 0], rows, np.array([1, 1, 3, 0, 0, 0]))
    if mu < 4 / 3:
        assert posed.solved(search) == approx(9.81 / (1 + 3 * cos * (cos - mu * sin)) * np.array([1, mu]))
    else:
        assert not search(*posed.arguments)


@each_solver
@pytest.mark.parametrize("push", [0.2, 4.0, -4.0])
@pytest.mark.parametrize(
    ("joint", "load"),
    [({"is_pin": True}, 5), ({"lever": 0.5}, 3), ({"lever": 2}, 8), ({"second": -1}, 3)],
    ids=["pin", "slide", "tilted slide", "slide that cannot bind"],
)
def test_a_joints_friction_follows_the_reaction_that_a_contact_adds_to(solver, push, joint, load):
    """The contact's force of 2 brings the reaction from (-1, 2) to (-3, 4)."""
    rubbing = friction(0.1, in_joint=True, joint={"first": 6, "second": 7, "base_x": -1, "base_y": 2, **joint})
    posed = Posed(np.eye(2), [-2, push], [NORMAL, rubbing], reactions=[[-1, 1], [0, 0]])
    assert posed.solved(solver) == approx([2, -np.clip(push, -0.1 * load, 0.1 * load)])


@each_solver
def test_a_pins_friction_may_load_the_pin_itself(solver):
    """f = mu |(3, f)|."""
    rubbing = friction(0.6, in_joint=True, joint={"is_pin": True, "first": 6, "second": 7, "base_x": 3})
    assert Posed([[1]], [-10], [rubbing], reactions=[[0, 1]]).solved(solver) == approx([0.6 * 3 / 0.8])


@settings(max_examples=40)
@given(seeds, st.integers(1, 6), st.floats(0.05, 3))
def test_a_path_from_far_off_solves_any_impact_without_rebound(random, contacts, mu):
    """Beyond three contacts the rows repeat one another."""
    jacobian = random.normal(size=(2 * contacts, 6))
    posed = Posed(jacobian, jacobian @ random.normal(size=6), [NORMAL, friction(mu)] * contacts)
    f = posed.solved(lambda *arguments: follow_path(*arguments, True))
    assert is_lawful(posed.matrix, posed.b, f, mu)


@pytest.mark.parametrize("far", [False, True])
@settings(max_examples=15)
@given(seeds)
def test_with_little_friction_a_path_from_anywhere_leads_to_the_solution(far, random):
    posed = Posed(random_jacobian(random, 6), random.normal(-0.5, 1, 6), [NORMAL, friction(0.1)] * 3)
    f = posed.solved(lambda *arguments: follow_path(*arguments, far))
    assert is_lawful(posed.matrix, posed.b, f, 0.1)
