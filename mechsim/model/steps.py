"""The steps of an outline's path, and those of a cam's lift."""

from __future__ import annotations

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any

from pydantic import Field

from mechsim.errors import ModelError, Problem, shown
from mechsim.model.element import Element, Part
from mechsim.model.limits import MAX_POINTS, MAX_STEPS
from mechsim.model.values import Choice, Many, Point, Position, Quantity, Rule, is_list, vector

_CLOSED = 1e-5  # the share of a turn, or of the greatest rise, by which typed digits may fail to add up
_Turn = Annotated[float, Quantity("rad", positive=True)]


class Step(Element):
    """A step starts where the one before ends, and the first where the last ends. With only `to` it is a line."""

    to: Position | None = Field(default=None, description="Where the step ends.")
    through: Position | None = Field(
        default=None, description="An arc through this point. If the step ends where it starts, a circle across to it."
    )
    radius: Annotated[float, Quantity("m", nonzero=True)] | None = Field(
        default=None, description="The lesser arc of this radius, turning left if positive."
    )
    spline: Annotated[tuple[Point, ...], Many(vector("m"), "[[x, y], ...]", 1, MAX_POINTS)] | None = Field(
        default=None, description="A cubic spline through these points. If it ends where it starts, it is smooth there."
    )
    controls: Annotated[tuple[Point, ...], Many(vector("m"), "[[x, y], ...]", 1, 24)] | None = Field(
        default=None, description="A Bézier curve with these inner control points, as drawings have."
    )
    weights: Annotated[tuple[float, ...], Many(Quantity(positive=True), "[w, ...]", 1, 24)] | None = Field(
        default=None, description="One for each of `controls`, where the ends have 1. They make ellipses exact."
    )

    @classmethod
    def _prepared(cls, keys: dict[str, Any]) -> tuple[dict[str, Any], list[Problem]]:
        problems = []
        if len(kinds := [key for key in ("through", "radius", "spline", "controls") if key in keys]) > 1:
            problems.append(Problem(f"{kinds[0]} is given as well; keep one of them", kinds[1]))
        if "to" not in keys and "spline" not in keys and keys.keys() <= cls.model_fields.keys():
            problems.append(Problem("missing; add where the step ends, as to = [x, y]", "to"))
        controls, weights = keys.get("controls", ()), keys.get("weights")
        if weights is not None and is_list(weights) and is_list(controls) and len(weights) != len(controls):
            problems.append(Problem(f"there are {len(weights)} for {len(controls)} controls; give one each", "weights"))
        return keys, problems

    def _end(self) -> Point:
        return self._points()[-1]

    def _points(self) -> tuple[Point, ...]:
        return *(self.spline or self.controls or ()), *(point for point in (self.through, self.to) if point)


Path = tuple[Step, ...]


class _StepRule(Part):
    def check(self, value: Any) -> Any:
        return super().check({"to": value} if is_list(value) else value)


class Steps(Rule):
    """A path. A bare point stands for the line to it."""

    _list = Many(_StepRule((Step,)), "[{to = [x, y]}, ...]", 1, MAX_STEPS)

    def check(self, value: Any) -> Any:
        return self._list.check(value)

    def describe(self) -> str:
        return "list of steps"


class LiftStep(Element):
    """A dwell, or a rise over an angle by a law. Together the steps make one turn, and end where they start."""

    dwell: _Turn | None = Field(default=None, description="The angle over which the follower rests.")
    rise: Annotated[float, Quantity("m")] | None = Field(default=None, description="The lift gained; negative returns.")
    over: _Turn | None = Field(default=None, description="The angle that the rise takes.")
    law: Annotated[str, Choice(("harmonic", "cycloidal", "3-4-5", "modified-sine"))] | None = Field(
        default=None, description="The shape of the rise."
    )

    @classmethod
    def _prepared(cls, keys: dict[str, Any]) -> tuple[dict[str, Any], list[Problem]]:
        forms = {"rise": "m", "over": "rad", "law": "harmonic, cycloidal, 3-4-5 or modified-sine"}
        if "dwell" in keys:
            return keys, [Problem("a dwell has none; give it a step of its own", key) for key in forms if key in keys]
        if keys.keys() - forms.keys():
            return keys, []  # a misspelt key has its own message
        return keys, [Problem(f"missing; add it ({form})", key) for key, form in forms.items() if key not in keys]

    def _angle(self) -> float:
        return self.dwell or self.over or 0.0


Lift = tuple[LiftStep, ...] | tuple[Point, ...]


class _Row(Rule):
    def check(self, value: Any) -> Point:
        if not is_list(value) or len(value) != 2:
            raise ValueError(f"{shown(value)} is not a row of a lift table; write [angle, lift]")
        return Quantity("rad").check(value[0]), Quantity("m").check(value[1])


def _degrees(angle: float) -> str:
    return f"{math.degrees(angle):.6g} deg"


def _whole_turn(steps: tuple[LiftStep, ...]) -> tuple[LiftStep, ...]:
    total, rises = math.fsum(step._angle() for step in steps), [step.rise or 0.0 for step in steps]
    if abs(total - math.tau) > _CLOSED * math.tau:
        remedy = f'add {{dwell = "{_degrees(math.tau - total)}"}}' if total < math.tau else "shorten one"
        remedy = 'write degrees as "90 deg", since bare numbers are radians' if total > 3 * math.tau else remedy
        raise ValueError(f"the steps take {_degrees(total)}, not one turn; {remedy}")
    if abs(left := math.fsum(rises)) > _CLOSED * max(map(abs, rises)):
        raise ValueError(f"the follower ends {left:.6g} m from where it starts; make the rises add up to 0")
    return steps


def _one_turn(rows: tuple[Point, ...]) -> tuple[Point, ...]:
    """Less a last row that closes the turn."""
    for index, (before, row) in enumerate(pairwise(rows), 1):
        if row[0] <= before[0]:
            message = f"{_degrees(row[0])} comes after {_degrees(before[0])}; list the angles in rising order"
            raise ModelError(Problem(message).under(index))
    span, lifts = rows[-1][0] - rows[0][0], [lift for _, lift in rows]
    if span > math.tau * (1 + _CLOSED):
        raise ValueError(f'the angles span {_degrees(span)}; give one turn only, and write degrees as "90 deg"')
    if span > math.tau * (1 - _CLOSED):
        if abs(lifts[-1] - lifts[0]) > _CLOSED * (max(lifts) - min(lifts)):
            raise ValueError(f"the lift is {lifts[0]:g} m at the start and {lifts[-1]:g} m a turn later; make it equal")
        return rows[:-1]
    widest = max(row[0] - before[0] for before, row in pairwise(rows))
    if math.tau - span > 2.001 * widest:
        message = f"the rows cover only {_degrees(span)}, and a spline would swing freely over the rest"
        raise ValueError(f"{message}; add rows for the whole turn, dwells included")
    return rows


class LiftRule(Rule):
    """Steps, or the rows of a table."""

    _steps = Many(Part((LiftStep,)), '[{rise = "5 mm", over = "90 deg", law = "cycloidal"}, ...]', 1, 1000)
    _rows = Many(_Row(), "[[angle, lift], ...]", 4, MAX_POINTS + 1)

    def check(self, value: Any) -> Lift:
        if isinstance(value, Mapping) and value.keys() == {"angles", "values"} and all(map(is_list, value.values())):
            if len(value["angles"]) != len(value["values"]):
                raise ValueError(
                    f"there are {len(value['angles'])} angles and {len(value['values'])} values; match them"
                )
            value = list(zip(value["angles"], value["values"], strict=True))
        if not is_list(value):
            forms = "a list of steps, [[angle, lift], ...], {angles = [...], values = [...]} or the name of a CSV file"
            raise ValueError(f"{shown(value)} is not a lift; give {forms}")
        if len(value) and is_list(value[0]):
            return _one_turn(self._rows.check(value))
        return _whole_turn(self._steps.check(value))

    def describe(self) -> str:
        return "list of steps, [[angle, lift], ...], or a CSV file"
