"""Named points: places on a body whose motion is reported, and may be traced."""

from __future__ import annotations

from pydantic import Field

from mechsim.model.element import Element
from mechsim.model.values import Name, Position, Switch

_SIGNALS = {"x": "m", "y": "m", "vx": "m/s", "vy": "m/s", "ax": "m/s²", "ay": "m/s²"}


class Point(Element):
    """A point that moves with a body. It gives the signals `points.NAME.x`, `y`, `vx`, `vy`, `ax` and `ay`."""

    body: Name = Field(description="The body that carries the point, or `ground`.")
    at: Position = Field(description="Where it is, in the world at the start.")
    trace: Switch = Field(default=False, description="Whether pictures draw its path.")

    def _signals(self) -> dict[str, str]:
        return _SIGNALS
