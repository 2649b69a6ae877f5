"""A sweep as curves, maps or the scatter of a tolerance study."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from mechsim.errors import ModelError
from mechsim.model.values import names_in
from mechsim.studies.sweeps import Sweep
from mechsim.viz import charts, style
from mechsim.viz.studies.sheet import BLUE, RED, Path, label, sheet

_MOST_PANELS = 6
_MOST_CURVES = 4


def _column(sweep: Sweep, name: str) -> NDArray[Any]:
    values = sweep[name]
    if values.dtype.kind in "if":
        return values
    return np.array(["failed" if value != value else style.legible(str(value), 32) for value in values.tolist()])


def _telling(sweep: Sweep) -> list[str]:
    """The measures that change, one of any that are alike, and of each kind before a second of any."""
    kinds: dict[str, list[str]] = {}
    seen: list[NDArray[Any]] = []
    for name in sweep.measures:
        values = _column(sweep, name)
        if values.dtype.kind in "if":
            known = values[np.isfinite(values)]
            still = not len(known) or np.ptp(known) <= 1e-9 * np.abs(known).max()
            if still or name.startswith("energy.") or any(np.allclose(values, v, 0.02, 0, True) for v in seen):
                continue
            seen.append(values)
        kinds.setdefault(name.rpartition(".")[2] if name.startswith("impacts.") else name.split(".")[0], []).append(
            name
        )
    kinds.pop("count" if "rate" in kinds else "", None)
    # Contacts come after joints' limits in a result, and matter more.
    ranked = sorted((rank, name) for names in kinds.values() for rank, name in enumerate(reversed(names)))
    chosen = {name for _, name in ranked[:_MOST_PANELS]}
    return [name for name in sweep.measures if name in chosen] or sweep.measures[:_MOST_PANELS]


def _curves(axes: Axes, sweep: Sweep, keys: list[str], measure: str) -> None:
    across, values = _column(sweep, keys[0]), _column(sweep, measure)
    others = list(zip(*(_column(sweep, key).tolist() for key in keys[1:]), strict=True)) or [()] * len(sweep)
    groups, lines = list(dict.fromkeys(others)), []
    joined = across.dtype.kind in "if" and values.dtype.kind in "if" and not sweep.drawn and len(groups) <= 8
    for number, group in enumerate(groups if len(groups) <= 8 else [None]):
        rows = np.flatnonzero([group in (None, other) for other in others])
        rows = rows[np.argsort(across[rows], kind="stable")] if joined else rows
        colour = style.SERIES_COLOURS[(number + 1) % 8]
        lines += axes.plot(across[rows], values[rows], "o-" if joined else "o", c=colour, ms=3, lw=1)
    if 1 < len(groups) <= 8:
        names = [", ".join(f"{v:.4g}" if isinstance(v, float) else str(v) for v in group) for group in groups]
        charts.legend(axes, lines, names, ncols=4, title=label(", ".join(keys[1:])), title_fontsize=8)
    if across.dtype.kind in "if":
        axes.locator_params("x", nbins=4 if sweep.drawn else 7)
    failed = across[[bool(row["error"]) for row in sweep.rows]]
    axes.plot(failed, np.full(len(failed), 0.03), "x", c=RED, transform=axes.get_xaxis_transform())
    axes.set(xlabel=label(keys[0], sweep.units[keys[0]]), ylabel=label(measure, sweep.units[measure]))


def _map(figure: Figure, axes: Axes, sweep: Sweep, keys: list[str], measure: str) -> None:
    (xs, columns), (ys, rows) = (np.unique(sweep[key], return_inverse=True) for key in keys)
    values, grid = _column(sweep, measure), np.full((len(ys), len(xs)), math.nan)
    if values.dtype.kind in "if":
        grid[rows, columns] = values
        mesh = axes.pcolormesh(xs, ys, grid, shading="nearest", cmap=colormaps["viridis"].with_extremes(bad=style.RULE))
        figure.colorbar(mesh, label=label(measure, sweep.units[measure]))
    else:
        words, grid[rows, columns] = np.unique(values, return_inverse=True)
        colours = colormaps["tab10"].resampled(len(words)) if len(words) > 10 else colormaps["tab10"]
        mesh = axes.pcolormesh(xs, ys, grid, shading="nearest", cmap=colours, vmin=-0.5, vmax=colours.N - 0.5)
        bar = figure.colorbar(mesh, label=label(measure), boundaries=np.arange(len(words) + 1) - 0.5)
        bar.set_ticks(range(len(words)), labels=words.tolist())
    axes.set(xlabel=label(keys[0], sweep.units[keys[0]]), ylabel=label(keys[1], sweep.units[keys[1]]))


def _spread(axes: Axes, sweep: Sweep, measure: str) -> None:
    values = _column(sweep, measure)
    if values.dtype.kind in "if" and len(values := values[np.isfinite(values)]):
        low, high = np.percentile(values, [5, 95])
        axes.axvspan(low, high, color=style.RULE, alpha=0.5, lw=0)
        axes.set_title(f"90 % between {low:.4g} and {high:.4g}", loc="left", size=9)
        values = values.astype(np.float32)  # values that differ only by rounding make one bar
    axes.hist(values, 20, color=BLUE)
    axes.set(xlabel=label(measure, sweep.units[measure]), ylabel="runs")


def plot_sweep(sweep: Sweep, path: Path, measures: Iterable[str] | None) -> Figure:
    names = _telling(sweep) if measures is None else names_in("measures", measures)
    for name in names:
        sweep[name]
    if not names:
        raise ModelError("there is no measure to draw; name one")
    # The key with the most values goes along the axis.
    counts = {key: len(set(_column(sweep, key).tolist())) for key in sweep.keys if key not in sweep.drawn}
    keys = sorted((key for key in counts if counts[key] > 1), key=lambda key: -counts[key]) or sweep.keys[:1]
    numeric = all(sweep[key].dtype.kind in "if" for key in keys)
    columns = 1 + len(sweep.drawn[:4]) if sweep.drawn else min(len(names), 2)
    rows = len(names) if sweep.drawn else math.ceil(len(names) / 2)
    width = 3.4 * columns if sweep.drawn else 6.8 if columns == 1 else 10.4
    with sheet(path, [*sweep.keys, *names], width, 1 + 3.0 * rows) as figure:
        failed = f", {len(sweep.failures):,} failed (red crosses, or grey)" if sweep.failures else ""
        figure.suptitle(f"{len(sweep):,} runs{failed}", x=0.01, ha="left", weight="bold", size=11)
        for number, name in enumerate(names):
            axes = figure.add_subplot(rows, columns, number * (columns if sweep.drawn else 1) + 1)
            if sweep.drawn:
                _spread(axes, sweep, name)
                for place, key in enumerate(sweep.drawn[:4], number * columns + 2):
                    _curves(figure.add_subplot(rows, columns, place), sweep, [key, *counts], name)
            elif len(keys) == 2 and numeric and (counts[keys[1]] > _MOST_CURVES or sweep[name].dtype == object):
                _map(figure, axes, sweep, keys, name)
            else:
                _curves(axes, sweep, keys, name)
    return figure
