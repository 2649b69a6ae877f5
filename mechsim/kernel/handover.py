"""Handing over: one contact goes on while the pieces that meet in it change, as at a corner or a seam.

A rigid contact passes on its mode. A compliant one passes on its pulse and its spring's energy, so that no change of
pieces can give or lose any. Pieces that come into play already pressed in start with a relaxed spring.
"""

import math

from mechsim.kernel.bodies import add_to_ledger, norm
from mechsim.kernel.codes import EDGE, OVERLAP, SHAPES
from mechsim.kernel.compliance import set_spring_energy, spring_energy
from mechsim.kernel.gaps import contact_point, faces, has_two_sides, in_play, locate, shallow
from mechsim.kernel.jit import routine
from mechsim.kernel.records import Pair, World


@routine
def _link(w: World, index: int) -> None:
    pair = w.pairs[index]
    body = w.bodies[min(pair.a, pair.b)]
    pair.next_pressed = body.pressed
    body.pressed = index


@routine
def _share_bodies(pair: Pair, other: Pair) -> bool:
    return min(pair.a, pair.b) == min(other.a, other.b) and max(pair.a, pair.b) == max(other.a, other.b)


@routine
def _alignment(pair: Pair, other: Pair) -> float:
    return (pair.nx * other.nx + pair.ny * other.ny) * (1.0 if pair.a == other.a else -1.0)


@routine
def _apart(w: World, pair: Pair, other: Pair) -> float:
    x, y = contact_point(w, pair)
    other_x, other_y = contact_point(w, other)
    return norm(x - other_x, y - other_y)


@routine
def _presses(w: World, pair: Pair) -> bool:
    return pair.gap < max(-pair.offset, 0.0) or (pair.gap <= w.touch and (pair.rate < 0.0 or w.stepping))


@routine
def list_pressed(w: World) -> None:
    """Locate the closed compliant pairs, mark those that go on, and list them all by body."""
    for i in range(len(w.bodies)):
        w.bodies[i].pressed = -1
    for i in range(w.joint_pairs, w.pair_count):
        pair = w.pairs[i]
        if pair.closed and pair.compliant:
            locate(w, pair)
            pair.offset = min(pair.offset, max(-pair.gap, 0.0))  # a slack spring follows the shapes back out
            pair.use = _presses(w, pair) and in_play(w, pair)
            _link(w, i)


@routine
def pressed_depth(w: World, pair: Pair) -> float:
    """How deep compliant contacts have let this pair's two bodies into each other."""
    depth = 0.0
    index = w.bodies[min(pair.a, pair.b)].pressed
    while index >= 0:
        other = w.pairs[index]
        if _share_bodies(pair, other):
            depth = max(depth, -other.gap)
        index = other.next_pressed
    return depth


@routine
def is_shadowed(w: World, pair: Pair, twins: bool) -> bool:
    """Whether another pair stands for this touch: on a flush face, a thin face's other side, or across a border."""
    index = w.bodies[min(pair.a, pair.b)].pressed
    while index >= 0:
        other = w.pairs[index]
        index = other.next_pressed
        if not _share_bodies(pair, other):
            continue
        alignment = _alignment(pair, other)
        if pair.second == other.second and alignment < 1e-12 - 1.0 and has_two_sides(w, pair):
            pair.behind = True
            return True
        if other.use and pair.second == other.second and alignment > 1.0 - 1e-12:
            return True
        twin = twins and other.use and max(pair.inside, other.inside) <= OVERLAP * w.touch and alignment > 0.9
        if twin and _apart(w, pair, other) <= 2.0 * (abs(other.gap) + OVERLAP * w.touch):
            return True
    return False


@routine
def belongs(w: World, pair: Pair) -> bool:
    """A pair may come into play as deep as its neighbours press."""
    if in_play(w, pair):
        return True
    return pair.inside >= -w.touch and faces(w, pair) and -pair.gap <= shallow(w, pair) + 2.0 * pressed_depth(w, pair)


@routine
def lies_under(w: World, pair: Pair) -> bool:
    """Whether a located tip is well within its face's region, and behind it at any depth."""
    within = pair.gap < -0.5 * w.touch and pair.inside > (OVERLAP + 1.0) * w.touch
    return within and (w.pieces[pair.first].kind != EDGE or faces(w, pair))


@routine
def joins(w: World, index: int) -> bool:
    """Whether an open compliant pair, located, begins to press. Shapes that only lie together, as in a fit, do not."""
    pair = w.pairs[index]
    pair.offset = 0.0
    presses = w.stepping or pair.rate < -w.creep or pair.gap < (0.0 if index == w.trigger else -0.2 * w.touch)
    if not (pair.gap <= w.touch and presses and belongs(w, pair)) or is_shadowed(w, pair, True):
        return False
    pair.sideways = -pair.gap > OVERLAP * w.touch + 2.0 * w.lag * max(-pair.rate, 0.0)
    pair.offset = -pair.gap if pair.sideways else 0.0
    _link(w, index)
    return True


@routine
def _inherit(heir: Pair, pair: Pair) -> None:
    """The log sees one contact that has stayed closed."""
    heir.closed = heir.was_closed = True
    heir.direction = heir.was_direction = pair.direction
    heir.loaded = pair.loaded
    heir.force = pair.force
    heir.friction_force = pair.friction_force
    pair.closed = pair.was_closed = pair.loaded = False


@routine
def _inherit_pulse(heir: Pair, pair: Pair) -> None:
    heir.stiffness = pair.stiffness
    heir.damping = pair.damping
    heir.mass = pair.mass
    heir.speed = pair.speed
    heir.since = pair.since
    heir.peak = pair.peak
    heir.pulse = pair.pulse
    heir.friction_pulse = pair.friction_pulse
    heir.loss = pair.loss
    heir.leaves_at = pair.leaves_at
    heir.entry = pair.entry
    pair.entry = 0
    _inherit(heir, pair)


@routine
def _pass_on_pulse(w: World, pair: Pair) -> None:
    """To the nearest newcomer; else it merges into the nearest closed pair; else its energy is that contact's loss."""
    reach = 4.0 * (abs(pair.gap) + OVERLAP * w.touch) + w.sink
    nearest = math.inf
    found = -1
    index = w.bodies[min(pair.a, pair.b)].pressed
    while index >= 0:
        other = w.pairs[index]
        if other.use and _share_bodies(pair, other) and _apart(w, pair, other) <= reach:
            distance = _apart(w, pair, other) + (reach if other.closed else 0.0)
            if distance < nearest:
                nearest = distance
                found = index
        index = other.next_pressed
    energy = spring_energy(w, pair)
    pair.offset = -pair.gap
    if found < 0:
        add_to_ledger(w, w.rules[pair.rule].ledger, -energy)
        pair.loss -= energy
        return
    heir = w.pairs[found]
    energy += spring_energy(w, heir)
    heir.sideways = True
    if not heir.closed and heir.rule == pair.rule:
        _inherit_pulse(heir, pair)
    set_spring_energy(w, heir, energy)


@routine
def hand_over(w: World, pair: Pair) -> None:
    """For a pair that was closed and is no longer in use."""
    if pair.kind != SHAPES or pair.inside >= -w.touch:
        return
    if pair.compliant:
        if pair.gap < max(-pair.offset, 0.0):
            _pass_on_pulse(w, pair)
        return
    for i in range(0 if w.stepping else w.used_count):
        heir = w.pairs[w.used[i]]
        if heir.rule != pair.rule or heir.closed or not _share_bodies(pair, heir) or abs(heir.rate) > heir.slow:
            continue
        if _alignment(pair, heir) > 1.0 - 1e-9 and _apart(w, pair, heir) <= 2.0 * OVERLAP * w.touch:
            _inherit(heir, pair)
            return
