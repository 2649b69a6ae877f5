"""Finds where, within a step, a closed contact lifts, a sticking one slips, or a sliding one stops.

Some margins follow from the motion alone, as a slip does. While no force is in doubt, a glance at the motion is enough.
"""

import math

from mechsim.kernel.data.codes import HELD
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
from mechsim.kernel.events.smooth import glance, look
from mechsim.kernel.linalg.roots import falsi_root
from mechsim.kernel.runtime.language import routine


@routine
def _is_suspect(row: ContactRow) -> bool:
    watch = row.watch
    return watch.low < SUSPECT * (watch.high - watch.low) and (
        watch.low < 0.0 or watch.high - watch.low > STEADY_MARGIN
    )


@routine
def _doubts_force(row: ContactRow) -> bool:
    watch = row.watch
    if row.x.mode == HELD:
        return _is_suspect(row)
    return row.joint.side != 0.0 and watch.weakest <= SUSPECT * (watch.strongest - watch.weakest)


@routine
def _see(w: World, step: float, fraction: float, forces: bool) -> None:
    if forces:
        look(w, step, fraction)
    else:
        glance(w, step, fraction)


@routine
def _margin_at(context: tuple[World, ContactRow, float, bool], fraction: float) -> tuple[float, float]:
    w, row, step, forces = context
    _see(w, step, fraction, forces)
    return row.watch.margin, MARGIN_NOISE * min(1.0, MARGIN_RANGE * (row.watch.high - row.watch.low))


@routine
def _first_break(w: World, step: float, start: float, end: float, from_middle: bool, forces: bool) -> float:
    """Some margin is broken at `end`, which was looked at last; none was at `start`."""
    island, problem = w.island, w.problem
    found = end
    index = most_broken(problem, 0.0)
    for _ in range(problem.row_count + 2):
        row = problem.rows[index]
        island.trigger = row.pair
        island.trigger_friction = row.is_friction
        above = row.watch.middle if from_middle else row.watch.earlier
        own = forces and (row.x.mode == HELD or _doubts_force(row))
        found = falsi_root(_margin_at, (w, row, step, own), start, found, above, row.watch.margin)
        if forces and not own:
            look(w, step, found)
        row.watch.margin = 0.0
        index = most_broken(problem, -FLAT_MARGIN)
        if index < 0:
            break
    return found


@routine
def _find_dip(w: World, step: float, index: int, centre: float, spacing: float, forces: bool) -> float:
    """Follow a parabola down from three margins in a row. Returns where a margin is broken, or -1."""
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
            _see(w, step, here, forces)
            if most_broken(problem, 0.0) >= 0:
                return here
            before, at, after = at, after, row.watch.margin
    return -1.0


@routine
def watch(w: World, step: float, horizon: float) -> float:
    """The fraction of the step at which the first mode changes, or `horizon` if none does before that."""
    problem = w.problem
    suspect = forces = False
    for i in range(problem.row_count):
        row = problem.rows[i]
        suspect |= _is_suspect(row)
        forces |= _doubts_force(row) and _is_suspect(row)
        row.watch.later = row.watch.middle = row.watch.at_start
    if not suspect:
        return horizon
    looks = max(2, math.ceil(LOOKS * horizon))
    spacing = horizon / looks
    for k in range(1, looks + 1):
        _see(w, step, k * spacing, forces)
        for i in range(problem.row_count):
            row = problem.rows[i]
            row.watch.earlier, row.watch.middle, row.watch.later = row.watch.middle, row.watch.later, row.watch.margin
        if most_broken(problem, 0.0) >= 0:
            return _first_break(w, step, (k - 1) * spacing, k * spacing, True, forces)
        for i in range(problem.row_count if k > 1 else 0):
            broken = _find_dip(w, step, i, (k - 1) * spacing, spacing, forces)
            if broken >= 0.0:
                return _first_break(w, step, (k - 2) * spacing, broken, False, forces)
    return horizon
