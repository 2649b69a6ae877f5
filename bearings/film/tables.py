"""Tabulate the film force for the laws in `bearings.laws.film`."""

import math
from collections.abc import Callable
from typing import Literal

import numpy as np

from bearings.film.reynolds import Film, Mask
from bearings.inputs import Array
from bearings.laws.film import direction_stretch, last_place

Ends = Literal["free", "even", "odd"]
_STEP = 0.22  # in atanh(eccentricity)
# Where the feed's share of the force is taken at the centre: it is linear in the offset there.
_NEAR_CENTRE = 1e-6


def force_tables(
    films: Callable[[float], list[Film]],
    touch_gap: float,
    feed: float,
    directions: int,
    feed_layers: int,
    area: float,
    drive_per_speed: float,
) -> tuple[Array, Array]:
    """The feed table and the drag table.

    `films` gives a film for each layer at an eccentricity, or with a `feed` the one film that serves all `feed_layers`.
    A single direction is that of steady running. `area` is R^2; `drive_per_speed` turns squeeze into drive.
    """
    top = last_place(touch_gap)
    turns = np.linspace(0, math.pi, directions) if directions > 1 else np.array([math.pi / 2])
    feeds, drags = [], []
    # A fed table has many layers, and a porous wall flattens the force near it, so fewer places serve.
    places = min(max(6, math.ceil(top / _STEP) + 1), 11 if feed else 20)
    for place in np.linspace(0, top, places):
        eccentricity = max(math.tanh(place), _NEAR_CENTRE)
        headings = np.column_stack([np.cos(turns), np.sin(turns) / direction_stretch(eccentricity)])
        headings /= np.hypot(*headings.T)[:, None]
        if feed:
            lift, knee, forces = _fed_forces(films(eccentricity)[0], headings, feed_layers)
            feeds.append([lift * feed * area / eccentricity, math.log(knee * feed / drive_per_speed)])
        else:
            forces = np.array([_forces(film, headings, 0.0) for film in films(eccentricity)])
            feeds.append([0.0, 0.0])
        drag = -(forces * headings).sum(axis=-1)
        side = (forces[..., 0] * headings[:, 1] - forces[..., 1] * headings[:, 0]) / drag
        drags.append([np.log(drag * area * drive_per_speed).T, side.T])
    log_drag, side = np.moveaxis(np.array(drags), 1, 0)
    # A centred shaft has no direction of its own, so the grid's slight one must not make the force jump there.
    closed = slice(None) if feed else slice(0, 1 if directions > 1 else 0)
    log_drag[0, :, closed], side[0, :, closed] = log_drag[0, :, closed].mean(axis=0), 0.0
    lifts, knees = np.array(feeds).T[:, :, None, None]
    return _packed(lifts, knees), _packed(log_drag, side)


def _forces(film: Film, headings: Array, feed: float, cavitates: bool = True) -> Array:
    """The force for a unit drive in each direction."""
    full: Mask | None = None
    forces = []
    for heading in headings[::-1]:
        pressure, full = film.solve(heading, feed, full, cavitates)
        forces.append(film.force(pressure))
    return np.array(forces[::-1])


def _fed_forces(film: Film, headings: Array, layers: int) -> tuple[float, float, Array]:
    """Per unit feed: the force at rest and the drive that matches it; then what a unit drive adds, by layer."""
    resting, _ = film.solve(np.zeros(2), 1.0, cavitates=False)
    turning, _ = film.solve(np.array([0.0, 1.0]), 0.0, cavitates=False)
    lift = film.force(resting)
    knee = 3 * np.abs(film.areas[1]) @ resting / (film.areas[1] @ turning)
    forces = [_forces(film, headings, 0.0, cavitates=False)]
    for layer in np.linspace(0, 1, layers)[1:]:
        feed = (1 - layer) / (layer * knee)
        forces.append(_forces(film, headings, feed) - feed * lift)
    return float(lift[0]), float(knee), np.array(forces)


def _packed(even: Array, odd: Array) -> Array:
    """A table for `look_up`, of two values that are even and odd about both ends of the middle axis."""
    both = []
    ends: Ends
    for values, ends in ((even, "even"), (odd, "odd")):
        first, middle, last = values.shape
        fits = _fit(first, "free"), _fit(middle, ends), _fit(last, "free")
        both.append(np.einsum("ai,bj,ck,ijk->abc", *fits, values, optimize=True))
    return np.concatenate([even.shape, np.stack(both, axis=-1).ravel()])


def _fit(nodes: int, ends: Ends) -> Array:
    """The matrix that turns values at even steps into the coefficients of the cubic B-spline through them."""
    if nodes == 1:
        return np.ones((1, 1))
    # At an end: no slope, no curvature, or no jump in the third derivative at the next node.
    rule = {"even": [1, 0, -1], "odd": [1, -2, 1], "free": [1, -4, 6, -4, 1] if nodes > 3 else [1, -2, 1]}[ends]
    size = nodes + 2
    system = (np.eye(size, k=-1) + 4 * np.eye(size) + np.eye(size, k=1)) / 6
    system[0] = np.pad(rule, (0, size - len(rule)))
    system[-1] = system[0, ::-1]
    return np.asarray(np.linalg.inv(system)[:, 1:-1], dtype=float)
