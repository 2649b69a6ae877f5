"""Shapes, cut into the primitives that the kernel knows: circles (corners too), edges, planes, holes and cams.

`curves.py` does the same for exact outlines.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from mechsim.kernel.data import codes
from mechsim.lowering.draft import Draft, rotated
from mechsim.lowering.drives import add_spline
from mechsim.model import Box, Cam, Circle, Hole, Plane, Polygon, Segment, Shape
from mechsim.model.outlines import hollow_point, signed_area
from mechsim.model.shapes import Profile, SpurGear
from mechsim.model.values import Point

Fields = dict[str, Any]
_STRAIGHT = 1e-12  # sine of the turn at a vertex that is no corner
_ROOMY = 0.8  # of the largest roller that could go all round a cam: a smaller one surely touches it at one point
_ROLLERS = 2000  # places at which that is tried


def _circle(center: Point, radius: float, **more: Any) -> Fields:
    x, y = center
    return {
        "kind": codes.CIRCLE,
        "x": x,
        "y": y,
        "radius": radius,
        "bound_x": x,
        "bound_y": y,
        "bound": radius,
        **more,
    }


class _Side(NamedTuple):
    """A side of an outline, with the unit vector along it."""

    start: Point
    end: Point
    length: float
    x: float
    y: float


def _sides(points: Sequence[Point]) -> list[_Side]:
    ends = [*points[1:], points[0]]
    return [
        _Side(start, end, length, (end[0] - start[0]) / length, (end[1] - start[1]) / length)
        for start, end, length in zip(points, ends, map(math.dist, points, ends), strict=True)
    ]


def _corner(before: _Side, after: _Side, radius: float) -> Fields:
    return _circle(after.start, radius) | {
        "corner": True,
        "ux": 0.0 - before.x,
        "uy": 0.0 - before.y,
        "vx": after.x,
        "vy": after.y,
        "u_length": before.length,
        "v_length": after.length,
    }


def _edge(side: _Side, radius: float, turn_start: float, turn_end: float) -> Fields:
    start, end, length, x, y = side
    return {
        "kind": codes.EDGE,
        "x": start[0],
        "y": start[1],
        "nx": y,
        "ny": -x,
        "radius": radius,
        "length": length,
        "bound_x": (start[0] + end[0]) / 2,
        "bound_y": (start[1] + end[1]) / 2,
        "bound": length / 2 + radius,
        "sharp_start": turn_start > 0,
        "sharp_end": turn_end > 0,
        "turn_start": turn_start,
        "turn_end": turn_end,
    }


def _joins(sides: list[_Side]) -> Iterator[tuple[_Side, _Side]]:
    """The two sides at each vertex."""
    return zip([sides[-1], *sides[:-1]], sides, strict=True)


def _polygon(vertices: list[Point]) -> Iterator[Fields]:
    sides = _sides(vertices if signed_area(vertices) > 0 else vertices[::-1])
    corners = [b.start for a, b in _joins(sides) if abs(a.x * b.y - a.y * b.x) > _STRAIGHT]
    sides = sides if len(corners) == len(sides) else _sides(corners)
    turns = [math.tan(math.atan2(a.x * b.y - a.y * b.x, a.x * b.x + a.y * b.y) / 2) for a, b in _joins(sides)]
    edges = [_edge(side, 0.0, *ends) for side, *ends in zip(sides, turns, [*turns[1:], turns[0]], strict=True)]
    return _ring(edges, [_corner(before, after, 0.0) for before, after in _joins(sides)])


def _ring(edges: list[Fields], corners: list[Fields]) -> Iterator[Fields]:
    """Each edge, and its first corner if that is convex. An edge notes the corner and the edge at each of its ends."""
    for i, (edge, corner) in enumerate(zip(edges, corners, strict=True)):
        following = (i + 1) % len(edges)
        edge["at_start"], edge["at_end"] = (corner, edges[i - 1]), (corners[following], edges[following])
        yield edge
        if edge["sharp_start"]:
            yield corner


def _segment(ends: tuple[Point, Point], radius: float) -> Iterator[Fields]:
    sides = _sides(ends)
    edges = [
        _edge(side, radius, math.inf, math.inf) | {"flat": not radius, "front": side is sides[1]} for side in sides
    ]
    return _ring(edges, [_corner(before, after, radius) for before, after in _joins(sides)])


def _cam(draft: Draft, shape: Cam, offset: Point, turn: float) -> Fields:
    spline = shape.spline()
    x, y = (np.asarray(terms) for terms in rotated((spline.c[..., 0], spline.c[..., 1]), turn))  # type: ignore[arg-type]
    x[-1] += offset[0]
    y[-1] += offset[1]
    fields = add_spline(draft, spline.x, x)
    add_spline(draft, spline.x, y)
    outline = spline(np.linspace(0.0, spline.x[-1], 16 * shape._point_count(), endpoint=False))
    middle = outline.mean(axis=0)
    bound_x, bound_y = _moved(tuple(middle), offset, turn)
    bound = 1.01 * np.linalg.norm(outline - middle, axis=1).max()
    return {"kind": codes.CAM, "bound_x": bound_x, "bound_y": bound_y, "bound": bound, **fields}


def _note_cam_fault(draft: Draft, shape: Cam) -> None:
    from mechsim.model.table_faults import cam_fault

    if fault := cam_fault(shape):
        notices = (f"shapes.{name}: {fault}" for name, other in draft.model.shapes.items() if other is shape)
        draft.notices += [notice for notice in notices if notice not in draft.notices]


def _is_whole(shape: Shape, partners: Sequence[Shape]) -> bool:
    """Whether a cam through points can only ever be touched at one point by each piece. It then needs no cutting."""
    if not (isinstance(shape, Cam) and shape.points) or any(isinstance(other, Profile | Hole) for other in partners):
        return False
    if hollow_point(shape._profile()) is None:
        return True
    if not all(isinstance(other, Circle) for other in partners):
        return False
    return _has_room(shape._profile(), max((vars(other)["radius"] for other in partners), default=0.0))


@lru_cache(maxsize=16)  # a machine's cams are often alike
def _has_room(points: tuple[Point, ...], radius: float) -> bool:
    """Whether a roller can go all round a cam, with some to spare."""
    from mechsim.model.boundaries import Boundary
    from mechsim.model.geometry.loops import smooth_loop

    loop = smooth_loop(points)
    fractions = np.linspace(0.0, 1.0, 8 * len(points) + 1)
    if radius * loop.pieces[0].curvature(fractions).min() < -_ROOMY:
        return False
    fractions = fractions[:: 1 + len(fractions) // _ROLLERS]
    tangents = loop.pieces[0].at(fractions, 1)
    centers = loop.pieces[0].at(fractions) - 1j * radius / _ROOMY * tangents / np.abs(tangents)
    return bool(Boundary([loop]).heights(centers)[0].min() >= (1 - 1e-6) * radius / _ROOMY)


def _traced(draft: Draft, shape: Profile, partners: Sequence[Shape]) -> Iterator[Fields]:
    from mechsim.lowering.curves import Tracer
    from mechsim.model.geometry.pieces import Arc

    loops, tracer = shape._loops(), Tracer(draft, any(isinstance(other, Profile | Hole) for other in partners))
    first = loops[0].pieces[0]
    for offset, turn in shape._copy_poses():
        if len(loops) == len(loops[0].pieces) == 1 and isinstance(first, Arc):
            yield _circle(_moved(first.center, offset, turn), first.radius)
        else:
            for loop in loops:
                yield from tracer.pieces(loop.moved(offset, turn))


def _moved(point: Point, offset: Point, turn: float) -> Point:
    x, y = rotated(point, turn)
    return x + offset[0], y + offset[1]


def pieces_of(draft: Draft, shape: Shape, partners: Callable[[], Sequence[Shape]]) -> Iterator[Fields]:
    """`partners` gives the shapes of other bodies that it may meet."""
    if isinstance(shape, Cam):
        _note_cam_fault(draft, shape)
    if isinstance(shape, Profile) and not _is_whole(shape, others := partners()):
        yield from _traced(draft, shape, others)
        return
    for offset, turn in shape._copy_poses():
        if isinstance(shape, Circle):
            yield _circle(_moved(shape.center, offset, turn), shape.radius)
        elif isinstance(shape, Hole):
            yield _circle(_moved(shape.center, offset, turn), shape.radius, kind=codes.HOLE, bound=math.inf)
        elif isinstance(shape, Plane):
            nx, ny = rotated(shape.normal, turn)
            yield _circle(_moved(shape.point, offset, turn), 0.0, kind=codes.PLANE, nx=nx, ny=ny, bound=math.inf)
        elif isinstance(shape, Segment):
            yield from _segment((_moved(shape.start, offset, turn), _moved(shape.end, offset, turn)), shape.radius)
        elif isinstance(shape, Cam):
            yield _cam(draft, shape, offset, turn)
        elif isinstance(shape, Box | Polygon):
            yield from _polygon([_moved(vertex, offset, turn) for vertex in shape.vertices])


def _corners(shape: Box | Polygon | Profile) -> list[Sequence[Point]]:
    """A polygon for each loop, which follows it roughly where it is curved."""
    if isinstance(shape, Box | Polygon):
        return [shape.vertices]
    if isinstance(shape, Cam) and shape.points:
        return [[_moved(point, shape.center, shape.angle) for point in shape.points]]
    from mechsim.model.separation import boundary_of

    return [[(place.real, place.imag) for place in loop.tolist()] for loop in boundary_of(shape).polygons()]


def half_thickness(shape: Shape) -> float:
    """About how far something can sink into a shape before it comes out of the other side."""
    if isinstance(shape, Circle | Segment):
        return shape.radius
    if isinstance(shape, Plane | Hole):
        return math.inf
    loops = [list(points) for points in _corners(shape)]
    around = sum(sum(map(math.dist, points, [*points[1:], points[0]])) for points in loops)
    thickness = abs(sum(map(signed_area, loops))) / around
    return min(thickness, shape.module / 2) if isinstance(shape, SpurGear) else thickness


def radius_about_origin(shape: Shape) -> float:
    """How far a shape reaches from its body's origin. A plane does not count."""
    if isinstance(shape, Plane):
        return 0.0
    if isinstance(shape, Circle | Hole | Segment):
        points = [shape.start, shape.end] if isinstance(shape, Segment) else [shape.center]
        return _furthest(shape, points) + shape.radius
    return _furthest(shape, _corners(shape)[0])


def _furthest(shape: Shape, points: Sequence[Point]) -> float:
    if shape.copies == 1 or shape.about == (0, 0):
        return max(math.hypot(*point) for point in points)
    return math.hypot(*shape.about) + max(math.dist(point, shape.about) for point in points)
