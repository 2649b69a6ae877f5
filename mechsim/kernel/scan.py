"""Finds where, within a step, an open gap first closes: grazes and thin walls included.

A gap is followed in stretches. Over each, its values and slopes at the ends give a cubic, whose error is measured at
the middle. The cubic has no more roots than its Bernstein coefficients have changes of sign, so a stretch is halved
until those, with that error allowed for, change sign at most once.
"""

import math

from mechsim.kernel.audit import audit_gap
from mechsim.kernel.bodies import load_bodies, norm
from mechsim.kernel.codes import CIRCLE, EDGE, HOLE, NOW, OVERLAP, SHAPES
from mechsim.kernel.dop853 import interpolate_body
from mechsim.kernel.gaps import in_play, locate, note_side
from mechsim.kernel.handover import belongs, is_shadowed, lies_under, list_pressed
from mechsim.kernel.jit import routine
from mechsim.kernel.joints import place_joint, place_joints
from mechsim.kernel.records import Pair, World

_TURN = 0.5  # radians in one stretch
_PATIENCE = 200


@routine
def _smoothed(w: World, pair: Pair, step: float) -> tuple[float, float]:
    """The gap and its slope. Between circles it is taken from the squared distance, which has no kink."""
    bend = 0.0
    if pair.kind == SHAPES:
        face = w.pieces[pair.first]
        if face.kind == CIRCLE:
            bend = 1.0 / max(pair.radius + face.radius, w.touch)
        elif face.kind == HOLE:
            bend = 1.0 / (pair.radius - face.radius)
    return pair.gap * (1.0 + 0.5 * bend * pair.gap), step * pair.rate * (1.0 + bend * pair.gap)


@routine
def _gap_at(w: World, pair: Pair, step: float, fraction: float) -> tuple[float, float]:
    interpolate_body(w, pair.a, fraction)
    interpolate_body(w, pair.b, fraction)
    if pair.kind != SHAPES:
        place_joint(w, w.joints[pair.first], w.time + fraction * step)
    locate(w, pair)
    return _smoothed(w, pair, step)


@routine
def _changes(first: float, second: float, third: float, last: float) -> int:
    return ((first > 0.0) != (second > 0.0)) + ((second > 0.0) != (third > 0.0)) + ((third > 0.0) != (last > 0.0))


@routine
def _crossing(w: World, pair: Pair, step: float, level: float, start: float, end: float, guess: float) -> float:
    """Newton's method inside a bracket. It leaves the pair located at the root."""
    low = start
    high = end
    at = guess
    for _ in range(200):
        gap, slope = _gap_at(w, pair, step, at)
        gap -= level
        if gap > 0.0:
            low = at
        else:
            high = at
        if high - low <= 2e-16 * end or (slope < 0.0 and abs(gap) <= max(0.25 * w.rounding, -1e-16 * end * slope)):
            break
        at -= gap / slope
        if not low < at < high:
            at = 0.5 * (low + high)
    return at


@routine
def _first_guess(first: float, slope: float, last: float) -> float:
    """The later root of the parabola through a stretch's ends, as a share of the stretch."""
    bend = last - first - slope
    root = math.sqrt(max(slope * slope - 4.0 * bend * first, 0.0))
    share = 2.0 * first / (root - slope) if slope < 0.0 else -(slope + root) / (2.0 * bend)
    return share if 0.0 < share <= 1.0 else 0.5


@routine
def _follow(w: World, pair: Pair, step: float, horizon: float) -> float:
    """Where the pair closes, or infinity. It starts out located at the start of the step."""
    gap, slope = _smoothed(w, pair, step)
    level = 0.0
    # Just after an event the gap is zero give or take rounding, and an idle one drifts with the step's error.
    if gap <= w.rounding and (pair.gap > -4.0 * w.touch or pair.in_play):
        level = min(gap, 0.0) - (w.rounding if abs(pair.rate) > w.creep else 0.25 * w.touch)
    elif gap < 0.0:  # it comes from behind its face, and in an exact fit may only just reach it
        level = -3.0 * w.touch
    if pair.excused and gap <= 0.25 * w.touch:
        level = min(gap, 0.0) - 2.0 * w.touch
    else:
        pair.excused = False
    turn = 0.0
    if pair.kind == SHAPES or w.joints[pair.first].ex != 0.0 or w.joints[pair.first].ey != 0.0:
        a = w.bodies[pair.a]
        b = w.bodies[pair.b]
        turn = (a.turn if a.oriented else 0.0) + (b.turn if b.oriented else 0.0)
    longest = _TURN / max(turn, _TURN)
    start = 0.0
    width = longest
    noise = w.rounding
    halvings = 0
    while start < horizon:
        if gap > 0.25 * w.touch:
            level = 0.0
        end = min(start + width, horizon)
        width = end - start
        middle, middle_slope = _gap_at(w, pair, step, start + 0.5 * width)
        last, last_slope = _gap_at(w, pair, step, end)
        error = abs(0.5 * (gap + last) + 0.125 * width * (slope - last_slope) - middle)
        error += 0.25 * abs(1.5 * (last - gap) - width * (0.25 * (slope + last_slope) + middle_slope))
        allowance = 4.0 * error if error > noise else 0.0
        second = gap + width * slope / 3.0 - level
        third = last - width * last_slope / 3.0 - level
        doubt = _changes(gap - level, second - allowance, third + allowance, last - level) > 1
        doubt |= _changes(gap - level, second + allowance, third - allowance, last - level) > 1
        if doubt and width > 1e-14 * horizon:
            width *= 0.5
            halvings += 1
            if halvings % _PATIENCE == 0:  # the gap is noisier than was thought, and no halving will smooth it
                noise *= 4.0
            continue
        if gap > level >= last:
            guess = start + width * _first_guess(gap - level, width * slope, last - level)
            root = _crossing(w, pair, step, level, start, end, guess)
            behind = pair.behind
            pair.behind &= level != 0.0
            if in_play(w, pair):
                pair.behind = behind
                return root
            pair.behind = behind
            # It may yet slide onto the edge while it still touches the edge's line, unless the gap only jumped.
            if level > -2.0 * w.touch and abs(pair.gap) <= OVERLAP * w.touch:
                gap, slope = _smoothed(w, pair, step)
                level = -3.0 * w.touch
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
    _gap_at(w, pair, step, horizon)
    if not lies_under(w, pair):
        return math.inf
    _gap_at(w, pair, step, 0.0)
    low = 0.0
    high = 0.0 if lies_under(w, pair) else horizon
    while high - low > 1e-9 * horizon:
        _gap_at(w, pair, step, 0.5 * (low + high))
        if lies_under(w, pair):
            high = 0.5 * (low + high)
        else:
            low = 0.5 * (low + high)
    _gap_at(w, pair, step, high)
    return high if belongs(w, pair) else math.inf


@routine
def _can_close(w: World, pair: Pair) -> bool:
    if pair.kind != SHAPES:
        return True
    a = w.bodies[pair.a]
    b = w.bodies[pair.b]
    face = w.pieces[pair.first]
    reach = a.travel + b.travel + min(b.turn, 2.0) * b.reach
    if face.bound < math.inf:
        reach += min(a.turn, 2.0) * a.reach
    else:
        reach += min(a.turn, 2.0) * (norm(b.x - a.x, b.y - a.y) + b.reach + reach + a.reach + norm(face.x, face.y))
    if face.kind == EDGE and w.pieces[pair.second].kind == CIRCLE:
        # Further than this from the edge's line, or from its ends, the tip cannot reach the edge itself.
        x = b.x - a.x + pair.arm_x - (a.cos * face.bound_x - a.sin * face.bound_y)
        y = b.y - a.y + pair.arm_y - (a.sin * face.bound_x + a.cos * face.bound_y)
        if norm(x, y) > face.bound + pair.radius + reach + 4.0 * w.touch:
            return False
    return pair.gap <= reach + w.touch


@routine
def scan(w: World, step: float) -> float:
    """The fraction of the step at which the first gap closes, or 1. Needs the bounds on the bodies' motion."""
    load_bodies(w, NOW)
    if w.joint_pairs > 0:
        place_joints(w, w.time)
    if w.soft:
        list_pressed(w)
    for i in range(w.pair_count):
        pair = w.pairs[i]
        if not pair.closed:
            locate(w, pair)
            note_side(w, pair)
            audit_gap(w, pair)
            pair.use = _can_close(w, pair)
            pair.in_play = pair.use and pair.gap < 0.0 and in_play(w, pair)
            if pair.compliant and pair.use:
                pair.use = not is_shadowed(w, pair, False)
                pair.excused = is_shadowed(w, pair, True)
    horizon = 1.0
    closest = -1
    for i in range(w.pair_count):
        pair = w.pairs[i]
        if pair.use and not pair.closed:
            found = math.inf if pair.compliant and pair.excused else _follow(w, pair, step, horizon)
            if pair.compliant and found > horizon:
                found = _follow_sideways(w, pair, step, horizon)
            if found <= horizon:
                horizon = found
                closest = i
    w.trigger = closest
    w.trigger_friction = False
    return horizon
