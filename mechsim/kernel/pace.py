"""How long a step the stiff elements allow.

A time step h is stable for a frequency omega and a damper's rate c while (omega h)^2 + 2 c h < 4. Outside laws are
probed for theirs, over the change that their own force could make in a few steps, so a switch does not look stiff.
"""

import math

from mechsim.kernel.bodies import norm, turned
from mechsim.kernel.codes import ARGUMENTS, GIVEN, MOTOR, OUTSIDE_LAW, SPRING, TORSION_SPRING
from mechsim.kernel.compliance import begins_pulse, pulse_rates
from mechsim.kernel.forces import ask_law
from mechsim.kernel.jit import call_outside, routine
from mechsim.kernel.records import Body, Force, Pair, Row, World
from mechsim.kernel.rows import along, bind, copy_row, push
from mechsim.kernel.sparse import obey_joints

_STABLE = 2.5  # of the 4 that is the limit
_SPRING_FINE, _PULSE, _PULSE_FINE = 16.0, 6.0, 50.0  # how much shorter than stable a step must be to follow a swing
_PULSE_STEP = 2.0  # radians of a pulse in one step of the event-driven method, which then cannot miss it


@routine
def _stable_step(frequency: float, rate: float) -> float:
    return _STABLE / (rate + math.sqrt(rate * rate + _STABLE * frequency * frequency))


@routine
def _mobility(w: World, row: Row, a: Body, b: Body, joined: bool) -> float:
    """A row's inverse mass: of the free bodies, which is cheap and never less, or with their joints."""
    shift = 2 * len(w.field)
    for k in range(2):
        body = b if k else a
        group = w.groups[max(body.group, 0)]
        first, last = (group.first, group.last) if joined else (body.place, body.place + 3)
        for place in range(first, last if body.place >= 0 else first):
            w.work[shift + place] = 0.0
    push(row, w.weights, w.work, shift, 1.0)
    if joined and a.group >= 0:
        obey_joints(w, w.groups[a.group], w.work, shift)
    if joined and b.group >= 0 and b.group != a.group:
        obey_joints(w, w.groups[b.group], w.work, shift)
    return max(along(row, w.work, shift + row.a, shift + row.b), 0.0)


@routine
def _mobility_along(w: World, force: Force, x: float, y: float, turn: float, joined: bool) -> float:
    a = w.bodies[force.a]
    b = w.bodies[force.b]
    ax, ay = turned(a, force.ax, force.ay)
    bx, by = turned(b, force.bx, force.by)
    row = w.rows[len(w.rows) - 1]
    bind(row, a, b, x, y, turn + ax * y - ay * x, turn + bx * y - by * x)
    return _mobility(w, row, a, b, joined)


@routine
def _slope(w: World, force: Force, time: float, index: int, change: float, turning: bool) -> float:
    """The steeper of an outside law's two secants, against one of its arguments."""
    steepest = 0.0
    for k in range(2):
        ask_law(w, force, time)
        w.exchange[index] += change if k else -change
        call_outside(force.law, w.numbers, force.numbers, w.exchange)
        x, y = w.exchange[ARGUMENTS] - force.fx, w.exchange[ARGUMENTS + 1] - force.fy
        slope = (abs(w.exchange[ARGUMENTS + 2] - force.torque) if turning else norm(x, y)) / change
        steepest = slope if steepest < slope < math.inf else steepest
    return steepest


@routine
def law_rates(w: World, force: Force, time: float, step: float) -> tuple[float, float]:
    """Of an outside law that has just been applied to the present bodies."""
    square = rate = 0.0
    for k in range(3):
        turning = k == 2
        mobility = _mobility_along(w, force, 1.0 if k == 0 else 0.0, 1.0 if k == 1 else 0.0, 1.0 * turning, True)
        if mobility > 0.0:
            unit = 1.0 / w.extent if turning else 1.0
            change = 4.0 * step * mobility * (force.peak_torque if turning else force.peak) + 1e-7 * unit * w.speed
            rate = max(rate, mobility * _slope(w, force, time, 10 + k, change, turning))
            change = step * change + 1e3 * unit * w.rounding
            square = max(square, mobility * _slope(w, force, time, 7 + k, change, turning))
    return math.sqrt(square), rate


@routine
def _linear_rates(w: World, force: Force, joined: bool) -> tuple[float, float]:
    if force.kind == MOTOR:
        joint = w.joints[force.joint]
        row = w.rows[len(w.rows) - 1]
        copy_row(row, w.rows[joint.free], 1.0)
        mobility = _mobility(w, row, w.bodies[joint.a], w.bodies[joint.b], joined)
    elif force.kind == SPRING:
        mobility = _mobility_along(w, force, force.fx, force.fy, 0.0, joined)
    else:
        mobility = _mobility_along(w, force, 0.0, 0.0, 1.0, joined)
    return math.sqrt(force.stiffness * mobility), force.damping * mobility


@routine
def pace_forces(w: World, time: float, step: float) -> None:
    """Find the stiffest force, if any forbids this step. Forces must have been applied, and joints factored."""
    w.pace = math.inf
    finer = _SPRING_FINE if w.fine else 1.0
    for i in range(len(w.forces)):
        force = w.forces[i]
        if force.kind == OUTSIDE_LAW:
            frequency, rate = law_rates(w, force, time, min(step, w.lag) if w.lag > 0.0 else step)
        elif force.kind == SPRING or force.kind == TORSION_SPRING or force.kind == MOTOR:
            frequency, rate = _linear_rates(w, force, False)
            if _stable_step(finer * frequency, rate) < step:
                frequency, rate = _linear_rates(w, force, True)
        else:
            continue
        longest = _stable_step(finer * frequency, rate)
        if longest < min(step, w.pace):
            w.pace = longest
            w.stiffest = i


@routine
def pace_pulse(w: World, pair: Pair) -> None:
    """Shorten the time step for a compliant pair that presses, or is about to."""
    a = w.bodies[pair.a]
    b = w.bodies[pair.b]
    if not begins_pulse(w, pair):
        mobility = 1.0 / pair.mass
    elif pair.rate < 0.0 or pair.gap < 0.0:
        turn_a = (b.x - a.x + pair.arm_x) * pair.ny - (b.y - a.y + pair.arm_y) * pair.nx
        turn_b = pair.arm_x * pair.ny - pair.arm_y * pair.nx
        mobility = a.inverse_mass + b.inverse_mass + a.inverse_inertia * turn_a**2 + b.inverse_inertia * turn_b**2
    else:
        return
    frequency, rate = pulse_rates(w, pair, mobility, 0.0)
    longest = _stable_step((_PULSE_FINE if w.fine else _PULSE) * frequency, (_PULSE_FINE if w.fine else _PULSE) * rate)
    if not pair.closed and pair.gap > 0.0:
        longest = max(longest, -0.5 * pair.gap / pair.rate)
    if longest < w.pulse_step:
        w.pulse_step = longest
        w.stiffest_rule = pair.rule


@routine
def pace_slots(w: World) -> None:
    """The same for a step of the event-driven method, from the evaluation at its start."""
    w.pulse_step = math.inf
    for i in range(w.slot_count if w.soft else 0):
        slot = w.slots[i]
        if slot.mode == GIVEN:
            pair = w.pairs[slot.pair]
            longest = _PULSE_STEP / pulse_rates(w, pair, max(slot.mobility, 1e-6 * slot.weight), -slot.free)[0]
            thickness = min(w.pieces[pair.first].thickness, w.pieces[pair.second].thickness)
            longest = min(longest, 0.5 * thickness / abs(pair.rate))  # or a soft one is passed between two stages
            if longest < w.pulse_step:
                w.pulse_step = longest
                w.stiffest_rule = pair.rule
