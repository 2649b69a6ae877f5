"""An outline's `file` and the keys that go with it, replaced by the path and holes that they choose."""

from __future__ import annotations

import os
import warnings
from itertools import combinations
from typing import TYPE_CHECKING, Any

from mechsim.errors import ModelError, Notice, Problem, shown
from mechsim.model.csv_tables import beside_model
from mechsim.model.limits import MAX_HOLES, MAX_STROKES
from mechsim.model.source import OF_A_DRAWING
from mechsim.model.values import Count, Many, Quantity, Rule, Text, checked, is_list

if TYPE_CHECKING:
    from mechsim.model.drawings.drawing import Drawing

_NAMED = {"px": 0.0254 / 96, "pt": 0.0254 / 72, "mil": 2.54e-5, "mils": 2.54e-5}
LOOP = Count(0, MAX_STROKES)


class Unit(Rule):
    """The length of one unit of a drawing: the name of a unit, or any length."""

    def check(self, value: Any) -> float:
        if isinstance(value, str) and value.strip().isalpha():
            value = _NAMED.get(value.strip().lower(), f"1 {value}")
        return Quantity("m", positive=True).check(value)

    def describe(self) -> str:
        return "a unit such as `mm`, `in` or `px`, or a length"


class Layers(Rule):
    def check(self, value: Any) -> tuple[str, ...]:
        names = value if is_list(value) else [value]
        return tuple(Text().check(str(name) if type(name) is int else name) for name in names)  # "0" is the commonest

    def describe(self) -> str:
        return "a name, or several"


def drawing_of(keys: dict[str, Any]) -> Drawing:
    """The drawing that `file`, `layer`, `unit` and `tolerance` describe."""
    from mechsim.model.drawings.drawing import read_drawing

    if not isinstance(name := keys["file"], str | os.PathLike):
        raise ModelError(Problem(f'{shown(name)} is not the name of a file; write it like "part.dxf"', "file"))
    rules = {"unit": Unit(), "tolerance": Quantity("m", positive=True)}
    unit, tolerance = (checked(key, keys[key], rule) if key in keys else None for key, rule in rules.items())
    return read_drawing(beside_model(name), checked("layer", keys.get("layer", ()), Layers()), unit, tolerance)


def missing_unit(drawing: Drawing, example: str) -> str:
    left, low, right, high = drawing.loops[0].box
    known = "mm, in, or px for 96 to the inch" if drawing.path.suffix.lower() == ".svg" else "mm or in"
    size = f"loop 0 measures {right - left:.4g} by {high - low:.4g}"
    return f"it does not say its unit, in which {size}; add {example} ({known})"


def _holes(drawing: Drawing, number: int, given: object) -> list[int]:
    if given is None:
        holes = drawing.holes_of(number)
    else:
        holes = list(dict.fromkeys(checked("holes", given, Many(LOOP, "the numbers of loops", 0, MAX_HOLES))))
    if len(holes) > MAX_HOLES:
        raise drawing.refusal(f"loop {number} has over {MAX_HOLES:,} holes; list those that matter as holes = [...]")
    for hole in holes:
        inner = drawing.checked_loop(hole, "holes")
        if given is not None and not drawing.loops[number].holds(inner):
            raise drawing.refusal(f"loop {hole} is not wholly inside loop {number}; leave it out", "holes")
    for one, other in combinations(holes, 2):
        if place := drawing.loops[one].meets(drawing.loops[other]):
            message = f"loops {one} and {other}, both inside loop {number}, meet at {drawing.place_text(place)}"
            raise drawing.refusal(f"{message}; name the part's layer, or list its true holes as holes = [...]")
    return holes


def _left_out(drawing: Drawing, number: int) -> list[str]:
    chosen, notes = drawing.loops[number], list(drawing.notes)
    for index, other in enumerate(drawing.loops[number + 1 :], number + 1):
        if place := chosen.meets(other):
            notes.append(f"loop {index} meets loop {number} at {drawing.place_text(place)}, so it is no hole in it")
            break
    for figure in drawing.figures:
        place = figure.gaps[0][0].real, figure.gaps[0][0].imag
        if figure.area > chosen.area or chosen.loop.surrounds(place):
            notes.append(f"lines that end at {drawing.place_text(place)} close no loop, so they are left out")
            break
    return notes


def _chosen(keys: dict[str, Any]) -> dict[str, Any]:
    number, drawing = checked("loop", keys.get("loop", 0), LOOP), drawing_of(keys)
    drawing.require_loops()
    gap = drawing.blocking_gap(min(number, len(drawing.loops) - 1))
    if gap and ("holes" not in keys or number >= len(drawing.loops) or gap.area >= drawing.loops[number].area):
        raise drawing.refusal(drawing.gap_text(gap))
    if drawing.unit is None:
        raise drawing.refusal(missing_unit(drawing, 'unit = "mm"'), "unit")
    path = drawing.checked_loop(number, "loop").path(drawing.unit)
    holes = [drawing.loops[hole].path(drawing.unit) for hole in _holes(drawing, number, keys.get("holes"))]
    for note in [] if "holes" in keys else _left_out(drawing, number):
        warnings.warn(f"{drawing.path}: {note}.", Notice, stacklevel=2)
    return {"path": path, "holes": holes} if holes else {"path": path}


def with_drawing(keys: dict[str, Any]) -> tuple[dict[str, Any], list[Problem]]:
    """The model then holds the geometry itself, and is saved with it."""
    others = {key: value for key, value in keys.items() if key not in OF_A_DRAWING}
    if "file" not in keys:
        return others, [Problem("only a drawing has one; add its file", key) for key in OF_A_DRAWING if key in keys]
    others.pop("holes", None)
    if both := [
        Problem(f"{key} is given as well; keep either it or the file", "file")
        for key in ("path", "sectors")
        if key in keys
    ]:
        return others, both
    try:
        return others | _chosen(keys), []
    except ModelError as error:
        return others, error.problems
