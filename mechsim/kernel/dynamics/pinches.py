"""Pinches: two opposed contacts whose lever shrinks to nothing, as when a part tips out of an exact fit.

Their forces grow without bound, and errors decide the motion. But by then the lighter of the two hardly matters:
left open, its gap closes by less than the gap tolerance before the lever is gone.
"""

from mechsim.kernel.data.codes import HELD, LIMIT, SHAPES
from mechsim.kernel.data.island import Island
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model
from mechsim.kernel.data.problem import Block, ContactProblem, ContactRow
from mechsim.kernel.data.state import State
from mechsim.kernel.data.tolerances import AMPLIFIED, OPPOSED
from mechsim.kernel.dynamics.active_set import find_mobility
from mechsim.kernel.runtime.language import routine
from mechsim.kernel.solvers.delassus import influence


@routine
def can_oppose(model: Model, state: State, problem: ContactProblem, block: Block) -> bool:
    """The limits of different joints of one tree cannot, since each stops a coordinate of its own."""
    if block.last_span - block.first_span > 1 or model.groups[problem.spans[block.first_span].group].looped:
        return True
    last_joint = -1
    for i in range(block.first, block.last):
        pair = state.pairs[problem.rows[i].pair]
        if pair.kind == SHAPES or model.joints[pair.joint].lock0 < 0:
            return True
        if pair.kind == LIMIT:
            if pair.joint == last_joint:
                return True
            last_joint = pair.joint
    return False


@routine
def can_pinch(model: Model, state: State, problem: ContactProblem, block: Block) -> bool:
    held = 0
    for i in range(block.first, block.last):
        held += problem.rows[i].x.mode == HELD and not problem.rows[i].is_friction
    return held > 1 and can_oppose(model, state, problem, block)


@routine
def _is_amplified(row: ContactRow) -> bool:
    return row.x.f * row.mobility > AMPLIFIED * abs(row.b)


@routine
def _closing(problem: ContactProblem, block: Block, row: ContactRow) -> float:
    """The acceleration that would close its gap if only its opponent held, or -1 if it has none."""
    for i in range(block.first, block.last):
        other = problem.rows[i]
        if other.x.mode == HELD and not other.is_friction and other.pair != row.pair and other.x.f > 0.5 * row.x.f:
            shared = influence(problem, row, other)
            apart = 1.0 - shared * shared / (row.mobility * other.mobility)
            if shared < 0.0 and apart < OPPOSED and other.x.f >= row.x.f:
                return row.x.f * row.mobility * max(apart, 0.0)
    return -1.0


@routine
def find_pinch(model: Model, state: State, kin: Kinematics, island: Island, problem: ContactProblem) -> int:
    """From the evaluation at the start of a step: a pair that should be let go now, or -1."""
    found = -1
    for k in range(problem.block_count):
        block = problem.blocks[k]
        for i in range(block.first, block.last if block.may_pinch else block.first):
            row = problem.rows[i]
            if row.x.mode != HELD or row.is_friction:
                continue
            pair = state.pairs[row.pair]
            mode = pair.mode
            grows = row.x.f > mode.last_force > 0.0 and island.time > mode.last_time
            if grows and _is_amplified(row):  # by its free mobility, which is cheap and bounds the true one
                find_mobility(model, kin, block, row)
            if grows and _is_amplified(row):
                left = mode.last_force * (island.time - mode.last_time) / (row.x.f - mode.last_force)
                if found < 0 and 0.0 <= _closing(problem, block, row) * left * left < island.scales.gap_tolerance:
                    mode.free_until = island.time + 2.0 * left
                    found = row.pair
            mode.last_force = row.x.f
            mode.last_time = island.time
    return found
