"""Users' own impact laws. Python writes the free change of velocity for one pair; the joints are obeyed here."""

from mechsim.kernel.data.codes import OWN_LAW
from mechsim.kernel.data.island import Members
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model
from mechsim.kernel.data.problem import ActiveSet
from mechsim.kernel.data.tolerances import NO_GAIN
from mechsim.kernel.data.world import World
from mechsim.kernel.dynamics.active_set import locate_used
from mechsim.kernel.dynamics.constraints import obey_all_joints
from mechsim.kernel.dynamics.impacts import absorb
from mechsim.kernel.dynamics.rounds import note_gain
from mechsim.kernel.elements.energy import add_to_ledger
from mechsim.kernel.elements.joints import place_joints
from mechsim.kernel.runtime.language import call_outside, routine


@routine
def _energy_created(model: Model, kin: Kinematics, members: Members, active: ActiveSet) -> tuple[float, float]:
    """By the change in `trial`, on top of what `impulses` holds; and the energy that it exchanges."""
    gain = exchanged = 0.0
    for i in members.bodies:
        frame = kin.frames[i]
        for k in range(3):
            offset = frame.offset + k
            change = kin.trial[offset]
            speed = (frame.vx if k == 0 else (frame.vy if k == 1 else frame.spin)) + active.impulses[offset]
            gain += change * (speed + 0.5 * change) / model.inverse_masses[offset]
            exchanged += abs(change) * (abs(speed) + abs(change)) / model.inverse_masses[offset]
    for k in members.rows:
        gain -= kin.trial[kin.rows[k].offset] * kin.rows[k].rate
    return gain, exchanged


@routine
def apply_own_laws(w: World) -> None:
    """Every law sees the state from before the event, so that a symmetric machine stays symmetric."""
    model, state, kin, island = w.model, w.state, w.kin, w.island
    members, scales, active, counts = w.island.members, w.island.scales, w.active, w.output.counts
    for i in range(active.used_count):
        pair = state.pairs[active.used[i]]
        law = model.laws[pair.law]
        if law.impact_law != OWN_LAW or pair.meet.rate >= -pair.event.slow:
            continue
        for k in range(len(kin.accelerations)):
            kin.trial[k] = 0.0
        kin.exchange[0] = active.used[i]
        call_outside(w.settings.own_law, model.numbers, 0, kin.exchange)
        if w.budget.halt:
            return
        obey_all_joints(model, kin, members, kin.trial)
        gain, exchanged = _energy_created(model, kin, members, active)
        if gain > NO_GAIN * exchanged:
            if law.guard:
                pair.event.guarded = True
                counts.guarded += 1
                continue
            note_gain(island, counts, pair.law, gain)
        pair.event.struck = True
        pair.event.speed = -pair.meet.rate
        pair.event.impulse = kin.exchange[1]
        pair.event.friction_impulse = kin.exchange[2]
        add_to_ledger(model, state, law.ledger, gain)
        active.event_energy += gain
        for k in range(len(kin.accelerations)):
            active.impulses[k] += kin.trial[k]
    for g in members.groups:
        absorb(state, kin, active, model.groups[g])
    place_joints(model, state, kin, members, island.time)
    locate_used(model, state, kin, scales, active)
    for i in range(active.used_count):
        pair = state.pairs[active.used[i]]
        if pair.event.struck and model.laws[pair.law].impact_law == OWN_LAW:
            pair.event.mass = pair.event.impulse / (pair.meet.rate + pair.event.speed)
            counts.overruled += pair.meet.rate < -pair.event.slow
            if pair.meet.rate > pair.event.speed + scales.speed_tolerance:
                counts.lively += 1
                counts.lively_gain += 0.5 * pair.event.impulse * (pair.meet.rate - pair.event.speed)
