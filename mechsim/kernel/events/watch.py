"""Finds where, within a step, a closed contact lifts, a sticking one slips, or a sliding one stops."""

import math

from mechsim.kernel.data.problem import ContactRow
from mechsim.kernel.data.tolerances import (
    DIP_NARROWING,
    DIPS,
    FLAT_MARGIN,
    LOOKS,
    MARGIN_NOISE,
    MARGIN_RANGE,
    PAST_DIP,
    SHALLOW_DIP,
    STEADY_MARGIN,
    SUSPECT,
)
from mechsim.kernel.data.world import World
from mechsim.kernel.dynamics.margins import most_broken
from mechsim.kernel.events.smooth import look
from mechsim.kernel.linalg.roots import falsi_root
from mechsim.kernel.runtime.language import routine


@routine
def _margin_at(context: tuple[World, ContactRow, float], fraction: float) -> tuple[float, float]:
    w, row, step = context
    look(w, step, fraction)
    return row.watch.margin, MARGIN_NOISE * min(1.0, MARGIN_RANGE * (row.watch.high - row.watch.low))


@routine
def _first_break(w: World, step: float, start: float, end: float, from_middle: bool) -> float:
    """Some margin is broken at `end`, which was looked at last; none was at `start`."""
    island, problem = w.island, w.problem
    found = end
    index = most_broken(problem, 0.0)
    for _ in range(problem.row_count + 2):
        row = problem.rows[index]
        island.trigger = row.pair
        island.trigger_friction = row.is_friction
        above = row.watch.middle if from_middle else row.watch.earlier
        found = falsi_root(_margin_at, (w, row, step), start, found, above, row.watch.margin)
        row.watch.margin = 0.0
        index = most_broken(problem, -FLAT_MARGIN)
        if index < 0:
            break
    return found


@routine
def _find_dip(w: World, step: float, index: int, centre: float, spacing: float) -> float:
    """Follow a parabola down from three margins in a jacobian. Returns where a margin is broken, or -1."""
    problem = w.problem
    row = problem.rows[index]
    before = row.watch.earlier
    at = row.watch.middle
    after = row.watch.later
    place = centre
    width = spacing
    for depth in range(DIPS):
        bend = before - 2.0 * at + after
        if not bend > FLAT_MARGIN:
            break
        shift = 0.5 * (before - after) / bend
        lowest = at - 0.5 * bend * shift * shift
        place += shift * width
        if lowest > SHALLOW_DIP * bend or (depth == 0 and shift < -PAST_DIP) or abs(place - centre) >= spacing:
            break
        width = min(DIP_NARROWING * width, spacing - abs(place - centre))
        for k in range(3):
            here = place + (k - 1) * width
            look(w, step, here)
            if most_broken(problem, 0.0) >= 0:
                return here
            before, at, after = at, after, row.watch.margin
    return -1.0


@routine
def watch(w: World, step: float, horizon: float) -> float:
    """The fraction of the step at which the first mode changes, or `horizon` if none does before that."""
    problem = w.problem
    suspect = False
    for i in range(problem.row_count):
        row = problem.rows[i]
        suspect |= row.watch.low < SUSPECT * (row.watch.high - row.watch.low) and (
            row.watch.low < 0.0 or row.watch.high - row.watch.low > STEADY_MARGIN
        )
        row.watch.later = row.watch.middle = row.watch.at_start
    if not suspect:
        return horizon
    looks = max(2, math.ceil(LOOKS * horizon))
    spacing = horizon / looks
    for k in range(1, looks + 1):
        look(w, step, k * spacing)
        for i in range(problem.row_count):
            row = problem.rows[i]
            row.watch.earlier, row.watch.middle, row.watch.later = row.watch.middle, row.watch.later, row.watch.margin
        if most_broken(problem, 0.0) >= 0:
            return _first_break(w, step, (k - 1) * spacing, k * spacing, True)
        for i in range(problem.row_count if k > 1 else 0):
            broken = _find_dip(w, step, i, (k - 1) * spacing, spacing)
            if broken >= 0.0:
                return _first_break(w, step, (k - 2) * spacing, broken, False)
    return horizon
