"""Sampled signals. `mechsim.lowering.signals` names them in this order."""

from mechsim.kernel.data.codes import SHAPES
from mechsim.kernel.data.island import Members
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model
from mechsim.kernel.data.output import Sampler
from mechsim.kernel.data.problem import ActiveSet
from mechsim.kernel.data.state import State
from mechsim.kernel.dynamics.reactions import sum_reactions
from mechsim.kernel.elements.energy import height_energy, kinetic_energy
from mechsim.kernel.runtime.language import routine
from mechsim.kernel.runtime.layout import Table


@routine
def measure(
    model: Model,
    state: State,
    kin: Kinematics,
    members: Members,
    active: ActiveSet,
    sampler: Sampler,
    vector: Table[float],
) -> None:
    """Fill `signals` from the last evaluation, with motion and ledger from a state vector."""
    out = sampler.signals
    sum_reactions(model, state, kin, members, active, kin.accelerations, False)
    at = 0
    for i in range(len(model.bodies) - 1):
        for k in range(6):
            out[at + k] = vector[6 * i + k]
        for k in range(3):
            out[at + 6 + k] = kin.accelerations[kin.frames[i].offset + k]
        at += 9
    for i in range(len(model.joints)):
        placed = kin.joints[i]
        reaction = kin.reactions[i]
        out[at] = reaction.fx
        out[at + 1] = reaction.fy
        out[at + 2] = reaction.moment
        out[at + 3] = placed.coordinate
        out[at + 4] = placed.speed
        out[at + 5] = reaction.drive_effort
        at += 6
    for i in range(2 * len(model.laws)):
        out[at + i] = 0.0
    for i in range(active.used_count):
        pair = state.pairs[active.used[i]]
        scale = 1.0 if pair.kind == SHAPES else model.joints[pair.joint].scale
        out[at + 2 * pair.law] += scale * pair.mode.force
        out[at + 2 * pair.law + 1] += scale * pair.mode.friction_force
    at += 2 * len(model.laws)
    for i in range(len(model.forces)):
        out[at] = kin.loads[i].value
        out[at + 1] = kin.loads[i].measure
        at += 2
    out[at] = kinetic_energy(model, kin, members)
    out[at + 1] = height_energy(model, kin, members)
    out[at + 2] = kin.stored
    for i in range(len(kin.power)):
        out[at + 3 + i] = vector[model.ledger_start + i]


@routine
def next_sample_time(sampler: Sampler) -> float:
    return sampler.start + sampler.next * sampler.interval


@routine
def sample_is_due(sampler: Sampler, before: float) -> bool:
    return sampler.next < sampler.total and next_sample_time(sampler) < before


@routine
def record_sample(sampler: Sampler) -> None:
    for i in range(len(sampler.chosen)):
        sampler.samples[sampler.next * len(sampler.chosen) + i] = sampler.signals[sampler.chosen[i]]
    sampler.next += 1
