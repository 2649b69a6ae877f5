"""Compliant contacts: force = k d^n + c d^((n - 1) / 2) d' at depth d, never pulling.

n is 3/2 between spheres and 1 along a line. With that power in the damping and c in proportion to sqrt(k m), the
rebound is the same at any speed.
"""

import math

from mechsim.kernel.gaps import curvature_of
from mechsim.kernel.islands import influence
from mechsim.kernel.jit import routine
from mechsim.kernel.records import Pair, World


@routine
def begins_pulse(w: World, pair: Pair) -> bool:
    return w.rules[pair.rule].compliant and (not pair.closed or pair.stiffness == 0.0)


@routine
def _moved_mass(w: World, pair: Pair) -> float:
    """Points that land together share the mass. Their forces are taken to go as their speeds of approach."""
    slot = w.slots[pair.slot]
    mobility = 0.0
    for i in range(w.used_count if pair.rate < 0.0 else 0):
        other = w.pairs[w.used[i]]
        if not other.closed and other.rate < 0.0 and w.rules[other.rule].compliant:
            mobility += influence(w, slot, w.slots[other.slot]) * other.rate / pair.rate
    if not 1e-3 * slot.mobility < mobility < 1e2 * slot.mobility:
        mobility = slot.mobility
    return 1.0 / max(mobility, 1e-9 * slot.weight)


@routine
def begin_pulse(w: World, pair: Pair) -> None:
    rule = w.rules[pair.rule]
    compliance = w.pieces[pair.first].compliance + w.pieces[pair.second].compliance
    curvature = curvature_of(w, pair)
    if curvature == math.inf:  # a ball that rolls over a box's corner keeps the stiffness that it had on the face
        curvature = 1.0 / pair.radius
    if rule.stiffness > 0.0:
        pair.stiffness = rule.stiffness
    elif rule.width > 0.0:
        pair.stiffness = 0.25 * math.pi * rule.width / compliance
    else:
        pair.stiffness = 4.0 / (3.0 * compliance * math.sqrt(curvature))
    pair.mass = _moved_mass(w, pair)
    pair.damping = rule.damping * math.sqrt(pair.stiffness * pair.mass)
    pair.speed = max(-pair.rate, 0.0)
    pair.since = w.time
    pair.peak = pair.pulse = pair.friction_pulse = pair.loss = 0.0


@routine
def hertz_force(w: World, pair: Pair) -> float:
    """Also adds the contact's stored energy and its damping's power to the world's."""
    rule = w.rules[pair.rule]
    depth = -pair.gap
    if depth <= 0.0:
        return 0.0
    root = 1.0 if rule.width > 0.0 else math.sqrt(depth)
    elastic = pair.stiffness * depth * root
    force = max(elastic - pair.damping * math.sqrt(root) * pair.rate, 0.0)
    w.stored += elastic * depth * (0.5 if rule.width > 0.0 else 0.4)
    w.power[rule.ledger] += (force - elastic) * pair.rate
    return force
