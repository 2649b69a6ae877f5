"""Finds where, within a step, an open gap first closes: grazes and thin walls included.

A gap is followed in stretches. Over each, its values and slopes at the ends give a cubic, whose error is measured at
the middle. The cubic has no more roots than its Bernstein coefficients have changes of sign, so a stretch is halved
until those, with that error allowed for, change sign at most once.
"""

import math

from mechsim.kernel.collision.gaps import locate
from mechsim.kernel.collision.handover import belongs, is_shadowed, lies_under, list_island_pressed, pressed_depth
from mechsim.kernel.collision.pair_lists import make_pair
from mechsim.kernel.collision.reach import has_curve, least_distance, least_turn, tip_from_face
from mechsim.kernel.collision.regions import in_play, note_side
from mechsim.kernel.data.codes import CIRCLE, EDGE, HOLE, SHAPES
from mechsim.kernel.data.island import Island, Scales
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model
from mechsim.kernel.data.schedule import Schedule
from mechsim.kernel.data.state import Pair
from mechsim.kernel.data.tolerances import (
    CUBIC_ERROR,
    EXCUSED,
    GAP_NOISE,
    GROSS_OVERLAP,
    IDLE_DRIFT,
    LATE_ENTRY,
    NARROWEST,
    NOISIER,
    NOISY_HALVINGS,
    OVERLAP,
    SIDEWAYS_ROOT,
    STRETCH_TURN,
    TIME_NOISE,
)
from mechsim.kernel.data.world import World
from mechsim.kernel.elements.joints import place_joint, place_joints
from mechsim.kernel.events.tracks import follow_track, may_touch, sweep
from mechsim.kernel.events.turns import leader_of, stranger
from mechsim.kernel.linalg.frames import norm
from mechsim.kernel.linalg.roots import newton_root, parabola_root, sign_changes
from mechsim.kernel.output.audit import audit_gap
from mechsim.kernel.runtime.language import enrol, routine


@routine
def _smoothed(model: Model, scales: Scales, pair: Pair, step: float) -> tuple[float, float]:
    """The gap and its slope. Between circles it is taken from the squared distance, which has no kink."""
    meet = pair.meet
    bend = 0.0
    if pair.kind == SHAPES:
        face = model.pieces[pair.first]
        if face.kind == CIRCLE:
            bend = 1.0 / max(meet.radius + face.radius, scales.gap_tolerance)
        elif face.kind == HOLE and model.pieces[pair.second].kind == CIRCLE:
            bend = 1.0 / (meet.radius - face.radius)
    return meet.gap * (1.0 + 0.5 * bend * meet.gap), step * meet.rate * (1.0 + bend * meet.gap)


@routine
def _gap_at(w: World, pair: Pair, step: float, fraction: float) -> tuple[float, float]:
    model, state, kin, island, scales = w.model, w.state, w.kin, w.island, w.island.scales
    elapsed = island.elapsed + fraction * step
    follow_track(model, state, w.schedule, kin.frames[pair.a], pair.a, island.time, elapsed)
    follow_track(model, state, w.schedule, kin.frames[pair.b], pair.b, island.time, elapsed)
    if pair.kind != SHAPES:
        place_joint(model, state, kin, pair.joint, island.time + elapsed)
    locate(model, kin, scales, pair)
    return _smoothed(model, scales, pair, step)


@routine
def _above_level(context: tuple[World, Pair, float, float], fraction: float) -> tuple[float, float]:
    w, pair, step, level = context
    gap, slope = _gap_at(w, pair, step, fraction)
    return gap - level, slope


@routine
def _has_jumped(model: Model, scales: Scales, pair: Pair) -> bool:
    """Far from a hollow curve, its nearest point can change places at once. Such a gap passes zero without closing."""
    curved = pair.kind == SHAPES and has_curve(model.pieces[pair.first], model.pieces[pair.second])
    return curved and pair.meet.gap > OVERLAP * scales.gap_tolerance


@routine
def _follow(w: World, pair: Pair, step: float, horizon: float) -> float:
    """Where the pair closes, or infinity. It starts out located at the start of the step."""
    mode = pair.mode
    model, kin, scales, schedule = w.model, w.kin, w.island.scales, w.schedule
    gap, slope = _smoothed(model, scales, pair, step)
    level = 0.0
    # Just after an event the gap is zero give or take rounding, and an idle one drifts with the step's error.
    if gap <= scales.rounding and (pair.meet.gap > -OVERLAP * scales.gap_tolerance or pair.sunk):
        level = min(gap, 0.0) - (
            scales.rounding if abs(pair.meet.rate) > scales.speed_tolerance else IDLE_DRIFT * scales.gap_tolerance
        )
    elif gap < 0.0:  # it comes from behind its face, and in an exact fit may only just reach it
        level = -LATE_ENTRY * scales.gap_tolerance
    if mode.excused and gap <= IDLE_DRIFT * scales.gap_tolerance:
        level = min(gap, 0.0) - EXCUSED * scales.gap_tolerance
    else:
        mode.excused = False
    turn = 0.0
    if pair.kind == SHAPES or kin.joints[pair.joint].ex != 0.0 or kin.joints[pair.joint].ey != 0.0:
        a = kin.frames[pair.a]
        sweep_a = schedule.tracks[pair.a]
        b = kin.frames[pair.b]
        sweep_b = schedule.tracks[pair.b]
        turn = (sweep_a.swept_turn if a.oriented else 0.0) + (sweep_b.swept_turn if b.oriented else 0.0)
    longest = STRETCH_TURN / max(turn, STRETCH_TURN)
    start = 0.0
    width = longest
    noise = scales.rounding
    halvings = 0
    while start < horizon:
        if gap > IDLE_DRIFT * scales.gap_tolerance:
            level = 0.0
        end = min(start + width, horizon)
        width = end - start
        middle, middle_slope = _gap_at(w, pair, step, start + 0.5 * width)
        last, last_slope = _gap_at(w, pair, step, end)
        error = abs(0.5 * (gap + last) + 0.125 * width * (slope - last_slope) - middle)
        error += 0.25 * abs(1.5 * (last - gap) - width * (0.25 * (slope + last_slope) + middle_slope))
        allowance = CUBIC_ERROR * error if error > noise else 0.0
        second = gap + width * slope / 3.0 - level
        third = last - width * last_slope / 3.0 - level
        doubt = sign_changes(gap - level, second - allowance, third + allowance, last - level) > 1
        doubt |= sign_changes(gap - level, second + allowance, third - allowance, last - level) > 1
        # A gap that moves by less than its noise hides nothing. As the noise grows, this ends the halving.
        hidden = error + width * (abs(slope) + abs(last_slope))
        if doubt and hidden > noise and width > NARROWEST * horizon:
            width *= 0.5
            halvings += 1
            if halvings % NOISY_HALVINGS == 0:  # the gap is noisier than was thought, and no halving will smooth it
                noise *= NOISIER
            continue
        if gap > level >= last:
            guess = start + width * parabola_root(gap - level, width * slope, last - level)
            root = newton_root(_above_level, (w, pair, step, level), start, end, guess, GAP_NOISE * scales.rounding)
            behind = mode.behind
            mode.behind &= level != 0.0
            if in_play(model, kin, scales, pair) and not (model.curved and _has_jumped(model, scales, pair)):
                mode.behind = behind
                return root
            mode.behind = behind
            # It may yet slide onto the edge while it still touches the edge's line, unless the gap only jumped.
            if level > -EXCUSED * scales.gap_tolerance and abs(pair.meet.gap) <= OVERLAP * scales.gap_tolerance:
                gap, slope = _smoothed(model, scales, pair, step)
                level = -LATE_ENTRY * scales.gap_tolerance
                start = root
                continue
        start = end
        gap = last
        slope = last_slope
        width = min(2.0 * width, longest)
    return math.inf


@routine
def _follow_sideways(w: World, pair: Pair, step: float, horizon: float) -> float:
    """Where a compliant pair comes into play with its gap already shut, or infinity."""
    model, state, kin, scales, active = w.model, w.state, w.kin, w.island.scales, w.active
    _gap_at(w, pair, step, horizon)
    if not lies_under(model, kin, scales, pair):
        return math.inf
    _gap_at(w, pair, step, 0.0)
    low = 0.0
    high = 0.0 if lies_under(model, kin, scales, pair) else horizon
    while high - low > SIDEWAYS_ROOT * horizon:
        _gap_at(w, pair, step, 0.5 * (low + high))
        if lies_under(model, kin, scales, pair):
            high = 0.5 * (low + high)
        else:
            low = 0.5 * (low + high)
    _gap_at(w, pair, step, high)
    return high if belongs(model, state, kin, scales, active, pair) else math.inf


@routine
def _can_close(model: Model, kin: Kinematics, scales: Scales, schedule: Schedule, pair: Pair) -> bool:
    meet = pair.meet
    if pair.kind != SHAPES:
        return True
    a = kin.frames[pair.a]
    body_a = model.bodies[pair.a]
    sweep_a = schedule.tracks[pair.a]
    b = kin.frames[pair.b]
    body_b = model.bodies[pair.b]
    sweep_b = schedule.tracks[pair.b]
    face = model.pieces[pair.first]
    reach = sweep_a.swept_travel + sweep_b.swept_travel + min(sweep_b.swept_turn, 2.0) * body_b.reach
    if face.bound < math.inf:
        reach += min(sweep_a.swept_turn, 2.0) * body_a.reach
    else:
        reach += min(sweep_a.swept_turn, 2.0) * (
            norm(b.x - a.x, b.y - a.y) + body_b.reach + reach + body_a.reach + norm(face.x, face.y)
        )
    if face.kind == EDGE and model.pieces[pair.second].kind == CIRCLE:
        # Further than this from the edge's line, or from its ends, the tip cannot reach the edge itself.
        x = b.x - a.x + meet.arm_x - (a.cos * face.bound_x - a.sin * face.bound_y)
        y = b.y - a.y + meet.arm_y - (a.sin * face.bound_x + a.cos * face.bound_y)
        if norm(x, y) > face.bound + meet.radius + reach + OVERLAP * scales.gap_tolerance:
            return False
    return meet.gap <= reach + scales.gap_tolerance


@routine
def _is_out_of_reach(w: World, pair: Pair) -> bool:
    """For an arc or a curve, which is dear to locate."""
    model, scales = w.model, w.island.scales
    face, tip = model.pieces[pair.first], model.pieces[pair.second]
    if not has_curve(face, tip):
        return False
    a, b = w.schedule.tracks[pair.a], w.schedule.tracks[pair.b]
    x, y, cos, sin = tip_from_face(tip, w.kin.frames[pair.a], w.kin.frames[pair.b])
    reach = a.swept_travel + min(a.swept_turn, 2.0) * model.bodies[pair.a].reach
    reach += b.swept_travel + min(b.swept_turn, 2.0) * model.bodies[pair.b].reach
    reach += scales.sink + GROSS_OVERLAP * OVERLAP * scales.gap_tolerance
    reach += 2.0 * pressed_depth(w.state, w.active, pair) if pair.compliant else 0.0
    return (
        least_turn(face, tip, cos, sin) > a.swept_turn + b.swept_turn
        or least_distance(face, tip, x, y, cos, sin) > reach
    )


@routine
def _sweep(w: World, body: int, span: float) -> None:
    """Once in a scan: put another island's body at the start of the stretch, and bound its motion."""
    track = w.schedule.tracks[body]
    if track.swept != w.schedule.serial:
        track.swept = w.schedule.serial
        follow_track(w.model, w.state, w.schedule, w.kin.frames[body], body, w.island.time, w.island.elapsed)
        sweep(w.model, track, w.kin.frames[body], span)


@routine
def _shared_span(island: Island, schedule: Schedule, body: int) -> float:
    """From the start of the stretch, until the island of this body is due and looks for itself."""
    due = schedule.dues[leader_of(schedule, body)]
    return (due - island.time) - island.elapsed + TIME_NOISE * due if due > schedule.now else 0.0


@routine
def _can_close_now(w: World, pair: Pair) -> bool:
    """An open pair, with its bodies at the start of the stretch."""
    model, state, kin, island, scales, active = w.model, w.state, w.kin, w.island, w.island.scales, w.active
    if model.curved and pair.kind == SHAPES and _is_out_of_reach(w, pair):
        return False
    locate(model, kin, scales, pair)
    note_side(model, w.settings, scales, pair)
    audit_gap(model, state, kin, island, active, w.output.audit, pair)
    near = _can_close(model, kin, scales, w.schedule, pair)
    pair.sunk = near and pair.meet.gap < 0.0 and in_play(model, kin, scales, pair)
    if pair.compliant and near:
        near = not is_shadowed(model, state, kin, scales, active, pair, False)
        pair.twinned = is_shadowed(model, state, kin, scales, active, pair, True)
        pair.mode.excused = False
    return near


@routine
def _closes_at(w: World, pair: Pair, span: float, horizon: float) -> float:
    found = math.inf if pair.compliant and pair.twinned else _follow(w, pair, span, horizon)
    return _follow_sideways(w, pair, span, horizon) if pair.compliant and found > horizon else found


@routine
def scan(w: World, span: float) -> tuple[int, float]:
    """The first pair that closes within the stretch, or -1, and at what share of it. The bodies are at its start."""
    model, state, kin, schedule = w.model, w.state, w.kin, w.schedule
    island, members = w.island, w.island.members
    if members.pairs.count + members.borders.count == 0:
        return -1, 1.0
    schedule.serial += 1
    for i in members.bodies:
        sweep(model, schedule.tracks[i], kin.frames[i], span)
    if members.pairs.count > 0 and members.pairs.items[0] < model.joint_pairs:
        place_joints(model, state, kin, members, island.time + island.elapsed)
    if model.compliant:
        list_island_pressed(w, island.elapsed == 0.0)
    schedule.suspects.count = 0
    for i in members.pairs:
        if not state.pairs[i].mode.closed and _can_close_now(w, state.pairs[i]):
            enrol(schedule.suspects, i)
    inner = schedule.suspects.count
    a, b, other, shared, near = -1, -1, -1, 0.0, False
    for i in members.borders:
        link = w.broad.links[i]
        if link.a != a or link.b != b:  # two bodies' pairs mostly follow one another
            a, b, other = link.a, link.b, stranger(schedule, link)
            shared = min(_shared_span(island, schedule, other), span)
            near = shared > 0.0 and may_touch(
                model, state, schedule, link, island.time, island.elapsed, shared, island.scales.gap_tolerance
            )
        if near:
            make_pair(model, state, island.scales, w.broad, i)
            _sweep(w, other, shared)
            if _can_close_now(w, state.pairs[i]):
                enrol(schedule.suspects, i)
    horizon = 1.0
    closest = -1
    for k in range(schedule.suspects.count):
        i = schedule.suspects.items[k]
        shared = span if k < inner else _shared_span(island, schedule, stranger(schedule, w.broad.links[i]))
        found = _closes_at(w, state.pairs[i], span, horizon if shared >= span else min(horizon, shared / span))
        if found <= horizon:
            horizon = found
            closest = i
    return closest, horizon
