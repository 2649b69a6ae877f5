"""The broad phase: which pieces are near enough to be pairs.

Each body is listed at a pose, with a margin. Two pieces are a pair if they could come into play while each body keeps
within its margin of that pose. So one body can be listed again alone, and no two need have been listed at one time.
A grid finds the bodies that are near, and their trees the pieces.
"""

import math

from mechsim.kernel.collision.grid import empty_grid, enter_grid, leave_grid, visit_overlaps
from mechsim.kernel.collision.nearness import is_two_sided, outward
from mechsim.kernel.collision.pair_lists import free_slot, link_find, link_pair, make_pair, next_pair, take_slot
from mechsim.kernel.collision.trees import (
    consider,
    consider_discs,
    forget_finds,
    is_crowded,
    look_up,
    seek_between,
    seek_leaf,
)
from mechsim.kernel.data.broad import BroadPhase, Place, Search
from mechsim.kernel.data.broad_tolerances import FEW_FINDS, MANY_FINDS, SKIN_GROWTH
from mechsim.kernel.data.codes import UNUSED
from mechsim.kernel.data.island import Members, Scales
from mechsim.kernel.data.kinematics import Frame, Kinematics
from mechsim.kernel.data.model import Model
from mechsim.kernel.data.state import Pair, State
from mechsim.kernel.data.tolerances import CONSIDERING_WORK, HYSTERESIS, LISTING_WORK, OVERLAP
from mechsim.kernel.data.world import World
from mechsim.kernel.linalg.frames import norm
from mechsim.kernel.runtime.language import enrol_range, fits, routine


@routine
def _begin(search: Search, scales: Scales) -> None:
    forget_finds(search)
    search.slack = (OVERLAP + HYSTERESIS) * scales.gap_tolerance
    search.tilt = search.slack / scales.extent
    search.sink = scales.sink
    search.pressed = 0.0
    search.visits = 0


@routine
def _note_depth(search: Search, pair: Pair) -> None:
    if pair.compliant and pair.mode.closed:
        search.pressed = max(search.pressed, -pair.meet.gap)


@routine
def _pose(place: Place, frame: Frame, margin: float, reach: float) -> None:
    place.x, place.y, place.angle, place.cos, place.sin = frame.x, frame.y, frame.angle, frame.cos, frame.sin
    place.margin = margin
    place.turn = margin / reach if margin < 2.0 * reach else 2.0


@routine
def _circle(broad: BroadPhase, body: int) -> tuple[float, float, float]:
    """Round a body's tree and its margin."""
    place, root = broad.places[body], broad.nodes[broad.trees[body].root]
    x, y = outward(place, root.x, root.y)
    return place.x + x, place.y + y, root.radius + place.margin


@routine
def _visit(context: tuple[Model, BroadPhase, int], other: int) -> None:
    model, broad, body = context
    if other == body:
        return
    if broad.grid.cells[body].disc >= 0 and broad.grid.cells[other].disc >= 0:
        consider_discs(model, broad, body, other)
    else:
        seek_between(model, broad, body, other)


@routine
def _seek_hosts(model: Model, broad: BroadPhase, body: int) -> None:
    """A body's tree against the planes and holes of others."""
    tree = broad.trees[body]
    for k in range(tree.first_host, tree.last_host):
        leaf = broad.nodes[broad.partners[k]]
        if model.pieces[leaf.piece].body != body:
            seek_leaf(model, broad, leaf, body, tree.root)


@routine
def _seek_guests(model: Model, broad: BroadPhase, body: int) -> None:
    """A body's planes and holes against the trees of others."""
    tree = broad.trees[body]
    for k in range(tree.first_own, tree.last_own):
        for g in range(tree.first_guest, tree.last_guest):
            guest = broad.partners[g]
            if guest != body:
                seek_leaf(model, broad, broad.nodes[broad.partners[k]], guest, broad.trees[guest].root)


@routine
def _seek_around(model: Model, broad: BroadPhase, body: int) -> None:
    """A moving body's tree against the ground and the bodies in the grid."""
    ground = len(broad.places) - 1
    _seek_hosts(model, broad, body)
    if broad.trees[ground].root >= 0:
        seek_between(model, broad, body, ground)
    x, y, radius = _circle(broad, body)
    visit_overlaps(_visit, (model, broad, body), broad.grid, x, y, radius + broad.search.slack)


@routine
def _seek_all(model: Model, broad: BroadPhase, singly: bool) -> None:
    """Each body meets those that entered the grid before it. For listings of single bodies, it fits their skins."""
    grid, ground = broad.grid, len(broad.places) - 1
    least, most = math.inf, 0.0
    for body in range(ground):
        cell, root = grid.cells[body], broad.trees[body].root
        if root >= 0:
            cell.x, cell.y, cell.radius = _circle(broad, body)
            radius = broad.nodes[root].radius + broad.places[body].skin if singly else cell.radius
            least, most = min(least, radius), max(most, radius)
    empty_grid(grid, least, most)
    _seek_hosts(model, broad, ground)
    for body in range(ground):
        if broad.trees[body].root >= 0 and not is_crowded(model, broad.search):
            _seek_around(model, broad, body)
            enter_grid(grid, body)


@routine
def _consider_all(model: Model, broad: BroadPhase) -> None:
    for i in range(len(model.pieces)):
        for j in range(i):
            if model.pieces[i].body != model.pieces[j].body:
                consider(model, broad, i, j)


@routine
def _is_found(search: Search, first: int, second: int) -> bool:
    """Whether the listing in hand holds a pair that was there before. If so, it is no new one."""
    found = look_up(search, first, second)
    if found >= 0:
        search.finds[found].listed = True
    return found >= 0


@routine
def _must_stay(model: Model, pair: Pair) -> bool:
    return pair.mode.closed or is_two_sided(model.pieces[pair.first], model.pieces[pair.second])


@routine
def _has_room(state: State, search: Search, pairs: int) -> bool:
    """For so many pairs and the blank one, and for the finds. Both wishes are noted."""
    return fits(state.pairs, pairs + 1) & fits(search.finds, search.count)


@routine
def _adapt_skin(broad: BroadPhase, body: int) -> None:
    """Pairs with a body of a far wider margin do not count, since a narrower one here would not spare them."""
    search, place, tree = broad.search, broad.places[body], broad.trees[body]
    count = 0
    for k in range(search.count if search.count >= FEW_FINDS else 0):
        other = search.finds[k].a + search.finds[k].b - body
        count += 1 if broad.places[other].margin <= 2.0 * place.margin else 0
    if count < FEW_FINDS:
        place.skin = min(place.skin * SKIN_GROWTH, tree.most_skin)
    elif count > MANY_FINDS:
        place.skin = max(place.skin / SKIN_GROWTH, tree.least_skin)


@routine
def relist(w: World, body: int, margin: float) -> bool:
    """List one body again, at its present frame. Pairs that stay keep their slots, and new ones are not made.

    Without room, nothing changes.
    """
    model, state, broad = w.model, w.state, w.broad
    search, place, root = broad.search, broad.places[body], broad.trees[body].root
    if model.skin == math.inf:
        _pose(place, w.kin.frames[body], math.inf, model.bodies[body].reach)
        return True
    broad.before = place
    _pose(place, w.kin.frames[body], margin, model.bodies[body].reach)
    _begin(search, w.island.scales)
    index = place.first if model.compliant else -1
    while index >= 0:
        _note_depth(search, state.pairs[index])
        index = next_pair(broad.links[index], body)
    _seek_guests(model, broad, body)
    if root >= 0:
        _seek_around(model, broad, body)
    w.budget.work += LISTING_WORK + CONSIDERING_WORK * search.visits

    more = search.count
    index = place.first
    while index >= 0:
        link = broad.links[index]
        found = _is_found(search, link.first, link.second)
        link.stale = not (found or (link.made and _must_stay(model, state.pairs[index])))
        more -= found or link.stale
        index = next_pair(broad.links[index], body)
    if not _has_room(state, search, state.pair_count + max(more - broad.unused_count, 0)):
        broad.places[body] = broad.before
        return False

    index = place.first
    while index >= 0:
        following = next_pair(broad.links[index], body)
        if broad.links[index].stale:
            free_slot(state, broad, index)
        index = following
    for k in range(search.count):
        if not search.finds[k].listed:
            link_find(broad, search.finds[k], take_slot(state, broad))
    if root >= 0:
        cell = broad.grid.cells[body]
        leave_grid(broad.grid, body)
        cell.x, cell.y, cell.radius = _circle(broad, body)
        enter_grid(broad.grid, body)
        _adapt_skin(broad, body)
    return True


@routine
def _pack(model: Model, state: State, scales: Scales, broad: BroadPhase, total: int) -> None:
    """Fill the stale slots with the new finds, and when those run out with the last pairs."""
    search = broad.search
    k, last = 0, state.pair_count
    for index in range(model.joint_pairs, total):
        if index >= state.pair_count or broad.links[index].stale:
            while k < search.count and search.finds[k].listed:
                k += 1
            if k < search.count:
                link_find(broad, search.finds[k], index)
                make_pair(model, state, scales, broad, index)
                k += 1
                continue
            last -= 1
            while broad.links[last].stale:
                last -= 1
            state.pairs[index], broad.alarms[index] = state.pairs[last], broad.alarms[last]
        link_pair(broad, state.pairs[index], index)
    state.pair_count = total
    broad.unused_count = 0


@routine
def list_pairs(w: World, travel: float) -> bool:
    """List all bodies, so that the list holds while no piece moves more than `travel`. False if it does not fit.

    The list is left without gaps. A pair that stays keeps its record and its alarm, but may move to another slot.
    """
    model, state, scales, broad = w.model, w.state, w.island.scales, w.broad
    search, margin = broad.search, max(0.5 * model.skin, travel)
    for body in range(len(broad.places) - 1):
        _pose(broad.places[body], w.kin.frames[body], margin, model.bodies[body].reach)
        broad.places[body].first = -1
    _begin(search, scales)
    for i in range(model.joint_pairs, state.pair_count if model.compliant else 0):
        _note_depth(search, state.pairs[i])
    if model.skin == math.inf:
        _consider_all(model, broad)
    else:
        _seek_all(model, broad, not w.settings.stepping)
    w.budget.work += LISTING_WORK * len(broad.places) + CONSIDERING_WORK * search.visits

    total = model.joint_pairs + search.count
    for i in range(model.joint_pairs, state.pair_count):
        pair = state.pairs[i]
        found = pair.kind != UNUSED and _is_found(search, pair.first, pair.second)
        broad.links[i].stale = not (found or (pair.kind != UNUSED and _must_stay(model, pair)))
        total += not (found or broad.links[i].stale)
    if not _has_room(state, search, total):
        broad.relist_at = -math.inf
        return False
    _pack(model, state, scales, broad, total)
    w.island.members.pairs.count = 0
    enrol_range(w.island.members.pairs, 0, total)
    broad.relist_at = broad.travel_bound + margin
    return True


@routine
def fastest_piece(model: Model, kin: Kinematics, members: Members) -> float:
    fastest = 0.0
    for i in members.bodies:
        frame = kin.frames[i]
        body = model.bodies[i]
        fastest = max(fastest, norm(frame.vx, frame.vy) + abs(frame.spin) * body.reach)
    return fastest
