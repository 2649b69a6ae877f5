"""Impacts: rounds of the Routh/Newton impulse system, over a whole island with its joints and their friction.

A round is built of *stages*, within each of which all rates change in proportion to the impulses. A slot's work in
a stage is then its impulse times its mean rate, and the works add up to the change of kinetic energy, less the
work of the drives.
"""

import math

from mechsim.kernel.bodies import add_to_ledger
from mechsim.kernel.codes import (
    GIVEN,
    HELD,
    NEWTON,
    NOW,
    OFF,
    OWN_LAW,
    ROUTH_NEWTON,
    ROUTH_POISSON,
    ROUTH_STRONGE,
    RUB,
    SLIDING,
)
from mechsim.kernel.dense import couple
from mechsim.kernel.islands import add_response
from mechsim.kernel.jit import routine
from mechsim.kernel.records import Group, Island, Slot, World
from mechsim.kernel.search import make_do, search

_ROUNDS = 1000
_ROUNDS_BY_ITERATION = 100
_PATIENCE, _DYING = 30, 1e-4  # after this many rounds, approaches down to this share of the first are dying out
_SMALL = 8  # slots
_ROUNDING = 1e-10  # a smaller share of the energy exchanged is no gain


@routine
def begin_round(w: World, island: Island) -> None:
    for i in range(island.first, island.last):
        slot = w.slots[i]
        slot.rate = slot.before
        slot.total = slot.work = slot.least = 0.0


@routine
def take_stage(w: World, island: Island, amount: float) -> None:
    for i in range(island.first, island.last):
        slot = w.slots[i]
        change = amount * (slot.result - slot.free)
        slot.work += amount * slot.force * (slot.rate + 0.5 * change)
        slot.total += amount * slot.force
        slot.rate += change


@routine
def _approaches(w: World, slot: Slot) -> bool:
    pair = w.pairs[slot.pair]
    return not slot.friction and slot.before < -pair.slow - pair.graze and not pair.compliant


@routine
def _restitution(w: World, slot: Slot, by_impulse: bool) -> float:
    """A slot's restitution under Poisson's law or under Newton's; zero under the one that it does not follow."""
    rule = w.rules[w.pairs[slot.pair].rule]
    poisson = rule.law == ROUTH_POISSON or rule.law == ROUTH_STRONGE
    if slot.friction or poisson != by_impulse:
        return 0.0
    return rule.restitution if by_impulse or _approaches(w, slot) else 0.0


@routine
def _solve_together(w: World, island: Island, share: float, lenient: bool) -> bool:
    """Newton's law, or Poisson's in two phases, with every restitution multiplied by `share`.

    A `lenient` solve leaves the approaches that are only grazes, so that the mouth of an exact fit is no wedge.
    """
    begin_round(w, island)
    phases = 1
    for i in range(island.first, island.last):
        if w.slots[i].joins and share * _restitution(w, w.slots[i], True) > 0.0:
            phases = 2
    for phase in range(phases):
        for i in range(island.first, island.last):
            slot = w.slots[i]
            slot.mode = HELD if slot.joins else OFF
            # A joint that is sliding mostly goes on doing so, and guessing that saves many pivots in a long chain.
            if island.last - island.first > _SMALL and w.pairs[slot.pair].kind == RUB and abs(slot.rate) > w.creep:
                slot.mode = SLIDING
                slot.direction = 1 if slot.rate > 0.0 else -1
            slot.fixed = False
            slot.force = 0.0
            slot.free = slot.rate + (w.pairs[slot.pair].graze if lenient and not slot.friction else 0.0)
            if phase == phases - 1:
                slot.free += share * _restitution(w, slot, False) * slot.before
                slot.least = share * _restitution(w, slot, True) * max(slot.total, 0.0)
        if not search(w, island, w.speed):
            return False
        take_stage(w, island, 1.0)
    return True


@routine
def _impulse_to_go(normal: Slot, law: int, restitution: float, squeeze: float, stored: float) -> float:
    """How much more normal impulse ends the restitution phase, if the rates go on as they are."""
    if law == ROUTH_POISSON:
        return (1.0 + restitution) * squeeze - normal.total
    if law == ROUTH_NEWTON:
        wanted = -restitution * normal.before - normal.rate
        return 0.0 if wanted <= 0.0 else (wanted / normal.result if normal.result > 0.0 else math.inf)
    owed = (restitution * restitution - 1.0) * stored - normal.work
    square = normal.rate * normal.rate + 2.0 * normal.result * owed
    if owed <= 0.0:
        return 0.0
    return 2.0 * owed / (normal.rate + math.sqrt(square)) if square > 0.0 else math.inf


@routine
def _follow_routh(w: World, island: Island, normal: Slot, law: int) -> bool:
    """Routh's method for one point: raise its normal impulse, and stop wherever a slip does."""
    begin_round(w, island)
    restitution = w.rules[w.pairs[normal.pair].rule].restitution
    squeeze = stored = -1.0
    for _ in range(20 + 4 * (island.last - island.first)):
        for i in range(island.first, island.last):
            slot = w.slots[i]
            slot.free = 0.0
            slot.fixed = abs(slot.rate) > 1e-3 * w.creep
            slot.direction = 1 if slot.rate > 0.0 else -1
            slot.mode = (SLIDING if slot.fixed else HELD) if slot.joins else OFF
        normal.mode = GIVEN
        normal.force = 1.0
        if not search(w, island, normal.weight):
            return False
        if squeeze >= 0.0:
            to_end = max(_impulse_to_go(normal, law, restitution, squeeze, stored), 0.0)
        else:
            to_end = -normal.rate / normal.result if normal.result > 1e-10 * normal.weight else math.inf
        amount = to_end
        for i in range(island.first, island.last):
            slot = w.slots[i]
            if slot.mode == SLIDING and slot.fixed and slot.direction * slot.result < 0.0:
                amount = min(amount, -slot.rate / slot.result)
        if not amount < math.inf:
            return False
        take_stage(w, island, amount)
        if amount == to_end:
            if squeeze >= 0.0:
                return True
            squeeze = normal.total
            stored = -normal.work
            normal.rate = 0.0
    return False


@routine
def energy_created(w: World, island: Island) -> float:
    """The energy that the round has created; zero if that is none, or only rounding."""
    gain = noise = 0.0
    for i in range(island.first, island.last):
        slot = w.slots[i]
        gain += slot.work
        noise += abs(slot.total) * (abs(slot.before) + abs(slot.rate) + 1e-4 * w.speed)
    return gain if gain > (_ROUNDING if island.dense else 1e-4) * noise else 0.0


@routine
def note_gain(w: World, rule: int, gain: float) -> None:
    if w.gained == 0:
        w.gain_rule = rule
        w.gain_time = w.time
    w.gained += 1
    w.gain += gain


@routine
def share_losses(w: World, island: Island) -> None:
    """Let no pair show a gain in a round that has none.

    Only the sum of simultaneous impulses' works is unique. Where a rate reverses, the mean rate can make one of them
    positive, as friction's is against the slip after a rebound. The others' losses are then too large by as much.
    """
    gains = losses = 0.0
    for i in range(island.first, island.last):
        slot = w.slots[i]
        if not w.pairs[slot.pair].compliant or slot.friction:
            gains += max(slot.work, 0.0)
            losses -= min(slot.work, 0.0)
    for i in range(island.first, island.last if gains > 0.0 else island.first):
        slot = w.slots[i]
        if not w.pairs[slot.pair].compliant or slot.friction:
            slot.work *= max(1.0 - (losses / gains if slot.work > 0.0 else gains / max(losses, gains)), 0.0)


@routine
def join_friction(w: World, island: Island) -> None:
    """In an impact, a contact's friction is part of that impact's loss."""
    for i in range(island.first, island.last):
        slot = w.slots[i]
        if slot.friction and w.pairs[slot.pair].kind != RUB and not w.pairs[slot.pair].compliant:
            w.slots[i - 1].work += slot.work
            slot.work = 0.0


@routine
def _lower_restitution(w: World, island: Island) -> bool:
    low = 0.0
    high = 1.0
    for _ in range(20 if island.dense else 3):
        share = 0.5 * (low + high)
        if _solve_together(w, island, share, False) and energy_created(w, island) == 0.0:
            low = share
        else:
            high = share
    return _solve_together(w, island, low, False)


@routine
def _solve_round(w: World, island: Island, points: int, last: int) -> bool:
    normal = w.slots[last]
    law = w.rules[w.pairs[normal.pair].rule].law
    incremental = points == 1 and law != NEWTON and law != OWN_LAW
    if not (incremental and _follow_routh(w, island, normal, law)) and not _solve_together(w, island, 1.0, False):
        return False
    gain = energy_created(w, island)
    if gain == 0.0:
        return True
    guard = False
    for i in range(island.first, island.last):
        guard |= _approaches(w, w.slots[i]) and w.rules[w.pairs[w.slots[i].pair].rule].guard
    if not guard:
        note_gain(w, w.pairs[normal.pair].rule, gain)
        return True
    w.guarded += 1
    for i in range(island.first, island.last):
        w.pairs[w.slots[i].pair].guarded |= w.slots[i].joins
    if points == 1 and _follow_routh(w, island, normal, ROUTH_STRONGE) and energy_created(w, island) == 0.0:
        return True
    return _lower_restitution(w, island)


@routine
def absorb(w: World, group: Group) -> None:
    """Move a group's changes of velocity from `impulses` into the state. Its joints' impulses stay for the log."""
    for i in range(group.first_body, group.last_body):
        body = w.bodies[i]
        body.vx += w.impulses[body.place]
        body.vy += w.impulses[body.place + 1]
        body.spin += w.impulses[body.place + 2]
        w.impulses[body.place] = w.impulses[body.place + 1] = w.impulses[body.place + 2] = 0.0
        at = NOW * w.length + 6 * i
        w.states[at + 3] = body.vx
        w.states[at + 4] = body.vy
        w.states[at + 5] = body.spin


@routine
def book_round(w: World, island: Island, holding: bool) -> None:
    """Make a round's impulses real. `holding` marks those that only bring a contact to rest."""
    join_friction(w, island)
    share_losses(w, island)
    for i in range(island.first, island.last):
        slot = w.slots[i]
        pair = w.pairs[slot.pair]
        if not holding and _approaches(w, slot):
            pair.struck = True
            if -slot.before > pair.speed:
                pair.speed = -slot.before
                pair.mass = slot.total / (slot.rate - slot.before)
        if slot.friction:
            pair.holding_friction += slot.total if holding else 0.0
            pair.friction_impulse += 0.0 if holding else slot.total
        else:
            pair.holding_impulse += slot.total if holding else 0.0
            pair.impulse += 0.0 if holding else slot.total
        add_to_ledger(w, w.rules[pair.rule].ledger + (pair.kind == RUB), slot.work)
        w.event_energy += slot.work
        add_response(w, slot, w.impulses, slot.total)
        slot.before = slot.rate
        slot.least = 0.0
    for i in range(island.first, island.last):
        if w.slots[i].total != 0.0:
            absorb(w, w.groups[w.slots[i].group_a])
            absorb(w, w.groups[w.slots[i].group_b])


@routine
def read_rates(w: World, island: Island) -> None:
    for i in range(island.first, island.last):
        slot = w.slots[i]
        slot.before = w.pairs[slot.pair].slip if slot.friction else w.pairs[slot.pair].rate


@routine
def _choose_members(w: World, island: Island, everyone: bool) -> tuple[int, int, float]:
    """Who takes part in the next round: how many points, the last approaching one (or -1), and the top speed."""
    points = 0
    last = -1
    fastest = 0.0
    for i in range(island.first, island.last):
        slot = w.slots[i]
        pair = w.pairs[slot.pair]
        if slot.friction:
            slot.joins = pair.kind == RUB or w.slots[i - 1].joins
            continue
        if _approaches(w, slot):
            last = i
            fastest = max(fastest, -slot.before)
        slot.joins = (last == i or pair.loaded or everyone) and not pair.compliant
        points += slot.joins
    return points, last, fastest


@routine
def strike(w: World, island: Island) -> bool:
    """Resolve the impacts of an island whose slots are prepared. False for a jam: no impulses can stop the approach."""
    w.impulsive = True
    read_rates(w, island)
    first = 0.0
    for done in range(_ROUNDS + 1):
        points, last, fastest = _choose_members(w, island, False)
        if last < 0:
            return True
        if done == 0:
            couple(w, island)
            first = fastest
        if w.halt:
            return True
        if done > _PATIENCE and fastest < _DYING * first:
            break  # an inelastic collapse, which ends where a solve without rebound does
        if done == (_ROUNDS if island.dense else _ROUNDS_BY_ITERATION) or not _solve_round(w, island, points, last):
            w.endless_rounds += 1
            break
        book_round(w, island, False)
    _choose_members(w, island, True)
    if not _solve_together(w, island, 0.0, True):
        if not make_do(w, island, w.speed):
            w.culprit = island.first
            return False
        take_stage(w, island, 1.0)
    book_round(w, island, False)
    return True
