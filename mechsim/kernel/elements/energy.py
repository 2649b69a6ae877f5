"""The bodies' energy, and the ledger."""

from mechsim.kernel.data.island import Members
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model
from mechsim.kernel.data.state import State
from mechsim.kernel.runtime.language import routine


@routine
def add_to_ledger(model: Model, state: State, entry: int, work: float) -> None:
    state.vector[model.ledger_start + entry] += work


@routine
def kinetic_energy(model: Model, kin: Kinematics, members: Members) -> float:
    total = 0.0
    for i in members.bodies:
        frame = kin.frames[i]
        body = model.bodies[i]
        total += (frame.vx * frame.vx + frame.vy * frame.vy) / body.inverse_mass
        total += frame.spin * frame.spin / body.inverse_inertia
    return 0.5 * total


@routine
def height_energy(model: Model, kin: Kinematics, members: Members) -> float:
    total = 0.0
    for i in members.bodies:
        frame = kin.frames[i]
        body = model.bodies[i]
        total -= (model.gravity_x * frame.x + model.gravity_y * frame.y) / body.inverse_mass
    return total
