"""The two halves of a time step for the bodies that are awake, and how far their pieces may have gone."""

import math

from mechsim.kernel.data.island import Members
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model, Settings
from mechsim.kernel.data.problem import ActiveSet
from mechsim.kernel.data.state import State
from mechsim.kernel.data.stepping import Stepping
from mechsim.kernel.data.stepping_tolerances import LEAST_LISTED_STEPS, NEAR_FALLS
from mechsim.kernel.data.tolerances import STRETCHED
from mechsim.kernel.dynamics.bodies import keep_headings
from mechsim.kernel.elements.energy import add_to_ledger
from mechsim.kernel.linalg.frames import norm, orient
from mechsim.kernel.runtime.language import enrol, part, routine


@routine
def gravity_of(model: Model) -> float:
    return norm(model.gravity_x, model.gravity_y)


@routine
def _outlook(model: Model, settings: Settings) -> tuple[float, float]:
    """A body's horizon lies so much time ahead at its speed, and then so much further."""
    step = STRETCHED * settings.fixed_step
    return 1.5 * step, 0.5 * NEAR_FALLS * gravity_of(model) * step * step


@routine
def note_speeds(model: Model, settings: Settings, kin: Kinematics, stepping: Stepping) -> float:
    """From the frames, where the velocities were not set by a time step. Returns the greatest of any piece."""
    ahead, spare = _outlook(model, settings)
    fastest = 0.0
    for i in range(len(stepping.movers)):
        frame, mover = kin.frames[i], stepping.movers[i]
        mover.speed = norm(frame.vx, frame.vy) + abs(frame.spin) * mover.reach
        stepping.horizons[i] = mover.travel + ahead * mover.speed + spare
        fastest = max(fastest, mover.speed)
    return fastest


@routine
def go_to_middle(model: Model, state: State, kin: Kinematics, stepping: Stepping, step: float) -> None:
    """Load the state half a step on, start the accelerations with gravity, and note whose margin runs out."""
    half, gravity_x, gravity_y = 0.5 * step, model.gravity_x, model.gravity_y
    stepping.due.count = 0
    for i in stepping.awake:
        frame, mover = kin.frames[i], stepping.movers[i]
        if mover.travel + LEAST_LISTED_STEPS * step * mover.speed > mover.listed_until:
            enrol(stepping.due, i)
        motion = part(state.vector, 6 * i, 6)
        vx, vy, spin = motion[3], motion[4], motion[5]
        frame.x, frame.y, frame.angle = motion[0] + half * vx, motion[1] + half * vy, motion[2] + half * spin
        frame.vx, frame.vy, frame.spin = vx, vy, spin
        orient(frame)
        acceleration = part(kin.accelerations, frame.offset, 3)
        acceleration[0], acceleration[1], acceleration[2] = gravity_x, gravity_y, 0.0
    for i in range(len(kin.variables)):
        kin.variables[i] = state.vector[model.variables_start + i] + half * kin.variable_rates[i]


@routine
def shift_poses(kin: Kinematics, active: ActiveSet, stepping: Stepping) -> None:
    """By what mends the joints' drift and the overlaps."""
    for i in stepping.awake:
        frame, mover = kin.frames[i], stepping.movers[i]
        shift = part(active.shifts, frame.offset, 3)
        x, y, turn = shift[0], shift[1], shift[2]
        frame.x += x
        frame.y += y
        frame.angle += turn
        shift[0] = shift[1] = shift[2] = 0.0
        mover.travel += abs(x) + abs(y) + abs(turn) * mover.reach
    stepping.shifted = False


@routine
def finish_step(
    model: Model, settings: Settings, state: State, kin: Kinematics, members: Members, stepping: Stepping, step: float
) -> float:
    """Take the second half. Returns the greatest speed of any piece, or NaN."""
    ahead, spare = _outlook(model, settings)
    half = 0.5 * step
    fastest = check = 0.0
    for i in stepping.awake:
        frame, mover = kin.frames[i], stepping.movers[i]
        motion, acceleration = part(state.vector, 6 * i, 6), part(kin.accelerations, frame.offset, 3)
        vx = frame.vx + step * acceleration[0]
        vy = frame.vy + step * acceleration[1]
        spin = frame.spin + step * acceleration[2]
        x, y, angle = frame.x + half * vx, frame.y + half * vy, frame.angle + half * spin
        motion[0], motion[1], motion[2], motion[3], motion[4], motion[5] = x, y, angle, vx, vy, spin
        speed = norm(vx, vy) + abs(spin) * mover.reach
        mover.travel += half * (mover.speed + speed)
        mover.speed = speed
        stepping.horizons[i] = mover.travel + ahead * speed + spare
        fastest = speed if speed > fastest else fastest
        check += speed
    for i in range(len(kin.power)):
        add_to_ledger(model, state, i, step * kin.power[i])
    for i in range(len(kin.variable_rates)):
        state.vector[model.variables_start + i] += step * kin.variable_rates[i]
    keep_headings(state, kin, members)
    return fastest if check < math.inf else math.nan
