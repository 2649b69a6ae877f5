"""Finds the pieces that are near each other at their bodies' listed poses, by descending their trees of circles."""

from mechsim.kernel.collision.nearness import (
    are_near,
    can_meet,
    depth_in_play,
    direction_from,
    law_between,
    seen_from,
)
from mechsim.kernel.data.broad import BroadPhase, Node, Search
from mechsim.kernel.data.codes import ARC, CIRCLE, EDGE, HOLE, PLANE
from mechsim.kernel.data.model import Model
from mechsim.kernel.data.tolerances import MOST_PAIRS, PAIRS_A_PIECE
from mechsim.kernel.linalg.frames import norm
from mechsim.kernel.runtime.language import routine


@routine
def _bucket(search: Search, first: int, second: int) -> int:
    return (first * 40503 + second) & (len(search.buckets) - 1)  # 2^16 over the golden ratio, which scatters well


@routine
def look_up(search: Search, first: int, second: int) -> int:
    """The find of these two pieces, or -1."""
    index = search.buckets[_bucket(search, first, second)]
    while index >= 0 and (search.finds[index].first != first or search.finds[index].second != second):
        index = search.finds[index].next
    return index


@routine
def forget_finds(search: Search) -> None:
    for i in range(min(search.count, len(search.finds))):
        search.buckets[_bucket(search, search.finds[i].first, search.finds[i].second)] = -1
    search.count = 0


@routine
def is_crowded(model: Model, search: Search) -> bool:
    return search.count > MOST_PAIRS + PAIRS_A_PIECE * len(model.pieces)


@routine
def _note(search: Search, a: int, b: int, first: int, second: int, law: int) -> None:
    if search.count < len(search.finds):
        find, bucket = search.finds[search.count], _bucket(search, first, second)
        find.a, find.b, find.first, find.second, find.law, find.listed = a, b, first, second, law, False
        find.next = search.buckets[bucket]
        search.buckets[bucket] = search.count
    search.count += 1


@routine
def _is_face(radius: float, piece: int, other_radius: float, other_piece: int) -> bool:
    """Of two circles the smaller is the tip, which keeps a point a tip and the choice independent of order."""
    return radius > other_radius or (radius == other_radius and piece < other_piece)


@routine
def consider(model: Model, broad: BroadPhase, i: int, j: int) -> None:
    """Note two pieces of different bodies, if they may meet and are near."""
    search, one, other = broad.search, model.pieces[i], model.pieces[j]
    search.visits += 1
    circles = one.kind == CIRCLE and other.kind == CIRCLE
    in_order = _is_face(one.radius, i, other.radius, j) if circles else can_meet(one, other)
    if one.kind >= ARC and in_order and can_meet(other, one):  # the flatter is the face
        in_order = _is_face(-one.curvature, i, -other.curvature, j)
    first, second = (i, j) if in_order else (j, i)
    face, tip = model.pieces[first], model.pieces[second]
    if not can_meet(face, tip):
        return
    law = law_between(model, (face.first_role, face.last_role), (tip.first_role, tip.last_role))
    if law >= 0 and are_near(
        search, face, tip, broad.places[face.body], broad.places[tip.body], model.laws[law].compliant
    ):
        _note(search, face.body, tip.body, first, second, law)


@routine
def consider_discs(model: Model, broad: BroadPhase, i: int, j: int) -> None:
    """The same for two bodies that are discs, and whose cells overlap."""
    one, other = broad.grid.cells[i], broad.grid.cells[j]
    broad.search.visits += 1
    law = law_between(model, (one.first_role, one.last_role), (other.first_role, other.last_role))
    a, b = (i, j) if _is_face(one.disc_radius, one.disc, other.disc_radius, other.disc) else (j, i)
    if law >= 0:
        _note(broad.search, a, b, broad.grid.cells[a].disc, broad.grid.cells[b].disc, law)


@routine
def _may_meet(one: Node, other: Node) -> bool:
    return ((one.tips & other.faces) | (one.faces & other.tips)) != 0


@routine
def _within(model: Model, broad: BroadPhase, one: int, other: int) -> float:
    """No pieces of these bodies are near if they are further apart."""
    margins = broad.places[one].margin + broad.places[other].margin + broad.search.slack
    return margins + depth_in_play(broad.search, margins, model.compliant)


@routine
def seek_leaf(model: Model, broad: BroadPhase, leaf: Node, body: int, top: int) -> None:
    """One piece against all that lie under a node of another body's tree."""
    piece = model.pieces[leaf.piece]
    here, there = broad.places[body], broad.places[piece.body]
    x, y = seen_from(here, there, leaf.x, leaf.y)
    nx, ny = direction_from(here, there, piece.nx, piece.ny)
    within = _within(model, broad, body, piece.body)
    fixed = piece.body == len(broad.places) - 1
    index, end = top, broad.nodes[top].skip
    while index != end:
        broad.search.visits += 1
        node = broad.nodes[index]
        dx, dy, reach = node.x - x, node.y - y, node.radius + within
        height = nx * dx + ny * dy
        if not _may_meet(leaf, node):
            near = False
        elif piece.kind == PLANE:
            near = not fixed or height <= reach
        elif piece.kind == HOLE:
            near = norm(dx, dy) + reach >= piece.radius
        else:
            near = dx * dx + dy * dy <= (leaf.radius + reach) * (leaf.radius + reach)
            if piece.kind == EDGE:  # the audit looks further behind an edge that moves
                near &= (abs(height) if fixed else height) <= piece.radius + reach
        if near and node.piece >= 0:
            consider(model, broad, leaf.piece, node.piece)
        index = node.left if near and node.piece < 0 else node.skip


@routine
def _descend(model: Model, broad: BroadPhase, one: int, other: int) -> None:
    """The larger of two overlapping circles is opened, until that one is a leaf."""
    search, stack = broad.search, broad.search.stack
    here, there = broad.places[one], broad.places[other]
    x, y = seen_from(here, there, 0.0, 0.0)
    cos, sin = direction_from(here, there, 1.0, 0.0)
    within = _within(model, broad, one, other)
    stack[0], stack[1] = broad.trees[one].root, broad.trees[other].root
    height = 2
    while height > 0:
        search.visits += 1
        height -= 2
        i, j = stack[height], stack[height + 1]
        a, b = broad.nodes[i], broad.nodes[j]
        dx, dy = x + cos * b.x - sin * b.y - a.x, y + sin * b.x + cos * b.y - a.y
        reach = a.radius + b.radius + within
        if dx * dx + dy * dy > reach * reach or not _may_meet(a, b):
            continue
        if a.piece >= 0 and b.piece >= 0:
            consider(model, broad, a.piece, b.piece)
        elif a.radius >= b.radius and a.piece < 0:
            stack[height], stack[height + 2], stack[height + 3] = a.left + 1, a.left, j
            height += 4
        elif a.radius < b.radius and b.piece < 0:
            stack[height + 1], stack[height + 2], stack[height + 3] = b.left + 1, i, b.left
            height += 4
        elif a.piece >= 0:
            seek_leaf(model, broad, a, other, j)
        else:
            seek_leaf(model, broad, b, one, i)
        if is_crowded(model, search):
            return


@routine
def seek_between(model: Model, broad: BroadPhase, one: int, other: int) -> None:
    """The trees of two bodies against each other."""
    a, b = broad.nodes[broad.trees[one].root], broad.nodes[broad.trees[other].root]
    if not _may_meet(a, b):
        return
    if a.piece >= 0 and b.piece >= 0:
        consider(model, broad, a.piece, b.piece)
    else:
        _descend(model, broad, one, other)
