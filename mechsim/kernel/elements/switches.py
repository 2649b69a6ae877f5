"""What changes at known times: timed forces, and the rows of motion tables."""

import math

from mechsim.kernel.data.island import Island
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model, Settings
from mechsim.kernel.data.output import Counts
from mechsim.kernel.data.state import State
from mechsim.kernel.data.tolerances import SAME_TIME
from mechsim.kernel.elements.joints.drives import table_at
from mechsim.kernel.linalg.splines import span_of
from mechsim.kernel.runtime.language import routine


@routine
def switch_forces(
    model: Model, settings: Settings, state: State, kin: Kinematics, island: Island, counts: Counts
) -> float:
    """Turn timed forces on or off, and return the next time at which a force or a drive changes abruptly."""
    members = island.members
    stop = math.inf
    moved = False
    for i in members.forces:
        force = model.forces[i]
        load = kin.loads[i]
        load.on = force.start <= island.time < force.stop
        if force.stop > island.time:
            stop = min(stop, force.stop if load.on else force.start)
    for i in members.joints:
        joint = model.joints[i]
        kept = state.joints[i]
        if joint.sharp:
            later = island.time + SAME_TIME * max(abs(island.time), settings.duration)
            cycle = joint.period * math.floor(later / joint.period) if joint.period > 0.0 else 0.0
            span = span_of(model.numbers, joint.knots, joint.spans, later - cycle)
            if not state.jolted:
                kept.last_rate = table_at(model.numbers, joint, state.joints[i], island.time)[1]
            if island.time < settings.until or counts.steps == 0:
                moved |= span != kept.span or cycle != kept.cycle
                kept.span = span
                kept.cycle = cycle
            knot = cycle + model.numbers[joint.knots + span + 1]
            if knot > island.time:
                stop = min(stop, knot)
    state.jolted |= moved
    return stop
