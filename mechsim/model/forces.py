"""Forces. Their points are given in world coordinates at the start, and move with their bodies."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import AfterValidator, Field, ValidationInfo, field_validator

from mechsim.model.element import Element, OnJoint
from mechsim.model.values import (
    GROUND,
    Angle,
    AnyFunction,
    Bodies,
    Function,
    LengthOrZero,
    Many,
    Name,
    Point,
    Position,
    Quantity,
    TwoPoints,
    vector,
)


def _in_order(during: Point) -> Point:
    if during[0] >= during[1]:
        raise ValueError(f"{list(during)} does not end after it begins; give the earlier time first")
    return during


def _can_move(body: str) -> str:
    if body == GROUND:
        raise ValueError("'ground' never moves, so a load on it does nothing; name a body")
    return body


During = Annotated[Point, Many(Quantity("s"), "[from, to]"), AfterValidator(_in_order)]
MovingBody = Annotated[Name, AfterValidator(_can_move)]


class Spring(Element):
    """A linear spring and damper between two points."""

    kind: Literal["spring"] = Field(default="spring", description="The kind of force.")
    bodies: Bodies = Field(description="The bodies at its ends; either may be `ground`.")
    points: TwoPoints = Field(description="Its ends, on the first body and on the second.")
    stiffness: Annotated[float, Quantity("N/m", least=0)] = Field(description="Force for each unit of stretch.")
    length: LengthOrZero | None = Field(default=None, description="The relaxed length. Left out, as at the start.")
    damping: Annotated[float, Quantity("N*s/m", least=0)] = Field(
        default=0.0, description="Force for each unit of stretching speed."
    )

    @field_validator("length")
    @classmethod
    def _has_a_direction(cls, length: float, info: ValidationInfo) -> float:
        if length > 0 and (points := info.data.get("points")) and points[0] == points[1]:
            raise ValueError(f"a spring of {length:g} m with both ends at one point has no direction; move one end")
        return length


class TorsionSpring(Element):
    """A spring and damper on the angle between two bodies."""

    kind: Literal["torsion-spring"] = Field(default="torsion-spring", description="The kind of force.")
    bodies: Bodies = Field(description="The bodies at its ends; either may be `ground`.")
    stiffness: Annotated[float, Quantity("N*m/rad", least=0)] = Field(description="Torque for each unit of twist.")
    angle: Angle | None = Field(
        default=None, description="The second's angle minus the first's when relaxed. Left out, as at the start."
    )
    damping: Annotated[float, Quantity("N*m*s/rad", least=0)] = Field(
        default=0.0, description="Torque for each unit of twisting speed."
    )


class Torque(Element):
    """A constant torque on a body."""

    kind: Literal["torque"] = Field(default="torque", description="The kind of force.")
    body: MovingBody = Field(description="The body that it turns.")
    value: Annotated[float, Quantity("N*m")] = Field(description="The torque, counter-clockwise.")
    during: During | None = Field(default=None, description="When it acts. Left out, always.")


class Force(Element):
    """A force of constant size and direction on a body."""

    kind: Literal["force"] = Field(default="force", description="The kind of force.")
    body: MovingBody = Field(description="The body that it pushes.")
    value: Annotated[Point, vector("N")] = Field(description="The force, in the world frame.")
    at: Position | None = Field(default=None, description="Where it acts. Left out, the centre of mass.")
    during: During | None = Field(default=None, description="When it acts. Left out, always.")


class Motor(OnJoint):
    """A motor on a joint: torque = sign(no_load_speed) × stall_torque × (1 − speed / no_load_speed).

    It acts on the joint's second body, and back on the first.
    """

    _joint_keys = ("stall_torque", "no_load_speed")

    kind: Literal["motor"] = Field(default="motor", description="The kind of force.")
    joint: Name = Field(description="The revolute, prismatic or slot joint that it drives.")
    stall_torque: Annotated[float, Quantity("N*m", positive=True, sliding="N")] = Field(
        description="The torque at rest; a force on a sliding joint."
    )
    no_load_speed: Annotated[float, Quantity("rad/s", nonzero=True, sliding="m/s")] = Field(
        description="The speed at which the torque is zero. Its sign is the direction of drive."
    )


class CustomForce(Element):
    """A force law of your own between two bodies. It holds a function, so it is built in Python only."""

    kind: Literal["custom"] = Field(default="custom", description="The kind of force.")
    bodies: Bodies = Field(description="The bodies that it acts between; either may be `ground`.")
    law: Annotated[AnyFunction, Function()] = Field(description="The function that gives the force.")
    points: TwoPoints | None = Field(default=None, description="Where it acts. Left out, the centres of mass.")


AnyForce = Spring | TorsionSpring | Torque | Force | Motor | CustomForce
