"""The sparse system's order, pattern and factor, against dense algebra."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from planar import seeds
from pytest import approx

from mechsim.kernel.data.system import System
from mechsim.kernel.linalg.ordering import find_pattern, list_equation, order_equations
from mechsim.kernel.linalg.sparse import factor_system, solve_system
from mechsim.kernel.runtime.views import record

GROUND = -1
PARTS = ("ax", "ay", "aw", "bx", "by", "bw")


def ordered(ties, bodies, anchored=()):
    """`ties` are pairs of bodies. The first three for each anchored body must be its joint's."""
    n = len(ties)
    flags = [k % 3 == 0 and k // 3 in anchored for k in range(3 * bodies)]
    system = record(System, equations=n, nodes=n, ends=2 * n, entries=n * n, clusters=3 * bodies, anchored=flags)
    for k, (a, b) in enumerate(ties):
        row, lock = (-1, k) if k < 3 * len(anchored) else (k, -1)
        list_equation(system, k, n, max(3 * a, GROUND), max(3 * b, GROUND), row, lock)
    order_equations(system, 0, n)
    return system, find_pattern(system, 0, n, 0)


def filled(system, ties, bodies, random):
    """Random Jacobians, and kicks that friction has turned away from them. Returns the dense matrix."""
    left, right = np.zeros((2, len(ties), 3 * bodies))
    for place, equation in enumerate(system.equations):
        a, b = ties[equation.listed]
        present = np.repeat([a != GROUND, b != GROUND], 3)
        jacobian = random.normal(size=6) * present
        kick = jacobian + 0.2 * random.normal(size=6) * present
        a, b = 3 * (b if a == GROUND else a), 3 * (a if b == GROUND else b)
        equation.on, equation.jacobian.a, equation.jacobian.b = True, a, b
        for target, dense, values in ((equation.jacobian, left, jacobian), (equation.kick, right, kick)):
            np.add.at(dense[place], [a, a + 1, a + 2, b, b + 1, b + 2], values)
            for name, value in zip(PARTS, values, strict=True):
                setattr(target, name, value)
    return left @ right.T


@settings(max_examples=40)
@given(seeds, st.integers(3, 12), st.integers(0, 2), st.booleans())
def test_the_factor_solves_any_graph_of_bodies(random, bodies, anchors, some_off):
    ties = [(GROUND, body) for body in range(anchors) for _ in range(3)]
    for body in range(anchors, bodies):  # each brings three freedoms, and takes no more
        for _ in range(random.integers(1, 4)):
            ties.append(tuple(random.permutation([body, random.integers(GROUND, body)]).tolist()))
    system, _ = ordered(ties, bodies, range(anchors))
    matrix, b = filled(system, ties, bodies, random), random.normal(size=len(ties))
    for equation, value in zip(system.equations, b, strict=True):
        equation.on = equation.anchors or not some_off or random.random() < 0.7
        equation.x = value * equation.on
    on = np.array([equation.on for equation in system.equations])
    factor_system(system, 0, len(ties), True)
    solve_system(system, 0, len(ties))
    x = np.array([equation.x for equation in system.equations])
    assert (matrix @ x)[on] == approx(b[on], abs=1e-8 * (1 + np.abs(x).max()))
    assert not x[~on].any()


def test_without_a_shift_it_gives_up_at_a_row_too_many():
    for count, expected in ((3, True), (4, False)):
        ties = [(GROUND, 0)] * count
        system, _ = ordered(ties, 1)
        filled(system, ties, 1, np.random.default_rng(0))
        assert factor_system(system, 0, count, False) == expected


def test_a_chain_in_any_order_has_no_fill():
    ties = np.random.default_rng(0).permutation([(k, k + 1) for k in range(40)]).tolist()
    assert ordered(ties, 41)[1] == 39


def test_what_rides_on_an_anchored_body_is_not_coupled():
    ties = [(GROUND, 0)] * 3 + [(0, k) for k in range(1, 31)]
    assert ordered(ties, 31, [0])[1] == 1 + 2 * 30  # the joint's three rows make two nodes
    assert ordered(ties, 31)[1] == 32 * 31 // 2
