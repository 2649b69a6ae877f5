"""Shapes and traces as a DXF drawing, in millimetres. Lines, arcs and curves stay exactly what they are."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any, Protocol, TextIO, cast

import numpy as np
from numpy.typing import ArrayLike

from mechsim.files import Destination, text_output
from mechsim.model.geometry.beziers import controls_of
from mechsim.model.geometry.loops import Loop
from mechsim.model.geometry.pieces import Arc, Curve, Line, Piece, as_point
from mechsim.model.shapes import Circle, Plane, Shape, Solid
from mechsim.model.values import Point, Pose

_MM = 1000.0
_COLOURS = (5, 1, 3, 6, 4, 30, 8)  # of the DXF palette, which show on black and on white


class _Machine(Protocol):
    """A model, which imports this module."""

    @property
    def shapes(self) -> Mapping[str, Shape]: ...

    def _pose(self, body: str) -> Pose: ...


def _mm(point: Point) -> Point:
    return _MM * point[0], _MM * point[1]


def _add(space: Any, piece: Piece, keys: dict[str, str]) -> None:
    if isinstance(piece, Line):
        space.add_line(_mm(piece.start), _mm(piece.end), keys)
    elif isinstance(piece, Curve):
        spans = _MM * controls_of(piece)
        degree, knots = spans.shape[1] - 1, piece.spans()
        controls = [as_point(place) for place in (spans[0, 0], *spans[:, 1:].ravel())]
        space.add_open_spline(controls, degree, [0.0, *np.repeat(knots, degree).tolist(), 1.0], keys)
    elif abs(piece.sweep) == math.tau:
        space.add_circle(_mm(piece.center), _MM * piece.radius, keys)
    else:
        arc: Arc = piece if piece.sweep > 0 else piece.reversed()
        angles = math.degrees(arc.angle) % 360, math.degrees(arc.angle + arc.sweep) % 360
        space.add_arc(_mm(arc.center), _MM * arc.radius, *angles, dxfattribs=keys)


def _placed(loop: Loop, poses: list[tuple[Point, float]], pose: Pose) -> Iterator[Loop]:
    return (loop.moved(*copy).moved(pose[:2], pose[2]) for copy in poses)


def _new_layer(document: Any, name: str) -> dict[str, str]:
    """DXF forbids some signs in a layer's name, and takes capitals for small letters."""
    name = re.sub(r'[<>/\\":;?*|=`,]', "_", name)
    while name in document.layers and name != "0":
        name += "_"
    if name != "0":
        document.layers.add(name, color=_COLOURS[len(document.layers) % len(_COLOURS)])
    return {"layer": name}


def write_dxf(
    path: Destination,
    model: _Machine,
    poses: Mapping[str, Pose] | None = None,
    traces: Mapping[str, ArrayLike] | None = None,
) -> None:
    """Each shape goes on a layer of its name, and each trace, given as rows of x and y, on `trace NAME`.

    Bodies stand at `poses`, or else as at the start. A plane is a line across the whole drawing.
    """
    from ezdxf.filemanagement import new

    document = new("R2010", units=4)
    space, reached = document.modelspace(), [np.zeros((1, 2))]
    planes: list[tuple[Piece, dict[str, str]]] = []
    for name, shape in model.shapes.items():
        keys, copies = _new_layer(document, name), shape._copy_poses()
        pose = poses[shape.body] if poses and shape.body in poses else model._pose(shape.body)
        if isinstance(shape, Plane):
            along = Line(shape.point, (shape.point[0] - shape.normal[1], shape.point[1] + shape.normal[0]))
            planes += [(loop.pieces[0], keys) for loop in _placed(Loop((along,)), copies, pose)]
            continue
        assert isinstance(shape, Solid)
        for loop in (placed for own in shape._loops() for placed in _placed(own, copies, pose)):
            reached.append(loop.points(0.5))
            if isinstance(shape, Circle) and not shape.radius:
                space.add_point(_mm(loop.pieces[0].start), keys)
                continue
            for piece in loop.pieces[:1] if shape.kind == "segment" and not shape.radius else loop.pieces:
                _add(space, piece, keys)
    for name, rows in (traces or {}).items():
        reached.append(np.asarray(rows, dtype=float))
        space.add_lwpolyline((_MM * reached[-1]).tolist(), "xy", dxfattribs=_new_layer(document, f"trace {name}"))
    everything = np.vstack(reached)
    low, high = (complex(*corner) for corner in (everything.min(axis=0), everything.max(axis=0)))
    middle, size = (low + high) / 2, abs(high - low) or 1.0
    for line, keys in planes:
        start, way = complex(*line.start), complex(line.at(0.0, 1))
        nearest = start + way * ((middle - start) / way).real
        _add(space, Line(as_point(nearest - way * size), as_point(nearest + way * size)), keys)
    document.set_modelspace_vport(1.1 * _MM * size, _mm(as_point(middle)))
    with text_output(path) as file:
        document.write(cast(TextIO, file))
