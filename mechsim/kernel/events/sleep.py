"""What is at rest costs nothing.

Bodies sleep once a time step has left them exactly as it found them: no speed before it, none after it, and no overlap
to mend. Its contact forces then prove that they are held. If only gravity and rigid contacts among themselves and with
the ground act on them, every later step would repeat that one, so leaving it out changes nothing. They keep their
forces, and wake together in the step in which something is about to touch one of them.
"""

import math

from mechsim.kernel.data.island import Scales
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model
from mechsim.kernel.data.problem import ActiveSet
from mechsim.kernel.data.state import Pair, State
from mechsim.kernel.data.stepping import Stepping
from mechsim.kernel.data.stepping_tolerances import HELD_STILL, WAKING_STEPS
from mechsim.kernel.data.tolerances import EASING
from mechsim.kernel.events.knots import ends_of, root_of, tie, untie
from mechsim.kernel.events.step_bodies import gravity_of
from mechsim.kernel.linalg.frames import norm, orient
from mechsim.kernel.runtime.language import enrol, part, routine


@routine
def _list_awake(stepping: Stepping) -> None:
    stepping.awake.count = 0
    for i in range(len(stepping.movers)):
        if not stepping.movers[i].asleep:
            enrol(stepping.awake, i)


@routine
def wake_all(stepping: Stepping) -> None:
    for i in range(len(stepping.movers) - 1):
        stepping.movers[i].asleep = False
    _list_awake(stepping)


@routine
def is_about_to_touch(scales: Scales, pair: Pair, step: float) -> bool:
    return pair.meet.gap <= scales.gap_tolerance + WAKING_STEPS * step * max(-pair.meet.rate, 0.0)


@routine
def wake_roused(model: Model, state: State, kin: Kinematics, stepping: Stepping) -> None:
    """In the middle of a step, where a sleeper's frame is already right."""
    movers = part(stepping.movers, 0, len(stepping.movers) - 1)
    for i in range(len(movers)):
        if movers[i].asleep and movers[movers[i].nest].roused:
            movers[i].asleep = False
            acceleration = part(kin.accelerations, kin.frames[i].offset, 3)
            acceleration[0], acceleration[1], acceleration[2] = model.gravity_x, model.gravity_y, 0.0
    for i in range(len(movers)):
        movers[i].roused = False
    stepping.roused = False
    for i in range(state.pair_count):
        if stepping.clearances[i].until == math.inf:
            stepping.clearances[i].until = -math.inf
    _list_awake(stepping)


@routine
def _is_still(model: Model, kin: Kinematics, scales: Scales, active: ActiveSet, index: int, step: float) -> bool:
    frame, arm, least = kin.frames[index], model.bodies[index].arm, HELD_STILL * gravity_of(model)
    acceleration, shift = part(kin.accelerations, frame.offset, 3), part(active.shifts, frame.offset, 3)
    return (
        norm(frame.vx, frame.vy) + arm * abs(frame.spin) <= step * least
        and norm(acceleration[0], acceleration[1]) + arm * abs(acceleration[2]) <= least
        and norm(shift[0], shift[1]) + arm * abs(shift[2]) <= EASING * scales.gap_tolerance
    )


@routine
def _put_to_sleep(state: State, kin: Kinematics, active: ActiveSet, stepping: Stepping, index: int, nest: int) -> None:
    mover, frame, motion = stepping.movers[index], kin.frames[index], part(state.vector, 6 * index, 6)
    mover.asleep, mover.nest, mover.speed = True, nest, 0.0
    frame.x, frame.y, frame.angle = motion[0], motion[1], motion[2]
    frame.vx = frame.vy = frame.spin = 0.0
    orient(frame)
    for k in range(3):
        motion[3 + k] = active.shifts[frame.offset + k] = 0.0


@routine
def fall_asleep(
    model: Model, state: State, kin: Kinematics, scales: Scales, active: ActiveSet, stepping: Stepping, step: float
) -> None:
    """For a step whose forces are known, before its second half."""
    knots, slowest, any_still = stepping.knots, step * HELD_STILL * gravity_of(model), False
    for i in stepping.awake:
        mover = stepping.movers[i]
        if mover.speed <= slowest and mover.may_sleep and _is_still(model, kin, scales, active, i, step):
            any_still = True
            break
    if not any_still:
        return
    for i in stepping.awake:
        untie(stepping, i)
    for k in range(active.used_count + stepping.touch_count):
        index = active.used[k] if k < active.used_count else stepping.touches[k - active.used_count].pair
        pair = state.pairs[index]
        if k < active.used_count or pair.mode.closed or is_about_to_touch(scales, pair, step):
            a, b = ends_of(stepping, index)
            tie(stepping, a, b)
            knots[a].restless |= pair.compliant
    for i in stepping.awake:
        if knots[i].restless or not (stepping.movers[i].may_sleep and _is_still(model, kin, scales, active, i, step)):
            knots[root_of(stepping, i)].restless = True
    for i in stepping.awake:
        if not knots[root_of(stepping, i)].restless:
            _put_to_sleep(state, kin, active, stepping, i, root_of(stepping, i))
    _list_awake(stepping)


@routine
def report_all(state: State, kin: Kinematics, active: ActiveSet, stepping: Stepping) -> None:
    """Signals are summed over the pairs in use, so add those of crowds and sleepers. A step lists its own afresh."""
    if stepping.touch_count == 0 and stepping.awake.count == len(stepping.movers) - 1:
        return
    active.used_count = 0
    for i in range(state.pair_count):
        if state.pairs[i].mode.closed:
            active.used[active.used_count] = i
            active.used_count += 1
    for i in range(len(stepping.movers) - 1):
        for k in range(3 if stepping.movers[i].asleep else 0):
            kin.accelerations[kin.frames[i].offset + k] = 0.0
