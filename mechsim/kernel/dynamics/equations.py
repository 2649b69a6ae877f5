"""The equations of motion while no contact changes its mode.

    M u' = applied forces + J' reactions + Jc' f,    J u' + bias = 0

The joints are solved first, with no contact force. The contact problem then gives f, and each row's response adds it.
"""

from mechsim.kernel.data.codes import GIVEN, HELD, NO_DRIVE
from mechsim.kernel.data.island import Members, Scales
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model
from mechsim.kernel.data.problem import ContactProblem
from mechsim.kernel.data.state import State
from mechsim.kernel.data.tolerances import LOADED
from mechsim.kernel.data.world import World
from mechsim.kernel.dynamics.active_set import assemble, locate_used, prepare_rows
from mechsim.kernel.dynamics.constraints import factor_joints, obey_all_joints
from mechsim.kernel.elements.contact_laws.hertz import hertz_force
from mechsim.kernel.elements.forces import apply_forces
from mechsim.kernel.elements.joints import place_joints
from mechsim.kernel.linalg.frames import norm
from mechsim.kernel.runtime.language import routine
from mechsim.kernel.solvers.delassus import add_response, seen_by
from mechsim.kernel.solvers.known_modes import UNSOLVED, solve_modes


@routine
def free_accelerations(model: Model, kin: Kinematics, members: Members, time: float) -> None:
    """Find what the applied forces and the joints alone would do. Joints must be factored."""
    accelerations = kin.accelerations
    for i in members.bodies:
        offset = kin.frames[i].offset
        accelerations[offset] = model.gravity_x
        accelerations[offset + 1] = model.gravity_y
        accelerations[offset + 2] = 0.0
    apply_forces(model, kin, members, time)
    for k in members.rows:
        accelerations[kin.rows[k].offset] = kin.rows[k].bias
    obey_all_joints(model, kin, members, accelerations)


@routine
def gauge_acceleration(model: Model, kin: Kinematics, members: Members, scales: Scales) -> None:
    largest = norm(model.gravity_x, model.gravity_y) + scales.speed * scales.speed / scales.extent
    for i in members.bodies:
        body = model.bodies[i]
        largest = max(largest, norm(kin.accelerations[body.offset], kin.accelerations[body.offset + 1]))
        largest = max(largest, abs(kin.accelerations[body.offset + 2]) * body.arm)
    scales.acceleration = largest


@routine
def pose_force_problem(model: Model, state: State, kin: Kinematics, scales: Scales, problem: ContactProblem) -> None:
    problem.impulsive = False
    for i in range(problem.row_count):
        row = problem.rows[i]
        row.b = row.jacobian.bias + seen_by(row, kin.accelerations)
        if row.x.mode == GIVEN:
            row.x.f = hertz_force(model, kin, scales, state.pairs[row.pair])


@routine
def add_drive_power(model: Model, kin: Kinematics, members: Members) -> None:
    for i in members.joints:
        joint = model.joints[i]
        if joint.drive != NO_DRIVE:
            row = kin.rows[joint.free]
            kin.power[joint.ledger] += kin.accelerations[row.offset] * row.rate


@routine
def evaluate(w: World, time: float) -> bool:
    """Accelerations, reactions and powers of the loaded state. False if friction leaves them without a solution."""
    model, state, kin, members = w.model, w.state, w.kin, w.island.members
    scales, active, problem = w.island.scales, w.active, w.problem
    place_joints(model, state, kin, members, time)
    factor_joints(model, kin, members, False)
    free_accelerations(model, kin, members, time)
    w.output.counts.evaluations += 1
    solved = True
    if problem.row_count > 0:
        locate_used(model, state, kin, scales, active)
        prepare_rows(model, state, kin, active, problem)
        pose_force_problem(model, state, kin, scales, problem)
        for i in range(problem.block_count):
            assemble(model, state, kin, problem, problem.blocks[i])
            solved &= solve_modes(problem, w.budget, problem.blocks[i], scales.acceleration) != UNSOLVED
        for i in range(problem.row_count):
            row = problem.rows[i]
            pair = state.pairs[row.pair]
            add_response(problem, row, kin.accelerations, row.x.f)
            if row.is_friction:
                pair.mode.friction_force = row.x.f
                kin.power[model.laws[pair.law].friction_ledger] += row.x.f * pair.meet.slip
            else:
                pair.mode.force = row.x.f
    if model.driven:
        add_drive_power(model, kin, members)
    return solved


@routine
def note_loads(state: State, scales: Scales, problem: ContactProblem) -> None:
    for i in range(problem.row_count):
        row = problem.rows[i]
        if not row.is_friction:
            state.pairs[row.pair].mode.loaded = (
                row.x.mode == HELD and row.x.f * row.inverse_mass > LOADED * scales.acceleration
            )
