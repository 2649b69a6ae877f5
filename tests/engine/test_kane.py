"""The energy changes of the kane cases, worked out again in the pendulum's two angles, without the engine."""

import numpy as np
import pytest
from pytest import approx
from reference_cases import EXPECTED

ANGLES, RATES, RESTITUTION, FRICTION = np.radians([20, 30]), np.array([-0.1, -0.2]), 0.7, 0.5
_COUPLING = 6 * np.cos(ANGLES[0] - ANGLES[1])
MASS = np.array([[16, _COUPLING], [_COUPLING, 4]])
TIP = 2 * np.array([np.cos(ANGLES), np.sin(ANGLES)])  # slip and normal speed from the two rates
MOBILITY, BEFORE = TIP @ np.linalg.solve(MASS, TIP.T), TIP @ RATES


def gain(impulse):
    return impulse @ (BEFORE + MOBILITY @ impulse / 2)


def test_newton():
    sticking = np.linalg.solve(MOBILITY, -BEFORE * [1, 1 + RESTITUTION])
    assert abs(sticking[0]) > FRICTION * sticking[1]
    direction = np.array([np.sign(sticking[0]) * FRICTION, 1])
    impulse = direction * -(1 + RESTITUTION) * BEFORE[1] / (MOBILITY @ direction)[1]
    assert gain(impulse) == approx(EXPECTED["kane_newton"][0][1], abs=1e-9)


@pytest.mark.parametrize("ending", ["newton", "poisson", "stronge"])
def test_routh(ending):
    """The slip stops, and then reverses, because friction cannot hold it."""
    assert abs(MOBILITY[0, 1]) > FRICTION * MOBILITY[0, 0]
    first = -np.sign(BEFORE[0]) * FRICTION
    stop = -BEFORE[0] / (MOBILITY[0] @ [first, 1])
    normal = np.linspace(0, 8, 400_001)
    impulses = np.array([first * (stop - np.abs(normal - stop)), normal])
    speed = BEFORE[1] + MOBILITY[1] @ impulses
    work = np.append(0, np.cumsum((speed[1:] + speed[:-1]) / 2 * np.diff(normal)))
    late = speed > -1e-3
    end = {
        "newton": np.interp(-RESTITUTION * BEFORE[1], speed[late], normal[late]),
        "poisson": (1 + RESTITUTION) * np.interp(0, speed[late], normal[late]),
        "stronge": np.interp((1 - RESTITUTION**2) * work.min(), work[speed > 0], normal[speed > 0]),
    }[ending]
    impulse = np.array([first * (stop - abs(end - stop)), end])
    assert gain(impulse) == approx(EXPECTED[f"kane_routh_{ending}"][0][1], abs=1e-7)
