"""Finds where, within a step, a closed contact lifts, a sticking one slips, or a sliding one stops."""

import math

from mechsim.kernel.codes import TRIAL
from mechsim.kernel.dop853 import interpolate
from mechsim.kernel.dynamics import evaluate
from mechsim.kernel.jit import routine
from mechsim.kernel.margins import most_broken, widen_margins
from mechsim.kernel.records import World

_LOOKS = 6  # in a whole step


@routine
def look(w: World, step: float, fraction: float) -> None:
    """Evaluate the interpolated state."""
    interpolate(w, fraction, TRIAL)
    evaluate(w, w.time + fraction * step, TRIAL)
    widen_margins(w)


@routine
def _root(w: World, step: float, index: int, start: float, end: float, above: float) -> float:
    """Regula falsi with the Anderson-Björck correction. The slot's margin is now that at `end`."""
    slot = w.slots[index]
    far = start
    at_far = above
    near = end
    at_near = slot.margin
    for iteration in range(100):
        guess = near - at_near * (near - far) / (at_near - at_far)
        if iteration % 8 == 7 or not min(near, far) < guess < max(near, far):
            guess = 0.5 * (near + far)
        look(w, step, guess)
        if abs(slot.margin) <= 1e-14 * min(1.0, 1e3 * (slot.high - slot.low)):
            return guess
        if (slot.margin < 0.0) == (at_near < 0.0):
            shrink = 1.0 - slot.margin / at_near
            at_far *= shrink if shrink > 0.0 else 0.5
        else:
            far = near
            at_far = at_near
        near = guess
        at_near = slot.margin
        if abs(near - far) <= 4e-16 * end:
            break
    look(w, step, max(near, far))
    return max(near, far)


@routine
def _first_break(w: World, step: float, start: float, end: float, from_middle: bool) -> float:
    """Some margin is broken at `end`, which was looked at last; none was at `start`."""
    found = end
    index = most_broken(w, 0.0)
    for _ in range(w.slot_count + 2):
        slot = w.slots[index]
        w.trigger = slot.pair
        w.trigger_friction = slot.friction
        found = _root(w, step, index, start, found, slot.middle if from_middle else slot.earlier)
        slot.margin = 0.0
        index = most_broken(w, -1e-12)
        if index < 0:
            break
    return found


@routine
def _find_dip(w: World, step: float, index: int, centre: float, spacing: float) -> float:
    """Follow a parabola down from three margins in a row. Returns where a margin is broken, or -1."""
    slot = w.slots[index]
    before = slot.earlier
    at = slot.middle
    after = slot.later
    place = centre
    width = spacing
    for depth in range(4):
        bend = before - 2.0 * at + after
        if not bend > 1e-12:
            break
        shift = 0.5 * (before - after) / bend
        lowest = at - 0.5 * bend * shift * shift
        place += shift * width
        if lowest > 0.1 * bend or (depth == 0 and shift < -0.95) or abs(place - centre) >= spacing:
            break
        width = min(0.125 * width, spacing - abs(place - centre))
        for k in range(3):
            here = place + (k - 1) * width
            look(w, step, here)
            if most_broken(w, 0.0) >= 0:
                return here
            before, at, after = at, after, slot.margin
    return -1.0


@routine
def watch(w: World, step: float, horizon: float) -> float:
    """The fraction of the step at which the first mode changes, or `horizon` if none does before that."""
    suspect = False
    for i in range(w.slot_count):
        slot = w.slots[i]
        suspect |= slot.low < 0.25 * (slot.high - slot.low) and (slot.low < 0.0 or slot.high - slot.low > 1e-10)
        slot.later = slot.middle = slot.at_start
    if not suspect:
        return horizon
    looks = max(2, math.ceil(_LOOKS * horizon))
    spacing = horizon / looks
    for k in range(1, looks + 1):
        look(w, step, k * spacing)
        for i in range(w.slot_count):
            slot = w.slots[i]
            slot.earlier, slot.middle, slot.later = slot.middle, slot.later, slot.margin
        if most_broken(w, 0.0) >= 0:
            return _first_break(w, step, (k - 1) * spacing, k * spacing, True)
        for i in range(w.slot_count if k > 1 else 0):
            broken = _find_dip(w, step, i, (k - 1) * spacing, spacing)
            if broken >= 0.0:
                return _first_break(w, step, (k - 2) * spacing, broken, False)
    return horizon
