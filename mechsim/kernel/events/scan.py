"""Finds where, within a step, an open gap first closes: grazes and thin walls included.

A gap is followed in stretches. Over each, its values and slopes at the ends give a cubic, whose error is measured at
the middle. The cubic has no more roots than its Bernstein coefficients have changes of sign, so a stretch is halved
until those, with that error allowed for, change sign at most once.
"""

import math

from mechsim.kernel.collision.gaps import locate
from mechsim.kernel.collision.handover import belongs, is_shadowed, lies_under, list_pressed
from mechsim.kernel.collision.regions import in_play, note_side
from mechsim.kernel.data.codes import CIRCLE, EDGE, HOLE, SHAPES
from mechsim.kernel.data.island import Island, Scales
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model
from mechsim.kernel.data.problem import ActiveSet
from mechsim.kernel.data.state import Pair, State
from mechsim.kernel.data.tolerances import (
    CUBIC_ERROR,
    EXCUSED,
    GAP_NOISE,
    IDLE_DRIFT,
    LATE_ENTRY,
    NARROWEST,
    NOISIER,
    NOISY_HALVINGS,
    OVERLAP,
    SIDEWAYS_ROOT,
    STRETCH_TURN,
)
from mechsim.kernel.data.world import World
from mechsim.kernel.dynamics.bodies import load_state
from mechsim.kernel.elements.joints import place_joint, place_joints
from mechsim.kernel.events.smooth import interpolate_body
from mechsim.kernel.linalg.frames import norm
from mechsim.kernel.linalg.roots import newton_root, parabola_root, sign_changes
from mechsim.kernel.output.audit import audit_gap
from mechsim.kernel.runtime.language import routine


@routine
def _smoothed(model: Model, scales: Scales, pair: Pair, step: float) -> tuple[float, float]:
    """The gap and its slope. Between circles it is taken from the squared distance, which has no kink."""
    meet = pair.meet
    bend = 0.0
    if pair.kind == SHAPES:
        face = model.pieces[pair.first]
        if face.kind == CIRCLE:
            bend = 1.0 / max(meet.radius + face.radius, scales.gap_tolerance)
        elif face.kind == HOLE:
            bend = 1.0 / (meet.radius - face.radius)
    return meet.gap * (1.0 + 0.5 * bend * meet.gap), step * meet.rate * (1.0 + bend * meet.gap)


@routine
def _gap_at(
    model: Model, state: State, kin: Kinematics, island: Island, pair: Pair, step: float, fraction: float
) -> tuple[float, float]:
    scales, stepper = island.scales, island.stepper
    interpolate_body(state, kin, stepper, pair.a, fraction)
    interpolate_body(state, kin, stepper, pair.b, fraction)
    if pair.kind != SHAPES:
        place_joint(model, state, kin, pair.joint, island.time + fraction * step)
    locate(model, kin, scales, pair)
    return _smoothed(model, scales, pair, step)


@routine
def _above_level(context: tuple[World, Pair, float, float], fraction: float) -> tuple[float, float]:
    w, pair, step, level = context
    gap, slope = _gap_at(w.model, w.state, w.kin, w.island, pair, step, fraction)
    return gap - level, slope


@routine
def _follow(w: World, pair: Pair, step: float, horizon: float) -> float:
    """Where the pair closes, or infinity. It starts out located at the start of the step."""
    mode = pair.mode
    model, state, kin, island = w.model, w.state, w.kin, w.island
    scales = w.island.scales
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
        sweep_a = state.sweeps[pair.a]
        b = kin.frames[pair.b]
        sweep_b = state.sweeps[pair.b]
        turn = (sweep_a.turn if a.oriented else 0.0) + (sweep_b.turn if b.oriented else 0.0)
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
        middle, middle_slope = _gap_at(model, state, kin, island, pair, step, start + 0.5 * width)
        last, last_slope = _gap_at(model, state, kin, island, pair, step, end)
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
            if in_play(model, kin, scales, pair):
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
def _follow_sideways(
    model: Model,
    state: State,
    kin: Kinematics,
    island: Island,
    active: ActiveSet,
    pair: Pair,
    step: float,
    horizon: float,
) -> float:
    """Where a compliant pair comes into play with its gap already shut, or infinity."""
    scales = island.scales
    _gap_at(model, state, kin, island, pair, step, horizon)
    if not lies_under(model, kin, scales, pair):
        return math.inf
    _gap_at(model, state, kin, island, pair, step, 0.0)
    low = 0.0
    high = 0.0 if lies_under(model, kin, scales, pair) else horizon
    while high - low > SIDEWAYS_ROOT * horizon:
        _gap_at(model, state, kin, island, pair, step, 0.5 * (low + high))
        if lies_under(model, kin, scales, pair):
            high = 0.5 * (low + high)
        else:
            low = 0.5 * (low + high)
    _gap_at(model, state, kin, island, pair, step, high)
    return high if belongs(model, state, kin, scales, active, pair) else math.inf


@routine
def _can_close(model: Model, kin: Kinematics, scales: Scales, state: State, pair: Pair) -> bool:
    meet = pair.meet
    if pair.kind != SHAPES:
        return True
    a = kin.frames[pair.a]
    body_a = model.bodies[pair.a]
    sweep_a = state.sweeps[pair.a]
    b = kin.frames[pair.b]
    body_b = model.bodies[pair.b]
    sweep_b = state.sweeps[pair.b]
    face = model.pieces[pair.first]
    reach = sweep_a.travel + sweep_b.travel + min(sweep_b.turn, 2.0) * body_b.reach
    if face.bound < math.inf:
        reach += min(sweep_a.turn, 2.0) * body_a.reach
    else:
        reach += min(sweep_a.turn, 2.0) * (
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
def scan(w: World, step: float) -> float:
    """The fraction of the step at which the first gap closes, or 1. Needs the bounds on the bodies' motion."""
    model, settings, state, kin = w.model, w.settings, w.state, w.kin
    island, members, scales, active = w.island, w.island.members, w.island.scales, w.active
    load_state(model, kin, members, state.vector)
    if model.joint_pairs > 0:
        place_joints(model, state, kin, members, island.time)
    if model.compliant:
        list_pressed(model, settings, state, kin, scales, active)
    for i in range(state.pair_count):
        pair = state.pairs[i]
        if not pair.mode.closed:
            locate(model, kin, scales, pair)
            note_side(model, settings, scales, pair)
            audit_gap(model, state, kin, island, active, w.output.audit, pair)
            pair.can_close = _can_close(model, kin, scales, state, pair)
            pair.sunk = pair.can_close and pair.meet.gap < 0.0 and in_play(model, kin, scales, pair)
            if pair.compliant and pair.can_close:
                pair.can_close = not is_shadowed(model, state, kin, scales, active, pair, False)
                pair.twinned = is_shadowed(model, state, kin, scales, active, pair, True)
                pair.mode.excused = False
    horizon = 1.0
    closest = -1
    for i in range(state.pair_count):
        pair = state.pairs[i]
        if pair.can_close and not pair.mode.closed:
            found = math.inf if pair.compliant and pair.twinned else _follow(w, pair, step, horizon)
            if pair.compliant and found > horizon:
                found = _follow_sideways(model, state, kin, island, active, pair, step, horizon)
            if found <= horizon:
                horizon = found
                closest = i
    island.trigger = closest
    island.trigger_friction = False
    return horizon
