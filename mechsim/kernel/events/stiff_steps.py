"""Implicit forces in a time step. With x and v its middle and its start speed, and b the step before's a:

    a = acceleration(x + h^2 (8 a + b) / 27,  v + h (9 a - b) / 16)

where the joints and contacts are still those at x. An own variable is treated as v is. That is right to second order,
and stable for any stiffness and damping: a spring far too stiff for the step keeps half of a disturbance in each, and a
damper a third. Here a includes the step's impacts, so that a stiff mount takes them up at once.

Forces thus see a path that lies h^2 a / 3 off the middles, while a step's ends lie h^2 a / 8 off. The ends are moved by
the difference, so that a stiff spring is relaxed there whatever step comes next. No offset may open a joint.
"""

import math

from mechsim.kernel.collision.gaps import locate
from mechsim.kernel.data.model import Force
from mechsim.kernel.data.stepper import Stepper
from mechsim.kernel.data.stiff_tolerances import (
    BALANCED,
    BALANCING_ITERATIONS,
    RETREAT,
    SLOW_BALANCING,
    SPEED_NUDGE,
    SUDDEN_GROWTH,
)
from mechsim.kernel.data.world import World
from mechsim.kernel.dynamics.constraints import obey_all_joints, rate_error, spread_velocities
from mechsim.kernel.elements.forces import apply_forces_along
from mechsim.kernel.elements.joints import place_joints
from mechsim.kernel.elements.loads import arms
from mechsim.kernel.events.packing import load_packed, write_slope
from mechsim.kernel.events.step_contacts import hold
from mechsim.kernel.events.stiffness import choose_nudges
from mechsim.kernel.integrators.interface import first_slope
from mechsim.kernel.integrators.jacobian import differentiate, factor_system, past_noise, solve_system
from mechsim.kernel.linalg.frames import norm, orient
from mechsim.kernel.runtime.language import part, routine
from mechsim.kernel.runtime.layout import Table
from mechsim.kernel.solvers.delassus import add_response

_POSE, _POSE_BEFORE, _SPEED, _SPEED_BEFORE = 8 / 27, 1 / 27, 9 / 16, -1 / 16
_PATH, _ENDS = _POSE + _POSE_BEFORE, 1 / 8


@routine
def undo_offsets(w: World, step: float) -> None:
    """From the end of an implicit step, and the half step that the frames have taken since, to the next middle."""
    trends = w.island.stepper.trends
    for i in range(len(trends) if step > SUDDEN_GROWTH * w.island.pace.implicit_step else 0):
        trends[i].before = trends[i].offset = 0.0
    for i in w.stepping.awake:
        frame = w.kin.frames[i]
        frame.x -= step * step * trends[3 * i].offset
        frame.y -= step * step * trends[3 * i + 1].offset
        frame.angle -= step * step * trends[3 * i + 2].offset
        orient(frame)


@routine
def _offset_of(w: World, home: int) -> int:
    return w.kin.frames[home // 3].offset + home % 3


@routine
def _free_accelerations(w: World, state: Table[float]) -> None:
    """With the forces of a packed state, and the joints of the step's middle."""
    model, kin, members, problem, pace = w.model, w.kin, w.island.members, w.problem, w.island.pace
    load_packed(kin, members, state)
    along_joints = False
    for i in members.forces:
        along_joints |= model.forces[i].joint >= 0 and model.forces[i].address == 0
    if along_joints:
        place_joints(model, w.state, kin, members, w.island.time)
    for i in w.stepping.awake:
        acceleration = part(kin.accelerations, kin.frames[i].offset, 3)
        acceleration[0], acceleration[1], acceleration[2] = model.gravity_x, model.gravity_y, 0.0
    apply_forces_along(model, kin, members, w.island.time, kin.correction)
    for i in range(problem.row_count if model.compliant else 0):
        pair = w.state.pairs[problem.rows[i].pair]
        if pair.compliant and not problem.rows[i].is_friction:
            slip = pair.meet.slip
            locate(model, kin, w.island.scales, pair)
            pair.meet.slip = slip
    load_packed(kin, members, w.island.stepper.now)
    if along_joints:
        place_joints(model, w.state, kin, members, w.island.time)
    spread_velocities(kin, members)
    for k in members.rows:
        row = kin.rows[k]
        kin.accelerations[row.offset] = rate_error(kin, row) / pace.implicit_step + 0.5 * row.bias
    obey_all_joints(model, kin, members, kin.accelerations)


@routine
def _mean_rates(w: World, time: float, state: Table[float], slope: Table[float]) -> bool:
    problem = w.problem
    _free_accelerations(w, state)
    for i in range(problem.block_count):
        block = problem.blocks[i]
        if block.dense and not hold(w, block, w.island.pace.implicit_step):
            return False
        for k in range(block.first, block.last if block.dense else block.first):
            add_response(problem, problem.rows[k], w.kin.accelerations, problem.rows[k].x.f)
    write_slope(w.kin, w.island.members, slope)
    return not w.budget.halt


@routine
def _begin(w: World, step: float) -> None:
    """Keep the middle in `now`, and note what the impacts and the joints' curvature add to the unknowns' rates."""
    model, kin, members, stepper = w.model, w.kin, w.island.members, w.island.stepper
    for i in members.bodies:
        frame, motion = kin.frames[i], part(stepper.now, 6 * i, 6)
        motion[0], motion[1], motion[2] = frame.x, frame.y, frame.angle
        motion[3], motion[4], motion[5] = frame.vx, frame.vy, frame.spin
    for k in range(len(kin.trial)):
        kin.trial[k] = 0.0
    for k in members.rows:
        kin.trial[kin.rows[k].offset] = kin.rows[k].bias
    obey_all_joints(model, kin, members, kin.trial)
    for u in range(stepper.jacobian.count):
        unknown = stepper.jacobian.unknowns[u]
        trend = stepper.trends[unknown.home]
        trend.struck = (stepper.now[unknown.at] - trend.value) / step
        trend.rate = trend.before if trend.struck == 0.0 else 0.0
        trend.curving = kin.trial[_offset_of(w, unknown.home)] if unknown.has_pose else 0.0


@routine
def _place(w: World, step: float) -> None:
    """Write the state that forces see into `trial`, and how far the step's mean velocities exceed it."""
    stepper = w.island.stepper
    for u in range(stepper.jacobian.count):
        unknown = stepper.jacobian.unknowns[u]
        trend, at = stepper.trends[unknown.home], unknown.at
        whole = trend.rate + trend.struck
        stepper.trial[at] = trend.value + step * (_SPEED * whole + _SPEED_BEFORE * trend.before)
        if unknown.has_pose:
            bend = _POSE * whole + _POSE_BEFORE * trend.before - _PATH * trend.curving
            stepper.trial[at - 3] = stepper.now[at - 3] + step * step * bend
            mean = stepper.now[at] + 0.5 * step * trend.rate
            w.kin.correction[_offset_of(w, unknown.home)] = mean - stepper.trial[at]


@routine
def _is_balanced(stepper: Stepper, typical: float, step: float, corrected: bool) -> bool:
    balanced = True
    for u in range(stepper.jacobian.count):
        unknown = stepper.jacobian.unknowns[u]
        rate = stepper.trends[unknown.home].rate
        least = typical if unknown.has_pose else SPEED_NUDGE / (BALANCED * step)
        allowed = BALANCED * (least * unknown.scale + abs(rate))
        balanced &= past_noise(stepper.slopes[unknown.at] - rate, unknown.noise * corrected) <= allowed
    return balanced


@routine
def _correction(stepper: Stepper, step: float, speed: float) -> float:
    """Newton's, into `side`. Returns its size."""
    jacobian = stepper.jacobian
    for u in range(jacobian.count):
        unknown = jacobian.unknowns[u]
        jacobian.side[u] = (stepper.slopes[unknown.at] - stepper.trends[unknown.home].rate) / (_SPEED * step)
    if stepper.collocation.factored_step != step:
        jacobian.rates[0], jacobian.spans[0] = 1.0 / (_SPEED * step), step * _POSE / _SPEED
        factor_system(jacobian, 0, 0, 1, 0)
        stepper.collocation.factored_step = step
    solve_system(jacobian, 0, 0, 1, jacobian.side)
    square = 0.0
    for u in range(jacobian.count):
        unknown = jacobian.unknowns[u]
        square += (jacobian.side[u] / (unknown.scale * (speed if unknown.has_pose else 1.0))) ** 2
    return math.sqrt(square)


@routine
def _balance(w: World, step: float) -> bool:
    """Newton's method. It keeps its Jacobian while that is quick, and halves a correction that led further away."""
    stepper, scales, jacobian = w.island.stepper, w.island.scales, w.island.stepper.jacobian
    collocation, slope = stepper.collocation, first_slope(stepper)
    typical = norm(w.model.gravity_x, w.model.gravity_y) + scales.speed * scales.speed / scales.extent
    # A stiff spring has other equilibria, as on the far side of its anchor. Only a first correction may go this far.
    far = (scales.speed + step * typical) / (step * scales.speed)
    last, renewed = far, False
    for iteration in range(BALANCING_ITERATIONS):
        _place(w, step)
        if not _mean_rates(w, 0.0, stepper.trial, slope):
            return False
        if _is_balanced(stepper, typical, step, iteration > 0):
            return True
        size = _correction(stepper, step, scales.speed) if collocation.has_jacobian else math.inf
        was_renewed, renewed = renewed, not size < SLOW_BALANCING * last
        if renewed:
            collocation.factored_step = 0.0
            collocation.has_jacobian = differentiate(_mean_rates, w, jacobian, 0, 0.0, stepper.trial, slope)
            size = _correction(stepper, step, scales.speed)
            if not (collocation.has_jacobian and size < (far if iteration > 0 else math.inf)):
                return False
        retreating = was_renewed and size > RETREAT * last
        last = last if retreating else size
        for u in range(jacobian.count):
            trend = stepper.trends[jacobian.unknowns[u].home]
            trend.change = 0.5 * trend.change if retreating else jacobian.side[u]
            trend.rate += -trend.change if retreating else trend.change
    return False


@routine
def solve_stiff_forces(w: World, step: float) -> bool:
    """After the step's impacts. False if Newton's method has not settled."""
    w.island.pace.implicit_step = step
    choose_nudges(w.island.scales, w.island.stepper.jacobian)
    _begin(w, step)
    return _balance(w, step)


@routine
def offset_between(w: World, force: Force) -> float:
    """Of the path that a force sees from that of the step's middles, over the step squared."""
    ax, ay, bx, by, _, _ = arms(w.kin, force)
    x = y = 0.0
    for k in range(2):
        body, sign = (force.b, 1.0) if k else (force.a, -1.0)
        if w.kin.frames[body].offset >= 0:
            own = part(w.island.stepper.trends, 3 * body, 3)
            turn = own[2].before - own[2].curving
            x += sign * (own[0].before - own[0].curving - turn * (by if k else ay))
            y += sign * (own[1].before - own[1].curving + turn * (bx if k else ax))
    return _PATH * norm(x, y)


@routine
def accept_stiff_forces(w: World, step: float, balanced: bool) -> None:
    """Leave the free accelerations for `hold`, and the offsets of the step's end among the shifts."""
    kin, stepper = w.kin, w.island.stepper
    _place(w, step)
    if not balanced:
        _mean_rates(w, 0.0, stepper.trial, first_slope(stepper))
    if w.problem.row_count > 0:
        _free_accelerations(w, stepper.trial)
    for u in range(stepper.jacobian.count):
        unknown = stepper.jacobian.unknowns[u]
        trend, rate = stepper.trends[unknown.home], stepper.slopes[unknown.at]
        if not balanced:  # the forces' own answer would be an explicit step's, and unstable
            if unknown.has_pose:
                kin.accelerations[_offset_of(w, unknown.home)] += trend.rate - rate
            else:
                kin.variable_rates[unknown.at - stepper.moving] = trend.rate
            rate = trend.rate
        trend.before, trend.value = rate + trend.struck, stepper.now[unknown.at] + step * rate
        if unknown.has_pose and not w.stepping.movers[unknown.home // 3].asleep:
            trend.offset = _PATH * (trend.before - trend.curving) - _ENDS * trend.before
            trend.free = kin.accelerations[_offset_of(w, unknown.home)]
            w.active.shifts[_offset_of(w, unknown.home)] += step * step * trend.offset
    w.stepping.shifted = True
