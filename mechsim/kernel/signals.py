"""Sampled signals, and the extremes that a run keeps watch on. `mechsim.lowering.signals` names them in this order."""

from mechsim.kernel.bodies import height_energy, kinetic_energy
from mechsim.kernel.codes import RUB, SHAPES
from mechsim.kernel.jit import routine
from mechsim.kernel.reactions import sum_reactions
from mechsim.kernel.records import World


@routine
def measure(w: World, vector: int) -> None:
    """Fill `signals` from the last evaluation, with motion and ledger from a state vector."""
    out = w.signals
    sum_reactions(w, w.field, False)
    at = 0
    for i in range(len(w.bodies) - 1):
        for k in range(6):
            out[at + k] = w.states[vector * w.length + 6 * i + k]
        for k in range(3):
            out[at + 6 + k] = w.field[w.bodies[i].place + k]
        at += 9
    for i in range(len(w.joints)):
        joint = w.joints[i]
        out[at] = joint.fx
        out[at + 1] = joint.fy
        out[at + 2] = joint.moment
        out[at + 3] = joint.coordinate
        out[at + 4] = joint.speed
        out[at + 5] = joint.drive_effort
        at += 6
    for i in range(2 * len(w.rules)):
        out[at + i] = 0.0
    for i in range(w.used_count):
        pair = w.pairs[w.used[i]]
        scale = 1.0 if pair.kind == SHAPES else w.joints[pair.first].scale
        out[at + 2 * pair.rule] += scale * pair.force
        out[at + 2 * pair.rule + 1] += scale * pair.friction_force
    at += 2 * len(w.rules)
    for i in range(len(w.forces)):
        out[at] = w.forces[i].output
        out[at + 1] = w.forces[i].measure
        at += 2
    out[at] = kinetic_energy(w)
    out[at + 1] = height_energy(w)
    out[at + 2] = w.stored
    for i in range(len(w.power)):
        out[at + 3 + i] = w.states[vector * w.length + 6 * (len(w.bodies) - 1) + i]


@routine
def next_sample_time(w: World) -> float:
    return w.sample_start + w.sample_next * w.sample_interval


@routine
def sample_is_due(w: World, before: float) -> bool:
    return w.sample_next < w.sample_total and next_sample_time(w) < before


@routine
def record_sample(w: World) -> None:
    for i in range(len(w.chosen)):
        w.samples[w.sample_next * len(w.chosen) + i] = w.signals[w.chosen[i]]
    w.sample_next += 1


@routine
def note_duty(w: World) -> None:
    """What the bearings carry at the last evaluation. Impulses are not loads, and are left out."""
    for i in range(w.joint_pairs):
        pair = w.pairs[i]
        if pair.kind == RUB and w.rules[pair.rule].torque_law != 0:
            _note(w, pair.first, w.slots[pair.slot].load, 0.0)
    for i in range(len(w.forces)):
        force = w.forces[i]
        if force.law != 0 and force.joint >= 0:
            _note(w, force.joint, force.output, force.measure)


@routine
def _note(w: World, index: int, load: float, measured: float) -> None:
    joint = w.joints[index]
    speed = abs(joint.speed)
    joint.peak_load = max(joint.peak_load, load)
    joint.peak_load_speed = max(joint.peak_load_speed, load * speed)
    joint.least_speed = min(joint.least_speed, speed)
    joint.peak_speed = max(joint.peak_speed, speed)
    joint.least_measure = min(joint.least_measure, measured)
    joint.peak_measure = max(joint.peak_measure, measured)
    if load > 0.0:
        joint.least_speed_per_load = min(joint.least_speed_per_load, speed / load)
