"""Overlaps at the start that involve edges. The kernel sees one edge at a time, so outlines are compared here."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mechsim.lowering.draft import Draft
from mechsim.lowering.pieces import turns_of
from mechsim.model import Box, Cam, Circle, Polygon, Segment

Points = NDArray[np.complex128]


class _Outline(NamedTuple):
    """A point, a line or a polygon in the world, as complex numbers, swollen by a radius."""

    owner: int
    points: Points
    radius: float
    exact: bool = True  # a cam is only approximated, so only gross overlaps count


def _edges(points: Points) -> tuple[Points, Points]:
    return (points, np.roll(points, -1) - points) if len(points) > 2 else (points[:1], points[-1:] - points[:1])


def _distances(probes: Points, outline: _Outline) -> NDArray[np.float64]:
    """Signed: negative inside."""
    starts, runs = _edges(outline.points)
    offsets = probes[:, None] - starts
    shares = np.clip((offsets * runs.conj()).real / np.maximum(np.abs(runs) ** 2, 1e-300), 0, 1)
    distances = np.abs(offsets - shares * runs).min(axis=1)
    winding = np.angle((offsets - runs) * offsets.conj()).sum(axis=1)
    inside = (np.abs(winding) > np.pi) & (len(outline.points) > 2)
    return np.asarray(np.where(inside, -distances, distances) - outline.radius)


def _crossing_depth(one: _Outline, other: _Outline) -> float:
    """Of two edges that cross, the least distance by which any of their ends lies beyond the other's line."""
    if min(len(one.points), len(other.points)) < 2:
        return -np.inf
    (a, u), (b, v) = _edges(one.points), _edges(other.points)
    a, u = a[:, None], u[:, None]
    beyond = []
    for start, run, first, second in ((a, u, b, b + v), (b, v, a, a + u)):
        sides = [((end - start) * run.conj()).imag / np.abs(run) for end in (first, second)]
        beyond.append(np.where(sides[0] * sides[1] < 0, np.minimum(*np.abs(sides)), -np.inf))
    return float(np.minimum(*beyond).max()) + one.radius + other.radius


def _depth(one: _Outline, other: _Outline) -> float:
    depth = _crossing_depth(one, other)
    for first, second in ((one, other), (other, one)):
        starts, runs = _edges(first.points)
        probes = np.concatenate([first.points, starts + runs / 2])
        depth = max(depth, first.radius - _distances(probes, second).min())
        if len(first.points) > 2:  # outlines that coincide have no point of one inside the other
            inner = np.append(starts + runs * (0.5 + 0.01j), starts + runs * (0.5 - 0.01j))
            depth = max(depth, -np.maximum(_distances(inner, first), _distances(inner, second)).min())
    return (
        depth
        if one.exact and other.exact
        else depth - 1e-2 * min(np.abs(o.points - o.points.mean()).max() for o in (one, other) if not o.exact)
    )


def _outlines(draft: Draft, owners: set[int]) -> list[_Outline]:
    found = []
    for owner, shape in enumerate(draft.model.shapes.values()):
        if owner not in owners:
            continue
        if isinstance(shape, Circle | Segment):
            points, radius = [shape.center] if isinstance(shape, Circle) else [shape.start, shape.end], shape.radius
        elif isinstance(shape, Box | Polygon | Cam):
            points, radius = list(shape.outline() if isinstance(shape, Cam) else shape.vertices), 0.0
        else:
            continue
        x, y, angle = draft.pose(shape.body)
        local = np.array([complex(*point) for point in points])
        for turn in turns_of(shape):
            placed = complex(x, y) + np.exp(1j * (angle + turn)) * local
            found.append(_Outline(owner, placed, radius, not isinstance(shape, Cam)))
    return found


def outline_overlaps(draft: Draft, roles: list[int]) -> list[tuple[float, int, int, int]]:
    """The depth, rule and two shapes of each overlap."""
    if not any(isinstance(shape, Box | Polygon | Segment) for shape in draft.model.shapes.values()):
        return []
    pieces = {piece["owner"]: piece for piece in draft.records["pieces"]}
    sides = {owner: set(roles[piece["first_role"] : piece["last_role"]]) for owner, piece in pieces.items()}
    outlines = _outlines(draft, set(pieces))
    middles = np.array([outline.points.mean() for outline in outlines])
    reaches = np.array(
        [np.abs(o.points - middle).max() + o.radius for o, middle in zip(outlines, middles, strict=True)]
    )
    found = []
    for i, j in _near(middles, reaches):
        one, other = outlines[i], outlines[j]
        if len(one.points) == len(other.points) == 1 or pieces[one.owner]["body"] == pieces[other.owner]["body"]:
            continue
        few, many = sorted((sides[one.owner], sides[other.owner]), key=len)
        rules = [role >> 1 for role in few if role ^ 1 in many]
        if rules and (depth := _depth(one, other)) > 0:
            found.append((depth, min(rules), one.owner, other.owner))
    return found


def _near(middles: Points, reaches: NDArray[np.float64]) -> list[tuple[int, int]]:
    """Pairs of circles that meet, each found from the larger."""
    if len(middles) > 200:
        from scipy.spatial import KDTree

        places = np.column_stack([middles.real, middles.imag])
        candidates = list(KDTree(places).query_ball_point(places, 2 * reaches))
    else:
        candidates = [list(range(len(middles)))] * len(middles)
    return [
        (i, j)
        for i, others in enumerate(candidates)
        for j in others
        if (reaches[j], j) < (reaches[i], i) and abs(middles[i] - middles[j]) <= reaches[i] + reaches[j]
    ]
