"""What the studies' pictures share."""

import contextlib
import os
from collections.abc import Iterable, Iterator

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mechsim.viz import style
from mechsim.viz.formats import check_output
from mechsim.viz.notebook import ShownFigure, saved

Path = str | os.PathLike[str] | None
RED, BLUE, GREEN = style.SERIES_COLOURS[:3]


@contextlib.contextmanager
def sheet(path: Path, names: Iterable[str], width: float, height: float) -> Iterator[Figure]:
    """A figure that can show these names, which is written to `path` once it is drawn."""
    if path is not None:
        check_output("plot", path)
    with matplotlib.rc_context(style.settings(list(names))):
        figure = ShownFigure(figsize=(width, height), layout="constrained")
        yield figure
        saved(figure, path)


def label(name: str, unit: str = "") -> str:
    return style.legible(name, 48) + (f", {unit}" if unit else "")


def title(axes: Axes, text: str) -> None:
    axes.set_title(style.legible(text, 90), loc="left", size=10, weight="bold")
