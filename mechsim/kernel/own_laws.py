"""Users' own impact laws. Python writes the free change of velocity for one pair; the joints are obeyed here."""

from mechsim.kernel.bodies import add_to_ledger
from mechsim.kernel.codes import OWN_LAW
from mechsim.kernel.dynamics import locate_used
from mechsim.kernel.impacts import absorb, note_gain
from mechsim.kernel.jit import call_outside, routine
from mechsim.kernel.joints import place_joints
from mechsim.kernel.records import World
from mechsim.kernel.sparse import obey_all_joints


@routine
def _energy_created(w: World, shift: int) -> tuple[float, float]:
    """By the change in the scratch field, on top of what `impulses` holds; and the energy that it exchanges."""
    gain = exchanged = 0.0
    for i in range(len(w.bodies) - 1):
        body = w.bodies[i]
        for k in range(3):
            place = body.place + k
            change = w.work[shift + place]
            speed = (body.vx if k == 0 else (body.vy if k == 1 else body.spin)) + w.impulses[place]
            gain += change * (speed + 0.5 * change) / w.weights[place]
            exchanged += abs(change) * (abs(speed) + abs(change)) / w.weights[place]
    for k in range(w.joint_rows):
        gain -= w.work[shift + w.rows[k].place] * w.rows[k].rate
    return gain, exchanged


@routine
def apply_own_laws(w: World) -> None:
    """Every law sees the state from before the event, so that a symmetric machine stays symmetric."""
    shift = 2 * len(w.field)
    for i in range(w.used_count):
        pair = w.pairs[w.used[i]]
        rule = w.rules[pair.rule]
        if rule.law != OWN_LAW or pair.rate >= -pair.slow:
            continue
        for k in range(len(w.field)):
            w.work[shift + k] = 0.0
        w.exchange[0] = w.used[i]
        call_outside(w.own_law, w.numbers, 0, w.exchange)
        if w.halt:
            return
        obey_all_joints(w, w.work, shift)
        gain, exchanged = _energy_created(w, shift)
        if gain > 1e-10 * exchanged:
            if rule.guard:
                pair.guarded = True
                w.guarded += 1
                continue
            note_gain(w, pair.rule, gain)
        pair.struck = True
        pair.speed = -pair.rate
        pair.impulse = w.exchange[1]
        pair.friction_impulse = w.exchange[2]
        add_to_ledger(w, rule.ledger, gain)
        w.event_energy += gain
        for k in range(len(w.field)):
            w.impulses[k] += w.work[shift + k]
    for g in range(len(w.groups)):
        absorb(w, w.groups[g])
    place_joints(w, w.time)
    locate_used(w)
    for i in range(w.used_count):
        pair = w.pairs[w.used[i]]
        if pair.struck and w.rules[pair.rule].law == OWN_LAW:
            pair.mass = pair.impulse / (pair.rate + pair.speed)
            w.overruled += pair.rate < -pair.slow
            if pair.rate > pair.speed + w.creep:
                w.lively += 1
                w.lively_gain += 0.5 * pair.impulse * (pair.rate - pair.speed)
