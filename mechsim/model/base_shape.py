"""What shapes share. Each is given in its body's frame."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

from pydantic import BaseModel, Field

from mechsim.model.element import Element
from mechsim.model.limits import MAX_COPIES
from mechsim.model.outlines import Moments, summed
from mechsim.model.values import Count, Length, Name, Point, Position, Quantity

if TYPE_CHECKING:
    from mechsim.model.geometry.loops import Loop


def _added(value: Any, offset: Point) -> Any:
    if isinstance(value[0], tuple):
        return tuple(_added(point, offset) for point in value)
    return value[0] + offset[0], value[1] + offset[1]


class BaseShape(Element):
    """Every shape has these keys."""

    _placed_by: ClassVar[tuple[str, ...]] = ("center",)  # the keys that hold a point, or several

    body: Name = Field(description="The body that carries the shape, or `ground`.")
    copies: Annotated[int, Count(1, MAX_COPIES)] = Field(
        default=1, description="Repeats the shape, turned evenly round `about`."
    )
    about: Position = Field(default=(0.0, 0.0), description="The point that its copies are turned round.")
    material: Name | None = Field(default=None, description="The material, for Hertz contact and for density.")

    def _point_count(self) -> int:
        """The circles and corners of one copy."""
        return 1

    def _symmetry(self) -> tuple[Point, int] | None:
        """A point about which one copy looks the same several times in a turn, and how many: 0 if it always does."""
        return None

    def _shifted(self, offset: Point) -> Self:
        """The same shape, moved in its body's frame together with its copies."""
        keys = (*self._placed_by, "about") if self.copies > 1 else self._placed_by
        # A shift cannot spoil a shape, so it is not checked again.
        return BaseModel.model_copy(self, update={key: _added(getattr(self, key), offset) for key in keys})

    def _copy_poses(self) -> list[tuple[Point, float]]:
        """For each copy, an offset and an angle: the shape is turned about the body's origin, and then shifted."""
        x, y = self.about
        turns = (math.tau * copy / self.copies for copy in range(self.copies))
        return [((x - x * math.cos(a) + y * math.sin(a), y - x * math.sin(a) - y * math.cos(a)), a) for a in turns]


class Solid(BaseShape):
    """Every shape but a plane can give its body mass."""

    density: Annotated[float, Quantity("kg/m^3", least=0)] | None = Field(
        default=None, description="The density; the material's if left out. With 0 the shape adds no mass."
    )
    thickness: Length | None = Field(default=None, description="The depth out of the plane, for mass only.")

    def _area_moments(self) -> Moments:
        """Of one copy, about the body's origin."""
        raise NotImplementedError

    def _loops(self) -> tuple[Loop, ...]:
        """The exact boundary of one copy, in the body's frame: the outer loop, and then its holes."""
        raise NotImplementedError


class Profile(Solid):
    """A shape that is known by its loops. It has a frame of its own, which is placed in the body's."""

    def _own_loops(self) -> tuple[Loop, ...]:
        raise NotImplementedError

    def _placement(self) -> tuple[Point, float]:
        return getattr(self, self._placed_by[0]), vars(self)["angle"]

    def _loops(self) -> tuple[Loop, ...]:
        return tuple(loop.moved(*self._placement()) for loop in self._own_loops())

    def _area_moments(self) -> Moments:
        return summed(loop.moments() for loop in self._own_loops()).moved(*self._placement())

    def _point_count(self) -> int:
        return sum(len(loop.pieces) for loop in self._own_loops())
