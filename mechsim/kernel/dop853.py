"""One step of Dormand and Prince's method of order 8, its error, and its interpolant of degree 7."""

import math

import numpy as np
from scipy.integrate import DOP853

from mechsim.kernel.bodies import norm, orient
from mechsim.kernel.codes import AHEAD, DEGREE, DENSE, LAST, NOW, SLOPES, STAGES, TRIAL
from mechsim.kernel.dynamics import evaluate, violation_of, write_slope
from mechsim.kernel.jit import part, routine
from mechsim.kernel.margins import widen_margins
from mechsim.kernel.records import World

_END = 12  # the stage at the end of the step
_FELT, _IMPOSSIBLE = 3.0, 12.0  # a step times a rate: below is the motion itself, and above a switch
_FORGETTING = 0.97  # in each step
_FIFTH, _THIRD, _INTERPOLANT = STAGES, STAGES + 1, STAGES + 2


def _tableau() -> tuple[np.ndarray, np.ndarray]:
    """Rows of weights: the stages, the two error estimates, and the interpolant's four highest terms."""
    method = vars(DOP853)
    weights = np.zeros((STAGES + 6, STAGES))
    weights[:_END, :_END] = method["A"]
    weights[_END, :_END] = method["B"]
    weights[_END + 1 : STAGES] = method["A_EXTRA"]
    weights[_FIFTH, : _END + 1] = method["E5"]
    weights[_THIRD, : _END + 1] = method["E3"]
    weights[_INTERPOLANT:] = method["D"]
    return weights, np.concatenate([method["C"], [1.0], method["C_EXTRA"]])


_WEIGHTS, _NODES = _tableau()


@routine
def _combine(w: World, target: int, weights: int, step: float, from_now: bool) -> None:
    """A weighted sum of the slopes, as differences from the first so that steady motion has no rounding error."""
    n = w.length
    out = part(w.states, target * n, n)
    now = part(w.states, NOW * n, n)
    first = part(w.states, SLOPES * n, n)
    weight = step * _NODES[weights] if from_now else 0.0
    for i in range(n):
        out[i] = weight * first[i]
    for stage in range(1, min(weights, STAGES)):
        weight = step * _WEIGHTS[weights, stage]
        if weight != 0.0:
            slope = part(w.states, (SLOPES + stage) * n, n)
            for i in range(n):
                out[i] += weight * (slope[i] - first[i])
    for i in range(n if from_now else 0):
        out[i] += now[i]


@routine
def _take_stages(w: World, step: float, first: int, last: int) -> bool:
    for stage in range(first, last):
        vector = AHEAD if stage == _END else TRIAL
        _combine(w, vector, stage, step, True)
        if not evaluate(w, w.time + _NODES[stage] * step, vector):
            return False
        write_slope(w, SLOPES + stage)
        widen_margins(w)
    return True


@routine
def _largest_error(w: World, weights: int, step: float) -> float:
    """In the worst body, against scales that do not depend on the frame."""
    states = w.states
    _combine(w, TRIAL, weights, step, False)
    at = TRIAL * w.length
    ahead = AHEAD * w.length
    worst = total = 0.0
    for _ in range(len(w.bodies) - 1):
        speed = max(w.speed * w.speed, states[ahead + 3] ** 2 + states[ahead + 4] ** 2)
        spin = max(speed / w.extent**2, states[ahead + 5] ** 2)
        error = (states[at] ** 2 + states[at + 1] ** 2) / w.extent**2 + states[at + 2] ** 2
        error += (states[at + 3] ** 2 + states[at + 4] ** 2) / speed + states[at + 5] ** 2 / spin
        worst = max(worst, error)
        total += error
        at += 6
        ahead += 6
    now = NOW * w.length + 6 * (len(w.bodies) - 1)
    for i in range(len(w.power)):
        worst = max(worst, (states[at + i] / (w.energy + abs(states[ahead + i] - states[now + i]))) ** 2)
    return worst / w.tolerance**2 if total < math.inf else math.inf


@routine
def dropped_violation(w: World) -> float:
    worst = 0.0
    for k in range(w.joint_rows):
        if w.rows[k].dropped:
            worst = max(worst, violation_of(w, w.rows[k]))
    return worst


@routine
def attempt(w: World, step: float) -> float:
    """Step from NOW to AHEAD, given the first slope. Returns the error as a share of what is allowed."""
    if not _take_stages(w, step, 1, _END):
        return math.inf
    for i in range(w.length if len(w.forces) > 0 else 0):
        w.states[LAST * w.length + i] = w.states[TRIAL * w.length + i]
    _combine(w, AHEAD, _END, step, True)
    fifth = _largest_error(w, _FIFTH, step)
    third = _largest_error(w, _THIRD, step)
    if not fifth + third < math.inf:
        return math.inf
    if w.kinked:  # the two estimates extrapolate to order 8 only where the forces are smooth
        return 3.0 * math.sqrt(fifth)
    return fifth / math.sqrt(fifth + 0.01 * third) if fifth > 0.0 else 0.0


@routine
def feel_stiffness(w: World) -> None:
    """The last stage and the next step's start lie at one time. Their differences give a rate r: a = r v + r^2 x."""
    states = w.states
    n = w.length
    x = v = a = 0.0
    for i in range(len(w.bodies) - 1 if w.last_step > 0.0 else 0):
        for k in range(3):
            at = 6 * i + k
            mass = 1.0 / w.weights[w.bodies[i].place + k]
            x += mass * (states[NOW * n + at] - states[LAST * n + at]) ** 2
            v += mass * (states[NOW * n + at + 3] - states[LAST * n + at + 3]) ** 2
            a += mass * (states[SLOPES * n + at + 3] - states[(SLOPES + _END - 1) * n + at + 3]) ** 2
    rate = 2.0 * math.sqrt(a) / (math.sqrt(v) + math.sqrt(v + 4.0 * math.sqrt(a * x)))
    rate = min(math.sqrt(math.sqrt(a / x)), 1.62 * rate)  # exact for one mode, where the root is up to 1.62 too low
    w.decay *= _FORGETTING
    if _FELT < rate * w.last_step < _IMPOSSIBLE and v > 1e-28 * w.energy:
        w.decay = max(w.decay, rate)
    w.last_step = 0.0


@routine
def finish(w: World, step: float) -> bool:
    """Evaluate the end of an accepted step, and build its interpolant."""
    if not _take_stages(w, step, _END, STAGES):
        return False
    states = w.states
    n = w.length
    for i in range(n):
        change = states[AHEAD * n + i] - states[NOW * n + i]
        start = step * states[SLOPES * n + i]
        states[DENSE * n + i] = change
        states[(DENSE + 1) * n + i] = start - change
        states[(DENSE + 2) * n + i] = 2.0 * change - start - step * states[(SLOPES + _END) * n + i]
    for term in range(3, DEGREE):
        _combine(w, DENSE + term, _INTERPOLANT + term - 3, step, False)
    return True


@routine
def _interpolated(w: World, i: int, x: float) -> float:
    states = w.states
    n = w.length
    at = DENSE * n + i
    y = 1.0 - x
    high = states[at + 3 * n] + x * (states[at + 4 * n] + y * (states[at + 5 * n] + x * states[at + 6 * n]))
    return states[NOW * n + i] + x * (states[at] + y * (states[at + n] + x * (states[at + 2 * n] + y * high)))


@routine
def interpolate(w: World, fraction: float, target: int) -> None:
    for i in range(w.length):
        w.states[target * w.length + i] = _interpolated(w, i, fraction)


@routine
def interpolate_body(w: World, index: int, fraction: float) -> None:
    body = w.bodies[index]
    if body.place >= 0:
        body.x = _interpolated(w, 6 * index, fraction)
        body.y = _interpolated(w, 6 * index + 1, fraction)
        body.angle = _interpolated(w, 6 * index + 2, fraction)
        body.vx = _interpolated(w, 6 * index + 3, fraction)
        body.vy = _interpolated(w, 6 * index + 4, fraction)
        body.spin = _interpolated(w, 6 * index + 5, fraction)
        orient(body)


@routine
def bound_motion(w: World) -> float:
    """Bound each body's travel and turn during the step, and return the furthest that any piece can go."""
    furthest = 0.0
    for i in range(len(w.bodies) - 1):
        body = w.bodies[i]
        body.travel = body.turn = 0.0
        for term in range(DEGREE):
            at = (DENSE + term) * w.length + 6 * i
            largest = 1.0 if term == 0 else 0.25  # of the term's polynomial
            body.travel += largest * norm(w.states[at], w.states[at + 1])
            body.turn += largest * abs(w.states[at + 2])
        furthest = max(furthest, body.travel + min(body.turn, 2.0) * body.reach)
    return furthest
