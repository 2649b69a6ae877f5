"""Keeping the list of pairs good during time steps. A body is listed again alone, once it has used up its margin."""

import math

from mechsim.kernel.collision.gaps import locate
from mechsim.kernel.collision.neighbours import list_pairs, relist
from mechsim.kernel.collision.pair_lists import make_pair, next_pair
from mechsim.kernel.collision.regions import has_two_sides
from mechsim.kernel.data.stepping_tolerances import LEAST_LISTED_STEPS
from mechsim.kernel.data.tolerances import LISTED_TIME_STEPS
from mechsim.kernel.data.world import World
from mechsim.kernel.linalg.frames import norm
from mechsim.kernel.runtime.language import routine


@routine
def _watch(w: World, index: int) -> None:
    """A pair that time-stepping has not seen."""
    clearance, pair = w.stepping.clearances[index], w.state.pairs[index]
    clearance.until, clearance.a, clearance.b = -math.inf, pair.a, pair.b
    w.stepping.arranged = False


@routine
def _relist(w: World, body: int, margin: float) -> bool:
    if not relist(w, body, margin):
        return False
    index = w.broad.places[body].first
    while index >= 0:
        pair, link = w.state.pairs[index], w.broad.links[index]
        if not link.made:
            make_pair(w.model, w.state, w.island.scales, w.broad, index)
            _watch(w, index)
            if has_two_sides(w.model, pair):  # the point may have gone round the end since the other body was listed
                locate(w.model, w.kin, w.island.scales, pair)
                pair.mode.behind = pair.meet.gap < 0.0
        index = next_pair(link, body)
    return True


@routine
def _renew(w: World, body: int, step: float) -> bool:
    """For a body whose path may be as long as its margin. One that has only shaken is still near where it was."""
    mover, place, frame = w.stepping.movers[body], w.broad.places[body], w.kin.frames[body]
    moved = norm(frame.x - place.x, frame.y - place.y) + min(abs(frame.angle - place.angle), 2.0) * mover.reach
    left = place.margin - moved if place.skin < math.inf else math.inf
    if left < LEAST_LISTED_STEPS * step * mover.speed:
        left = max(place.skin, LISTED_TIME_STEPS * step * mover.speed)
        if not _relist(w, body, left):
            return False
    mover.listed_until = mover.travel + left
    return True


@routine
def renew_pairs(w: World, step: float) -> bool:
    """In the middle of a step, so that the list holds until the middle of the next. False if there is no room."""
    stepping = w.stepping
    if not stepping.watching and w.broad.relist_at == -math.inf and not list_pairs(w, 0.0):
        return False
    for i in range(0 if stepping.watching else w.state.pair_count):
        _watch(w, i)
    stepping.watching = True
    room = True
    for body in stepping.due:
        room = room and _renew(w, body, step)
    return room
