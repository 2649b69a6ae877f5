"""Pinches: two opposed contacts whose lever shrinks to nothing, as when a part tips out of an exact fit.

Their forces grow without bound, and errors decide the motion. But by then the lighter of the two hardly matters:
left open, its gap closes by less than the touching distance before the lever is gone.
"""

from mechsim.kernel.codes import HELD
from mechsim.kernel.islands import influence
from mechsim.kernel.jit import routine
from mechsim.kernel.records import Island, Slot, World

_OPPOSED = 1e-3  # squared sine of the angle between two rows
_AMPLIFIED = 30.0  # times the free accelerations


@routine
def _closing(w: World, island: Island, slot: Slot) -> float:
    """The acceleration that would close its gap if only its opponent held, or -1 if it has none."""
    for i in range(island.first, island.last):
        other = w.slots[i]
        if other.mode == HELD and not other.friction and other.pair != slot.pair and other.force > 0.5 * slot.force:
            shared = influence(w, slot, other)
            apart = 1.0 - shared * shared / (slot.mobility * other.mobility)
            if shared < 0.0 and apart < _OPPOSED and other.force >= slot.force:
                return slot.force * slot.mobility * max(apart, 0.0)
    return -1.0


@routine
def find_pinch(w: World) -> int:
    """From the evaluation at the start of a step: a pair that should be let go now, or -1."""
    found = -1
    for k in range(w.island_count):
        island = w.islands[k]
        for i in range(island.first, island.last):
            slot = w.slots[i]
            if slot.mode != HELD or slot.friction:
                continue
            pair = w.pairs[slot.pair]
            grows = slot.force > pair.last_force > 0.0 and w.time > pair.last_time
            if grows and slot.force * slot.mobility > _AMPLIFIED * abs(slot.free):
                left = pair.last_force * (w.time - pair.last_time) / (slot.force - pair.last_force)
                if found < 0 and 0.0 <= _closing(w, island, slot) * left * left < w.touch:
                    pair.free_until = w.time + 2.0 * left
                    found = slot.pair
            pair.last_force = slot.force
            pair.last_time = w.time
    return found
