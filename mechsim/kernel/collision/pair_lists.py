"""Each moving body's pairs of pieces, as a list that is linked both ways, and the slots that no pair uses."""

import math

from mechsim.kernel.collision.nearness import is_two_sided, outward, seen_from
from mechsim.kernel.data.broad import BroadPhase, Find, PairLink
from mechsim.kernel.data.codes import SHAPES, UNUSED
from mechsim.kernel.data.island import Scales
from mechsim.kernel.data.model import Model
from mechsim.kernel.data.state import Pair, State
from mechsim.kernel.runtime.language import routine


@routine
def next_pair(link: PairLink, body: int) -> int:
    """The one after this in the list of one of its bodies, or -1."""
    return link.next_a if link.a == body else link.next_b


@routine
def _set_next(link: PairLink, body: int, index: int) -> None:
    if link.a == body:
        link.next_a = index
    else:
        link.next_b = index


@routine
def _set_previous(link: PairLink, body: int, index: int) -> None:
    if link.a == body:
        link.previous_a = index
    else:
        link.previous_b = index


@routine
def _push(broad: BroadPhase, body: int, index: int) -> int:
    """Put a pair at the head of a body's list. Returns the one that was there."""
    if body == len(broad.places) - 1:
        return -1
    place = broad.places[body]
    following, place.first = place.first, index
    if following >= 0:
        _set_previous(broad.links[following], body, index)
    return following


@routine
def _link(broad: BroadPhase, index: int) -> None:
    link = broad.links[index]
    link.previous_a = link.previous_b = -1
    link.next_a = _push(broad, link.a, index)
    link.next_b = _push(broad, link.b, index)


@routine
def link_find(broad: BroadPhase, find: Find, index: int) -> None:
    link = broad.links[index]
    link.first, link.second, link.law, link.made = find.first, find.second, find.law, False
    link.a, link.b = find.a, find.b
    _link(broad, index)


@routine
def link_pair(broad: BroadPhase, pair: Pair, index: int) -> None:
    link = broad.links[index]
    link.a, link.b, link.first, link.second, link.law = pair.a, pair.b, pair.first, pair.second, pair.law
    link.made = True
    _link(broad, index)


@routine
def _blank(state: State, index: int) -> None:
    state.pairs[index] = state.pairs[len(state.pairs) - 1]  # the last one stays blank


@routine
def make_pair(model: Model, state: State, scales: Scales, broad: BroadPhase, index: int) -> None:
    """Give a link its pair, unless it has one."""
    link = broad.links[index]
    if link.made:
        return
    link.made = True
    _blank(state, index)
    broad.alarms[index] = -math.inf
    pair, face, tip = state.pairs[index], model.pieces[link.first], model.pieces[link.second]
    pair.kind, pair.law, pair.compliant = SHAPES, link.law, model.laws[link.law].compliant
    pair.first, pair.second, pair.a, pair.b = link.first, link.second, link.a, link.b
    pair.meet.radius = tip.bound
    if is_two_sided(face, tip):
        x, y = seen_from(broad.places[pair.a], broad.places[pair.b], tip.x, tip.y)
        gap = face.nx * (x - face.x) + face.ny * (y - face.y)
        # A point that starts exactly on a segment lies on its upper side.
        nx, ny = outward(broad.places[pair.a], face.nx, face.ny)
        down = nx * model.gravity_x + ny * model.gravity_y
        lower = down > 0.0 or (down == 0.0 and not face.front)
        pair.mode.behind = gap < -scales.gap_tolerance or (gap <= scales.gap_tolerance and lower)


@routine
def _close_up(broad: BroadPhase, body: int, previous: int, following: int) -> None:
    if previous >= 0:
        _set_next(broad.links[previous], body, following)
    else:
        broad.places[body].first = following
    if following >= 0:
        _set_previous(broad.links[following], body, previous)


@routine
def _retire(state: State, index: int) -> None:
    _blank(state, index)
    state.pairs[index].kind = UNUSED


@routine
def free_slot(state: State, broad: BroadPhase, index: int) -> None:
    link = broad.links[index]
    _close_up(broad, link.a, link.previous_a, link.next_a)
    _close_up(broad, link.b, link.previous_b, link.next_b)
    if link.made:
        _retire(state, index)
    link.next_a, broad.first_unused = broad.first_unused, index
    broad.unused_count += 1


@routine
def take_slot(state: State, broad: BroadPhase) -> int:
    if broad.unused_count == 0:
        _retire(state, state.pair_count)
        state.pair_count += 1
        return state.pair_count - 1
    index = broad.first_unused
    broad.first_unused = broad.links[index].next_a
    broad.unused_count -= 1
    return index
