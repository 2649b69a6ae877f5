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
    return pair.compliant and (not pair.closed or pair.stiffness == 0.0)


@routine
def _moved_mass(w: World, pair: Pair) -> float:
    """Points that land together share the mass. Their forces are taken to go as their speeds of approach."""
    slot = w.slots[pair.slot]
    mobility = 0.0
    for i in range(w.used_count if pair.rate < 0.0 else 0):
        other = w.pairs[w.used[i]]
        if not other.closed and other.rate < 0.0 and other.compliant:
            mobility += influence(w, slot, w.slots[other.slot]) * other.rate / pair.rate
    if not 1e-3 * slot.mobility < mobility < 1e2 * slot.mobility:
        mobility = slot.mobility
    return 1.0 / (mobility if mobility > 1e-9 * slot.weight else slot.weight)  # drives alone may fix the gap


@routine
def _exponent(w: World, pair: Pair) -> float:
    return 1.0 if w.rules[pair.rule].width > 0.0 else 1.5


@routine
def _stiffness(w: World, pair: Pair) -> float:
    """A pulse keeps the stiffness of its first touch."""
    rule = w.rules[pair.rule]
    if not begins_pulse(w, pair):
        return pair.stiffness
    if rule.stiffness > 0.0:
        return rule.stiffness
    compliance = w.pieces[pair.first].compliance + w.pieces[pair.second].compliance
    if rule.width > 0.0:
        return 0.25 * math.pi * rule.width / compliance
    curvature = curvature_of(w, pair)
    if curvature == math.inf:  # a ball on a box's corner has the stiffness that it has on the face
        curvature = 1.0 / pair.radius
    return 4.0 / (3.0 * compliance * math.sqrt(curvature))


@routine
def spring_energy(w: World, pair: Pair) -> float:
    power = _exponent(w, pair) + 1.0
    return _stiffness(w, pair) * math.pow(max(-pair.gap - pair.offset, 0.0), power) / power


@routine
def set_spring_energy(w: World, pair: Pair, energy: float) -> None:
    power = _exponent(w, pair) + 1.0
    pair.offset = -pair.gap - math.pow(power * energy / _stiffness(w, pair), 1.0 / power)


@routine
def pulse_rates(w: World, pair: Pair, mobility: float, closing: float) -> tuple[float, float]:
    """The spring's frequency and the damper's rate, at the depth that the energy and a closing acceleration reach."""
    n = _exponent(w, pair)
    stiffness = _stiffness(w, pair) * mobility
    depth = max(-pair.gap - pair.offset, w.rounding)
    energy = math.pow(depth, n + 1.0) + 0.5 * (n + 1.0) * pair.rate * pair.rate / stiffness
    depth = max(math.pow(energy, 1.0 / (n + 1.0)), math.pow(max(closing, 0.0) / stiffness, 1.0 / n))
    frequency = math.sqrt(stiffness * math.pow(depth, n - 1.0))
    return math.sqrt(n) * frequency, w.rules[pair.rule].damping * frequency


@routine
def in_first_swing(w: World, pair: Pair) -> bool:
    """As against having come to rest."""
    return (w.time - pair.since) * pulse_rates(w, pair, 1.0 / pair.mass, 0.0)[0] < 2.0 * math.pi


@routine
def begin_pulse(w: World, pair: Pair) -> None:
    pair.stiffness = _stiffness(w, pair)
    pair.mass = _moved_mass(w, pair)
    pair.damping = w.rules[pair.rule].damping * math.sqrt(pair.stiffness * pair.mass)
    pair.speed = 0.0 if pair.sideways else max(-pair.rate, 0.0)
    pair.since = w.time
    pair.peak = pair.pulse = pair.friction_pulse = pair.loss = 0.0
    pair.leaves_at = 2.0 * pair.gap


@routine
def hertz_force(w: World, pair: Pair) -> float:
    """Also adds the contact's stored energy and its damping's power to the world's."""
    rule = w.rules[pair.rule]
    depth = -pair.gap - pair.offset
    if depth < -4.0 * w.rounding:
        return 0.0
    depth = max(depth, 0.0)
    root = 1.0 if rule.width > 0.0 else math.sqrt(depth)
    elastic = pair.stiffness * depth * root
    force = max(elastic - pair.damping * math.sqrt(root) * pair.rate, 0.0)
    w.stored += elastic * depth * (0.5 if rule.width > 0.0 else 0.4)
    w.power[rule.ledger] += (force - elastic) * pair.rate
    return force
