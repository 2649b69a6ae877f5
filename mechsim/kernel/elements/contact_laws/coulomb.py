"""Coulomb's law, as rows of the contact problem:

at a contact   bound = mu x the normal force
on a pin       bound = mu r |reaction|, or a bearing's law of that load and the speed
on a slide     bound = mu max(|force across|, 2 |moment| / length), the sum of the loads on its two ends
"""

from mechsim.kernel.data.codes import JOINT_FRICTION, REVOLUTE
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model
from mechsim.kernel.data.problem import ContactRow, JointLoad
from mechsim.kernel.data.state import Pair
from mechsim.kernel.runtime.language import routine


@routine
def describe_friction(model: Model, pair: Pair, row: ContactRow) -> None:
    law = model.laws[pair.law]
    row.in_joint = pair.kind == JOINT_FRICTION
    row.coefficient = law.friction
    if row.in_joint:
        joint = model.joints[pair.joint]
        row.coefficient = law.friction / joint.scale
        row.joint.is_pin = joint.kind == REVOLUTE
        row.joint.lever = joint.lever
        row.joint.scale = joint.scale
        row.joint.torque_address = law.torque_address
        row.joint.numbers = law.numbers


@routine
def locate_load(model: Model, kin: Kinematics, pair: Pair, load: JointLoad) -> None:
    """Where a joint's reactions lie, and what they are with no contact force."""
    joint = model.joints[pair.joint]
    load.first = kin.rows[joint.lock0].offset
    load.second = kin.rows[joint.lock1].offset if load.is_pin or load.lever > 0.0 else -1
    load.base_x = kin.accelerations[load.first]
    load.base_y = kin.accelerations[load.second] if load.second >= 0 else 0.0
    load.speed = abs(kin.joints[pair.joint].speed)
