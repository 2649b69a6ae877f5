"""Shapes: the surfaces that touch. Each is given in its body's frame."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field, ValidationInfo, field_validator

from mechsim.errors import Problem
from mechsim.model import outlines
from mechsim.model.csv_tables import cam_keys, with_file
from mechsim.model.element import Element
from mechsim.model.limits import MAX_COPIES, MAX_POINTS
from mechsim.model.outlines import Moments, centred_at
from mechsim.model.values import (
    Choice,
    Count,
    Length,
    LengthOrZero,
    Many,
    Name,
    Point,
    Position,
    Quantity,
    Text,
    UnitVector,
    vector,
)

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray
    from scipy.interpolate import PPoly

Outline = Annotated[tuple[Point, ...], Many(vector("m"), "[[x, y], ...]", 3, MAX_POINTS)]


class BaseShape(Element):
    """Every shape has these keys."""

    body: Name = Field(description="The body that carries the shape, or `ground`.")
    copies: Annotated[int, Count(1, MAX_COPIES)] = Field(
        default=1, description="Repeats the shape, turned evenly round the body's origin."
    )
    material: Name | None = Field(default=None, description="The material, for Hertz contact and for density.")

    def _point_count(self) -> int:
        """The circles and corners of one copy."""
        return 1

    def _symmetry(self) -> tuple[Point, int] | None:
        """A point about which one copy looks the same several times in a turn, and how many: 0 if it always does."""
        return None


class Solid(BaseShape):
    """Every shape but a plane can give its body mass."""

    density: Annotated[float, Quantity("kg/m^3", least=0)] | None = Field(
        default=None, description="The density; the material's if left out. With 0 the shape adds no mass."
    )
    thickness: Length | None = Field(default=None, description="The depth out of the plane, for mass only.")

    def _area_moments(self) -> Moments:
        """Of one copy, about the body's origin."""
        raise NotImplementedError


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

    def _symmetry(self) -> tuple[Point, int]:
        return self.center, 0


class Hole(Solid):
    """A bore that holds other shapes inside it. Its mass is taken away from the body's."""

    kind: Literal["hole"] = Field(default="hole", description="The kind of shape.")
    radius: Length = Field(description="The radius of the bore.")
    center: Position = Field(default=(0.0, 0.0), description="The centre.")

    def _area_moments(self) -> Moments:
        return _disc(self.center, self.radius).scaled(-1)

    def _symmetry(self) -> tuple[Point, int]:
        return self.center, 0


class Plane(BaseShape):
    """A half-plane, solid behind its normal."""

    kind: Literal["plane"] = Field(default="plane", description="The kind of shape.")
    point: Position = Field(description="Any point on the surface.")
    normal: UnitVector = Field(description="The direction out of the solid.")


class Segment(Solid):
    """A line between two points, or with a radius a bar with round ends."""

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

    def _point_count(self) -> int:
        return 4

    def _symmetry(self) -> tuple[Point, int]:
        return self.center, 2


class Polygon(Solid):
    """A polygon, which may be concave but may not cross itself."""

    kind: Literal["polygon"] = Field(default="polygon", description="The kind of shape.")
    vertices: Outline = Field(description="The corners, clockwise or counter-clockwise.")

    @field_validator("vertices")
    @classmethod
    def _is_simple(cls, vertices: tuple[Point, ...]) -> tuple[Point, ...]:
        return outlines.simple_outline(vertices)

    def _area_moments(self) -> Moments:
        return outlines.polygon_moments(self.vertices)

    def _point_count(self) -> int:
        return len(self.vertices)


class Cam(Solid):
    """A smooth closed profile: the periodic cubic spline through the points."""

    kind: Literal["cam"] = Field(default="cam", description="The kind of shape.")
    points: Outline = Field(description="Points on the profile, clockwise or counter-clockwise.")
    smooth: Length | None = Field(
        default=None, description="For rounded or measured points: use the smoothest profile within this distance."
    )
    file: Annotated[str, Text()] | None = Field(
        default=None, description="Instead of `points`: a CSV table with the columns x, y or angle, radius."
    )

    @classmethod
    def _prepared(cls, keys: dict[str, Any]) -> tuple[dict[str, Any], list[Problem]]:
        if isinstance(keys.get("points"), str) and "file" not in keys:
            keys["file"] = keys.pop("points")
        return with_file(keys, cam_keys)

    @field_validator("points")
    @classmethod
    def _is_simple(cls, points: tuple[Point, ...]) -> tuple[Point, ...]:
        points = outlines.simple_outline(points)
        if place := outlines.spline_crossing(points):
            raise ValueError(
                f"the smooth profile crosses itself near [{place[0]:.4g}, {place[1]:.4g}]; add points there"
            )
        return points

    @field_validator("smooth")
    @classmethod
    def _keeps_the_shape(cls, smooth: float, info: ValidationInfo) -> float:
        from mechsim.model.smoothing import smoothed_points

        if points := info.data.get("points"):
            remedy = 'give about the error of the points, such as "1 um"'
            if 20 * smooth > (radius := math.sqrt(abs(outlines.signed_area(points)) / math.pi)):
                raise ValueError(f"{smooth:g} m is over a twentieth of the cam's mean radius, {radius:.3g} m; {remedy}")
            if place := outlines.spline_crossing(smoothed_points(points, smooth)):
                raise ValueError(
                    f"{smooth:g} m makes the profile cross near [{place[0]:.4g}, {place[1]:.4g}]; {remedy}"
                )
        return smooth

    def _profile(self) -> tuple[Point, ...]:
        """The points that the profile passes through."""
        from mechsim.model.smoothing import smoothed_points

        return self.points if self.smooth is None else smoothed_points(self.points, self.smooth)

    def spline(self) -> PPoly:
        """The profile as a periodic, counter-clockwise cubic in chord length, with values of shape (2,)."""
        return outlines.closed_spline(self._profile())

    def outline(self, count: int = 200) -> NDArray[np.float64]:
        """`count` points round the profile, counter-clockwise, as rows of x and y. The first is not repeated."""
        import numpy as np

        spline = self.spline()
        return np.asarray(spline(np.linspace(0.0, spline.x[-1], count, endpoint=False)), dtype=np.float64)

    def _area_moments(self) -> Moments:
        return outlines.spline_moments(self.spline())

    def _point_count(self) -> int:
        return len(self.points)


Shape = Circle | Hole | Plane | Segment | Box | Polygon | Cam
