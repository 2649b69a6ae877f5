"""Shapes, cut into the primitives that the kernel knows: circles (corners too), edges, planes, holes and cams."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from mechsim.kernel.data import codes
from mechsim.lowering.draft import Draft, rotated
from mechsim.lowering.drives import add_spline
from mechsim.model import Box, Cam, Circle, Hole, Plane, Polygon, Segment, Shape
from mechsim.model.outlines import signed_area
from mechsim.model.values import Point

Fields = dict[str, Any]
_STRAIGHT = 1e-12  # sine of the turn at a vertex that is no corner


def turns_of(shape: Shape) -> list[float]:
    return [math.tau * copy / shape.copies for copy in range(shape.copies)]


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


def _cam(draft: Draft, shape: Cam, turn: float) -> Fields:
    from mechsim.model.table_faults import cam_fault

    if not turn and (fault := cam_fault(shape)):
        notices = (f"shapes.{name}: {fault}" for name, other in draft.model.shapes.items() if other is shape)
        draft.notices += [notice for notice in notices if notice not in draft.notices]
    spline = shape.spline()
    x, y = rotated((spline.c[..., 0], spline.c[..., 1]), turn)  # type: ignore[arg-type]
    fields = add_spline(draft, spline.x, np.asarray(x))
    add_spline(draft, spline.x, np.asarray(y))
    outline = shape.outline(16 * len(shape.points))
    middle = outline.mean(axis=0)
    bound_x, bound_y = rotated(tuple(middle), turn)
    bound = 1.01 * np.linalg.norm(outline - middle, axis=1).max()
    return {"kind": codes.CAM, "bound_x": bound_x, "bound_y": bound_y, "bound": bound, **fields}


def pieces_of(draft: Draft, shape: Shape) -> Iterator[Fields]:
    for turn in turns_of(shape):
        if isinstance(shape, Circle):
            yield _circle(rotated(shape.center, turn), shape.radius)
        elif isinstance(shape, Hole):
            yield _circle(rotated(shape.center, turn), shape.radius, kind=codes.HOLE, bound=math.inf)
        elif isinstance(shape, Plane):
            nx, ny = rotated(shape.normal, turn)
            yield _circle(rotated(shape.point, turn), 0.0, kind=codes.PLANE, nx=nx, ny=ny, bound=math.inf)
        elif isinstance(shape, Segment):
            yield from _segment((rotated(shape.start, turn), rotated(shape.end, turn)), shape.radius)
        elif isinstance(shape, Cam):
            yield _cam(draft, shape, turn)
        else:
            yield from _polygon([rotated(vertex, turn) for vertex in shape.vertices])


def half_thickness(shape: Shape) -> float:
    """About how far something can sink into a shape before it comes out of the other side."""
    if isinstance(shape, Circle | Segment):
        return shape.radius
    if isinstance(shape, Plane | Hole):
        return math.inf
    points = list(shape.vertices if isinstance(shape, Box | Polygon) else shape.points)
    return abs(signed_area(points)) / sum(map(math.dist, points, [*points[1:], points[0]]))


def radius_about_origin(shape: Shape) -> float:
    """How far a shape reaches from its body's origin. A plane does not count."""
    if isinstance(shape, Circle | Hole):
        return math.hypot(*shape.center) + shape.radius
    if isinstance(shape, Segment):
        return max(math.hypot(*shape.start), math.hypot(*shape.end)) + shape.radius
    if isinstance(shape, Plane):
        return 0.0
    return max(math.hypot(*point) for point in (shape.points if isinstance(shape, Cam) else shape.vertices))
