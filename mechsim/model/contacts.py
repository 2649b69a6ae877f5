"""Contacts: which shapes touch, and by what law."""

from __future__ import annotations

from typing import Annotated, Any

from pydantic import Field, ValidationInfo, field_validator

from mechsim.model.element import Element
from mechsim.model.values import (
    LAWS,
    AnyFunction,
    Choice,
    Friction,
    Function,
    Length,
    Many,
    Quantity,
    Restitution,
    Switch,
    Text,
)

LEAST_COMPLIANT_RESTITUTION = 0.01


class Contact(Element):
    """Lets two shapes touch, or two families of shapes."""

    between: Annotated[tuple[str, str], Many(Text(name=True), '["shape", "shape"]')] = Field(
        description="The two shapes. A `*` in a name stands for any text, and pairs many."
    )
    restitution: Restitution = Field(default=0.0, description="The coefficient of restitution.")
    friction: Friction = Field(default=0.0, description="The coefficient of friction.")
    law: Annotated[str | AnyFunction, Function(Choice(LAWS))] = Field(default="newton", description="The impact law.")
    energy_guard: Switch = Field(default=True, description="Whether an impact that creates energy is solved again.")
    compliant: Switch = Field(
        default=False,
        description="A Hertz spring with damping instead of a rigid impact. It needs `stiffness` or materials.",
    )
    width: Length | None = Field(
        default=None, description="The length of a line contact. Left out, circles are spheres for Hertz."
    )
    stiffness: Annotated[float, Quantity("N/m^1.5", positive=True)] | None = Field(
        default=None, description="The Hertz stiffness; in N/m if `width` is given. Left out, from the materials."
    )
    seat: Switch = Field(
        default=False,
        description="Whether the parts are moved, the least that their joints allow, until its nearest two shapes "
        "just touch.",
    )

    @field_validator("compliant")
    @classmethod
    def _can_be_damped(cls, compliant: bool, info: ValidationInfo) -> bool:
        if compliant and (restitution := info.data.get("restitution", 1.0)) < LEAST_COMPLIANT_RESTITUTION:
            raise ValueError(
                f"a compliant contact cannot rebound with restitution {restitution:g}; "
                f"give a restitution of {LEAST_COMPLIANT_RESTITUTION} or more, or make the contact rigid"
            )
        return compliant

    @field_validator("stiffness", mode="before")
    @classmethod
    def _is_linear_on_a_line(cls, stiffness: Any, info: ValidationInfo) -> Any:
        return stiffness if info.data.get("width", 1.0) is None else Quantity("N/m", positive=True).check(stiffness)
