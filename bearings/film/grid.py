"""Grids for a film: finite volumes round the bore, spectral elements along it. Lengths are in shaft radii."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Legendre

from bearings.inputs import Array


class Resolution(NamedTuple):
    cells: int  # round the bore, or along one pad
    order: int  # of the element along the half length, or along half the insert
    sleeve_order: int = 0


class Around(NamedTuple):
    """`nodes` has an extra node at each end: the pad's edge, or the neighbour across the seam of a closed ring."""

    nodes: Array
    faces: Array


class Along(NamedTuple):
    """Half the length, from the mid-plane to the open end. The first element is the insert, if there is one."""

    nodes: Array
    weights: Array
    stiffness: Array
    end_slope: Array
    insert_weights: Array
    insert_stiffness: Array


def peak_width(eccentricity: float) -> float:
    """The angle over which the gap doubles from its least, which is the width of the pressure peak."""
    return math.sqrt(2 * (1 - eccentricity) / max(eccentricity, 1e-6))


def around(start: float, stop: float, focus: float, width: float, cells: int, *, closed: bool) -> Around:
    """Cells that crowd within `width` of the angle `focus`."""
    ends = math.asinh((start - focus) / width), math.asinh((stop - focus) / width)
    points = focus + width * np.sinh(np.linspace(*ends, 2 * cells + 1))
    edges, middles = points[::2], points[1::2]
    if closed:
        return Around(np.concatenate([middles[-1:] - math.tau, middles, middles[:1] + math.tau]), edges)
    return Around(edges, middles)


@cache
def _lobatto(order: int) -> tuple[Array, Array, Array]:
    """Gauss-Lobatto nodes, weights and differentiation matrix on [0, 1]."""
    legendre = Legendre.basis(order)
    nodes = np.concatenate([[-1.0], legendre.deriv().roots().real, [1.0]])
    values = legendre(nodes)
    slope = np.outer(values, 1 / values) / (nodes[:, None] - nodes + np.eye(order + 1))
    slope -= np.diag(slope.sum(axis=1))
    return (nodes + 1) / 2, 1 / (order * (order + 1) * values**2), 2 * slope


def along(half_length: float, insert_share: float, width: float, resolution: Resolution) -> Along:
    """One element, or an insert and a sleeve. Nodes crowd within `width` of each element's outer end."""
    split = half_length * insert_share
    spans = [(0.0, split, resolution.order)]
    if insert_share < 1 - 1e-9:
        spans.append((split, half_length, resolution.sleeve_order))
    size = 1 + sum(order for *_, order in spans)
    nodes, weights, stiffness = np.zeros(size), np.zeros(size), np.zeros((size, size))
    elements, first = [], 0
    for start, stop, order in spans:
        unit_nodes, unit_weights, unit_slope = _lobatto(order)
        crowding = math.asinh((stop - start) / width)
        own = slice(first, first + order + 1)
        nodes[own] = stop - width * np.sinh(crowding * (1 - unit_nodes))
        stretch = width * crowding * np.cosh(crowding * (1 - unit_nodes))
        slope, mass = unit_slope / stretch[:, None], unit_weights * stretch
        elements.append((mass, slope.T @ (mass[:, None] * slope)))
        weights[own] += mass
        stiffness[own, own] += elements[-1][1]
        first += order
    end_slope = np.zeros(size)
    end_slope[own] = slope[-1]
    return Along(nodes, weights, stiffness, end_slope, *elements[0])
