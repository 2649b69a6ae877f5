"""Our shapes, made of the circles, segments and convex polygons that pymunk has."""

import math
from collections.abc import Iterator, Sequence

import pymunk
from pymunk import Vec2d

from mechsim.bridge.cells import convex_cells
from mechsim.bridge.omissions import SIDES, facet_tolerance
from mechsim.model import Box, Cam, Circle, Hole, Plane, Polygon, Segment, Shape
from mechsim.model.geometry.facets import faceted
from mechsim.model.outlines import signed_area
from mechsim.model.values import Point


def _turn(a: Vec2d, b: Vec2d, c: Vec2d) -> float:
    return (b - a).cross(c - b)


def convex_parts(outline: Sequence[Point]) -> list[list[Vec2d]]:
    """Ears are cut off until the rest is convex. pymunk's Poly would take the hull without a word, and its own
    decomposition can abort the process."""
    rest = [Vec2d(*point) for point in (outline if signed_area(outline) > 0 else outline[::-1])]
    parts = []
    while True:
        corners = list(zip([rest[-1], *rest[:-1]], rest, [*rest[1:], rest[0]], strict=True))
        hollows = [b for a, b, c in corners if _turn(a, b, c) < 0]
        for place, (a, b, c) in enumerate(corners if hollows else ()):
            others = (point for point in hollows if point not in (a, c))
            if _turn(a, b, c) > 0 and not any(min(_turn(a, b, p), _turn(b, c, p), _turn(c, a, p)) >= 0 for p in others):
                parts.append([a, b, c])
                # The next ear is sought past this one, so that the triangles do not all fan out from one corner.
                rest = rest[place + 1 :] + rest[:place]
                rest = rest[1:] + rest[:1]
                break
        else:
            return [*parts, rest] if signed_area(rest) > 0 else parts


def _span(plane: Plane, walls: Sequence[Plane], reach: float) -> tuple[float, float]:
    """The stretch of a plane's surface, about its point, that does not lie inside other walls."""
    low, high, along = -reach, reach, Vec2d(*plane.normal).perpendicular()
    for wall in walls:
        slope, height = along.dot(wall.normal), (Vec2d(*plane.point) - wall.point).dot(wall.normal)
        if slope > 1e-9:
            low = max(low, -height / slope)
        elif slope < -1e-9:
            high = min(high, -height / slope)
    return (low, high) if low < high else (-reach, reach)


def _cells(shape: Shape) -> Sequence[Sequence[Point]]:
    """The convex polygons of one copy, if it is made of those."""
    if isinstance(shape, Circle | Segment | Plane | Hole):
        return []
    if isinstance(shape, Box | Polygon):
        return convex_parts(shape.vertices)
    if isinstance(shape, Cam) and shape.points:
        return convex_parts([(x, y) for x, y in shape.outline(SIDES).tolist()])
    tolerance = facet_tolerance(shape)
    cells = convex_cells([faceted(loop, tolerance) for loop in shape._loops()])
    return [[(x, y) for x, y in cell.tolist()] for cell in cells]


def pieces(
    shape: Shape, body: pymunk.Body, walls: Sequence[Plane], depth: float, reach: float
) -> Iterator[pymunk.Shape]:
    """Planes and holes get walls twice `depth` thick, and a plane runs to the next of `walls` or for `reach`."""
    cells = _cells(shape)
    for offset, turn in shape._copy_poses():

        def at(point: Point, offset: Point = offset, turn: float = turn) -> Vec2d:
            return Vec2d(*point).rotated(turn) + offset

        if isinstance(shape, Circle):
            yield pymunk.Circle(body, shape.radius, at(shape.center))
        elif isinstance(shape, Segment):
            yield pymunk.Segment(body, at(shape.start), at(shape.end), shape.radius)
        elif isinstance(shape, Plane):
            normal = Vec2d(*shape.normal)
            spans = _span(shape, walls if shape.copies == 1 else (), reach)
            start, end = (at(shape.point - depth * normal + span * normal.perpendicular()) for span in spans)
            yield pymunk.Segment(body, start, end, depth)
        elif isinstance(shape, Hole):
            wall = min(depth, shape.radius) / 4
            ring = [
                at(shape.center)
                + Vec2d.from_polar(shape.radius + wall, math.tau * k / SIDES) / math.cos(math.pi / SIDES)
                for k in range(SIDES)
            ]
            yield from (pymunk.Segment(body, ring[k - 1], ring[k], wall) for k in range(SIDES))
        else:
            yield from (pymunk.Poly(body, [at(point) for point in cell]) for cell in cells)
