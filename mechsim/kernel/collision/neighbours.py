"""The broad phase: a hashed grid lists the pieces within a margin, and the list lasts until that is used up."""

import math

from mechsim.kernel.collision.gaps import locate
from mechsim.kernel.collision.regions import has_two_sides
from mechsim.kernel.data.broad import BroadPhase
from mechsim.kernel.data.codes import CAM, CIRCLE, EDGE, PLANE, SHAPES
from mechsim.kernel.data.island import Members, Scales
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model, Piece
from mechsim.kernel.data.problem import Budget
from mechsim.kernel.data.state import State
from mechsim.kernel.data.tolerances import (
    CONSIDERING_WORK,
    HYSTERESIS,
    LARGE_PIECE,
    LISTING_WORK,
    MOST_PAIRS,
    PAIRS_A_PIECE,
)
from mechsim.kernel.data.world import World
from mechsim.kernel.linalg.frames import norm, turned
from mechsim.kernel.runtime.language import enrol_range, routine


@routine
def _law_between(model: Model, one: Piece, other: Piece) -> int:
    """The first law in which the two shapes take opposite sides, or -1."""
    few, many = (one, other) if one.last_role - one.first_role <= other.last_role - other.first_role else (other, one)
    for i in range(few.first_role, few.last_role):
        wanted = model.roles[i] ^ 1
        low = many.first_role
        high = many.last_role
        while high - low > 1:
            middle = (low + high) >> 1
            if model.roles[middle] <= wanted:
                low = middle
            else:
                high = middle
        if model.roles[low] == wanted:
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
def _consider(
    model: Model,
    state: State,
    kin: Kinematics,
    scales: Scales,
    broad: BroadPhase,
    budget: Budget,
    i: int,
    j: int,
    margin: float,
) -> None:
    budget.work += CONSIDERING_WORK
    one = model.pieces[i]
    cell_one = broad.cells[i]
    other = model.pieces[j]
    cell_other = broad.cells[j]
    within = one.bound + other.bound + margin
    if one.body == other.body or (cell_one.x - cell_other.x) ** 2 + (cell_one.y - cell_other.y) ** 2 > within**2:
        return
    # Of two circles the smaller is the tip, which keeps a point a tip and the choice independent of order.
    first, second = (i, j) if _can_meet(one, other) else (j, i)
    if one.kind == CIRCLE and other.kind == CIRCLE:
        first, second = (i, j) if one.radius > other.radius or (one.radius == other.radius and i < j) else (j, i)
    face = model.pieces[first]
    tip = model.pieces[second]
    cell_tip = broad.cells[second]
    law = _law_between(model, face, tip) if _can_meet(face, tip) else -1
    if law < 0:
        return
    kept = cell_tip.kept
    while kept >= 0:
        if state.pairs[kept].first == first:
            return
        kept = state.pairs[kept].link.next
    index = min(state.pair_count, len(state.pairs) - 2)  # past the end, only count
    state.pairs[index] = state.pairs[len(state.pairs) - 1]  # the last one stays blank
    pair = state.pairs[index]
    pair.kind = SHAPES
    pair.law = law
    pair.compliant = model.laws[law].compliant
    pair.first = first
    pair.second = second
    pair.a = face.body
    pair.b = tip.body
    if face.kind != CIRCLE:
        locate(model, kin, scales, pair)
        fixed = kin.frames[face.body].offset < 0
        if (
            fixed
            and (pair.meet.gap if face.kind != EDGE else abs(pair.meet.gap + pair.meet.radius) - pair.meet.radius)
            > margin + face.radius
        ):
            return
        if has_two_sides(model, pair):
            # A point that starts exactly on a segment lies on its upper side.
            down = pair.meet.nx * model.gravity_x + pair.meet.ny * model.gravity_y
            lower = down > 0.0 or (down == 0.0 and not face.front)
            pair.mode.behind = pair.meet.gap < -scales.gap_tolerance or (
                pair.meet.gap <= scales.gap_tolerance and lower
            )
    state.pair_count += 1


@routine
def _bucket(broad: BroadPhase, column: int, row: int) -> int:
    return (column * 73856093 + row) & (len(broad.buckets) - 1)


@routine
def list_pairs(w: World, travel: float) -> bool:
    """Renew the list so that it holds while no piece moves more than `travel`. False if it does not fit."""
    model, state, kin, scales = w.model, w.state, w.kin, w.island.scales
    broad, budget = w.broad, w.budget
    margin = max(model.skin, 2.0 * travel)
    total = count = 0.0
    for i in range(len(model.pieces)):
        piece = model.pieces[i]
        cell = broad.cells[i]
        frame = kin.frames[piece.body]
        x, y = turned(frame, piece.bound_x, piece.bound_y)
        cell.x = frame.x + x
        cell.y = frame.y + y
        cell.kept = -1
        if piece.bound < math.inf:
            total += piece.bound
            count += 1.0
    large = LARGE_PIECE * total / max(count, 1.0) + 0.5 * model.skin if margin < math.inf else -1.0
    width = 0.0
    for i in range(len(model.pieces)):
        if model.pieces[i].bound <= large:
            width = max(width, 2.0 * model.pieces[i].bound + margin + HYSTERESIS * scales.gap_tolerance)

    listed = min(state.pair_count, len(state.pairs) - 2)
    state.pair_count = model.joint_pairs
    for i in range(model.joint_pairs, listed):
        pair = state.pairs[i]
        if pair.mode.closed or has_two_sides(model, pair):
            pair.link.next = broad.cells[pair.second].kept
            broad.cells[pair.second].kept = state.pair_count
            state.pairs[state.pair_count] = pair
            state.pair_count += 1
    survivors = state.pair_count

    for i in range(len(broad.buckets)):
        broad.buckets[i] = -1
    budget.work += LISTING_WORK * len(model.pieces)
    run_end = len(model.pieces)
    for back in range(len(model.pieces)):
        i = len(model.pieces) - 1 - back
        if back > 0 and model.pieces[i + 1].body != model.pieces[i].body:
            run_end = i + 1
        broad.cells[i].run_end = run_end
    # A body's own pieces are passed over in one go, as thousands of copies may lie on each other.
    for i in range(len(model.pieces)):
        piece = model.pieces[i]
        cell = broad.cells[i]
        if state.pair_count > MOST_PAIRS + PAIRS_A_PIECE * len(model.pieces):
            break
        if piece.bound > large:
            j = 0
            while j < len(model.pieces):
                if model.pieces[j].body == piece.body:
                    j = broad.cells[j].run_end
                    continue
                if j < i or model.pieces[j].bound <= large:
                    _consider(
                        model, state, kin, scales, broad, budget, i, j, margin + HYSTERESIS * scales.gap_tolerance
                    )
                j += 1
            continue
        cell.column = math.floor(cell.x / width)
        cell.row = math.floor(cell.y / width)
        for column in range(cell.column - 1, cell.column + 2):
            for row in range(cell.row - 1, cell.row + 2):
                j = broad.buckets[_bucket(broad, column, row)]
                while j >= 0:
                    if model.pieces[j].body == piece.body:
                        j = broad.cells[j].past
                        continue
                    if broad.cells[j].column == column and broad.cells[j].row == row:
                        _consider(
                            model, state, kin, scales, broad, budget, i, j, margin + HYSTERESIS * scales.gap_tolerance
                        )
                    j = broad.cells[j].next
        cell.next = broad.buckets[_bucket(broad, cell.column, cell.row)]
        cell.past = cell.next
        if cell.next >= 0 and model.pieces[cell.next].body == piece.body:
            cell.past = broad.cells[cell.next].past
        broad.buckets[_bucket(broad, cell.column, cell.row)] = i
    if state.pair_count > len(state.pairs) - 2:
        w.output.trouble.need_pairs = state.pair_count + 2
        state.pair_count = survivors
        broad.relist_at = -math.inf
        return False
    for i in range(state.pair_count):
        broad.alarms[i] = -math.inf
    w.island.members.pairs.count = 0
    enrol_range(w.island.members.pairs, 0, state.pair_count)
    broad.relist_at = broad.travel_bound + 0.5 * margin
    return True


@routine
def fastest_piece(model: Model, kin: Kinematics, members: Members) -> float:
    fastest = 0.0
    for i in members.bodies:
        frame = kin.frames[i]
        body = model.bodies[i]
        fastest = max(fastest, norm(frame.vx, frame.vy) + abs(frame.spin) * body.reach)
    return fastest
