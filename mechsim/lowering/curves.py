"""Exact outlines as the kernel's pieces: edges, arcs, stretches of curves, and corners where they meet at an angle."""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from mechsim.kernel.data import codes
from mechsim.kernel.data.tolerances import TANGENT
from mechsim.lowering.cuts import Stretch, stretches
from mechsim.lowering.draft import Draft
from mechsim.model.geometry.loops import Loop
from mechsim.model.geometry.pieces import Arc, Curve, Line

Fields = dict[str, Any]

_MOST_SWEEP = 2.1  # rad: a third of a turn, so that the middles of a bore's arcs hold a pin of its own size
_NO_CORNER = 1e-9  # rad
_SAME = 1e-14  # of their distance from the origin: curves that differ by less are copies of one


class _Side(NamedTuple):
    """A piece, with what its neighbours need to know. The pairs are for its two ends."""

    fields: Fields
    start: complex
    tangents: tuple[complex, complex]
    bends: tuple[float, float]


def _placed(kind: int, origin: complex, normal: complex, center: complex, bound: float, length: float) -> Fields:
    return {
        "kind": kind,
        "x": origin.real,
        "y": origin.imag,
        "nx": normal.real,
        "ny": normal.imag,
        "radius": 0.0,
        "length": length,
        "bound_x": center.real,
        "bound_y": center.imag,
        "bound": bound,
    }


def _line(line: Line) -> _Side:
    start, end, length = complex(*line.start), complex(*line.end), line.length()
    along = (end - start) / length
    fields = _placed(codes.EDGE, start, -1j * along, (start + end) / 2, length / 2, length)
    return _Side(fields, start, (along, along), (0.0, 0.0))


def _arcs(arc: Arc) -> Iterator[_Side]:
    count, center = math.ceil(abs(arc.sweep) / _MOST_SWEEP), complex(*arc.center)
    half, side = arc.sweep / (2 * count), math.copysign(1.0, arc.sweep)
    spoke, sag = complex(*arc.start) - center, arc.radius * math.sin(half / 2) ** 2
    for k in range(count):
        first, middle, last = (spoke / abs(spoke) * cmath.rect(1.0, (2 * k + i) * half) for i in range(3))
        bound = math.hypot(arc.radius * math.sin(half), sag)
        fields = _placed(codes.ARC, center, side * middle, center + (arc.radius - sag) * middle, bound, 0.0)
        fields |= {"length": arc.length() / count, "curvature": side / arc.radius, "spread": abs(half), "sag": sag}
        start = center + arc.radius * first if k else complex(*arc.start)
        yield _Side(fields, start, (1j * side * first, 1j * side * last), (side / arc.radius,) * 2)


class _Form(NamedTuple):
    """A curve that has been cut, and where each stretch starts among the model's numbers."""

    curve: Curve
    span: int  # whose tangent shows best how a copy is turned
    stretches: list[tuple[Stretch, int]]


class Tracer:
    """Lowers the loops of one shape. Curves that are copies of one, as a gear's flanks are, share their numbers."""

    def __init__(self, draft: Draft, meets_hollows: bool) -> None:
        self._draft, self._meets_hollows = draft, meets_hollows
        self._forms: dict[bytes, list[_Form]] = defaultdict(list)

    def _form_of(self, curve: Curve) -> tuple[_Form, complex]:
        """And how the curve is turned from it. Its start is the form's origin."""
        own = curve.coefficients.copy()
        own[:, 0] -= own[0, 0]
        weights = (curve.knots[1:] - curve.knots[:-1])[:, None] ** np.arange(own.shape[1])
        forms, allowed = self._forms[curve.knots.tobytes()], _SAME * (abs(curve.coefficients[0, 0]) + curve.knots[-1])
        for form in forms[-4:]:
            known = form.curve.coefficients
            turn = cmath.rect(1.0, cmath.phase(own[form.span, 1] / known[form.span, 1]))
            if own.shape == known.shape and np.abs((own - turn * known) * weights).max() <= allowed:
                return form, turn
        first = Curve(curve.knots, own)
        cut = [(each, self._draft.add_numbers(each.numbers)) for each in stretches(first, self._meets_hollows)]
        forms.append(_Form(first, int(np.abs(own[:, 1]).argmax()), cut))
        return forms[-1], 1.0

    def _curves(self, curve: Curve) -> Iterator[_Side]:
        (form, turn), origin = self._form_of(curve), complex(curve.coefficients[0, 0])
        for stretch, knots in form.stretches:
            chord = stretch.ends[1] - stretch.ends[0]
            normal, center = -1j * turn * chord / abs(chord), origin + turn * stretch.center
            fields = _placed(codes.CURVE, origin, normal, center, stretch.bound, stretch.length) | {
                "ux": turn.real,
                "uy": turn.imag,
                "knots": knots,
                "spans": stretch.spans,
                "curvature": stretch.curvature,
                "summit": stretch.summit,
                "spread": max(abs(cmath.phase(tangent / chord)) for tangent in stretch.tangents),
                "sag": stretch.sag,
            }
            tangents = turn * stretch.tangents[0], turn * stretch.tangents[1]
            yield _Side(fields, origin + turn * stretch.ends[0], tangents, stretch.bends)

    def pieces(self, loop: Loop) -> Iterator[Fields]:
        sides: list[_Side] = []
        for piece in loop.pieces:
            if isinstance(piece, Line):
                sides.append(_line(piece))
            else:
                sides += _arcs(piece) if isinstance(piece, Arc) else self._curves(piece)
        corners = [_join(before, after) for before, after in zip([sides[-1], *sides[:-1]], sides, strict=True)]
        for side, corner in zip(sides, corners, strict=True):
            yield side.fields
            if not corner["hidden"]:
                yield corner


def _join(before: _Side, after: _Side) -> Fields:
    """Tell two pieces of each other, and give the corner between them, which is hidden unless it is convex."""
    one, other = before.fields, after.fields
    back, ahead = -before.tangents[1], after.tangents[0]
    turn = cmath.phase(ahead / before.tangents[1])
    if abs(turn) > math.pi - TANGENT:  # a cusp is a tip or a notch, as its two sides part
        turn = math.copysign(math.pi - _NO_CORNER, -(before.bends[1] + after.bends[0]) or turn)
    tangent = abs(turn) <= TANGENT
    curved = tangent or one["kind"] != codes.EDGE or other["kind"] != codes.EDGE
    corner = _placed(codes.CIRCLE, after.start, 0j, after.start, 0.0, 0.0) | {
        "corner": True,
        "hidden": turn <= _NO_CORNER,
        "curved": curved,
        "kink": abs(turn) * tangent,
        "ux": back.real,
        "uy": back.imag,
        "vx": ahead.real,
        "vy": ahead.imag,
        "u_length": one["length"],
        "v_length": other["length"],
        "bend_start": before.bends[1],
        "bend_end": after.bends[0],
    }
    for piece, end, neighbour, bend in ((one, "end", other, after.bends[0]), (other, "start", one, before.bends[1])):
        piece[f"at_{end}"] = corner, neighbour
        piece[f"turn_{end}"] = 0.0 if tangent else math.tan(turn / 2)
        piece[f"sharp_{end}"] = turn > TANGENT
        piece[f"bend_{end}"] = bend if tangent else math.copysign(math.inf, turn)
        piece["v_length" if end == "end" else "u_length"] = neighbour["length"]
        piece["curved"] = piece.get("curved", False) or curved
        piece["kink"] = max(piece.get("kink", 0.0), corner["kink"])
    return corner
