"""The work-precision plot."""

from pathlib import Path

import matplotlib
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from benchmarks.problems import ERRORS, GAS, GOALS, OURS, OURS_STEPPING
from mechsim.viz import style

Lines = dict[str, dict[str, list[tuple[float, float, bool]]]]  # error, CPU time, and whether that is extrapolated

_MARKERS = {OURS: "o", "Exudyn": "s", "MuJoCo": "D", "pymunk": "^", OURS_STEPPING: "P", "SciPy": "v"}
_COLOURS = dict(zip(_MARKERS, (style.SERIES_COLOURS[i] for i in (0, 1, 2, 3, 4, 7)), strict=True))


def draw(lines: Lines, path: Path) -> None:
    with matplotlib.rc_context(style.settings([]) | {"axes.formatter.use_mathtext": True, "text.parse_math": True}):
        figure = Figure((11, 7), layout="constrained")
        for axes, (problem, curves) in zip(figure.subplots(2, 3).flat, lines.items(), strict=True):
            floor = 1e-4 if problem == GAS else 1e-11
            for engine, points in curves.items():
                errors, times, extrapolated = zip(*points, strict=True)
                axes.loglog(
                    [max(error, floor) for error in errors],
                    times,
                    marker=_MARKERS[engine],
                    color=_COLOURS[engine],
                    markerfacecolor=style.PAPER if any(extrapolated) else _COLOURS[engine],
                    markersize=5,
                    linewidth=1.2,
                )
            if any(error < floor for points in curves.values() for error, *_ in points):
                axes.axvspan(floor / 1.5, floor * 1.5, color=style.RULE, alpha=0.6, linewidth=0)
            for error in {goal.error for goal in GOALS if goal.problem == problem}:
                axes.axvline(error, color=style.MUTED, linestyle=":", linewidth=1)
            axes.set(title=problem, xlabel=ERRORS[problem], ylabel="CPU time (s)")
            axes.grid(color=style.RULE, linewidth=0.5)
        engines = sorted({engine for curves in lines.values() for engine in curves}, key=lambda e: ("," not in e, e))
        keys = [Line2D([], [], marker=_MARKERS[name], color=_COLOURS[name], label=name) for name in engines]
        figure.legend(handles=keys, loc="outside upper center", ncols=len(keys))
        figure.supxlabel(
            "Lower left is better. Dotted: the error asked. Hollow: extrapolated. Grey band: this error or less.",
            fontsize=9,
            color=style.MUTED,
        )
        figure.savefig(path, dpi=110)
