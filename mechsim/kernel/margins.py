"""How far each slot is from a change of mode, as a pure number that passes through zero at the event.

Each margin lets its law be broken by ten times the search's slack, so that the search after the event sees the break.
"""

from mechsim.kernel.codes import GIVEN, HELD, SHAPES
from mechsim.kernel.jit import routine
from mechsim.kernel.records import World
from mechsim.kernel.search import SLACK


@routine
def widen_margins(w: World) -> None:
    """Set the margins from the last evaluation, and widen their range for this step."""
    for i in range(w.slot_count):
        slot = w.slots[i]
        pair = w.pairs[slot.pair]
        if slot.mode == HELD:
            spare = slot.bound - abs(slot.force) if slot.friction else slot.force
            margin = spare * slot.weight / w.acceleration + 10.0 * SLACK
        elif slot.mode == GIVEN:
            slot.weakest = min(slot.weakest, slot.force)
            slot.strongest = max(slot.strongest, slot.force)
            w.kinked |= slot.weakest < 0.25 * slot.strongest
            margin = (max(4.0 * w.rounding + 1e-12 * w.extent, pair.leaves_at, -pair.offset) - pair.gap) / w.extent
        else:
            margin = (slot.direction * pair.slip + pair.backlog + 0.25 * w.creep) / w.speed
            if slot.side != 0.0:
                margin = min(margin, (slot.load - slot.rival) * slot.weight / w.acceleration + 10.0 * SLACK)
        if pair.kind == SHAPES and not slot.friction:
            margin = min(margin, (pair.inside + 2.0 * w.touch) / w.extent)
        slot.margin = margin
        slot.low = min(slot.low, margin)
        slot.high = max(slot.high, margin)


@routine
def most_broken(w: World, below: float) -> int:
    found = -1
    least = below
    for i in range(w.slot_count):
        if w.slots[i].margin < least:
            least = w.slots[i].margin
            found = i
    return found
