"""A drawing's loops with their numbers, and the lines that close none."""

import os
from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from mechsim.errors import ModelError, shown
from mechsim.model.drawings.drawing import Drawing
from mechsim.model.drawings.strokes import polygon_of
from mechsim.model.geometry.pieces import Places
from mechsim.model.values import Quantity, checked
from mechsim.viz import style
from mechsim.viz.notebook import ShownFigure, saved
from mechsim.viz.zoom import place_in

_COLOURS = ("#2563a8", "#c47a12", "#23805f", "#8a4fa0", "#14808f", "#7a7520")
_MOST_NUMBERS, _MOST_GAPS = 150, 30
_LABEL = 0.028  # of the view: the room that a number takes


def _rows(places: Places) -> np.ndarray:
    return np.column_stack([places.real, places.imag])


def _view(drawing: Drawing, lines: Sequence[Places], zoom: str | None, span: str | None) -> tuple[complex, complex]:
    """Its middle, and its width and height, in the unit of the axes. Bare numbers are in that unit too."""
    everything = np.concatenate([*lines, *([] if lines else [np.zeros(1)])])
    low, high = (complex(pick(everything.real), pick(everything.imag)) for pick in (np.min, np.max))
    middle, size = (low + high) / 2, 1.12 * (high - low) + 0.04 * (abs(high - low) or 1.0) * (1 + 1j)
    metres = (drawing.unit or 1.0) / drawing.shown_unit[0]

    def in_axes(typed: str, value: float) -> float:
        return value / metres if typed.strip()[-1:].isalpha() else value

    if zoom is not None:
        place = place_in(zoom)
        if place is None:
            raise ModelError(f"--zoom {shown(zoom)} is no place in a drawing; give X,Y or a factor")
        if isinstance(place, tuple):
            middle = complex(*map(in_axes, zoom.strip("[]() ").split(","), place))
        size = size / (8 if isinstance(place, tuple) else place)
    if span is not None:
        size = in_axes(span, checked("span", span, Quantity("m", positive=True))) * (1.25 + 1j)
    return middle, size


def _number(axes: Axes, loops: Sequence[Places], middle: complex, size: complex) -> None:
    """Each number sits on its own loop, clear of the others; that of a small loop stands beside it."""
    room, taken = _LABEL * max(size.real, size.imag), list[complex]()
    for number, places in enumerate(loops):
        sides = (places[:-1, None] + np.diff(places)[:, None] * np.arange(4) / 4).ravel()
        sides = sides[(abs((sides - middle).real) < size.real / 2) & (abs((sides - middle).imag) < size.imag / 2)]
        if not len(sides) or len(taken) == _MOST_NUMBERS:
            continue
        small = max(np.ptp(places.real), np.ptp(places.imag)) < 2.5 * room
        away = sides - places.mean()
        spots = sides + small * 0.8 * room * np.exp(1j * np.angle(away))
        clear = np.abs(spots[:, None] - np.array(taken or [np.inf])).min(axis=1)
        taken.append(spots[np.lexsort((away.imag + 0.3 * away.real, np.minimum(clear, 1.5 * room)))[-1]])
        colour = _COLOURS[number % len(_COLOURS)]
        box = {"boxstyle": "round,pad=0.18", "fc": style.PAPER, "ec": colour, "lw": 0.7}
        look: dict[str, Any] = {
            "ha": "center",
            "va": "center",
            "size": 9,
            "weight": "bold",
            "color": colour,
            "bbox": box,
        }
        axes.annotate(str(number), (taken[-1].real, taken[-1].imag), annotation_clip=False, **look)


def draw_loops(
    drawing: Drawing, path: str | os.PathLike[str] | None = None, zoom: str | None = None, span: str | None = None
) -> Figure:
    factor, unit = drawing.shown_unit
    polygons = (own.loop.places(0.03) for own in drawing.loops)
    loops: list[Places] = [np.asarray(factor * np.append(places, places[0])) for places in polygons]
    loose: list[Places] = [np.asarray(factor * polygon_of(chain.strokes, 33)) for chain in drawing.loose]
    middle, size = _view(drawing, [*loops, *loose], zoom, span)
    with matplotlib.rc_context(style.settings([drawing.path.name])):
        figure = ShownFigure(
            figsize=(8, float(np.clip(1.2 + 7 * size.imag / size.real, 3.5, 8))),
            layout=ConstrainedLayoutEngine(h_pad=0.15, w_pad=0.1),
        )
        axes = figure.add_subplot()
        axes.set_title(style.legible(drawing.path.name, 60), loc="left", size=12, weight="bold")
        colours = [_COLOURS[number % len(_COLOURS)] for number in range(len(loops))]
        axes.add_collection(LineCollection([_rows(loop) for loop in loops], colors=colours or None, lw=1.2))
        if loose:
            look: dict[str, Any] = {"color": style.MUTED, "lw": 0.9, "ls": "--", "label": "lines that close no loop"}
            axes.add_collection(LineCollection([_rows(line) for line in loose], **look))
        blocking = drawing.blocking_gap(0)
        figures = [open_ for open_ in drawing.figures if open_.nearly_closed or open_ is blocking]
        faults = {
            "gap": [end for open_ in figures[:_MOST_GAPS] for gap in open_.gaps for end in gap],
            "crossing": [complex(*own.fault) for own in drawing.loops[:_MOST_NUMBERS] if own.fault],
        }
        for (label, places), marker in zip(faults.items(), "oX", strict=True):
            if places:
                axes.plot(*_rows(factor * np.array(places)).T, marker, ms=9, mfc="none", c=style.FLASH, label=label)
        axes.plot(0, 0, "+", color=style.INK, ms=10, label="origin")
        _number(axes, loops, middle, size)
        low, high = middle - size / 2, middle + size / 2
        unit = unit if drawing.unit else "no unit given"
        axes.set(xlim=(low.real, high.real), ylim=(low.imag, high.imag), xlabel=f"x, {unit}", ylabel=f"y, {unit}")
        axes.set_aspect("equal")
        figure.legend(loc="outside lower center", ncols=4, frameon=False)
        return saved(figure, path)
