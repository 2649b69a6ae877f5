"""The strokes of a DXF drawing, with its blocks placed. Text, dimensions and hidden or centre lines are skipped."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

from ezdxf.document import Drawing
from ezdxf.entities import factory
from ezdxf.lldxf.const import DXFError
from ezdxf.math import Matrix44, Vec3

from mechsim.errors import shown
from mechsim.model.drawings.dxf_files import DRAWN, opened
from mechsim.model.drawings.strokes import Sheet, Stroke, conic, spline_spans
from mechsim.model.geometry.beziers import controls_of
from mechsim.model.geometry.fitting import through
from mechsim.model.geometry.pieces import as_point

_BROKEN_LINE = re.compile(r"cent|hidden|dash|phantom|dot|divide|border|acad_iso(?!01)", re.IGNORECASE)
_DEEPEST = 50  # blocks within blocks
_SPLINE_FRAME = 16  # the flag of a polyline's vertex that only steers its spline
_VIEWS = ((0, 1, 2), (0, 2, 1), (1, 2, 0))  # the axes that run right, up and out of the plane


class _Reader:
    """With `everything`, it also takes broken lines and the boundaries of hatches."""

    def __init__(self, document: Drawing, wanted: set[str], everything: bool, view: tuple[int, int, int]) -> None:
        self.sheet = Sheet()
        self.lows, self.highs = [math.inf] * 3, [-math.inf] * 3
        self._document, self._wanted, self._everything, self._view = document, wanted, everything, view
        self._layers = {layer.dxf.name.casefold(): layer for layer in document.layers}

    def _flat(self, vector: Vec3) -> complex:
        return complex(vector[self._view[0]], vector[self._view[1]])

    def _place(self, matrix: Matrix44, point: Any) -> complex:
        placed = matrix.transform(point)
        self.lows, self.highs = list(map(min, self.lows, placed)), list(map(max, self.highs, placed))
        return self._flat(placed)

    def _conic(self, matrix: Matrix44, center: Vec3, u: Vec3, v: Vec3, first: float, sweep: float) -> Iterator[Stroke]:
        for point in (center + u, center + v):
            self._place(matrix, point)
        across = (self._flat(matrix.transform_direction(axis)) for axis in (u, v))
        return conic(self._place(matrix, center), next(across), next(across), first, sweep)

    def _polyline(self, matrix: Matrix44, vertices: Sequence[tuple[Vec3, float]], closed: bool) -> Iterator[Stroke]:
        for (start, bulge), (end, _) in pairwise([*vertices, *vertices[:closed]]):
            ends = self._place(matrix, start), self._place(matrix, end)
            if abs(bulge) < 1e-7 or start == end:
                yield Stroke(ends)
                continue
            center = start.lerp(end) + (end - start).orthogonal().replace(z=0.0) * (1 / bulge - bulge) / 4
            u = start - center
            arcs = list(self._conic(matrix, center, u, Vec3(-u.y, u.x, 0), 0.0, 4 * math.atan(bulge)))
            arcs[0] = arcs[0]._replace(points=(ends[0], *arcs[0].points[1:]))
            yield from (*arcs[:-1], arcs[-1]._replace(points=(*arcs[-1].points[:-1], ends[1])))

    def _spline(self, matrix: Matrix44, entity: Any) -> Iterator[Stroke]:
        controls, weights, knots = list(entity.control_points), list(entity.weights), list(entity.knots)
        if not controls and entity.closed:
            points = list(dict.fromkeys(as_point(self._place(matrix, point)) for point in entity.fit_points))
            return (Stroke(tuple(row)) for row in controls_of(through(points, closed=True)).tolist())
        if not controls or not knots:
            tool = entity.construction_tool()
            controls, weights, knots = list(tool.control_points), list(tool.weights()), list(tool.knots())
        if not 0 < len(knots) - len(controls) - 1 < 25 or knots != sorted(knots):
            raise ValueError(f"a spline in it has {len(knots)} knots that do not suit its points; export it again")
        places, degree = [self._place(matrix, point) for point in controls], len(knots) - len(controls) - 1
        spans = list(spline_spans(places, weights, knots))
        gap = abs(spans[0].points[0] - spans[-1].points[-1]) if spans else 0.0
        if entity.closed and gap > 1e-3 * sum(span.reach for span in spans):  # it leaves the wrapping to the reader
            spans = list(spline_spans(places + places[:degree], weights + weights[:degree], range(len(knots) + degree)))
        return iter(spans)

    def _strokes(self, entity: Any, matrix: Matrix44) -> Iterable[Stroke]:
        kind, keys = entity.dxftype(), entity.dxf
        if kind == "LINE":
            return [Stroke((self._place(matrix, keys.start), self._place(matrix, keys.end)))]
        if kind == "SPLINE":
            return self._spline(matrix, entity)
        if kind == "ELLIPSE":
            sweep = _sweep(keys.start_param, keys.end_param)
            return self._conic(matrix, keys.center, keys.major_axis, entity.minor_axis, keys.start_param, sweep)
        if kind == "POLYLINE" and not entity.is_2d_polyline:
            corners = [(v.dxf.location, 0.0) for v in entity.vertices if not v.dxf.flags & _SPLINE_FRAME]
            return self._polyline(matrix, corners, entity.is_closed) if entity.is_3d_polyline else []
        # The others lie in a plane of their own, which a mirrored entity has upside down.
        plane = entity.ocs()
        matrix = Matrix44.ucs(plane.ux, plane.uy, plane.uz) @ matrix
        if kind == "LWPOLYLINE":
            corners = [(Vec3(x, y, keys.elevation), float(bulge)) for x, y, bulge in entity.get_points("xyb")]
            return self._polyline(matrix, corners, entity.closed)
        if kind == "POLYLINE":
            kept = (vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & _SPLINE_FRAME)
            corners = [(vertex.location.replace(z=Vec3(keys.elevation).z), vertex.bulge) for vertex in kept]
            return self._polyline(matrix, corners, entity.is_closed)
        first, last = (math.radians(keys.start_angle), math.radians(keys.end_angle)) if kind == "ARC" else (0, math.tau)
        u, v = Vec3(abs(keys.radius), 0, 0), Vec3(0, abs(keys.radius), 0)
        return self._conic(matrix, keys.center, u, v, first, _sweep(first, last)) if first != last else []

    def _is_drawn(self, entity: Any, layers: tuple[str, ...], linetype: str) -> bool:
        names = [name.casefold() for name in layers]
        if entity.dxf.invisible or (self._wanted and not self._wanted & set(names)):
            return False
        for name in set(names) - self._wanted:
            layer = self._layers.get(name)
            if name == "defpoints" or (layer and (layer.is_frozen() or (name == names[-1] and layer.is_off()))):
                return False
        return self._everything or not (entity.dxftype() == "HATCH" or _BROKEN_LINE.search(linetype))

    def read(self, entities: Iterable[Any], matrix: Matrix44, within: tuple[str, ...] = (), outer: str = "") -> None:
        """`within` has the layers of the block references round them, and `outer` the innermost one's line type."""
        for entity in entities:
            self.sheet.spend(1)
            if (kind := entity.dxftype()) not in DRAWN:
                continue
            layers = (*within, within[-1] if within and entity.dxf.layer == "0" else entity.dxf.layer)
            layer, own = self._layers.get(layers[-1].casefold()), entity.dxf.linetype
            linetype = {"BYLAYER": layer.dxf.linetype if layer else "", "BYBLOCK": outer}.get(own.upper(), own)
            self.sheet.layers[layers[-1]] = None
            if kind == "INSERT":
                self._insert(entity, matrix, layers, linetype)
            elif self._is_drawn(entity, layers, linetype):
                for part in _boundaries(entity) if kind == "HATCH" else [entity]:
                    self.sheet.add(list(self._strokes(part, matrix)), layers[-1:])

    def _insert(self, entity: Any, matrix: Matrix44, layers: tuple[str, ...], linetype: str) -> None:
        name, block = shown(entity.dxf.name), entity.block()
        if len(layers) > _DEEPEST:
            raise ValueError(f"the block {name} holds itself; explode it, and export the drawing again")
        if block is None or block.block.is_xref:
            self.sheet.notes[f"the block {name} is in another file, and is left out; bind it if it is needed"] = None
        elif not entity.dxf.invisible:
            self.sheet.spend(entity.mcount)
            for one in entity.multi_insert() if entity.mcount > 1 else [entity]:
                self.read(block, one.matrix44() @ matrix, layers, linetype)


def _sweep(first: float, last: float) -> float:
    """Counter-clockwise. A whole turn is often written to few digits."""
    sweep = (last - first) % math.tau
    return math.tau if abs(last - first) > 6 and min(sweep, math.tau - sweep) < 1e-5 else sweep or math.tau


def _boundaries(hatch: Any) -> Iterator[Any]:
    """The edges of a hatch, as the entities that would draw them."""
    plane = hatch.ocs()
    for path in hatch.paths:
        parts: list[Any] = []
        if hasattr(path, "vertices"):
            parts.append(factory.new("LWPOLYLINE", {"flags": 1}))
            parts[0].set_points(path.vertices, "xyb")
        for edge in getattr(path, "edges", ()):
            if hasattr(edge, "radius"):
                keys = {key: getattr(edge, key) for key in ("center", "radius", "start_angle", "end_angle")}
                parts.append(factory.new("ARC", keys))
            elif hasattr(edge, "ratio"):
                parts.append(factory.new("ELLIPSE", edge.construction_tool().dxfattribs()))
            elif hasattr(edge, "degree"):
                parts.append(factory.new("SPLINE"))
                parts[-1].apply_construction_tool(edge.construction_tool())
            else:
                parts.append(factory.new("LINE", {"start": edge.start, "end": edge.end}))
        yield from (part.transform(Matrix44.ucs(plane.ux, plane.uy, plane.uz)) for part in parts)


def _read(document: Drawing, wanted: set[str], view: tuple[int, int, int]) -> _Reader:
    layouts = [document.modelspace()] if len(document.modelspace()) else list(document.layouts)
    for everything in (False, True):
        reader = _Reader(document, wanted, everything, view)
        try:
            reader.read((entity for layout in layouts for entity in layout), Matrix44())
        except (DXFError, ArithmeticError, AttributeError, LookupError, TypeError) as error:
            raise ValueError(f"an entity in it is damaged ({error}); export it again") from None
        if reader.sheet.chains:
            break
    return reader


def read_dxf(path: Path, layers: Sequence[str]) -> Sheet:
    """Only these layers, if any are named. A part drawn in the xz or yz plane is seen from its front."""
    notes: dict[str, None] = {}
    document, unit = opened(path, notes)
    wanted = {layer.casefold() for layer in layers}
    reader = _read(document, wanted, _VIEWS[0])
    spread = [high - low for low, high in zip(reader.lows, reader.highs, strict=True)]
    if spread[2] > 1e-6 * max(spread) > 0:
        if flat := next((view for view in _VIEWS if spread[view[2]] <= 1e-6 * max(spread)), None):
            reader = _read(document, wanted, flat)
        else:
            notes["it is not flat, so it is taken as seen from above"] = None
    reader.sheet.unit = unit
    reader.sheet.notes |= notes
    return reader.sheet
