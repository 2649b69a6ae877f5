"""The gap between two posed shapes, without the kernel: for seating a contact, and for overlaps at the start.

It is the least height of one's boundary above the other. A height changes no faster than its point moves, which rules
out most of a boundary at once. What is left is halved until it is short, and then searched for a zero of the slope.
"""

from __future__ import annotations

import cmath
import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mechsim.model.boundaries import Boundary, Indices, unit
from mechsim.model.geometry.loops import bar
from mechsim.model.geometry.pieces import Places, Reals
from mechsim.model.shapes import Circle, Hole, Plane, Segment, Shape, Solid

Pose = tuple[float, float, float]

# Shares of the smaller shape's size.
_SHORT = 0.02  # a stretch that has one minimum at most
_EXACT = 1e-14
_TIE = 1e-12  # of two heights this close, the one above a smooth face has the better normal
_INSIDE = 1e-2  # how deep two outlines that coincide are probed
_MOST_STEPS = 60


class Touch(NamedTuple):
    """The normal points from the first shape to the second."""

    gap: float
    point: complex
    normal: complex
    at_corner: bool = False


@lru_cache(maxsize=64)
def boundary_of(shape: Solid) -> Boundary:
    """Of one copy, in its body's frame. A segment is a line, which its radius swells."""
    return Boundary((bar(shape.start, shape.end, 0.0),) if isinstance(shape, Segment) else shape._loops())


class Placed:
    """One copy of a shape, in the world."""

    def __init__(self, shape: Shape, boundary: Boundary | None, offset: complex, turn: complex) -> None:
        self.shape, self.boundary, self.offset, self.turn = shape, boundary, offset, turn
        self.swelling = shape.radius if isinstance(shape, Circle | Segment) else 0.0
        if boundary:
            center, self.radius = boundary.center, boundary.radius + self.swelling
        else:
            center = complex(*getattr(shape, shape._placed_by[0]))
            self.radius = self.swelling if isinstance(shape, Circle) else math.inf
        self.center = offset + turn * center

    def heights(self, points: Places) -> tuple[Reals, Places, NDArray[np.bool_]]:
        """As a boundary's, for points of the world."""
        shape, smooth = self.shape, np.zeros(len(points), bool)
        if isinstance(shape, Plane):
            normal = self.turn * complex(*shape.normal)
            return ((points - self.center) / normal).real, np.full(len(points), normal), smooth
        if isinstance(shape, Segment):
            start, run = self.offset + self.turn * complex(*shape.start), complex(*shape.end) - complex(*shape.start)
            shares = (points - start) / (self.turn * run)
            offsets = (shares - np.clip(shares.real, 0, 1)) * self.turn * run
            normals = unit(np.where(offsets == 0, 1j * self.turn * run, offsets))
            return np.abs(offsets) - shape.radius, normals, (np.abs(shares.real - 0.5) > 0.5) & (not shape.radius)
        if self.boundary:
            heights, normals, at_corner = self.boundary.heights((points - self.offset) / self.turn)
            return heights, normals * self.turn, at_corner
        offsets, side = points - self.center, -1 if isinstance(shape, Hole) else 1
        return side * (np.abs(offsets) - vars(shape)["radius"]), side * unit(np.where(offsets == 0, 1, offsets)), smooth


def copies_of(shape: Shape, pose: Pose) -> list[Placed]:
    origin, turn = complex(*pose[:2]), cmath.rect(1.0, pose[2])
    boundary = None if isinstance(shape, Circle | Hole | Plane) else boundary_of(shape)
    return [
        Placed(shape, boundary, origin + turn * complex(*offset), turn * cmath.rect(1.0, angle))
        for offset, angle in shape._copy_poses()
    ]


class _Descent:
    """The search along the second shape's boundary. It finds nothing above its ceiling."""

    def __init__(self, face: Placed, tip: Placed, boundary: Boundary, ceiling: float) -> None:
        self._face, self._tip, self._boundary = face, tip, boundary
        self._size = min(face.radius, tip.radius)
        self.best = Touch(ceiling, 0j, 0j)

    def _look(self, places: Places) -> tuple[Reals, Places]:
        points = self._tip.offset + self._tip.turn * places
        heights, normals, at_corner = self._face.heights(points)
        heights = heights - self._tip.swelling
        if heights[k := int(heights.argmin())] < self.best.gap:
            point = points[k] - self._tip.swelling * normals[k]
            self.best = Touch(float(heights[k]), complex(point), complex(normals[k]), bool(at_corner[k]))
        return heights, normals

    def _sample(self, cells: Indices, fractions: Reals) -> Reals:
        """Rows of the fraction, the height, and its slope along the cell."""
        places, tangents, _ = self._boundary.at(cells, fractions)
        heights, normals = self._look(places)
        return np.column_stack([fractions, heights, (self._tip.turn * tangents * normals.conj()).real])

    def run(self) -> Touch:
        boundary = self._boundary
        floors = self._look(boundary.group_centers)[0] - boundary.group_radii
        cells = boundary.cells_of(np.flatnonzero(floors < self.best.gap))[0]
        if not len(cells):
            return self.best
        low, high = np.split(self._sample(np.tile(cells, 2), np.repeat([0.0, 1.0], len(cells))), 2)
        for step in range(_MOST_STEPS):
            widths = high[:, 0] - low[:, 0]
            lengths, target = widths * boundary.lengths[cells], self.best.gap - _EXACT * self._size
            long, dips = lengths > _SHORT * self._size, (low[:, 2] < 0) & (high[:, 2] > 0)
            floors = np.maximum(low[:, 1] + 2 * widths * low[:, 2], high[:, 1] - 2 * widths * high[:, 2])
            kept = (low[:, 1] + high[:, 1] - lengths < 2 * target) & (long | (dips & (floors < target)))
            if not kept.any():
                break
            cells, low, high, widths, long = cells[kept], low[kept], high[kept], widths[kept], long[kept]
            with np.errstate(divide="ignore", invalid="ignore"):
                # In turn where the slope would vanish, and where the tangents cross, which finds a kink.
                lead = -low[:, 2] if step % 2 else (low[:, 1] - high[:, 1]) / widths + high[:, 2]
                shares = lead / (high[:, 2] - low[:, 2])
            shares = np.where(long | ~((shares > 0) & (shares < 1)), 0.5, shares)
            middle = self._sample(cells, low[:, 0] + shares * widths)
            cells, low, high = np.tile(cells, 2), np.vstack([low, middle]), np.vstack([middle, high])
        return self.best


def _lowest(face: Placed, tip: Placed, ceiling: float) -> Touch:
    if isinstance(tip.shape, Circle):
        (height,), (normal,), _ = face.heights(np.array([tip.center]))
        return Touch(float(height - tip.radius), complex(tip.center - tip.radius * normal), complex(normal))
    if tip.boundary is None or isinstance(face.shape, Circle):
        return Touch(math.inf, 0j, 0j)
    found = _Descent(face, tip, tip.boundary, ceiling).run()
    return found if found.normal else Touch(math.inf, 0j, 0j)


def _between(first: Placed, second: Placed, ceiling: float) -> Touch:
    tie = _TIE * min(first.radius, second.radius)
    one = _lowest(first, second, ceiling)
    other = _lowest(second, first, min(ceiling, one.gap + (tie if one.at_corner else -tie)))
    return other._replace(normal=-other.normal) if other.gap < one.gap + tie else one


def separation(first: Shape, first_pose: Pose, second: Shape, second_pose: Pose) -> tuple[float, complex, complex]:
    """The least gap between any of their copies, a point on the common normal, and that normal.

    Moving the second shape along the normal opens the gap. Of an overlap, it is the depth of the deepest point.
    """
    ones, others = copies_of(first, first_pose), copies_of(second, second_pose)
    apart = np.abs(np.subtract.outer([one.center for one in ones], [other.center for other in others]))
    floors, best = apart - ones[0].radius - others[0].radius, Touch(math.inf, 0j, 1 + 0j)
    for k in np.argsort(floors, axis=None).tolist():
        i, j = divmod(k, len(others))
        if floors[i, j] >= best.gap:
            break
        best = min(best, _between(ones[i], others[j], best.gap), key=lambda touch: touch.gap)
    return best[:3]


def overlap(first: Placed, second: Placed) -> float:
    """Its depth. If there is none, it is some number that is not above zero."""
    depth = -_between(first, second, 0.0).gap
    if first.boundary and second.boundary:  # outlines that coincide have no point of one inside the other
        cells = np.arange(0, len(first.boundary.starts), 1 + len(first.boundary.starts) // 8)
        places, tangents, _ = first.boundary.at(cells, np.full(len(cells), 0.5))
        probes = first.offset + first.turn * (places + 1j * _INSIDE * first.radius * unit(tangents))
        depth = max(depth, float(-np.maximum(first.heights(probes)[0], second.heights(probes)[0]).min()))
    return depth
