"""The smoothest table within a given distance of a typed one.

Smoothest means that the curvature of a profile, or the acceleration of a motion, changes least: the integral of the
square of its rate is minimal. Circles and parabolas cost nothing, and a sharp place does not spoil the rest.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

from mechsim.model.outlines import signed_area
from mechsim.model.values import Point

Reals = NDArray[np.float64]
Places = NDArray[np.complex128]

_MOST_ITERATIONS, _MOST_ROUNDS = 100, 8
_GAP = 1e-4  # of the roughness: how near to the least is near enough


def _least_within_one(matrix: Any, offset: Reals) -> Reals:
    """The x in [-1, 1] that minimises |matrix x + offset|, by a primal-dual interior-point method.

    The normal equations would square a condition that grows as the cube of the rows, so the augmented ones are solved.
    """
    scale = np.median(abs(matrix).sum(axis=1))
    matrix, offset = matrix / scale, offset / scale
    rows, count = matrix.shape
    x, residual = np.zeros(count), offset
    sides = np.array([[1.0], [-1.0]])
    slack, push = np.ones((2, count)), np.full((2, count), abs(matrix.T @ offset).max())
    frame: Any = sparse.bmat([[None, matrix], [matrix.T, None]], "csc")
    target = 0.3
    for _ in range(_MOST_ITERATIONS):
        gap = float((slack * push).sum())
        if gap <= _GAP * float(residual @ residual) + 1e-26 * count:
            break
        barrier = target * gap / (2 * count)
        weight = np.sqrt(barrier)  # balances the two blocks
        diagonal = np.concatenate([np.full(rows, -weight), (push / slack).sum(axis=0) / weight])
        right = np.concatenate([-residual, barrier / weight * (sides / slack).sum(axis=0)])
        step = splu(sparse.csc_matrix(frame + sparse.diags(diagonal))).solve(right)[rows:]
        more_slack = sides * step
        more_push = (barrier - push * more_slack) / slack - push
        share = 1 / max(1.0, 1.01 * (-more_slack / slack).max(), 1.01 * (-more_push / push).max())
        x, slack, push = x + share * step, slack + share * more_slack, push + share * more_push
        residual, target = matrix @ x + offset, max(0.05, (1 - share) ** 2) if share > 0.2 else 0.7
    return np.clip(x, -1.0, 1.0)


def _forward(weights: Reals, closed: bool) -> Any:
    """The weighted differences between each value and the next."""
    rows = np.arange(len(weights))
    count = len(rows) + (not closed)
    places = np.tile(rows, 2), np.concatenate([rows, (rows + 1) % count])
    return sparse.csr_array((np.concatenate([-weights, weights]), places), (len(rows), count))


def second_derivative(widths: Reals, closed: bool) -> Any:
    """The matrix of divided differences: at rows 1, 2, ... and, if the table is closed, at row 0 last."""
    around = widths + np.roll(widths, -1) if closed else widths[:-1] + widths[1:]
    return _forward(2 / around, closed) @ _forward(1 / widths, closed)


def _roughness(widths: Reals, closed: bool) -> Any:
    """Turns what `second_derivative` gives into terms whose squares add up to the integral of its rate's square."""
    return _forward((np.roll(widths, -1) if closed else widths[1:-1]) ** -0.5, closed)


def smoothed_values(times: Reals, values: Reals, distance: float, periodic: bool) -> Reals:
    """The first value stays, and so does the last if the table repeats."""
    if len(times) < 4:
        return values
    widths, free = np.diff(times), values[:-1] if periodic else values
    matrix = _roughness(widths, periodic) @ second_derivative(widths, periodic)
    moved = free + distance * np.append(0.0, _least_within_one(matrix[:, 1:], matrix @ free / distance))
    return np.append(moved, moved[0]) if periodic else moved


def chords(places: Places) -> Reals:
    return np.asarray(abs(np.roll(places, -1) - places))


def curvatures(places: Places) -> Reals:
    """Of the circle through each point and its two neighbours, in the order of `second_derivative`."""
    before = np.roll(places, -1) - places
    after = np.roll(before, -1)
    return np.asarray(2 * (before.conj() * after).imag / abs(before * after * (before + after)))


def as_places(points: Sequence[Point]) -> Places:
    """Counter-clockwise from the first, as complex numbers."""
    ordered = points if signed_area(points) > 0 else (points[0], *points[:0:-1])
    return np.array([complex(*point) for point in ordered])


def _normals(places: Places, reach: float) -> Places:
    """Outward, across the chord between the points at least `reach` before and after."""
    along = np.append(0.0, np.cumsum(chords(places)))
    reaches = np.maximum(reach, np.minimum(np.diff(along), np.roll(np.diff(along), 1)))
    ahead, behind = (np.interp(along[:-1] + way * reaches, along[:-1], places, period=along[-1]) for way in (1, -1))
    return np.asarray(-1j * (ahead - behind) / abs(ahead - behind))


@lru_cache(maxsize=64)
def smoothed_points(points: tuple[Point, ...], distance: float) -> tuple[Point, ...]:
    """Each point moves along the profile's normal. Curvature is not linear in that, so it takes a few rounds."""
    typed = as_places(points)
    normals, moves = _normals(typed, 8 * distance), np.zeros(len(typed))
    following = sparse.eye(len(typed), k=1) + sparse.eye(len(typed), k=1 - len(typed))
    for _ in range(_MOST_ROUNDS):
        places = typed + distance * moves * normals
        # Measured along the profile, and so without the scatter across it.
        across = normals + np.roll(normals, -1)
        widths = abs(((np.roll(places, -1) - places) * across.conj()).imag) / np.maximum(abs(across), 1e-3)
        widths = np.maximum(widths, 0.05 * chords(places))
        rough, bends = _roughness(widths, True), curvatures(places)
        steady = np.angle(np.roll(normals, -2) / normals) / (widths + np.roll(widths, -1))
        matrix = -rough @ (second_derivative(widths, True) + sparse.diags(steady**2) @ following)
        before, moves = moves, _least_within_one(matrix, rough @ bends / distance - matrix @ moves)
        if abs(np.diff(moves - before)).max() * distance < 1e-5 * np.median(widths) and before.any():
            break
    return tuple((place.real, place.imag) for place in (typed + distance * moves * normals).tolist())
