"""The loops that a path and its holes describe."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from mechsim.errors import ModelError, Problem
from mechsim.model.geometry.beziers import bezier, merged
from mechsim.model.geometry.crossings import crossing
from mechsim.model.geometry.fitting import through
from mechsim.model.geometry.loops import Loop, repeated
from mechsim.model.geometry.pieces import Arc, Line, Piece, as_point
from mechsim.model.limits import SMALLEST
from mechsim.model.steps import Path, Step
from mechsim.model.values import Point, problems_of

_SAME = 1e-9  # of the path's size: two points so close are one
_FLAT = 1e-7  # rad: an arc that turns less is a line
_HALF_TURN = 1e-6  # a radius that falls short of half its chord by this share was only rounded


def place_text(point: Point, size: float = 0.0) -> str:
    """To six digits, without the dust of rounding."""
    size = max(size, math.hypot(*point))
    return "[" + ", ".join(f"{value:.6g}" if abs(value) > 1e-6 * size else "0" for value in point) + "]"


def _arc(start: Point, end: Point, sweep: float) -> Piece:
    return Arc.between(start, end, sweep) if abs(sweep) > _FLAT else Line(start, end)


def _spline(points: list[Point], same: float) -> list[Piece]:
    """One that ends where it starts closes smoothly."""
    points = [points[0], *(b for a, b in pairwise(points) if math.dist(a, b) > same)]
    alone = math.dist(points[0], points[-1]) <= same
    if len(points) < 3:
        return [Line(*points)] if len(points) == 2 else []
    if alone and len(points) < 4:
        raise ValueError("a closed spline needs three points or more; add some")
    return [through(points[:-1] if alone else points, closed=alone)]


def _pieces(start: Point, step: Step, same: float) -> list[Piece]:
    end, chord = step._end(), math.dist(start, step._end())
    if step.spline:
        return _spline([start, *step.spline, end], same)
    if step.controls:
        weights = (1.0, *step.weights, 1.0) if step.weights else None
        points = [start, *step.controls, end]
        return bezier(points, weights) if max(math.dist(start, point) for point in points) > same else []
    if step.through:
        a, middle, b = complex(*start), complex(*step.through), complex(*end)
        if min(abs(middle - a), abs(b - middle)) <= same:
            raise ValueError(f"through = {list(step.through)} is an end of the arc; give a point between its ends")
        if chord <= same:  # a whole circle, across which `through` lies
            return [Arc(start, start, as_point((a + middle) / 2), abs(middle - a) / 2, math.tau)]
        if abs(sweep := 2 * cmath.phase((b - middle) / (middle - a))) > math.tau - _FLAT:
            raise ValueError(f"through = {list(step.through)} is in line with the arc's ends, and beyond them; move it")
        return [_arc(start, end, sweep)]
    if chord <= same:
        if step.radius:
            raise ValueError(f"the arc starts and ends at {place_text(end)}; for a circle, give `through` across it")
        return []
    if not step.radius:
        return [Line(start, end)]
    if (sine := chord / (2 * abs(step.radius))) > 1 + _HALF_TURN:
        ends = f"{place_text(start)} to {place_text(end)}"
        raise ValueError(f"a radius of {abs(step.radius):g} m cannot reach from {ends}; give at least {chord / 2:.7g}")
    # Beside a half turn, the last bit of the sine would move the centre by its square root.
    return [_arc(start, end, math.copysign(math.pi if sine > 1 - 1e-14 else 2 * math.asin(sine), step.radius))]


def path_loop(path: Sequence[Step], sectors: int = 1) -> Loop:
    """In the direction given. The first step starts where the last ends, or where that of the sector before does."""
    if sectors > 1 and len(path) == 1 and path[0].spline:  # one spline through all sectors is smooth between them
        turns = (cmath.rect(1.0, math.tau * k / sectors) for k in range(sectors))
        points = [as_point(complex(*point) * turn) for turn in turns for point in path[0]._points()]
        path, sectors = [Step.model_construct(spline=tuple(points))], 1
    last = path[-1]._end()
    start = last if sectors == 1 else as_point(complex(*last) * cmath.rect(1.0, -math.tau / sectors))
    size = max(math.dist(start, point) for step in path for point in step._points())
    pieces: list[Piece] = []
    for index, step in enumerate(path):
        try:
            made = _pieces(start, step, _SAME * size)
        except ValueError as error:
            raise ModelError(problem.under(index) for problem in problems_of(error)) from None
        pieces += made
        start = step._end() if made else start
    if not pieces or size < SMALLEST:
        raise ValueError("the steps enclose no area; give three corners or more, or an arc and its chord")
    return repeated(list(merged(pieces)), sectors) if sectors > 1 else Loop(tuple(merged(pieces)))


@lru_cache(maxsize=256)
def path_loops(path: Path, holes: tuple[Path, ...], sectors: int) -> tuple[Loop, ...]:
    """The outer loop, and then the holes. They must enclose an area, and nowhere meet."""
    keys: list[tuple[str | int, ...]] = [("path",), *(("holes", index) for index in range(len(holes)))]

    def refusal(index: int, message: str) -> ModelError:
        return ModelError(Problem(message).under(*keys[index]))

    loops = []
    for index, steps in enumerate((path, *holes)):
        try:
            loops.append(path_loop(steps, 1 if index else sectors))
        except ValueError as error:
            raise ModelError(problem.under(*keys[index]) for problem in problems_of(error)) from None
    if met := crossing(loops):
        place, first, second = place_text(met[0], loops[0].length() / 10), *met[1:]
        if first != second:
            other = f"hole {first - 1}" if first else "the outline"
            raise refusal(second, f"this hole meets {other} at {place}; move it, or make the notch a part of the path")
        order = "counter-clockwise, within one sector" if sectors > 1 and not first else "in order round it"
        raise refusal(
            first, f"the outline crosses itself at {place}; list the steps {order}, and check each arc's side"
        )
    for index, loop in enumerate(loops):
        if abs(loop.area) <= 1e-12 * loop.length() ** 2:
            raise refusal(index, "the steps enclose no area; give three corners or more, or an arc and its chord")
        if index and not loops[0].surrounds(loop.pieces[0].start):
            raise refusal(index, f"this hole, at {place_text(loop.pieces[0].start)}, is outside the outline; move it")
        if index and any(other is not loop and other.surrounds(loop.pieces[0].start) for other in loops[1:]):
            raise refusal(index, f"this hole, at {place_text(loop.pieces[0].start)}, is in another; remove it")
    return tuple(loop.running(counter_clockwise=not index) for index, loop in enumerate(loops))
