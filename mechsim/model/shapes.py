"""Shapes: the surfaces that touch. Each is given in its body's frame. The simple kinds are here."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field, ValidationInfo, field_validator

from mechsim.model import outlines
from mechsim.model.base_shape import BaseShape as BaseShape
from mechsim.model.base_shape import Profile as Profile
from mechsim.model.base_shape import Solid as Solid
from mechsim.model.cams import Cam as Cam
from mechsim.model.outlines import Corners, Moments, centred_at
from mechsim.model.profiles import Outline as Outline
from mechsim.model.profiles import SpurGear as SpurGear
from mechsim.model.values import Choice, Length, LengthOrZero, Many, Point, Position, Quantity, UnitVector

if TYPE_CHECKING:
    from mechsim.model.geometry.loops import Loop


def _disc(center: Point, radius: float) -> Moments:
    return centred_at(center, math.pi * radius**2, math.pi * radius**4 / 2)


class Circle(Solid):
    """A disc, a ball or a point."""

    kind: Literal["circle"] = Field(default="circle", description="The kind of shape.")
    radius: LengthOrZero = Field(description="The radius; 0 is a point.")
    center: Position = Field(default=(0.0, 0.0), description="The centre.")
    solid: Annotated[Literal["disc", "sphere"], Choice(("disc", "sphere"))] = Field(
        default="disc", description="What it is for mass. A sphere takes no `thickness`."
    )

    @field_validator("solid")
    @classmethod
    def _sphere_has_no_thickness(cls, solid: str, info: ValidationInfo) -> str:
        if solid == "sphere" and info.data.get("thickness"):
            raise ValueError("a 'sphere' has no thickness; remove either this key or thickness")
        return solid

    def _area_moments(self) -> Moments:
        return _disc(self.center, self.radius)

    def _loops(self) -> tuple[Loop, ...]:
        from mechsim.model.geometry.loops import circle

        return (circle(self.center, self.radius),)

    def _symmetry(self) -> tuple[Point, int]:
        return self.center, 0


class Hole(Solid):
    """A bore that holds other shapes inside it. Its mass is taken away from the body's."""

    kind: Literal["hole"] = Field(default="hole", description="The kind of shape.")
    radius: Length = Field(description="The radius of the bore.")
    center: Position = Field(default=(0.0, 0.0), description="The centre.")

    def _area_moments(self) -> Moments:
        return _disc(self.center, self.radius).scaled(-1)

    def _loops(self) -> tuple[Loop, ...]:
        from mechsim.model.geometry.loops import circle

        return (circle(self.center, self.radius).reversed(),)

    def _symmetry(self) -> tuple[Point, int]:
        return self.center, 0


class Plane(BaseShape):
    """A half-plane, solid behind its normal."""

    _placed_by = ("point",)

    kind: Literal["plane"] = Field(default="plane", description="The kind of shape.")
    point: Position = Field(description="Any point on the surface.")
    normal: UnitVector = Field(description="The direction out of the solid.")


class Segment(Solid):
    """A line between two points, or with a radius a bar with round ends."""

    _placed_by = ("start", "end")

    kind: Literal["segment"] = Field(default="segment", description="The kind of shape.")
    start: Position = Field(description="One end.")
    end: Position = Field(description="The other end.")
    radius: LengthOrZero = Field(default=0.0, description="Half the width of the bar.")

    @field_validator("end")
    @classmethod
    def _has_length(cls, end: Point, info: ValidationInfo) -> Point:
        if end == info.data.get("start"):
            raise ValueError(f"{list(end)} is also the start; move one end, or use a circle")
        return end

    def _area_moments(self) -> Moments:
        length, radius = math.dist(self.start, self.end), self.radius
        bar, ends = 2 * radius * length, math.pi * radius**2
        polar = bar * (length**2 + 4 * radius**2) / 12
        polar += ends * (radius**2 / 2 + length**2 / 4 + 4 * length * radius / (3 * math.pi))
        return centred_at(((self.start[0] + self.end[0]) / 2, (self.start[1] + self.end[1]) / 2), bar + ends, polar)

    def _loops(self) -> tuple[Loop, ...]:
        from mechsim.model.geometry.loops import bar

        return (bar(self.start, self.end, self.radius),)

    def _point_count(self) -> int:
        return 2


class Box(Solid):
    """A rectangle along the axes of its body."""

    kind: Literal["box"] = Field(default="box", description="The kind of shape.")
    size: Annotated[Point, Many(Quantity("m", positive=True), "[width, height]")] = Field(description="The full size.")
    center: Position = Field(default=(0.0, 0.0), description="The centre.")

    @property
    def vertices(self) -> tuple[Point, ...]:
        """The corners, counter-clockwise from the lower left."""
        (x, y), (width, height) = self.center, self.size
        return tuple((x + i * width / 2, y + j * height / 2) for i, j in ((-1, -1), (1, -1), (1, 1), (-1, 1)))

    def _area_moments(self) -> Moments:
        width, height = self.size
        return centred_at(self.center, width * height, width * height * (width**2 + height**2) / 12)

    def _loops(self) -> tuple[Loop, ...]:
        from mechsim.model.geometry.loops import polygon

        return (polygon(self.vertices),)

    def _point_count(self) -> int:
        return 4

    def _symmetry(self) -> tuple[Point, int]:
        return self.center, 2


class Polygon(Solid):
    """A polygon, which may be concave but may not cross itself."""

    _placed_by = ("vertices",)

    kind: Literal["polygon"] = Field(default="polygon", description="The kind of shape.")
    vertices: Corners = Field(description="The corners, clockwise or counter-clockwise.")

    @field_validator("vertices")
    @classmethod
    def _is_simple(cls, vertices: tuple[Point, ...]) -> tuple[Point, ...]:
        return outlines.simple_outline(vertices)

    def _area_moments(self) -> Moments:
        return outlines.polygon_moments(self.vertices)

    def _loops(self) -> tuple[Loop, ...]:
        from mechsim.model.geometry.loops import polygon

        return (polygon(self.vertices),)

    def _point_count(self) -> int:
        return len(self.vertices)


Shape = Circle | Hole | Plane | Segment | Box | Polygon | Cam | Outline | SpurGear
