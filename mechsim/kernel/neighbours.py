"""The broad phase: a hashed grid lists the pieces within a margin, and the list lasts until that is used up."""

import math

from mechsim.kernel.bodies import norm, turned
from mechsim.kernel.codes import CAM, CIRCLE, EDGE, MOST_PAIRS, PLANE, SHAPES
from mechsim.kernel.gaps import has_two_sides, locate
from mechsim.kernel.jit import routine
from mechsim.kernel.records import Piece, World

_LARGE = 3.0  # pieces this many times the mean size stay out of the grid, and are tried against all others


@routine
def _rule_between(w: World, one: Piece, other: Piece) -> int:
    """The first rule in which the two shapes take opposite sides, or -1."""
    few, many = (one, other) if one.last_role - one.first_role <= other.last_role - other.first_role else (other, one)
    for i in range(few.first_role, few.last_role):
        wanted = w.roles[i] ^ 1
        low = many.first_role
        high = many.last_role
        while high - low > 1:
            middle = (low + high) >> 1
            if w.roles[middle] <= wanted:
                low = middle
            else:
                high = middle
        if w.roles[low] == wanted:
            return wanted >> 1
    return -1


@routine
def _can_meet(face: Piece, tip: Piece) -> bool:
    if tip.kind == CAM:
        return face.kind == PLANE or face.kind == EDGE
    return tip.kind == CIRCLE and (
        face.kind != CIRCLE or face.radius + tip.radius > 0.0 or not (face.corner or tip.corner)
    )


@routine
def _consider(w: World, i: int, j: int, margin: float) -> None:
    w.labour += 10
    one = w.pieces[i]
    other = w.pieces[j]
    within = one.bound + other.bound + margin
    if one.body == other.body or (one.world_x - other.world_x) ** 2 + (one.world_y - other.world_y) ** 2 > within**2:
        return
    # Of two circles the smaller is the tip, which keeps a point a tip and the choice independent of order.
    first, second = (i, j) if _can_meet(one, other) else (j, i)
    if one.kind == CIRCLE and other.kind == CIRCLE:
        first, second = (i, j) if one.radius > other.radius or (one.radius == other.radius and i < j) else (j, i)
    face = w.pieces[first]
    tip = w.pieces[second]
    rule = _rule_between(w, face, tip) if _can_meet(face, tip) else -1
    if rule < 0:
        return
    kept = tip.kept
    while kept >= 0:
        if w.pairs[kept].first == first:
            return
        kept = w.pairs[kept].next
    index = min(w.pair_count, len(w.pairs) - 2)  # past the end, only count
    w.pairs[index] = w.pairs[len(w.pairs) - 1]  # the last one stays blank
    pair = w.pairs[index]
    pair.kind = SHAPES
    pair.rule = rule
    pair.compliant = w.rules[rule].compliant
    pair.first = first
    pair.second = second
    pair.a = face.body
    pair.b = tip.body
    if face.kind != CIRCLE:
        locate(w, pair)
        fixed = w.bodies[face.body].place < 0
        if (
            fixed
            and (pair.gap if face.kind != EDGE else abs(pair.gap + pair.radius) - pair.radius) > margin + face.radius
        ):
            return
        if has_two_sides(w, pair):
            # A point that starts exactly on a segment lies on its upper side.
            down = pair.nx * w.gravity_x + pair.ny * w.gravity_y
            lower = down > 0.0 or (down == 0.0 and not face.front)
            pair.behind = pair.gap < -w.touch or (pair.gap <= w.touch and lower)
    w.pair_count += 1


@routine
def _bucket(w: World, column: int, row: int) -> int:
    return (column * 73856093 + row) & (len(w.buckets) - 1)


@routine
def list_pairs(w: World, travel: float) -> bool:
    """Renew the list so that it holds while no piece moves more than `travel`. False if it does not fit."""
    pieces = w.pieces
    margin = max(w.skin, 2.0 * travel)
    total = count = 0.0
    for i in range(len(pieces)):
        piece = pieces[i]
        body = w.bodies[piece.body]
        x, y = turned(body, piece.bound_x, piece.bound_y)
        piece.world_x = body.x + x
        piece.world_y = body.y + y
        piece.kept = -1
        if piece.bound < math.inf:
            total += piece.bound
            count += 1.0
    large = _LARGE * total / max(count, 1.0) + 0.5 * w.skin if margin < math.inf else -1.0
    cell = 0.0
    for i in range(len(pieces)):
        if pieces[i].bound <= large:
            cell = max(cell, 2.0 * pieces[i].bound + margin + 2.0 * w.touch)

    listed = min(w.pair_count, len(w.pairs) - 2)
    w.pair_count = w.joint_pairs
    for i in range(w.joint_pairs, listed):
        pair = w.pairs[i]
        if pair.closed or has_two_sides(w, pair):
            pair.next = pieces[pair.second].kept
            pieces[pair.second].kept = w.pair_count
            w.pairs[w.pair_count] = pair
            w.pair_count += 1
    survivors = w.pair_count

    for i in range(len(w.buckets)):
        w.buckets[i] = -1
    w.labour += 100 * len(pieces)
    run_end = len(pieces)
    for back in range(len(pieces)):
        i = len(pieces) - 1 - back
        if back > 0 and pieces[i + 1].body != pieces[i].body:
            run_end = i + 1
        pieces[i].run_end = run_end
    # A body's own pieces are passed over in one go, as thousands of copies may lie on each other.
    for i in range(len(pieces)):
        piece = pieces[i]
        if w.pair_count > MOST_PAIRS + 8 * len(pieces):
            break
        if piece.bound > large:
            j = 0
            while j < len(pieces):
                if pieces[j].body == piece.body:
                    j = pieces[j].run_end
                    continue
                if j < i or pieces[j].bound <= large:
                    _consider(w, i, j, margin + 2.0 * w.touch)
                j += 1
            continue
        piece.column = math.floor(piece.world_x / cell)
        piece.row = math.floor(piece.world_y / cell)
        for column in range(piece.column - 1, piece.column + 2):
            for row in range(piece.row - 1, piece.row + 2):
                j = w.buckets[_bucket(w, column, row)]
                while j >= 0:
                    if pieces[j].body == piece.body:
                        j = pieces[j].past
                        continue
                    if pieces[j].column == column and pieces[j].row == row:
                        _consider(w, i, j, margin + 2.0 * w.touch)
                    j = pieces[j].next
        piece.next = w.buckets[_bucket(w, piece.column, piece.row)]
        piece.past = piece.next
        if piece.next >= 0 and pieces[piece.next].body == piece.body:
            piece.past = pieces[piece.next].past
        w.buckets[_bucket(w, piece.column, piece.row)] = i
    if w.pair_count > len(w.pairs) - 2:
        w.need_pairs = w.pair_count + 2
        w.pair_count = survivors
        w.relist_at = -math.inf
        return False
    for i in range(w.pair_count):
        w.alarms[i] = -math.inf
    w.relist_at = w.odometer + 0.5 * margin
    return True


@routine
def fastest_piece(w: World) -> float:
    fastest = 0.0
    for i in range(len(w.bodies) - 1):
        body = w.bodies[i]
        fastest = max(fastest, norm(body.vx, body.vy) + abs(body.spin) * body.reach)
    return fastest
