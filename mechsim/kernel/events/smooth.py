"""Smooth motion between events: what an integrator is given, and what is read from its step."""

import math

from mechsim.kernel.data.island import Island, Members, Stepper
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model
from mechsim.kernel.data.state import BroadPhase, State
from mechsim.kernel.data.tolerances import FELT, FELT_ENERGY, FORGETTING, ROOT_TOO_LOW, SWITCHED
from mechsim.kernel.data.world import World
from mechsim.kernel.dynamics.equations import evaluate, write_slope
from mechsim.kernel.dynamics.margins import widen_margins
from mechsim.kernel.integrators.interface import first_slope, last_stage_slope
from mechsim.kernel.integrators.interpolant import component, excursion, interpolate
from mechsim.kernel.linalg.frames import orient
from mechsim.kernel.runtime.language import part, routine
from mechsim.kernel.runtime.layout import Table


@routine
def derivative(w: World, time: float, vector: Table[float], slope: Table[float]) -> bool:
    if not evaluate(w, time, vector):
        return False
    write_slope(w.model, w.kin, w.island.members, slope)
    widen_margins(w.state, w.island.scales, w.island.stepper, w.problem)
    return True


@routine
def squared_error(w: World, error: Table[float]) -> float:
    """In the worst body or entry, against scales that do not depend on the frame."""
    model, members, scales, stepper = w.model, w.island.members, w.island.scales, w.island.stepper
    worst = total = 0.0
    for i in range(members.first_body, members.last_body):
        miss = part(error, 6 * i, 6)
        ahead = part(stepper.ahead, 6 * i, 6)
        speed = max(scales.speed * scales.speed, ahead[3] ** 2 + ahead[4] ** 2)
        spin = max(speed / scales.extent**2, ahead[5] ** 2)
        square = (miss[0] ** 2 + miss[1] ** 2) / scales.extent**2 + miss[2] ** 2
        square += (miss[3] ** 2 + miss[4] ** 2) / speed + miss[5] ** 2 / spin
        worst = max(worst, square)
        total += square
    for i in range(model.ledger_start, model.variables_start):
        worst = max(worst, (error[i] / (scales.energy + abs(stepper.ahead[i] - w.state.vector[i]))) ** 2)
    for k in range(len(model.variable_sizes)):
        i = model.variables_start + k
        square = (error[i] / max(model.variable_sizes[k], abs(stepper.ahead[i]))) ** 2
        worst = max(worst, square)
        total += square
    return worst / w.settings.tolerance**2 if total < math.inf else math.inf


@routine
def feel_stiffness(model: Model, state: State, kin: Kinematics, island: Island) -> None:
    """The last stage and the next step's start lie at one time. Their differences give a rate r: a = r v + r^2 x."""
    members, stepper, pace = island.members, island.stepper, island.pace
    slope, other_slope = first_slope(stepper), last_stage_slope(stepper)
    x = v = a = 0.0
    for i in range(members.first_body, members.last_body if pace.last_step > 0.0 else 0):
        for k in range(3):
            at = 6 * i + k
            mass = 1.0 / model.inverse_masses[kin.frames[i].offset + k]
            x += mass * (state.vector[at] - stepper.last_stage[at]) ** 2
            v += mass * (state.vector[at + 3] - stepper.last_stage[at + 3]) ** 2
            a += mass * (slope[at + 3] - other_slope[at + 3]) ** 2
    rate = 2.0 * math.sqrt(a) / (math.sqrt(v) + math.sqrt(v + 4.0 * math.sqrt(a * x)))
    rate = min(math.sqrt(math.sqrt(a / x)), ROOT_TOO_LOW * rate)  # exact for one mode
    pace.decay *= FORGETTING
    if FELT < rate * pace.last_step < SWITCHED and v > FELT_ENERGY * island.scales.energy:
        pace.decay = max(pace.decay, rate)
    pace.last_step = 0.0


@routine
def interpolate_body(state: State, kin: Kinematics, stepper: Stepper, index: int, fraction: float) -> None:
    frame = kin.frames[index]
    if frame.offset >= 0:
        frame.x = component(stepper, state.vector, 6 * index, fraction)
        frame.y = component(stepper, state.vector, 6 * index + 1, fraction)
        frame.angle = component(stepper, state.vector, 6 * index + 2, fraction)
        frame.vx = component(stepper, state.vector, 6 * index + 3, fraction)
        frame.vy = component(stepper, state.vector, 6 * index + 4, fraction)
        frame.spin = component(stepper, state.vector, 6 * index + 5, fraction)
        orient(frame)


@routine
def bound_motion(model: Model, members: Members, stepper: Stepper, broad: BroadPhase) -> float:
    """Bound each body's travel and turn during the step, and return the furthest that any piece can go."""
    furthest = 0.0
    for i in range(members.first_body, members.last_body):
        body = model.bodies[i]
        sweep = broad.sweeps[i]
        sweep.travel, sweep.turn = excursion(stepper, 6 * i)
        furthest = max(furthest, sweep.travel + min(sweep.turn, 2.0) * body.reach)
    return furthest


@routine
def look(w: World, step: float, fraction: float) -> None:
    """Evaluate the interpolated state."""
    state, stepper = w.state, w.island.stepper
    interpolate(stepper, state.vector, fraction, stepper.trial)
    evaluate(w, w.island.time + fraction * step, stepper.trial)
    widen_margins(state, w.island.scales, stepper, w.problem)
