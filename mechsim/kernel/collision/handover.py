"""Handing over: one contact goes on while the pieces that meet in it change, as at a corner or a seam.

A rigid contact passes on its mode. A compliant one passes on its pulse and its spring's energy, so that no change of
pieces can give or lose any. Pieces that come into play already pressed in start with a relaxed spring.
"""

import math

from mechsim.kernel.collision.gaps import locate
from mechsim.kernel.collision.reach import has_back
from mechsim.kernel.collision.regions import faces, has_two_sides, in_play, shallow
from mechsim.kernel.data.codes import SHAPES
from mechsim.kernel.data.island import Island, Scales
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model, Settings
from mechsim.kernel.data.problem import ActiveSet
from mechsim.kernel.data.state import Pair, State
from mechsim.kernel.data.tolerances import CONTINUING, HEIR_REACH, OVERLAP, PARALLEL, PRESSING, SAME_PLACE, TWINS, UNDER
from mechsim.kernel.data.world import World
from mechsim.kernel.elements.contact_laws.hertz import set_spring_energy, spring_energy
from mechsim.kernel.elements.contacts import contact_point
from mechsim.kernel.elements.energy import add_to_ledger
from mechsim.kernel.linalg.frames import norm
from mechsim.kernel.runtime.language import routine


@routine
def _link(state: State, active: ActiveSet, index: int) -> None:
    pair = state.pairs[index]
    pair.pulse.next = active.pressed[min(pair.a, pair.b)]
    active.pressed[min(pair.a, pair.b)] = index


@routine
def share_bodies(pair: Pair, other: Pair) -> bool:
    return min(pair.a, pair.b) == min(other.a, other.b) and max(pair.a, pair.b) == max(other.a, other.b)


@routine
def _alignment(pair: Pair, other: Pair) -> float:
    return (pair.meet.nx * other.meet.nx + pair.meet.ny * other.meet.ny) * (1.0 if pair.a == other.a else -1.0)


@routine
def distance_between(kin: Kinematics, pair: Pair, other: Pair) -> float:
    x, y = contact_point(kin, pair)
    other_x, other_y = contact_point(kin, other)
    return norm(x - other_x, y - other_y)


@routine
def _presses(settings: Settings, scales: Scales, pair: Pair) -> bool:
    # A spring that was handed on may end outside the shapes. Its margin ends it there, give or take rounding.
    return pair.meet.gap < max(-pair.pulse.shift - SAME_PLACE * scales.rounding, 0.0) or (
        pair.meet.gap <= scales.gap_tolerance and (pair.meet.rate < 0.0 or settings.stepping)
    )


@routine
def _list_if_pressed(
    model: Model,
    settings: Settings,
    state: State,
    kin: Kinematics,
    scales: Scales,
    active: ActiveSet,
    index: int,
    slack: bool,
) -> None:
    pair = state.pairs[index]
    if pair.mode.closed and pair.compliant:
        locate(model, kin, scales, pair)
        if slack:  # a slack spring follows the shapes back out
            pair.pulse.shift = min(pair.pulse.shift, max(-pair.meet.gap, 0.0))
        pair.event.touching = _presses(settings, scales, pair) and in_play(model, kin, scales, pair)
        _link(state, active, index)


@routine
def list_island_pressed(w: World, slack: bool) -> None:
    """`list_pressed` for one island. Within a step, `slack` must be false, as the springs may not change."""
    model, settings, state, kin, island, broad, active = (
        w.model,
        w.settings,
        w.state,
        w.kin,
        w.island,
        w.broad,
        w.active,
    )
    for i in island.members.bodies:
        active.pressed[i] = -1
    for i in island.members.borders:
        active.pressed[min(broad.links[i].a, broad.links[i].b)] = -1
    for i in island.members.pairs:
        _list_if_pressed(model, settings, state, kin, island.scales, active, i, slack)


@routine
def list_pressed(
    model: Model, settings: Settings, state: State, kin: Kinematics, scales: Scales, active: ActiveSet
) -> None:
    """Locate the closed compliant pairs, mark those that go on, and list them all by body."""
    for i in range(len(active.pressed)):
        active.pressed[i] = -1
    for i in range(model.joint_pairs, state.pair_count):
        _list_if_pressed(model, settings, state, kin, scales, active, i, True)


@routine
def pressed_depth(state: State, active: ActiveSet, pair: Pair) -> float:
    """How deep compliant contacts have let this pair's two bodies into each other."""
    depth = 0.0
    index = active.pressed[min(pair.a, pair.b)]
    while index >= 0:
        other = state.pairs[index]
        if share_bodies(pair, other):
            depth = max(depth, -other.meet.gap)
        index = other.pulse.next
    return depth


@routine
def is_shadowed(
    model: Model, state: State, kin: Kinematics, scales: Scales, active: ActiveSet, pair: Pair, twins: bool
) -> bool:
    """Whether another pair stands for this touch: on a flush face, a thin face's other side, or across a border."""
    index = active.pressed[min(pair.a, pair.b)]
    while index >= 0:
        other = state.pairs[index]
        index = other.pulse.next
        if not share_bodies(pair, other):
            continue
        alignment = _alignment(pair, other)
        if pair.second == other.second and alignment < PARALLEL - 1.0 and has_two_sides(model, pair):
            pair.mode.behind = True
            return True
        if other.event.touching and pair.second == other.second and alignment > 1.0 - PARALLEL:
            return True
        twin = (
            twins
            and other.event.touching
            and max(pair.meet.inside, other.meet.inside) <= OVERLAP * scales.gap_tolerance
            and alignment > TWINS
        )
        if twin and distance_between(kin, pair, other) <= 2.0 * (abs(other.meet.gap) + OVERLAP * scales.gap_tolerance):
            return True
    return False


@routine
def belongs(model: Model, state: State, kin: Kinematics, scales: Scales, active: ActiveSet, pair: Pair) -> bool:
    """A pair may come into play as deep as its neighbours press."""
    if in_play(model, kin, scales, pair):
        return True
    return (
        pair.meet.inside >= -scales.gap_tolerance
        and faces(model, kin, pair)
        and -pair.meet.gap <= shallow(model, scales, pair) + 2.0 * pressed_depth(state, active, pair)
    )


@routine
def lies_under(model: Model, kin: Kinematics, scales: Scales, pair: Pair) -> bool:
    """Whether a located tip is well within its face's region, and behind it at any depth."""
    within = pair.meet.gap < -UNDER * scales.gap_tolerance and pair.meet.inside > (OVERLAP + 1.0) * scales.gap_tolerance
    return within and (not has_back(model.pieces[pair.first]) or faces(model, kin, pair))


@routine
def joins(
    model: Model, settings: Settings, state: State, kin: Kinematics, island: Island, active: ActiveSet, index: int
) -> bool:
    """Whether an open compliant pair, located, begins to press. Shapes that only lie together, as in a fit, do not."""
    scales = island.scales
    pair = state.pairs[index]
    meet, pulse = pair.meet, pair.pulse
    pulse.shift = 0.0
    presses = (
        settings.stepping
        or meet.rate < -scales.speed_tolerance
        or meet.gap < (0.0 if index == island.trigger else -PRESSING * scales.gap_tolerance)
    )
    if not (
        meet.gap <= scales.gap_tolerance and presses and belongs(model, state, kin, scales, active, pair)
    ) or is_shadowed(model, state, kin, scales, active, pair, True):
        return False
    pulse.sideways = -meet.gap > OVERLAP * scales.gap_tolerance + 2.0 * scales.lag * max(-meet.rate, 0.0)
    pulse.shift = -meet.gap if pulse.sideways else 0.0
    _link(state, active, index)
    return True


@routine
def inherit(heir: Pair, pair: Pair) -> None:
    """The log sees one contact that has stayed closed."""
    heir.mode.closed = heir.event.was_closed = True
    heir.mode.direction = heir.event.was_direction = pair.mode.direction
    heir.mode.loaded = pair.mode.loaded
    heir.mode.force = pair.mode.force
    heir.mode.friction_force = pair.mode.friction_force
    pair.mode.closed = pair.event.was_closed = pair.mode.loaded = False


@routine
def _inherit_pulse(heir: Pair, pair: Pair) -> None:
    heir.pulse.stiffness = pair.pulse.stiffness
    heir.pulse.damping = pair.pulse.damping
    heir.event.mass = pair.event.mass
    heir.event.speed = pair.event.speed
    heir.pulse.since = pair.pulse.since
    heir.pulse.peak = pair.pulse.peak
    heir.pulse.impulse = pair.pulse.impulse
    heir.pulse.friction_impulse = pair.pulse.friction_impulse
    heir.pulse.loss = pair.pulse.loss
    heir.pulse.leaves_at = pair.pulse.leaves_at
    heir.pulse.entry = pair.pulse.entry
    pair.pulse.entry = 0
    inherit(heir, pair)


@routine
def _point_speed(pair: Pair) -> float:
    """Of the contact along its face. In a close fit it far outruns the bodies."""
    return abs(pair.meet.glide * (1.0 - pair.meet.bend * pair.meet.radius))


@routine
def _pass_on_pulse(model: Model, state: State, kin: Kinematics, scales: Scales, active: ActiveSet, pair: Pair) -> None:
    """To the nearest newcomer; else it merges into the nearest closed pair; else its energy is that contact's loss."""
    reach = HEIR_REACH * (abs(pair.meet.gap) + OVERLAP * scales.gap_tolerance) + scales.sink
    nearest = math.inf
    found = -1
    index = active.pressed[min(pair.a, pair.b)]
    while index >= 0:
        other = state.pairs[index]
        within = reach + scales.lag * (_point_speed(pair) + _point_speed(other))
        if other.event.touching and share_bodies(pair, other) and distance_between(kin, pair, other) <= within:
            distance = distance_between(kin, pair, other) + (reach if other.mode.closed else 0.0)
            if distance < nearest:
                nearest = distance
                found = index
        index = other.pulse.next
    energy = spring_energy(model, pair)
    pair.pulse.shift = -pair.meet.gap
    if found < 0:
        add_to_ledger(model, state, model.laws[pair.law].ledger, -energy)
        pair.pulse.loss -= energy
        return
    heir = state.pairs[found]
    energy += spring_energy(model, heir)
    heir.pulse.sideways = True
    if not heir.mode.closed and heir.law == pair.law:
        _inherit_pulse(heir, pair)
    set_spring_energy(model, heir, energy)


@routine
def hand_over(
    model: Model, settings: Settings, state: State, kin: Kinematics, scales: Scales, active: ActiveSet, pair: Pair
) -> None:
    """For a pair that was closed and is no longer in use."""
    if pair.kind != SHAPES or pair.meet.inside >= -scales.gap_tolerance:
        return
    if pair.compliant:
        if pair.meet.gap < max(-pair.pulse.shift, 0.0):
            _pass_on_pulse(model, state, kin, scales, active, pair)
        return
    for i in range(0 if settings.stepping else active.used_count):
        heir = state.pairs[active.used[i]]
        if (
            heir.law != pair.law
            or heir.mode.closed
            or not share_bodies(pair, heir)
            or abs(heir.meet.rate) > heir.event.slow
        ):
            continue
        if (
            _alignment(pair, heir) > 1.0 - CONTINUING
            and distance_between(kin, pair, heir) <= 2.0 * OVERLAP * scales.gap_tolerance
        ):
            inherit(heir, pair)
            return
