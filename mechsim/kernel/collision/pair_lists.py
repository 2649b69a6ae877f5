"""Each moving body's pairs of pieces, as a list that is linked both ways, and the slots that no pair uses."""

from mechsim.kernel.data.broad import BroadPhase
from mechsim.kernel.data.codes import UNUSED
from mechsim.kernel.data.state import Pair, State
from mechsim.kernel.runtime.language import routine


@routine
def next_pair(pair: Pair, body: int) -> int:
    """The one after this in the list of one of its bodies, or -1."""
    return pair.link.next_a if pair.a == body else pair.link.next_b


@routine
def _set_next(pair: Pair, body: int, index: int) -> None:
    if pair.a == body:
        pair.link.next_a = index
    else:
        pair.link.next_b = index


@routine
def _set_previous(pair: Pair, body: int, index: int) -> None:
    if pair.a == body:
        pair.link.previous_a = index
    else:
        pair.link.previous_b = index


@routine
def _push(state: State, broad: BroadPhase, body: int, index: int) -> int:
    """Put a pair at the head of a body's list. Returns the one that was there."""
    if body == len(broad.places) - 1:
        return -1
    place = broad.places[body]
    following, place.first = place.first, index
    if following >= 0:
        _set_previous(state.pairs[following], body, index)
    return following


@routine
def link_pair(state: State, broad: BroadPhase, index: int) -> None:
    pair = state.pairs[index]
    pair.link.previous_a = pair.link.previous_b = -1
    pair.link.next_a = _push(state, broad, pair.a, index)
    pair.link.next_b = _push(state, broad, pair.b, index)


@routine
def _close_up(state: State, broad: BroadPhase, body: int, previous: int, following: int) -> None:
    if previous >= 0:
        _set_next(state.pairs[previous], body, following)
    else:
        broad.places[body].first = following
    if following >= 0:
        _set_previous(state.pairs[following], body, previous)


@routine
def blank_pair(state: State, index: int) -> None:
    state.pairs[index] = state.pairs[len(state.pairs) - 1]  # the last one stays blank


@routine
def free_slot(state: State, broad: BroadPhase, index: int) -> None:
    pair = state.pairs[index]
    _close_up(state, broad, pair.a, pair.link.previous_a, pair.link.next_a)
    _close_up(state, broad, pair.b, pair.link.previous_b, pair.link.next_b)
    blank_pair(state, index)
    pair.kind = UNUSED
    pair.link.next_a, broad.first_unused = broad.first_unused, index
    broad.unused_count += 1


@routine
def take_slot(state: State, broad: BroadPhase) -> int:
    if broad.unused_count == 0:
        state.pair_count += 1
        return state.pair_count - 1
    index = broad.first_unused
    broad.first_unused = state.pairs[index].link.next_a
    broad.unused_count -= 1
    return index
