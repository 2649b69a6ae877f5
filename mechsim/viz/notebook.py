"""A figure that a notebook shows, though pyplot was never imported."""

import io
from typing import Any

import matplotlib
from matplotlib.figure import Figure


class ShownFigure(Figure):
    def __init__(self, **keys: Any) -> None:
        super().__init__(**keys)
        # Ticks and their fonts are made only as it is drawn, when our settings are no longer in force.
        self._settings: Any = {key: value for key, value in dict.items(matplotlib.rcParams) if key != "backend"}

    def _repr_png_(self) -> bytes:
        with matplotlib.rc_context(self._settings):
            self.savefig(picture := io.BytesIO(), format="png")
        return picture.getvalue()
