"""The problems that every engine is given, and the accuracy asked of each."""

import functools
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

import mechsim
from benchmarks.page import ROOT

Array = NDArray[np.float64]

SWAGER, BOUNCE, PENDULUM, FOUR_BAR = "swager", "bounce", "impact pendulum", "double four-bar"
CHAIN, GAS = "chain of 100 links", "1,000 elastic discs"
ERRORS = {
    SWAGER: "error in the outer spindle's speed (rad/s)",
    BOUNCE: "error in the ball's height (m)",
    PENDULUM: "error in the rod's angle (rad)",
    FOUR_BAR: "error in the crank's tip (m)",
    CHAIN: "error in the chain's tip (m)",
    GAS: "deepest overlap / radius",
}
OURS, OURS_STEPPING = "mechsim, events", "mechsim, moreau"

GRAVITY = 9.81
LINKS, CHAIN_TIME = 100, 0.5
DISCS, RADIUS, GAS_TIME, GAS_DRIFT = 1000, 0.01, 1.0, 1e-8
PACKING = 0.2
_FILES = {SWAGER: "swager", BOUNCE: "bounce", PENDULUM: "impact_pendulum", FOUR_BAR: "double_four_bar"}


@dataclass(frozen=True)
class Goal:
    """An error to get under, and the method to do it by."""

    problem: str
    error: float
    ours: str = OURS


GOALS = (
    Goal(SWAGER, 1e-6),
    Goal(BOUNCE, 1e-6),
    Goal(PENDULUM, 1e-6),
    Goal(FOUR_BAR, 1e-6),
    Goal(FOUR_BAR, 1e-3),
    Goal(CHAIN, 1e-6),
    Goal(GAS, 1e-2, OURS_STEPPING),
    Goal(GAS, 1e-2),
)


def case_file(name: str) -> Path:
    return ROOT / "tests/cases" / f"{name}.toml"


def chain(links: int, **run: Any) -> mechsim.Model:
    """A chain of 1 m and 1 kg, pinned at one end and let go level."""
    names = ["ground", *(f"link{i}" for i in range(links))]
    keys: dict[str, Any] = {
        "bodies": {
            name: {"mass": 1 / links, "inertia": 1 / (12 * links**3), "position": [(i + 0.5) / links, 0]}
            for i, name in enumerate(names[1:])
        },
        "joints": {
            f"pin{i}": {"kind": "revolute", "bodies": names[i : i + 2], "at": [i / links, 0]} for i in range(links)
        },
    }
    return mechsim.Model(gravity=(0, -GRAVITY), run=mechsim.Run(**run), **keys)


@functools.cache
def gas_start(discs: int) -> tuple[float, Array, Array]:
    """The side of the box, centres that are apart, and velocities of unit variance."""
    random = np.random.default_rng(0)
    side = RADIUS * math.sqrt(discs * math.pi / PACKING)
    centres, placed = np.empty((discs, 2)), 0
    while placed < discs:
        centres[placed] = random.uniform(1.05 * RADIUS, side - 1.05 * RADIUS, 2)
        placed += bool(((centres[:placed] - centres[placed]) ** 2).sum(1).min(initial=1.0) > (2.1 * RADIUS) ** 2)
    return side, centres, random.standard_normal((discs, 2))


def gas(discs: int, **run: Any) -> mechsim.Model:
    side, centres, velocities = gas_start(discs)
    walls = [(0, [1, 0]), (0, [0, 1]), (side, [-1, 0]), (side, [0, -1])]
    keys: dict[str, Any] = {
        "bodies": {
            f"disc{i}": {"mass": 1, "inertia": RADIUS**2 / 2, "position": centre, "velocity": velocity}
            for i, (centre, velocity) in enumerate(zip(centres.tolist(), velocities.tolist(), strict=True))
        },
        "shapes": {f"disc{i}": {"body": f"disc{i}", "kind": "circle", "radius": RADIUS} for i in range(discs)}
        | {
            f"wall{i}": {"body": "ground", "kind": "plane", "point": [corner, corner], "normal": normal}
            for i, (corner, normal) in enumerate(walls)
        },
        "contacts": {other: {"between": ["disc*", f"{other}*"], "restitution": 1} for other in ("disc", "wall")},
    }
    return mechsim.Model(run=mechsim.Run(**run), **keys)


def overlap(centres: Array) -> float:
    """The deepest overlap of a disc with another or with a wall, in radii."""
    side = gas_start(len(centres))[0]
    one, other = KDTree(centres).query_pairs(2 * RADIUS, output_type="ndarray").T
    nearest = np.hypot(*(centres[one] - centres[other]).T).min(initial=2 * RADIUS)
    return float(max(2 * RADIUS - nearest, RADIUS - centres.min(), centres.max() + RADIUS - side) / RADIUS)


def drift(velocities: Array) -> float:
    """The change in the discs' kinetic energy, as a share of it."""
    return float(abs(np.sum(velocities**2) / np.sum(gas_start(DISCS)[2] ** 2) - 1))


@functools.cache
def model_of(problem: str) -> mechsim.Model:
    if problem == CHAIN:
        return chain(LINKS, until=CHAIN_TIME)
    return gas(DISCS, until=GAS_TIME) if problem == GAS else mechsim.load(case_file(_FILES[problem]))
