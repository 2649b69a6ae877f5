"""Time the journal solver against a plain SciPy sparse solver of equal accuracy, and time a porous operating point.

The case is Lund and Thomsen's two 160 deg pads at L/D = 0.5 and S = 0.379: the equilibrium and eight coefficients.
The plain solver gets the coarsest grid on which it meets the same tolerances as ours.
"""

import math
import warnings
from typing import Any

import numpy as np
from scipy import optimize, sparse
from scipy.sparse.linalg import spsolve

from bearings import PadBearing, PorousBearing, RangeWarning
from benchmarks.page import Section, duration, rounded, table
from benchmarks.problems import Array
from benchmarks.timing import least_cpu

DIAMETER, LENGTH, CLEARANCE, VISCOSITY, SPEED, LOAD = 0.1, 0.05, 100e-6, 0.02, 100 * math.pi, 3298.0
ARC = math.radians(160)
# Eccentricity, attitude in degrees, then stiffness x c / load and damping x c x speed / load, by rows.
PUBLISHED = np.array([0.570, 45.43, 3.33, 3.64, -0.43, 1.68, 6.76, 1.87, 1.87, 1.89])
TOLERANCE = np.concatenate([[0.003, 0.3], np.maximum(0.035 * np.abs(PUBLISHED[2:]), 0.05)])


def ours() -> Array:
    point = PadBearing(diameter=DIAMETER, length=LENGTH, clearance=CLEARANCE, viscosity=VISCOSITY).check(LOAD, SPEED)
    coefficients = np.concatenate([point.stiffness, point.damping * SPEED]).ravel() * CLEARANCE / LOAD
    return np.array([point.eccentricity, math.degrees(point.attitude_angle), *coefficients])


def plain(around: int, along: int) -> Array:
    """Finite differences, `spsolve`, a warm-started active set, `fsolve`, and coefficients by central differences."""
    step, axial_step = ARC / around, 2 * LENGTH / DIAMETER / along
    axial = sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(along - 1, along - 1)) / axial_step**2
    scale = VISCOSITY * SPEED * (DIAMETER / 2) ** 4 / CLEARANCE**2 * step * axial_step / LOAD
    cavities: dict[float, Any] = {}

    def force(offset: Array, rate: Any = (0.0, 0.0)) -> Array:
        total = np.zeros(2)
        for middle in 0.0, math.pi:
            angles = middle + np.linspace(-ARC / 2, ARC / 2, 2 * around + 1)
            normals = np.array([np.cos(angles), np.sin(angles)])
            cubes = (1 - offset @ normals) ** 3
            faces, nodes = cubes[1::2], np.repeat(normals[:, 2:-1:2], along - 1, axis=1)
            circular = sparse.diags([-faces[1:-1], faces[1:] + faces[:-1], -faces[1:-1]], [-1, 0, 1]) / step**2
            matrix = (
                sparse.kron(circular, sparse.eye(along - 1)) + sparse.kron(sparse.diags(cubes[2:-1:2]), axial)
            ).tocsr()
            source = 12 * np.array([rate[0] + offset[1] / 2, rate[1] - offset[0] / 2]) @ nodes
            full = cavities.get(middle, source > 0)
            while True:
                pressure = np.zeros(len(source))
                if full.any():
                    pressure[full] = spsolve(matrix[full][:, full], source[full])
                updated = np.where(full, pressure >= 0, matrix @ pressure < source)
                if (updated == full).all():
                    break
                full = updated
            cavities[middle] = full
            total -= nodes @ pressure
        return total * scale

    def imbalance(offset: Array) -> Array:
        return np.asarray(force(offset) + np.array([1.0, 0.0]))

    offset = optimize.fsolve(imbalance, [0.35, 0.35], xtol=1e-4)
    nudges = 1e-3 * np.eye(2)
    stiffness = np.array([force(offset - nudge) - force(offset + nudge) for nudge in nudges]).T / 2e-3
    damping = np.array([force(offset, -nudge) - force(offset, nudge) for nudge in nudges]).T / 2e-3
    return np.array([math.hypot(*offset), math.degrees(math.atan2(*offset[::-1])), *stiffness.flat, *damping.flat])


def error(result: Array) -> float:
    """The worst miss, as a share of its tolerance."""
    return float(np.max(np.abs(result - PUBLISHED) / TOLERANCE))


def measure() -> Section:
    grids = sorted(((around, along) for around in (20, 30, 40, 60, 80) for along in (6, 8, 12, 16, 24)), key=math.prod)
    grid = next(grid for grid in grids if error(plain(*grid)) <= 1)
    if error(ours()) > 1:
        raise SystemExit("The journal solver misses the published values.")
    our_time, plain_time = least_cpu(ours), least_cpu(lambda: plain(*grid))

    warnings.simplefilter("ignore", RangeWarning)
    insert: dict[str, Any] = {
        "insert_length": 0.025,
        "layers": (2.5e-3, 2.5e-3),
        "exponents": (2, 1),
        "permeability": 5e-14,
    }
    porous = PorousBearing(diameter=0.05, length=0.05, clearance=50e-6, viscosity=0.03, feed_pressure=375e3, **insert)
    rows = [
        [
            "`PadBearing.check`",
            f"{error(ours()):.2f}",
            f"{duration(our_time)}, {rounded(plain_time / our_time)} times faster",
        ],
        [f"plain SciPy, {grid[0]} × {grid[1]} cells a pad", f"{error(plain(*grid)):.2f}", duration(plain_time)],
        ["`PorousBearing.check`, for a given load", "–", duration(least_cpu(lambda: porous.check(1869.3, 100.0)))],
    ]
    return Section(table(["solver", "worst error ÷ tolerance", "CPU time"], rows), ["numba", "SciPy"])
