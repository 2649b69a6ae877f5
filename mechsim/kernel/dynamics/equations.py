"""The equations of motion while no contact changes its mode.

    M u' = applied forces + J' reactions + Jc' f,    J u' + bias = 0

The joints are solved first, with no contact force. The contact problem then gives f, and each row's response adds it.
A block with a sparse system solves for its reactions and f at once.
"""

from mechsim.kernel.data.codes import GIVEN, HELD, NO_DRIVE
from mechsim.kernel.data.island import Members, Scales
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model
from mechsim.kernel.data.problem import ActiveSet, Block, ContactProblem
from mechsim.kernel.data.state import State
from mechsim.kernel.data.tolerances import LOADED
from mechsim.kernel.data.world import World
from mechsim.kernel.dynamics.active_set import assemble, find_mobilities, locate_used, place_blocks
from mechsim.kernel.dynamics.constraints import obey_all_joints, obey_joints
from mechsim.kernel.dynamics.systems import pose_joints
from mechsim.kernel.elements.contact_laws.hertz import hertz_force
from mechsim.kernel.elements.forces import apply_forces
from mechsim.kernel.elements.joints import place_joints
from mechsim.kernel.linalg.frames import norm
from mechsim.kernel.linalg.ldl import decompose
from mechsim.kernel.runtime.language import routine
from mechsim.kernel.solvers.delassus import add_solution, seen_by
from mechsim.kernel.solvers.known_modes import UNSOLVED, solve_modes


@routine
def _apply_loads(model: Model, kin: Kinematics, members: Members, time: float) -> None:
    accelerations = kin.accelerations
    for i in members.bodies:
        offset = kin.frames[i].offset
        accelerations[offset] = model.gravity_x
        accelerations[offset + 1] = model.gravity_y
        accelerations[offset + 2] = 0.0
    apply_forces(model, kin, members, time)


@routine
def free_accelerations(model: Model, kin: Kinematics, members: Members, time: float) -> None:
    """Find what the applied forces and the joints alone would do. Joints must be factored."""
    _apply_loads(model, kin, members, time)
    for k in members.rows:
        kin.accelerations[kin.rows[k].offset] = kin.rows[k].bias
    obey_all_joints(model, kin, members, kin.accelerations)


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
def _defers(kin: Kinematics, problem: ContactProblem, block: Block) -> bool:
    """Whether a block's system can stand in for its joints' factor. Redundant joints need that for their reactions."""
    defers = block.ordered and block.joint_rows > 0
    for g in range(block.first_span, block.last_span if defers and kin.redundant > 0 else block.first_span):
        defers &= kin.dropped[problem.spans[g].group] == 0
    return defers


@routine
def _obey_other_joints(
    model: Model, kin: Kinematics, members: Members, active: ActiveSet, problem: ContactProblem, lean: bool
) -> None:
    """Factor and obey the joints, but for those that a `lean` evaluation leaves to sparse systems."""
    for i in range(problem.block_count if lean else 0):
        block = problem.blocks[i]
        for g in range(block.first_span, block.last_span if _defers(kin, problem, block) else block.first_span):
            active.links[problem.spans[g].group].deferred = True
    for g in members.groups:
        group, link = model.groups[g], active.links[g]
        for k in range(group.first_row, group.last_row):
            kin.accelerations[kin.rows[k].offset] = 0.0 if link.deferred else kin.rows[k].bias
        if group.last_row > group.first_row and not link.deferred:
            decompose(kin.factor, kin.rows, model.inverse_masses, group.first_row, group.last_row, False)
            obey_joints(model, kin, g, kin.accelerations, 0)
        link.deferred = False


@routine
def _evaluate(w: World, time: float, lean: bool) -> bool:
    model, state, kin, members = w.model, w.state, w.kin, w.island.members
    scales, active, problem = w.island.scales, w.active, w.problem
    place_joints(model, state, kin, members, time)
    _apply_loads(model, kin, members, time)
    if members.rows.count > 0:
        _obey_other_joints(model, kin, members, active, problem, lean)
    w.output.counts.evaluations += 1
    solved = True
    if problem.row_count > 0:
        locate_used(model, state, kin, scales, active)
        place_blocks(model, state, kin, active, problem)
        if not lean:
            find_mobilities(model, kin, problem, False)
        pose_force_problem(model, state, kin, scales, problem)
        for i in range(problem.block_count):
            block = problem.blocks[i]
            if lean and _defers(kin, problem, block):
                pose_joints(kin, problem, block)
            assemble(model, state, kin, problem, block)
            solved &= solve_modes(problem, w.budget, block, scales.acceleration) != UNSOLVED
            add_solution(problem, block, kin.accelerations)
        for i in range(problem.row_count):
            row = problem.rows[i]
            pair = state.pairs[row.pair]
            if row.is_friction:
                pair.mode.friction_force = row.x.f
                kin.power[model.laws[pair.law].friction_ledger] += row.x.f * pair.meet.slip
            else:
                pair.mode.force = row.x.f
    if model.driven:
        add_drive_power(model, kin, members)
    return solved


@routine
def evaluate(w: World, time: float) -> bool:
    """Accelerations, reactions and powers of the loaded state. False if friction leaves them without a solution."""
    return _evaluate(w, time, False)


@routine
def evaluate_within_step(w: World, time: float) -> bool:
    """The same, but it may leave out the joints' factor and rows' `mobility` and `b`."""
    return _evaluate(w, time, True)


@routine
def note_loads(state: State, scales: Scales, problem: ContactProblem) -> None:
    for i in range(problem.row_count):
        row = problem.rows[i]
        if not row.is_friction:
            state.pairs[row.pair].mode.loaded = (
                row.x.mode == HELD and row.x.f * row.inverse_mass > LOADED * scales.acceleration
            )
