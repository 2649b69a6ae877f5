"""Shapes, cut into the primitives that the kernel knows: circles (corners too), edges, planes, holes and cams."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from mechsim.kernel.data import codes
from mechsim.lowering.draft import Draft, rotated
from mechsim.lowering.drives import add_spline
from mechsim.model import Box, Cam, Circle, Hole, Plane, Polygon, Segment, Shape
from mechsim.model.outlines import signed_area
from mechsim.model.values import Point

Fields = dict[str, Any]
_STRAIGHT = 1e-12  # sine of the turn at a vertex that is no corner
_OPEN_ENDS: Fields = {"sharp_start": True, "sharp_end": True, "turn_start": math.inf, "turn_end": math.inf}


def turns_of(shape: Shape) -> list[float]:
    return [math.tau * copy / shape.copies for copy in range(shape.copies)]


def _unit(start: Point, end: Point) -> Point:
    length = math.dist(start, end)
    return (end[0] - start[0]) / length, (end[1] - start[1]) / length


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


def _corner(at: Point, before: Point, after: Point, radius: float) -> Fields:
    (ux, uy), (vx, vy) = _unit(at, before), _unit(at, after)
    lengths = {"u_length": math.dist(at, before), "v_length": math.dist(at, after)}
    return _circle(at, radius, corner=True, ux=ux, uy=uy, vx=vx, vy=vy, **lengths)


def _edge(start: Point, end: Point, radius: float, **more: Any) -> Fields:
    (x, y), length = _unit(start, end), math.dist(start, end)
    middle = {"bound_x": (start[0] + end[0]) / 2, "bound_y": (start[1] + end[1]) / 2, "bound": length / 2 + radius}
    return _circle(start, radius, kind=codes.EDGE, nx=y, ny=-x, length=length, **middle, **more)


def _turn(before: Point, at: Point, after: Point) -> float:
    (ax, ay), (bx, by) = _unit(before, at), _unit(at, after)
    return ax * by - ay * bx


def _half_turn(before: Point, at: Point, after: Point) -> float:
    """The tangent of half the turn."""
    (ax, ay), (bx, by) = _unit(before, at), _unit(at, after)
    return math.tan(math.atan2(ax * by - ay * bx, ax * bx + ay * by) / 2)


def _threes(points: list[Point]) -> Iterator[tuple[Point, Point, Point]]:
    return zip([points[-1], *points[:-1]], points, [*points[1:], points[0]], strict=True)


def _polygon(vertices: list[Point]) -> Iterator[Fields]:
    ordered = vertices if signed_area(vertices) > 0 else vertices[::-1]
    corners = list(_threes([three[1] for three in _threes(ordered) if abs(_turn(*three)) > _STRAIGHT]))
    turns = [_half_turn(*three) for three in corners]
    edges = [
        _edge(at, after, 0.0, sharp_start=first > 0, sharp_end=second > 0, turn_start=first, turn_end=second)
        for (_, at, after), first, second in zip(corners, turns, [*turns[1:], turns[0]], strict=True)
    ]
    return _ring(edges, [_corner(at, before, after, 0.0) for before, at, after in corners])


def _ring(edges: list[Fields], corners: list[Fields]) -> Iterator[Fields]:
    """Each edge, and its first corner if that is convex. An edge notes the corner and the edge at each of its ends."""
    for i, (edge, corner) in enumerate(zip(edges, corners, strict=True)):
        following = (i + 1) % len(edges)
        edge["at_start"], edge["at_end"] = (corner, edges[i - 1]), (corners[following], edges[following])
        yield edge
        if edge["sharp_start"]:
            yield corner


def _segment(ends: tuple[Point, Point], radius: float) -> Iterator[Fields]:
    sides = ends, ends[::-1]
    edges = [_edge(*side, radius, flat=not radius, front=side is not ends, **_OPEN_ENDS) for side in sides]
    return _ring(edges, [_corner(start, end, end, radius) for start, end in sides])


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
    return abs(signed_area(points)) / sum(math.dist(at, after) for _, at, after in _threes(points))


def radius_about_origin(shape: Shape) -> float:
    """How far a shape reaches from its body's origin. A plane does not count."""
    if isinstance(shape, Circle | Hole):
        return math.hypot(*shape.center) + shape.radius
    if isinstance(shape, Segment):
        return max(math.hypot(*shape.start), math.hypot(*shape.end)) + shape.radius
    if isinstance(shape, Plane):
        return 0.0
    return max(math.hypot(*point) for point in (shape.points if isinstance(shape, Cam) else shape.vertices))
