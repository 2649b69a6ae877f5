"""Overlaps at the start of shapes with edges or curves, which the kernel sees only one piece at a time."""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mechsim.errors import shown
from mechsim.lowering.draft import Draft
from mechsim.model import Box, Circle, Hole, Plane, Polygon, Segment
from mechsim.model.shapes import Profile

if TYPE_CHECKING:
    from mechsim.model.separation import Placed

Points = NDArray[np.complex128]
Reals = NDArray[np.float64]
Indices = NDArray[np.intp]

_AT_ONCE = 128  # probes, edges or outlines that are compared all with all
_MOST_NEAR = 5_000_000  # pairs of outlines within reach of each other
_ENOUGH = 1000  # plain overlaps, after which the search stops: the model is refused anyway
_SQUARE = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])


class _Outline(NamedTuple):
    """A point, a line or a polygon in the world, as complex numbers, swollen by a radius."""

    owner: int
    points: Points
    radius: float
    placed: "Placed | None" = None  # in a model with curves. A curved shape's points are then a square round it


def _edges(points: Points) -> tuple[Points, Points]:
    return (points, np.roll(points, -1) - points) if len(points) > 2 else (points[:1], points[-1:] - points[:1])


def _to_edges(probes: Points, starts: Points, runs: Points) -> Reals:
    offsets = probes[:, None] - starts
    shares = np.clip((offsets * runs.conj()).real / np.maximum(np.abs(runs) ** 2, 1e-300), 0, 1)
    return np.asarray(np.abs(offsets - shares * runs))


def _are_inside(probes: Points, polygon: Points) -> NDArray[np.bool_]:
    """Whether a ray to the right crosses an odd number of edges."""
    starts, ends, heights = polygon, np.roll(polygon, -1), probes.imag[:, None]
    level = (np.maximum(starts.imag, ends.imag) > heights.min()) & (np.minimum(starts.imag, ends.imag) <= heights.max())
    starts, ends = starts[level], ends[level]
    on_left = ((probes[:, None] - starts) * (ends - starts).conj()).imag > 0
    crossed = ((starts.imag > heights) != (ends.imag > heights)) & (on_left == (ends.imag > starts.imag))
    return np.asarray(crossed.sum(axis=1) % 2 == 1)


def _patches(probes: Points) -> Iterator[Indices]:
    """Groups of probes that lie close together."""
    count = math.ceil(math.sqrt(len(probes) / _AT_ONCE))
    for strip in np.array_split(np.argsort(probes.real), count):
        yield from np.array_split(strip[np.argsort(probes.imag[strip])], count)


def _distances(probes: Points, outline: _Outline) -> Reals:
    """Signed: negative inside. Many probes are taken a patch at a time, with only the edges that can be nearest."""
    starts, runs = _edges(outline.points)
    many, distances = len(probes) * len(starts) > _AT_ONCE**2, np.zeros(len(probes))
    for patch in _patches(probes) if many else [np.arange(len(probes))]:
        some, near = probes[patch], np.ones(len(starts), bool)
        if many:
            from_middle = _to_edges(some.mean(keepdims=True), starts, runs)[0]
            near = from_middle <= from_middle.min() + 2 * np.abs(some - some.mean()).max()
        distances[patch] = _to_edges(some, starts[near], runs[near]).min(axis=1)
        if len(outline.points) > 2:
            distances[patch[_are_inside(some, outline.points)]] *= -1
    return distances - outline.radius


def _crossing_depth(one: _Outline, other: _Outline) -> float:
    """Of two edges that cross, the least distance by which any of their ends lies beyond the other's line."""
    (a, u), (b, v), depth = _edges(one.points), _edges(other.points), -np.inf
    for first in range(0, len(a), _AT_ONCE):
        starts, runs = a[first : first + _AT_ONCE], u[first : first + _AT_ONCE]
        middle = starts.mean(keepdims=True)
        near = _to_edges(middle, b, v)[0] <= np.abs(np.append(starts, starts + runs) - middle).max()
        depth = max(depth, _deepest_crossing(starts, runs, b[near], v[near]))
    return depth + one.radius + other.radius


def _deepest_crossing(a: Points, u: Points, b: Points, v: Points) -> float:
    a, u = a[:, None], u[:, None]
    beyond = []
    for start, run, first, second in ((a, u, b, b + v), (b, v, a, a + u)):
        sides = [((end - start) * run.conj()).imag / np.abs(run) for end in (first, second)]
        beyond.append(np.where(sides[0] * sides[1] < 0, np.minimum(*np.abs(sides)), -np.inf))
    return float(np.minimum(*beyond).max(initial=-np.inf))


def _within_circle(probes: Points, outline: _Outline, more: float) -> Points:
    """Those that the circle round an outline holds, with so much more radius. The others lie in nothing of it."""
    middle = outline.points.mean()
    radius = np.abs(outline.points - middle).max() + outline.radius + more
    return np.asarray(probes[np.abs(probes - middle) <= radius])


def _depth(one: _Outline, other: _Outline) -> float:
    """Of an overlap. If there is none, it is some number that is not above zero."""
    depth = _crossing_depth(one, other)
    for first, second in ((one, other), (other, one)):
        starts, runs = _edges(first.points)
        probes = _within_circle(np.concatenate([first.points, starts + runs / 2]), second, first.radius)
        if len(probes):
            depth = max(depth, first.radius - _distances(probes, second).min())
        inner = _within_circle(np.append(starts + runs * (0.5 + 0.01j), starts + runs * (0.5 - 0.01j)), second, 0.0)
        if len(first.points) > 2 and len(inner):  # outlines that coincide have no point of one inside the other
            depth = max(depth, -np.maximum(_distances(inner, first), _distances(inner, second)).min())
    return depth


def _outlines(draft: Draft, owners: set[int]) -> list[_Outline]:
    found, curved = [], any(isinstance(shape, Profile) for shape in draft.model.shapes.values())
    for owner, shape in enumerate(draft.model.shapes.values()):
        if owner not in owners or isinstance(shape, Plane | Hole):
            continue
        x, y, angle = pose = draft.pose(shape.body)
        copies: list[Placed | None] = [None] * shape.copies
        if curved:
            from mechsim.model.separation import copies_of

            copies[:] = copies_of(shape, pose)
        if isinstance(shape, Profile):
            found += [_Outline(owner, copy.center + copy.radius * _SQUARE, 0.0, copy) for copy in copies if copy]
            continue
        if isinstance(shape, Circle | Segment):
            points, radius = [shape.center] if isinstance(shape, Circle) else [shape.start, shape.end], shape.radius
        else:
            points, radius = list(shape.vertices), 0.0
        local = np.array([complex(*point) for point in points])
        for (offset, turn), copy in zip(shape._copy_poses(), copies, strict=True):
            origin = complex(x, y) + cmath.rect(1.0, angle) * complex(*offset)
            found.append(_Outline(owner, origin + np.exp(1j * (angle + turn)) * local, radius, copy))
    return found


def _curved(outline: _Outline) -> "Placed | None":
    return outline.placed if outline.placed and isinstance(outline.placed.shape, Profile) else None


def outline_overlaps(draft: Draft, roles: list[int]) -> list[tuple[float, int, int, int]]:
    """The depth, law and two shapes of each overlap."""
    if not any(isinstance(shape, Box | Polygon | Segment | Profile) for shape in draft.model.shapes.values()):
        return []
    pieces = {piece["owner"]: piece for piece in draft.records["pieces"]}
    sides = {owner: set(roles[piece["first_role"] : piece["last_role"]]) for owner, piece in pieces.items()}
    outlines = _outlines(draft, set(pieces))
    if not outlines:
        return []

    @cache
    def rule_between(one: int, other: int) -> int | None:
        few, many = sorted((sides[one], sides[other]), key=len)
        return min((role >> 1 for role in few if role ^ 1 in many), default=None)

    bodies = np.array([pieces[outline.owner]["body"] for outline in outlines])
    pairs = _Crowd(draft, outlines, bodies).pairs()
    paired = [(i, j) for i, j in pairs if rule_between(outlines[i].owner, outlines[j].owner) is not None]
    found, plain = [], 0
    for depth, i, j in _depths(outlines, paired):
        one, other = outlines[i].owner, outlines[j].owner
        if depth > 0:
            found.append((depth, rule_between(one, other) or 0, one, other))
        if (plain := plain + (depth > 1e-3 * draft.extent)) >= _ENOUGH:
            break
    return found


def _depths(outlines: list[_Outline], pairs: list[tuple[int, int]]) -> Iterator[tuple[float, int, int]]:
    """All the circles beside one outline are measured together."""
    circles: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
    for i, j in pairs:
        circle, edged = (i, j) if len(outlines[i].points) == 1 else (j, i)
        if len(outlines[circle].points) == 1:
            circles[edged].append((circle, i, j))
        elif (
            (one := outlines[i].placed)
            and (other := outlines[j].placed)
            and any(map(_curved, (outlines[i], outlines[j])))
        ):
            from mechsim.model.separation import overlap

            yield overlap(one, other), i, j
        else:
            yield _depth(outlines[i], outlines[j]), i, j
    for edged, beside in circles.items():
        centres = np.concatenate([outlines[circle].points for circle, _, _ in beside])
        curved = _curved(outlines[edged])
        distances = curved.heights(centres)[0] if curved else _distances(centres, outlines[edged])
        for (circle, i, j), distance in zip(beside, distances.tolist(), strict=True):
            yield outlines[circle].radius - distance, i, j


class _Crowd:
    """Finds the outlines that may overlap. Those of one body are never compared, however many lie on each other."""

    def __init__(self, draft: Draft, outlines: list[_Outline], bodies: Indices) -> None:
        self._draft, self._outlines, self._bodies, self._counted = draft, outlines, bodies, 0
        counts, radii = np.array([len(o.points) for o in outlines]), np.array([o.radius for o in outlines])
        points, firsts = np.concatenate([outline.points for outline in outlines]), np.cumsum(counts) - counts
        middles = np.add.reduceat(points, firsts) / counts
        self._reaches = np.maximum.reduceat(np.abs(points - np.repeat(middles, counts)), firsts) + radii
        self._places, self._edged = np.column_stack([middles.real, middles.imag]), counts > 1
        corners = np.column_stack([points.real, points.imag])
        self._lows = np.minimum.reduceat(corners, firsts) - radii[:, None]
        self._highs = np.maximum.reduceat(corners, firsts) + radii[:, None]

    def pairs(self) -> Iterator[tuple[int, int]]:
        """Each once, with the larger first."""
        places, reaches = self._places, self._reaches
        for i, j in self._candidates(np.argsort(self._bodies, kind="stable")):
            larger = (reaches[j] < reaches[i]) | ((reaches[j] == reaches[i]) & (j < i))
            kept = larger & (self._bodies[i] != self._bodies[j]) & (self._edged[i] | self._edged[j])
            i, j = i[kept], j[kept]
            boxes_overlap = np.minimum(self._highs[i] - self._lows[j], self._highs[j] - self._lows[i]).min(axis=1)
            rounding = 1e-15 * (np.abs(places[i]).max(axis=1) + reaches[i])
            kept = (boxes_overlap > rounding) & (np.hypot(*(places[i] - places[j]).T) <= reaches[i] + reaches[j])
            yield from zip(i[kept].tolist(), j[kept].tolist(), strict=True)

    def _candidates(self, members: Indices) -> Iterator[tuple[Indices, Indices]]:
        """The members, in the order of their bodies, are halved between two bodies until few are left."""
        borders = np.flatnonzero(np.diff(self._bodies[members])) + 1
        if not len(borders) or not self._edged[members].any():
            return
        if len(members) <= 2 * _AT_ONCE:
            yield np.repeat(members, len(members)), np.tile(members, len(members))
            return
        halves = np.split(members, [borders[np.abs(borders - len(members) / 2).argmin()]])
        for one, other in (halves, halves[::-1]):
            yield self._within_reach(one, other)
            yield from self._candidates(one)

    def _within_reach(self, one: Indices, other: Indices) -> tuple[Indices, Indices]:
        from scipy.spatial import KDTree

        tree = KDTree(self._places[other])
        counts = np.asarray(tree.query_ball_point(self._places[one], 2 * self._reaches[one], return_length=True))
        self._counted += int(counts.sum())
        if self._counted > _MOST_NEAR:
            name = self._draft.shape_names[self._outlines[one[counts.argmax()]].owner]
            raise self._draft.model.error(
                f"shapes.{name}",
                f"{shown(name)} lies within reach of {counts.max():,} shapes of other bodies, and with others like it "
                f"makes over {_MOST_NEAR:,} pairs; use fewer shapes or copies, or join each body's into one polygon",
            )
        one, counts = one[counts > 0], counts[counts > 0]
        found = tree.query_ball_point(self._places[one], 2 * self._reaches[one])
        return np.repeat(one, counts), other[np.fromiter(chain.from_iterable(found), np.intp)]
