"""Charts that the animation, the figure and the report share."""

import functools
from collections.abc import Callable, Sequence
from difflib import SequenceMatcher
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from mechsim.model import Model
from mechsim.results.digest import impulse_unit
from mechsim.results.result import Result
from mechsim.viz.parts import Array
from mechsim.viz.style import MUTED, SERIES_COLOURS, legible
from mechsim.wording import prefixed

_MARKERS = "osD^vP*."


def names_in(model: Model) -> list[str]:
    return [model.name, *model.bodies, *model.joints, *model.contacts, *model.forces, *model.points]


def impact_series(result: Result) -> dict[str, int]:
    """A colour's number for each name that was struck, contacts first. Twins in a symmetric machine share one."""
    points, counts, contacts = result.impact_points, result.impact_counts, result.model.contacts

    @functools.cache
    def sizes(name: str) -> tuple[int, float]:
        return counts[name], float(points["normal_impulse"][points["name"] == name].sum())

    def twins(one: str, other: str) -> bool:
        alike = one.partition(":")[2] == other.partition(":")[2] and SequenceMatcher(None, one, other).ratio() >= 0.5
        return alike and np.allclose(sizes(one), sizes(other), rtol=0.02, atol=0)

    series: dict[str, int] = {}
    firsts: list[str] = []
    for name in sorted(filter(counts.get, counts), key=lambda name: name not in contacts):
        series[name] = len(firsts)
        if len(firsts) < len(SERIES_COLOURS) - 1:  # the last colour is for all the rest
            series[name] = next((i for i, first in enumerate(firsts) if twins(first, name)), len(firsts))
            if series[name] == len(firsts):
                firsts.append(name)
    return series


def series_label(names: Sequence[str], written: Callable[[str], str] = lambda name: legible(name, 16)) -> str:
    return ", ".join(map(written, names)) if len(names) < 3 else f"{written(names[0])} and {len(names) - 1} more"


def peaks(values: Array, most: int) -> Any:
    """Indices that keep the least and greatest value of each of `most` / 2 stretches, so that no spike is lost."""
    if len(values) <= most:
        return np.arange(len(values))
    width = -(-2 * len(values) // most)
    groups = np.pad(values, (0, -len(values) % width), mode="edge").reshape(-1, width)
    found = np.stack([groups.argmin(axis=1), groups.argmax(axis=1)]) + width * np.arange(len(groups))
    return np.unique(np.minimum(np.append(found, [0, len(values) - 1]), len(values) - 1))


def legend(axes: Axes, handles: Sequence[Any], labels: Sequence[str], **place: Any) -> None:
    """A row above the axes. The labels are set afterwards, as matplotlib would hide one that starts with `_`."""
    usual: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1), "ncols": 8}
    place = usual | {"fontsize": 8, "borderaxespad": 0.1} | place
    box = axes.legend(handles, ["x"] * len(labels), columnspacing=1.0, handletextpad=0.4, handlelength=1.0, **place)
    for text, label in zip(box.get_texts(), labels, strict=True):
        text.set_text(label)


def time_axis(axes: Axes, start: float, end: float) -> tuple[float, str]:
    factor, unit = prefixed(end, "s")
    axes.set_xlim(start / factor, end / factor if end > start else end / factor + 1)
    axes.set_xlabel(f"time, {unit}")
    axes.ticklabel_format(axis="x", useOffset=False)
    if end > 20 * (end - start):  # the labels are long
        axes.locator_params(axis="x", nbins=4)
    return factor, unit


def impulse_train(axes: Axes, result: Result, start: float, end: float, share: float = 1.1) -> None:
    """`share` is how much of the width the legend may take."""
    factor, _ = time_axis(axes, start, end)
    hits = result.impacts()
    hits = hits[(hits["time"] >= start) & (hits["time"] <= end)]
    if not len(hits):
        words = "no impacts" if result.model.run.record_events else "events were not recorded"
        axes.text(0.5, 0.5, words, ha="center", va="center", color=MUTED, transform=axes.transAxes)
        axes.set_yticks([])
        return
    series, present = impact_series(result), set(hits["name"])
    numbers = np.array([series[name] for name in hits["name"]])
    size, _ = prefixed(top := float(hits["normal_impulse"].max()), "N s")
    handles, labels = [], []
    for number in np.unique(numbers):
        mine = hits[numbers == number]
        mine = mine[peaks(mine["normal_impulse"], 4000)]
        times, heights, colour = mine["time"] / factor, mine["normal_impulse"] / size, SERIES_COLOURS[number]
        axes.vlines(times, 0, heights, colors=colour, lw=1.2 if len(hits) < 300 else 0.4)
        look: dict[str, Any] = {"marker": _MARKERS[number], "color": colour, "ls": ""}
        axes.plot(times, heights, ms=3.5 if len(hits) < 300 else 1.5, **look, zorder=3, clip_on=False)
        names = [name for name in series if series[name] == number and name in present]
        handles.append(Line2D([], [], ms=3.5, **look))
        labels.append(series_label(names))
    units = sorted({prefixed(top, impulse_unit(result.model, name))[1] for name in present}, key=len)
    axes.set(ylabel=f"impulse, {' or '.join(units)}", ylim=(0, 1.1 * top / size or 1))
    box, figure = axes.get_position(), axes.figure
    room = share * axes.bbox.width / figure.dpi * 72  # in points
    columns = max(int(room / (4.4 * max(map(len, labels)) + 20)), 1)
    extra = max(-(-len(labels) // columns) - 2, 0) * 9.5 / 72 * figure.dpi / figure.bbox.height
    axes.set_position((box.x0, box.y0, box.width, max(box.height - extra, box.height / 2)))
    legend(axes, handles, labels, ncols=columns, labelspacing=0.2)
