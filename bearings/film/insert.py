"""Darcy flow through a two-layer porous insert, reduced to a relation between pressure and flow at the bore.

The insert is the same all round and all along, so each mode of the bore pressure decays through it on its own, by
    (r k q')' = r k (n^2 / r^2 + m^2) q,    k = A (r / r1)^exponent,    q = 0 behind (q' = 0 if sealed),
where q is the pressure less the feed pressure, and n and m are the wave numbers round and along the bore.
"""

from typing import NamedTuple

import numpy as np

from bearings.film.grid import Along
from bearings.inputs import Array

_SHELLS = 24


class Insert(NamedTuple):
    """Lengths are in shaft radii."""

    share: float  # of the bearing's length
    layers: tuple[float, float]
    exponents: tuple[float, float]
    permeability: float  # A R / c^3
    sealed_back: bool


def admittance(insert: Insert, around_squared: Array, along_squared: Array) -> Array:
    """Flow into the wall for unit pressure in each mode, on the scale of the Reynolds equation."""
    joint = 1 + insert.layers[0]
    pressure, flow = np.array([1.0, 0.0] if insert.sealed_back else [0.0, 1.0])
    # Thin shells of constant permeability, each solved exactly, from the back inwards.
    outer = np.geomspace(joint + insert.layers[1], joint, _SHELLS + 1)
    inner = joint ** (np.linspace(1, 0, _SHELLS + 1) ** 2)
    for radii, exponent in ((outer, insert.exponents[1]), (inner, insert.exponents[0])):
        for radius, thickness in zip((radii[1:] + radii[:-1]) / 2, -np.diff(radii), strict=True):
            decay = np.sqrt(np.maximum(around_squared / radius**2 + along_squared, 1e-20))
            shell = radius * (radius / joint) ** exponent * decay
            depth = np.tanh(decay * thickness)
            pressure, flow = pressure + flow * depth / shell, flow + pressure * depth * shell
    return np.asarray(12 * insert.permeability * flow / pressure)


def modes(stiffness: Array, weights: Array) -> tuple[Array, Array]:
    """Squared wave numbers of a discrete Laplacian, and its modes (columns) multiplied by the weights."""
    root = np.sqrt(weights)
    squares, vectors = np.linalg.eigh(stiffness / np.outer(root, root))
    return squares, vectors * root[:, None]


def wall_matrices(insert: Insert, along: Along, around_squared: Array) -> Array:
    """For each wave number round the bore, the flow into the wall at each node for unit pressure at each node."""
    # The ends of an insert are sealed, except where it is a whole sintered bush: then they are open to the air.
    free = slice(-1 if insert.sealed_back and len(along.insert_weights) == len(along.nodes) else None)
    along_squared, own = modes(along.insert_stiffness[free, free], along.insert_weights[free])
    shapes = np.zeros((len(along.nodes), len(own)))
    shapes[: len(own)] = own
    flows = admittance(insert, around_squared[:, None], along_squared)
    return np.asarray((shapes * flows[:, None, :]) @ shapes.T)


def first_order(insert: Insert, along: Along, feed: float) -> tuple[float, float, float, float]:
    """A full film, to first order in eccentricity: P = P0(z) + eccentricity (Pc(z) cos + Ps(z) sin).

    Pressures are in units of viscosity x speed x (R / c)^2. Returns the radial and tangential load factors per unit
    eccentricity, the mid-plane pressure of a centred shaft, and the feed flow per radian into half the length.
    """
    even, wavy = wall_matrices(insert, along, np.array([0.0, 1.0]))
    stiffness, weights = along.stiffness[:-1, :-1], along.weights[:-1]
    centred = np.linalg.solve(stiffness + even[:-1, :-1], feed * even[:-1].sum(axis=1))
    matrix = stiffness + np.diag(weights) + wavy[:-1, :-1]
    cosine, sine = np.linalg.solve(matrix, np.column_stack([-3 * stiffness @ centred, 6 * weights])).T
    mean = np.pi / 2 * weights / along.nodes[-1]
    flow = (even @ (feed - np.append(centred, 0.0))).sum()
    return float(-mean @ cosine), float(mean @ sine), float(centred[0]), float(flow)
