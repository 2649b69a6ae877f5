"""How much friction a slot can give."""

import math

from mechsim.kernel.bodies import norm
from mechsim.kernel.codes import OFF, OPEN, REVOLUTE, RUB
from mechsim.kernel.jit import call_outside, routine
from mechsim.kernel.records import Slot, World

_SECANT = 1e-9  # of the load


@routine
def load_places(w: World, slot: Slot) -> tuple[int, int]:
    """Where a field holds the reactions that load a rubbing joint. A slide has the second only if it can bind."""
    joint = w.joints[w.pairs[slot.pair].first]
    return w.rows[joint.lock0].place, (w.rows[joint.lock1].place if joint.kind == REVOLUTE or joint.lever > 0.0 else -1)


@routine
def is_idle(w: World, index: int) -> bool:
    """Whether a friction slot is out of the problem, because it or its contact is."""
    slot = w.slots[index]
    if slot.mode == OFF or w.pairs[slot.pair].kind == RUB:
        return slot.mode == OFF
    normal = w.slots[index - 1]
    return normal.mode == OFF or (normal.mode == OPEN and normal.least == 0.0)


@routine
def begin_solve(w: World, slot: Slot) -> None:
    pair = w.pairs[slot.pair]
    slot.slope = w.rules[pair.rule].friction / (w.joints[pair.first].scale if pair.kind == RUB else 1.0)
    slot.known_load = -1.0
    slot.has_secant = False


@routine
def _load_slide(slot: Slot, force: float, couple: float, lever: float) -> None:
    """The ends of a slider of length L bear F / 2 ± M / L, whose sizes add up to the greater of |F| and 2 |M| / L."""
    if slot.side == 0.0:
        slot.tilted = abs(couple) > abs(force)
    leading = couple if slot.tilted else force
    sign = slot.side if slot.side != 0.0 or leading == 0.0 else math.copysign(1.0, leading)
    slot.load = sign * leading
    slot.rival = abs(force if slot.tilted else couple)
    slot.load_x = 0.0 if slot.tilted else sign
    slot.load_y = sign * lever if slot.tilted else 0.0


@routine
def bound_joint_friction(w: World, slot: Slot, x: float, y: float) -> None:
    """Set the bound, given the part (x, y) of the joint's reaction that the slots cause."""
    pair = w.pairs[slot.pair]
    rule = w.rules[pair.rule]
    first, second = load_places(w, slot)
    load_x = x + (w.field[first] if not w.impulsive else 0.0)
    load_y = y + (w.field[second] if not w.impulsive and second >= 0 else 0.0)
    joint = w.joints[pair.first]
    if joint.kind == REVOLUTE:
        slot.load = norm(load_x, load_y)
        slot.load_x = load_x / slot.load if slot.load != 0.0 else 0.0
        slot.load_y = load_y / slot.load if slot.load != 0.0 else 0.0
    else:
        _load_slide(slot, load_x, joint.lever * load_y, joint.lever)
    if rule.torque_law == 0 or w.impulsive:
        slot.bound = slot.slope * slot.load
        return
    # Within one solve only the load changes, soon by so little that a secant is exact to rounding.
    change = slot.load - slot.known_load
    if slot.known_load < 0.0 or abs(change) > (_SECANT if slot.has_secant else 1e-15) * slot.load:
        w.exchange[0] = slot.load
        w.exchange[1] = abs(joint.speed)
        call_outside(rule.torque_law, w.numbers, rule.numbers, w.exchange)
        if slot.known_load >= 0.0:
            slot.slope = (w.exchange[2] / joint.scale - slot.known_bound) / change
            slot.has_secant = abs(change) < 1e-2 * slot.load
        slot.known_load = slot.load
        slot.known_bound = w.exchange[2] / joint.scale
    slot.bound = slot.known_bound + slot.slope * (slot.load - slot.known_load)
