"""Joints as rows, one file for each kind. A weld is a pin whose coordinate is held at zero."""

from mechsim.kernel.data.codes import DISTANCE, FIXED, NO_DRIVE, PRISMATIC, REVOLUTE, SLOT
from mechsim.kernel.data.island import Members
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model
from mechsim.kernel.data.state import State
from mechsim.kernel.elements.joints.distance import place_distance
from mechsim.kernel.elements.joints.drives import demanded
from mechsim.kernel.elements.joints.gear import place_gear
from mechsim.kernel.elements.joints.prismatic import place_prismatic
from mechsim.kernel.elements.joints.revolute import place_revolute
from mechsim.kernel.elements.joints.slot import place_slot
from mechsim.kernel.runtime.language import routine


@routine
def place_joint(model: Model, state: State, kin: Kinematics, index: int, time: float) -> None:
    joint = model.joints[index]
    placed = kin.joints[index]
    a = kin.frames[joint.a]
    b = kin.frames[joint.b]
    if joint.kind == REVOLUTE or joint.kind == FIXED:
        place_revolute(kin.rows, joint, placed, a, b)
    elif joint.kind == PRISMATIC:
        place_prismatic(kin.rows, joint, placed, a, b)
    elif joint.kind == SLOT:
        place_slot(kin.rows, joint, placed, a, b)
    elif joint.kind == DISTANCE:
        place_distance(kin.rows, joint, placed, a, b)
    else:
        place_gear(kin.rows[joint.free], joint, placed, a, b, state.joints[index].last_heading)
    if joint.drive != NO_DRIVE:
        row = kin.rows[joint.free]
        target, row.rate, placed.demand = demanded(model.numbers, joint, state.joints[index], time)
        row.value -= target + state.joints[index].shift
        row.bias -= placed.demand


@routine
def place_joints(model: Model, state: State, kin: Kinematics, members: Members, time: float) -> None:
    for i in members.joints:
        place_joint(model, state, kin, i, time)
