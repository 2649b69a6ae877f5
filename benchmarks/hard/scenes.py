"""The hard problems as every engine is given them, and how the error of each is measured."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree
from scipy.special import ellipj, ellipk

from benchmarks.problems import GRAVITY, Array

DOMINOES, HEAP, PYRAMID = "40 dominoes", "heap of 1,000 discs", "pyramid of 210 boxes"
LIMITED_CHAIN, STIFF_PENDULUM = "30 links with limits and pin friction", "stiff pendulum"

WATCH_INTERVAL = 0.05  # s, between the poses by which the heap and the pyramid are judged
DOMINO_TIME = 1.36600  # s, at which the last is touched: the limit of time-stepping as its step shrinks

# A level chain, pinned to the ground at one end. A pin's torque is its friction, times its radius, times its load.
LINKS, LINK, LINK_MASS, CHAIN_TIME = 30, 1 / 30, 1 / 30, 1.0
LINK_INERTIA = LINK_MASS * LINK**2 / 12
LIMIT, PIN_FRICTION, PIN_RADIUS = 0.3, 0.2, 0.003
_CHAIN_TIP = (-0.22835, 0.13029)  # by `events` at 1e-8; MuJoCo at a step of 3e-6 ends 4e-4 m from it

# A bob of 1 kg on a damped spring of 1 m, let go level.
BOB_STIFFNESS, BOB_DAMPING, SWING_TIME = 1e10, 1e6, 10.0


@dataclass(frozen=True)
class Scene:
    """Discs or boxes of unit mass on the floor y = 0. Nothing rebounds."""

    halves: Array  # a row for each body: half its width and height, or its radius twice
    centres: Array
    velocities: Array  # with the spin
    friction: float
    floor_friction: float
    until: float
    discs: bool = False
    walls: float = 0.0  # how far to each side they stand, if there are any

    @property
    def inertias(self) -> Array:
        return self.halves[:, 0] ** 2 / 2 if self.discs else np.asarray((self.halves**2).sum(axis=1) / 3)


def dominoes(count: int = 40) -> Scene:
    """The first starts to turn about its leading foot at 5 rad/s."""
    half_width, half_height = 0.004, 0.024
    centres = np.column_stack([0.028 * (np.arange(count) - (count - 1) / 2), np.full(count, half_height)])
    velocities = np.zeros((count, 3))
    velocities[0] = 5 * half_height, 5 * half_width, -5
    return Scene(np.tile([half_width, half_height], (count, 1)), centres, velocities, 0.2, 0.6, 3.0)


def heap(count: int = 1000) -> Scene:
    """Radii of 8 to 10 mm, let go from a shaken grid in a box 0.8 m wide."""
    random = np.random.default_rng(0)
    radii, (row, column) = random.uniform(0.008, 0.010, count), np.divmod(np.arange(count), 34)
    centres = 0.023 * np.column_stack([column - 16.5 + 0.5 * (row % 2) - 0.25, row + 1])
    centres += random.uniform(-0.001, 0.001, (count, 2))
    return Scene(np.column_stack([radii, radii]), centres, np.zeros((count, 3)), 0.3, 0.3, 2.0, discs=True, walls=0.4)


def pyramid(rows: int = 20) -> Scene:
    """Squares of 0.1 m, 5 mm apart within a row. The top one is last."""
    centres = np.array(
        [[0.105 * (i - (rows - row - 1) / 2), 0.1 * row + 0.05] for row in range(rows) for i in range(rows - row)]
    )
    return Scene(np.full_like(centres, 0.05), centres, np.zeros((len(centres), 3)), 0.6, 0.6, 5.0)


def domino_error(time: float) -> float:
    return abs(time / DOMINO_TIME - 1)


def heap_error(scene: Scene, watched: Array) -> float:
    """The deepest overlap in the last half second, as a share of the smaller radius. `watched` holds the centres."""
    radii, worst = scene.halves[:, 0], 0.0
    for centres in watched[-1 - round(0.5 / WATCH_INTERVAL) :]:
        one, other = KDTree(centres).query_pairs(2 * radii.max(), output_type="ndarray").T
        depths = radii[one] + radii[other] - np.hypot(*(centres[one] - centres[other]).T)
        in_walls = radii - np.minimum(centres[:, 1], scene.walls - np.abs(centres[:, 0]))
        shares = np.concatenate([depths / np.minimum(radii[one], radii[other]), in_walls / radii])
        worst = max(worst, float(shares.max()))
    return worst


def pyramid_error(scene: Scene, watched: Array) -> float:
    """The top box's greatest move, as a share of its side."""
    return float(np.hypot(*(watched[:, -1] - scene.centres[-1]).T).max() / (2 * scene.halves[-1, 0]))


def chain_error(x: float, y: float, angle: float) -> float:
    """Of the tip, from the last link's pose."""
    return math.dist((x + LINK / 2 * math.cos(angle), y + LINK / 2 * math.sin(angle)), _CHAIN_TIP)


def pendulum_error(x: float, y: float) -> float:
    """The distance from a rigid pendulum's bob, which the spring's stretch moves by about 1e-8 m."""
    phase = float(ellipk(0.5)) - math.sqrt(GRAVITY) * SWING_TIME
    angle = 2 * math.asin(math.sqrt(0.5) * ellipj(phase, 0.5)[0])
    return math.hypot(x - math.sin(angle), y + math.cos(angle))
