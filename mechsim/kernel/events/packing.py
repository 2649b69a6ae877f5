"""Between the state and the packed vectors that integrators see."""

from mechsim.kernel.data.island import Members
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model
from mechsim.kernel.data.stepper import Stepper
from mechsim.kernel.linalg.frames import orient
from mechsim.kernel.runtime.language import part, routine
from mechsim.kernel.runtime.layout import Table


@routine
def pack(model: Model, members: Members, vector: Table[float], stepper: Stepper) -> None:
    """Make a state vector the start of a step."""
    now = stepper.now
    at = 0
    for i in members.bodies:
        for k in range(6):
            now[at + k] = vector[6 * i + k]
        at += 6
    stepper.moving = at
    for i in members.variables:
        now[at] = vector[model.variables_start + i]
        at += 1
    stepper.coupled = at
    stepper.size = at + members.entries.count
    for k in range(at, stepper.size):
        now[k] = 0.0


@routine
def unpack(model: Model, members: Members, packed: Table[float], vector: Table[float]) -> None:
    """Move the island's part of a state vector on from the start of the step."""
    at = 0
    for i in members.bodies:
        for k in range(6):
            vector[6 * i + k] = packed[at + k]
        at += 6
    for i in members.variables:
        vector[model.variables_start + i] = packed[at]
        at += 1
    for i in members.entries:
        vector[model.ledger_start + i] += packed[at]
        at += 1


@routine
def load_packed(kin: Kinematics, members: Members, packed: Table[float]) -> None:
    at = 0
    for i in members.bodies:
        frame = kin.frames[i]
        motion = part(packed, at, 6)
        frame.x, frame.y, frame.angle = motion[0], motion[1], motion[2]
        frame.vx, frame.vy, frame.spin = motion[3], motion[4], motion[5]
        orient(frame)
        at += 6
    for i in members.variables:
        kin.variables[i] = packed[at]
        at += 1


@routine
def write_slope(kin: Kinematics, members: Members, slope: Table[float]) -> None:
    """The derivative of the state that was last evaluated."""
    at = 0
    for i in members.bodies:
        frame = kin.frames[i]
        rates, acceleration = part(slope, at, 6), part(kin.accelerations, frame.offset, 3)
        rates[0], rates[1], rates[2] = frame.vx, frame.vy, frame.spin
        rates[3], rates[4], rates[5] = acceleration[0], acceleration[1], acceleration[2]
        at += 6
    for i in members.variables:
        slope[at] = kin.variable_rates[i]
        at += 1
    for i in members.entries:
        slope[at] = kin.power[i]
        at += 1
