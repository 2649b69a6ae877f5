"""Answers that owe nothing to mechsim: a closed form, and SciPy on equations reduced by hand.

A point is a complex number, so that every error is `abs(answer - reference)`.
"""

import cmath
import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from benchmarks.problems import BOUNCE, CHAIN, CHAIN_TIME, FOUR_BAR, GRAVITY, LINKS, PENDULUM, SWAGER, Array

Rates = Callable[[float, Array], Any]


def _solve(rates: Rates, start: float, end: float, state: Any, tolerance: float, **options: Any) -> Any:
    return solve_ivp(rates, (start, end), state, method="DOP853", rtol=tolerance, atol=tolerance, **options)


def _closing(gap: Callable[[float, Array], float]) -> Any:
    vars(gap).update(terminal=True, direction=-1)
    return gap


def _bouncing(rates: Rates, height: float, stop: float, restitution: float, end: float, tolerance: float) -> float:
    """The final value of one coordinate that starts at rest and bounces on a lower bound."""
    gap, time, state = _closing(lambda _, state: state[0] - stop), 0.0, [height, 0.0]
    for _ in range(1000):
        flight = _solve(rates, time, end, state, tolerance, events=gap)
        if flight.status != 1:
            return float(flight.y[0, -1])
        time, state = flight.t[-1], [stop, -restitution * flight.y[1, -1]]
    raise RuntimeError("stuck on an impact")


def bounce_exact() -> float:
    landing = math.sqrt(2 / GRAVITY)
    speed = 0.9 * GRAVITY * landing
    while landing + 2 * speed / GRAVITY < 5:
        landing += 2 * speed / GRAVITY
        speed *= 0.9
    return 0.1 + speed * (5 - landing) - GRAVITY * (5 - landing) ** 2 / 2


def bounce(tolerance: float) -> float:
    return _bouncing(lambda _, y: (y[1], -GRAVITY), 1.1, 0.1, 0.9, 5, tolerance)


def pendulum(tolerance: float) -> float:
    return _bouncing(lambda _, y: (y[1], -1.5 * GRAVITY * math.cos(y[0])), 0, -math.pi / 2, 0.8, 4, tolerance)


def four_bar(tolerance: float) -> complex:
    """The cranks stay parallel, so one angle from the vertical describes it."""
    angle = _solve(lambda _, y: (y[1], 3.5 * GRAVITY / 3 * math.sin(y[0])), 0, 10, [0.0, 1.0], tolerance).y[0, -1]
    return complex(math.sin(angle), math.cos(angle))


def chain(tolerance: float) -> complex:
    """Absolute link angles, with a dense mass matrix."""
    index = np.arange(LINKS)
    weight = LINKS - index - 0.5
    coupling = weight[np.maximum.outer(index, index)] - np.eye(LINKS) / 6

    def rates(_: float, state: Array) -> Array:
        cos, sin, spin = np.cos(state[:LINKS]), np.sin(state[:LINKS]), state[LINKS:]
        mass = coupling * (np.outer(cos, cos) + np.outer(sin, sin))
        whirl = cos * (coupling @ (sin * spin * spin)) - sin * (coupling @ (cos * spin * spin))
        return np.concatenate([spin, np.linalg.solve(mass, whirl - LINKS * GRAVITY * weight * cos)])

    return complex(np.exp(1j * _solve(rates, 0, CHAIN_TIME, np.zeros(2 * LINKS), tolerance).y[:LINKS, -1]).mean())


def swager(tolerance: float) -> float:
    """By symmetry there are three coordinates: the two spindles' angles, and the sliders' distance from the axis."""
    outer, inner, sliders, pitch = 15.23, 11.55 + 2 * 0.003, 2 * 2.76, math.pi / 6
    resting = True

    def rates(_: float, y: Array) -> Any:
        coriolis = -2 * sliders * y[2] * y[5] * y[4] / (inner + sliders * y[2] ** 2)
        return y[3], y[4], y[5], 0.0, coriolis, 0.0 if resting else y[2] * y[4] ** 2

    def centres(y: Array) -> tuple[complex, float]:
        """Of the nearest roller and of a slider's head, seen from the inner spindle."""
        return cmath.rect(0.122, math.remainder(y[0] - y[1], pitch)), y[2] + 0.033

    def strike(y: Array) -> None:
        """Newton's law along the line of centres. The roller slips throughout."""
        roller, head = centres(y)
        normal, point = (head - roller) / abs(head - roller), (head + roller) / 2
        speeds = np.array([-1j * point, 1j * point, 1])  # of the head against the roller, for each coordinate
        along, across = (speeds / normal).real, (speeds / normal).imag
        response = (along - math.copysign(0.18, across @ y[3:]) * across) / [
            outer,
            inner + sliders * y[2] ** 2,
            sliders,
        ]
        y[3:] -= (1 + 0.56) * (along @ y[3:]) / (along @ response) * response

    gaps = [
        _closing(lambda _, y: abs(complex(np.subtract(*centres(y)))) - 0.04),
        _closing(lambda _, y: y[2] - 0.048),
        _closing(lambda _, y: 1.0 if resting else 0.05 - y[2]),
    ]
    time, state = 0.0, np.array([-pitch / 2, 0, 0.05, 18.84, -24.07, 0])
    for _ in range(1000):
        # A step must not leap over a roller, or over a small hop from the outer stop.
        hop = 3e-3 if resting else min(abs(state[5]) / (state[2] * state[4] ** 2), 1e-3)
        flight = _solve(rates, time, 0.1, state, tolerance, events=gaps, max_step=3e-3, first_step=min(hop, 0.1 - time))
        time, state = flight.t[-1], flight.y[:, -1].copy()
        if flight.status != 1:
            return float(state[3])
        if len(flight.t_events[0]):
            strike(state)
        else:
            state[2], restitution = (0.048, 0.3) if len(flight.t_events[1]) else (0.05, 0.1)
            state[5] *= -restitution if abs(state[5]) > 1e-5 else 0  # the hops that are left are under 1e-13 m high
        resting = state[5] == 0
    raise RuntimeError("stuck on an impact")


BY_HAND: dict[str, Callable[[float], complex]] = {
    SWAGER: swager,
    BOUNCE: bounce,
    PENDULUM: pendulum,
    FOUR_BAR: four_bar,
    CHAIN: chain,
}


@functools.cache
def reference(problem: str) -> complex:
    return bounce_exact() if problem == BOUNCE else BY_HAND[problem](1e-10 if problem == CHAIN else 1e-13)


def error(problem: str, answer: complex) -> float:
    return float(abs(answer - reference(problem)))
