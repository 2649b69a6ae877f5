"""Named points: places on a body whose motion is reported, and may be traced."""

from __future__ import annotations

from typing import Annotated, cast

from pydantic import Field

from mechsim.model.element import Element, one_of
from mechsim.model.values import Name, Position, Switch, Unless, vector

_SIGNALS = {"x": "m", "y": "m", "vx": "m/s", "vy": "m/s", "ax": "m/s²", "ay": "m/s²"}


class Point(Element):
    """A point that moves with a body. It gives the signals `points.NAME.x`, `y`, `vx`, `vy`, `ax` and `ay`."""

    body: Name = Field(description="The body that carries the point, or `ground`.")
    anchor: Position | None = Field(default=None, description="Instead of `at`: the place in the body's frame.")
    at: Annotated[tuple[float, float], Unless(vector("m"))] = Field(
        default=cast(tuple[float, float], None),
        validate_default=True,
        description="Where it is, in the world at the start.",
    )
    trace: Switch = Field(default=False, description="Whether pictures draw its path.")

    _at_or_anchor = one_of("at", "anchor", "[x, y]: m")

    def _signals(self) -> dict[str, str]:
        return _SIGNALS
