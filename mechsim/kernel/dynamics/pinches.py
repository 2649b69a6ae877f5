"""Pinches: two opposed contacts whose lever shrinks to nothing, as when a part tips out of an exact fit.

Their forces grow without bound, and errors decide the motion. But by then the lighter of the two hardly matters:
left open, its gap closes by less than the gap tolerance before the lever is gone.
"""

from mechsim.kernel.data.codes import HELD
from mechsim.kernel.data.island import Island
from mechsim.kernel.data.problem import Block, ContactProblem, ContactRow
from mechsim.kernel.data.state import State
from mechsim.kernel.data.tolerances import AMPLIFIED, OPPOSED
from mechsim.kernel.runtime.language import routine
from mechsim.kernel.solvers.delassus import influence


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
def find_pinch(state: State, island: Island, problem: ContactProblem) -> int:
    """From the evaluation at the start of a step: a pair that should be let go now, or -1."""
    found = -1
    for k in range(problem.block_count):
        block = problem.blocks[k]
        for i in range(block.first, block.last):
            row = problem.rows[i]
            if row.x.mode != HELD or row.is_friction:
                continue
            pair = state.pairs[row.pair]
            mode = pair.mode
            grows = row.x.f > mode.last_force > 0.0 and island.time > mode.last_time
            if grows and row.x.f * row.mobility > AMPLIFIED * abs(row.b):
                left = mode.last_force * (island.time - mode.last_time) / (row.x.f - mode.last_force)
                if found < 0 and 0.0 <= _closing(problem, block, row) * left * left < island.scales.gap_tolerance:
                    mode.free_until = island.time + 2.0 * left
                    found = row.pair
            mode.last_force = row.x.f
            mode.last_time = island.time
    return found
