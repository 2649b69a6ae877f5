"""Prescribed motions of a joint's coordinate."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field, ValidationInfo, field_validator

from mechsim.errors import ModelError
from mechsim.model.csv_tables import motion_keys, with_file
from mechsim.model.element import OnJoint
from mechsim.model.limits import MAX_ROWS
from mechsim.model.values import Many, Quantity, Switch, Text

if TYPE_CHECKING:
    from scipy.interpolate import CubicSpline

_COORDINATE = Quantity("rad", sliding="m")


class Oscillation(OnJoint):
    """The coordinate follows amplitude · sin(2π · frequency · t)."""

    _joint_keys = ("amplitude",)

    amplitude: Annotated[float, _COORDINATE] = Field(description="The largest departure from the start.")
    frequency: Annotated[float, Quantity("Hz", positive=True)] = Field(description="Cycles a second.")


class Motion(OnJoint):
    """The coordinate follows a smooth curve through a table that starts with 0 at time 0."""

    _joint_keys = ("values",)

    times: Annotated[tuple[float, ...], Many(Quantity("s"), "[0, ...]", 2, MAX_ROWS)] = Field(
        description="Rising times."
    )
    values: Annotated[tuple[float, ...], Many(_COORDINATE, "[0, ...]", 2, MAX_ROWS)] = Field(
        description="The coordinate at each time."
    )
    periodic: Switch = Field(default=False, description="Whether the table repeats. Its last value is then 0 again.")
    file: Annotated[str, Text()] | None = Field(
        default=None, description="Instead of `times` and `values`: a CSV table with the columns time and value."
    )

    def __init__(self, /, *positional: object, **keys: Any) -> None:
        # The file is read first, so that the unit in its header is checked against the joint like a typed one.
        keys, problems = with_file({key: value for key, value in keys.items() if value is not None}, motion_keys)
        if problems:
            raise ModelError(problems)
        super().__init__(*positional, **keys)

    @field_validator("times")
    @classmethod
    def _rise_from_zero(cls, times: tuple[float, ...]) -> tuple[float, ...]:
        if times[0] != 0:
            raise ValueError(f"the first time is {times[0]:g} s; start the table at time 0")
        for earlier, later in pairwise(times):
            if later <= earlier:
                raise ValueError(f"{later:g} s follows {earlier:g} s; give each time once, in rising order")
        return times

    @field_validator("values")
    @classmethod
    def _start_at_zero(cls, values: tuple[float, ...], info: ValidationInfo) -> tuple[float, ...]:
        if len(values) != len(times := info.data.get("times", values)):
            raise ValueError(f"there are {len(values)} values for {len(times)} times; give one for each")
        if abs(values[0]) > 1e-12 * max(map(abs, values)):
            raise ValueError(
                f"the first value is {values[0]:g}, but a joint's coordinate is 0 at the start; "
                "subtract it from every value"
            )
        return (0.0, *values[1:])

    @field_validator("periodic")
    @classmethod
    def _ends_where_it_starts(cls, periodic: bool, info: ValidationInfo) -> bool:
        values = info.data.get("values", (0.0,))
        if periodic and abs(values[-1]) > 1e-12 * max(map(abs, values)):
            raise ValueError(f"a table that repeats must end at 0, not {values[-1]:g}; add a row that closes the cycle")
        return periodic

    def model_post_init(self, context: Any, /) -> None:
        if self.periodic:  # rounding, as in sin(2π), must not leave a jump between cycles
            vars(self)["values"] = (*self.values[:-1], 0.0)

    def curve(self) -> CubicSpline:
        """The coordinate as a function of time: the cubic spline that the drive follows."""
        from scipy.interpolate import CubicSpline

        return CubicSpline(self.times, self.values, bc_type="periodic" if self.periodic else "not-a-knot")
