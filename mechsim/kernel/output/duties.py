"""The extremes that bearings have seen."""

from mechsim.kernel.data.codes import JOINT_FRICTION
from mechsim.kernel.data.island import Members
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model
from mechsim.kernel.data.output import Audit
from mechsim.kernel.data.problem import ContactProblem
from mechsim.kernel.data.state import State
from mechsim.kernel.runtime.language import routine


@routine
def _note(kin: Kinematics, audit: Audit, index: int, load: float, measured: float) -> None:
    placed = kin.joints[index]
    duty = audit.duties[index]
    speed = abs(placed.speed)
    duty.peak_load = max(duty.peak_load, load)
    duty.peak_load_speed = max(duty.peak_load_speed, load * speed)
    duty.least_speed = min(duty.least_speed, speed)
    duty.peak_speed = max(duty.peak_speed, speed)
    duty.least_measure = min(duty.least_measure, measured)
    duty.peak_measure = max(duty.peak_measure, measured)
    if load > 0.0:
        duty.least_speed_per_load = min(duty.least_speed_per_load, speed / load)


@routine
def note_duty(
    model: Model, state: State, kin: Kinematics, members: Members, problem: ContactProblem, audit: Audit
) -> None:
    """What the bearings carry at the last evaluation. Impulses are not loads, and are left out."""
    for i in members.pairs:
        if i >= model.joint_pairs:
            break
        pair = state.pairs[i]
        if pair.kind == JOINT_FRICTION and model.laws[pair.law].torque_address != 0:
            _note(kin, audit, pair.joint, problem.rows[pair.row].x.load, 0.0)
    for i in members.forces:
        force = model.forces[i]
        load = kin.loads[i]
        if force.address != 0 and force.joint >= 0:
            _note(kin, audit, force.joint, load.value, load.measure)
