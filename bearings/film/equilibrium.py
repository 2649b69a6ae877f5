"""Where a turning shaft settles in its film, and the stiffness and damping there."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from bearings.film.reynolds import Film, Mask
from bearings.inputs import Array

CLOSEST = 0.9999  # a load that needs more eccentricity than this is more than the film can carry
CENTRED = 1e-9
_QUARTER_TURN = np.array([[0.0, -1.0], [1.0, 0.0]])


@dataclass
class State:
    """Films solved at one offset. Forces are over R^2, offsets in clearances."""

    offset: Array
    wedge: float  # viscosity (R / c)^2 speed
    films: list[Film]
    pressures: list[Array]
    full: list[Mask]

    @cached_property
    def force(self) -> Array:
        return np.asarray(sum(film.force(pressure) for film, pressure in zip(self.films, self.pressures, strict=True)))

    @cached_property
    def slopes(self) -> tuple[Array, Array]:
        """The derivatives of the force by the offset, with the walls held still, and by the drive."""
        parts = [film.slopes(p, full) for film, p, full in zip(self.films, self.pressures, self.full, strict=True)]
        by_offset, by_drive = np.sum(parts, axis=0)
        return by_offset - self.wedge / 2 * by_drive @ _QUARTER_TURN, by_drive


class Solver:
    """Solves a bearing's films at one offset after another, starting each from the last one's cavity."""

    def __init__(self, films: Callable[[Array], list[Film]], wedge: float, feed: float, cavitates: bool) -> None:
        self._films, self._wedge, self._feed, self._cavitates = films, wedge, feed, cavitates
        self._full: list[Mask] = []

    def at(self, eccentricity: float, angle: float = 0.0) -> State:
        offset = eccentricity * np.array([math.cos(angle), math.sin(angle)])
        films = self._films(offset)
        drive = -self._wedge / 2 * _QUARTER_TURN @ offset
        solved = [
            film.solve(drive, self._feed, self._full[i] if self._full else None, self._cavitates)
            for i, film in enumerate(films)
        ]
        self._full = [full for _, full in solved]
        return State(offset, self._wedge, films, [pressure for pressure, _ in solved], self._full)


def _logit(eccentricity: float) -> float:
    """The logarithm of the load is nearly a straight line in this."""
    return math.log(eccentricity / (1 - eccentricity))


def _eccentricity(logit: float) -> float:
    return 1 / (1 + math.exp(-logit))


def settle_in_bore(solver: Solver, load: float) -> State:
    """In a round bore only the size of the offset matters. Stops at `CENTRED` or `CLOSEST` if the load lies beyond."""
    from scipy.optimize import brentq

    state = cache(lambda logit: solver.at(_eccentricity(logit)))

    def miss(logit: float) -> float:
        return math.log(max(math.hypot(*state(logit).force), 1e-300) / load)

    near = 0.0
    step = -math.copysign(min(max(abs(miss(near)), 0.5), 2.0), miss(near))
    while (far := min(max(near + step, _logit(CENTRED)), _logit(CLOSEST))) != near:
        if miss(far) * miss(near) <= 0:
            return state(brentq(miss, near, far, xtol=1e-7))
        near, step = far, 1.5 * step
    return state(near)


def settle_on_pads(solver: Solver, load: float | None, eccentricity: float) -> State:
    """Turn the offset until the force opposes a load along x; if the `load` is given, find the eccentricity too."""
    logit, angle = _logit(eccentricity), math.acos(eccentricity) * 0.8
    for _ in range(100):
        eccentricity = _eccentricity(logit) if load else eccentricity
        state = solver.at(eccentricity, angle)
        force = -complex(*state.force)
        if force == 0:  # the shaft has turned off the only pad that bears
            angle += 0.3
            continue
        moves = np.column_stack([state.offset * (1 - eccentricity), _QUARTER_TURN @ state.offset])
        # The complex logarithm of force / load holds the misses in size and in direction.
        slope = -np.array([1, 1j]) @ state.slopes[0] @ moves / force
        miss = np.log(force / (load or abs(force)))
        step = np.linalg.lstsq([slope.real, slope.imag], [-miss.real, -miss.imag])[0]
        step /= max(1.0, abs(step[0]) / 1.5, abs(step[1]) / 0.3)
        bounded = min(max(logit + step[0], _logit(CENTRED)), _logit(CLOSEST))
        if not load or (bounded == logit and step[0]):
            step = np.array([0.0, np.clip(-miss.imag / slope[1].imag, -0.3, 0.3)])
            bounded = logit
        if np.abs(step).max() < 1e-6:
            return state
        logit, angle = bounded, angle + step[1]
    raise ArithmeticError("no steady position was found; narrow pads can let the shaft slip into a groove")


def coefficients(state: State) -> tuple[Array, Array]:
    """Minus the derivatives of the force by offset and by drive, with x along the load and y a quarter turn ahead."""
    by_offset, by_drive = state.slopes
    along = -state.force / math.hypot(*state.force)
    axes = np.array([along, _QUARTER_TURN @ along])
    return -axes @ by_offset @ axes.T, -axes @ by_drive @ axes.T


def whirl(stiffness: Array, damping: Array) -> tuple[float, float]:
    """The mass of a rigid rotor above which it whirls, and the rate of that whirl (0 if no mass does)."""
    (kxx, kxy), (kyx, kyy) = stiffness
    (cxx, cxy), (cyx, cyy) = damping
    effective = (kxx * cyy + kyy * cxx - kxy * cyx - kyx * cxy) / (cxx + cyy)
    rate_squared = ((kxx - effective) * (kyy - effective) - kxy * kyx) / (cxx * cyy - cxy * cyx)
    if rate_squared <= 0:
        return math.inf, 0.0
    return max(float(effective / rate_squared), 0.0), math.sqrt(rate_squared)
