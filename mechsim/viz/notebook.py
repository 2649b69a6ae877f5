"""A figure that a notebook shows, though pyplot was never imported, and its file."""

import io
import os
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from mechsim.files import atomic_write


class ShownFigure(Figure):
    def __init__(self, **keys: Any) -> None:
        super().__init__(**keys)
        # Ticks and their fonts are made only as it is drawn, when our settings are no longer in force.
        self._settings: Any = {key: value for key, value in dict.items(matplotlib.rcParams) if key != "backend"}

    def _repr_png_(self) -> bytes:
        with matplotlib.rc_context(self._settings):
            self.savefig(picture := io.BytesIO(), format="png")
        return picture.getvalue()


def saved(figure: Figure, path: str | os.PathLike[str] | None) -> Figure:
    if path is not None:
        with atomic_write(path) as temporary:
            figure.savefig(temporary, dpi=130)
    return figure
