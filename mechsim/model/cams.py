"""The cam: a smooth profile through points, or the one that gives a follower its lift."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field, ValidationInfo, field_validator

from mechsim.errors import ModelError, Problem
from mechsim.model import outlines
from mechsim.model.base_shape import Profile
from mechsim.model.csv_tables import cam_keys, lift_keys, with_file
from mechsim.model.outlines import Corners, Moments
from mechsim.model.steps import Lift, LiftRule
from mechsim.model.values import Angle, Choice, Length, LengthOrZero, Point, Position, Quantity, Text

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray
    from scipy.interpolate import PPoly

    from mechsim.model.geometry.lifts import LiftCam
    from mechsim.model.geometry.loops import Loop

_OF_A_LIFT = ("base_radius", "follower", "roller_radius", "follower_offset")


def _lift_problems(keys: dict[str, Any]) -> list[Problem]:
    problems = [Problem("lift is given as well; keep one of them", "points")] if "points" in keys else []
    if "base_radius" not in keys:
        problems.append(Problem("missing; add the cam's radius where the lift is 0 (m)", "base_radius"))
    if "follower" not in keys and "roller_radius" not in keys:
        problems.append(Problem('missing; add "flat", or "roller" with a roller_radius', "follower"))
    return problems


class Cam(Profile):
    """A smooth closed profile: the periodic cubic spline through `points`, or the one that gives a follower its `lift`.

    That follower starts on the +y axis and moves along it, and meets the lift as the cam turns counter-clockwise.
    """

    kind: Literal["cam"] = Field(default="cam", description="The kind of shape.")
    points: Corners | None = Field(default=None, description="Points on the profile, clockwise or counter-clockwise.")
    smooth: Length | None = Field(
        default=None, description="For rounded or measured points or lifts: use the smoothest within this distance."
    )
    file: Annotated[str, Text()] | None = Field(
        default=None, description="Instead of `points`: a CSV table with the columns x, y or angle, radius."
    )
    lift: Annotated[Lift, LiftRule()] | None = Field(
        default=None, description="Instead of `points`: the follower's motion over one turn."
    )
    base_radius: Length | None = Field(default=None, description="With `lift`: the cam's radius where the lift is 0.")
    follower: Annotated[Literal["flat", "roller"], Choice(("flat", "roller"))] | None = Field(
        default=None, description="With `lift`: the follower that the profile is made for."
    )
    roller_radius: LengthOrZero | None = Field(default=None, description="Of that roller; 0 is a knife edge.")
    follower_offset: Annotated[float, Quantity("m")] | None = Field(
        default=None, description="The x of the line that the roller moves along, from the cam's centre."
    )
    center: Position = Field(default=(0.0, 0.0), description="Where the profile's origin lies.")
    angle: Angle = Field(default=0.0, description="Turns it about that origin.")

    def model_post_init(self, context: Any, /) -> None:
        if self.lift is None:
            return
        if self.follower == "roller" and self.roller_radius is None:
            raise ModelError(Problem("missing; add it (m), since the profile depends on it", "roller_radius"))
        if self.follower == "flat" and self.roller_radius is not None:
            raise ModelError(
                Problem('a flat follower has none; remove it, or set follower = "roller"', "roller_radius")
            )
        rows = self._rows()
        if self.smooth and not rows:
            raise ModelError(
                Problem("only points and tables can be smoothed, and these laws are exact; remove it", "smooth")
            )
        if self.smooth and 20 * self.smooth > max(abs(lift) for _, lift in rows):
            message = (
                f'{self.smooth:g} m is over a twentieth of the lift; give about the error of the rows, such as "1 um"'
            )
            raise ModelError(Problem(message, "smooth"))
        cam = self._lift_cam()
        if cam.roller is not None and abs(cam.offset) >= (reach := cam.base_radius + cam.roller):
            message = f"{cam.offset:g} m makes the roller miss the base circle; give less than {reach:g} m"
            raise ModelError(Problem(message, "follower_offset"))
        self._own_loops()

    @classmethod
    def _prepared(cls, keys: dict[str, Any]) -> tuple[dict[str, Any], list[Problem]]:
        if isinstance(keys.get("points"), str) and "file" not in keys:
            keys["file"] = keys.pop("points")
        if isinstance(lift := keys.get("lift"), Mapping) and list(lift) == ["file"]:
            lift = lift["file"]
        if isinstance(lift, str | os.PathLike):
            del keys["lift"]
            read, problems = with_file({"file": lift}, lift_keys)
            keys |= read
            problems = [problem if problem.line else replace(problem, key="lift") for problem in problems]
        else:
            keys, problems = with_file(keys, lift_keys if "base_radius" in keys and lift is None else cam_keys)
        if problems or "lift" in keys:
            return keys, problems or _lift_problems(keys)
        if "points" in keys:
            return keys, [
                Problem("only a cam with a lift has one; remove it", key) for key in _OF_A_LIFT if key in keys
            ]
        if keys.keys() & _OF_A_LIFT:
            return keys, [Problem("missing; add the follower's motion, as a list of steps or a table", "lift")]
        return keys, [Problem("missing; add points on the profile ([[x, y], ...]: m), or a file, or a lift", "points")]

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

    def _rows(self) -> list[Point]:
        """Of its lift, if that is a table."""
        return [row for row in self.lift or () if isinstance(row, tuple)]

    def _lift_cam(self) -> LiftCam:
        from mechsim.model.geometry.lifts import LiftCam

        if self.lift is None or self.base_radius is None:
            raise ModelError("this cam is given by points, so it has no follower; give it a lift")
        return LiftCam(self.lift, self.base_radius, self.roller_radius, self.follower_offset or 0.0, self.smooth)

    def _profile(self) -> tuple[Point, ...]:
        """The points that the profile passes through, in its own frame. A lift has them closely spaced."""
        from mechsim.model.smoothing import smoothed_points

        if self.points is None:
            return tuple((x, y) for x, y in self._own_loops()[0].points(0.01).tolist())
        return self.points if self.smooth is None else smoothed_points(self.points, self.smooth)

    def _own_loops(self) -> tuple[Loop, ...]:
        from mechsim.model.geometry.lifts import cam_loop
        from mechsim.model.geometry.loops import smooth_loop

        return (cam_loop(self._lift_cam()) if self.lift else smooth_loop(self._profile()),)

    def spline(self) -> PPoly:
        """The profile as a periodic, counter-clockwise cubic in chord length, with values of shape (2,).

        For a cam from a lift this is only a close fit, which runs do not use.
        """
        (x, y), cos, sin = self.center, math.cos(self.angle), math.sin(self.angle)
        return outlines.closed_spline([(x + cos * u - sin * v, y + sin * u + cos * v) for u, v in self._profile()])

    def outline(self, count: int = 200) -> NDArray[np.float64]:
        """`count` points round the profile, counter-clockwise, as rows of x and y. The first is not repeated."""
        return self._loops()[0].spread(count)

    def least_radius(self) -> float:
        """The least radius of curvature (m) where the profile is convex, which is where contact stress is worst."""
        return self._lift_cam().least_radius()[0] if self.lift else self._own_loops()[0].least_radius()[0]

    def pressure_angle(self) -> float:
        """The greatest angle (rad) between the contact's normal and the line of the follower that `lift` is for."""
        return self._lift_cam().pressure_angle()[0]

    def _area_moments(self) -> Moments:
        return super()._area_moments() if self.lift else outlines.spline_moments(self.spline())

    def _point_count(self) -> int:
        return len(self.points) if self.points else super()._point_count()
