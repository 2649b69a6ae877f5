"""What else acts on a crowd's bodies: joints, and a few *exact* pairs, such as a limit or a bearing's friction.

The sweeps take every body for a free one. After each, the groups that are *tied* in these ways are set right. If they
have only joints, their motion is projected onto those. Otherwise they are given the crowd's present forces as known
loads, and their own blocks are solved again. Either is one more block of the same Gauss-Seidel iteration.
"""

from mechsim.kernel.collision.gaps import locate
from mechsim.kernel.data.batches import F_N, F_T, LEVER_AN, LEVER_AT, LEVER_BN, LEVER_BT, NX, NY, W, X, Y
from mechsim.kernel.data.model import Body, Group, Model
from mechsim.kernel.data.stepping import Crowd, Stepping
from mechsim.kernel.data.world import World
from mechsim.kernel.dynamics.active_set import add_responses
from mechsim.kernel.dynamics.constraints import obey_joints
from mechsim.kernel.events.knots import ends_of, root_of
from mechsim.kernel.events.step_contacts import hold
from mechsim.kernel.runtime.language import enrol, part, routine
from mechsim.kernel.runtime.layout import Table
from mechsim.kernel.solvers.batches import home_of, lane_of


@routine
def _is_tied(stepping: Stepping, body: int) -> bool:
    mover = stepping.movers[body]
    return not mover.asleep and (not mover.loose or stepping.knots[body].tied)


@routine
def find_ties(w: World, crowd: Crowd, step: float) -> None:
    """For a crowd that is arranged: its points on tied groups, and its blocks of exact pairs."""
    stepping, ties, problem = w.stepping, w.stepping.ties, w.problem
    ties.points.count = ties.blocks.count = 0
    ties.first, ties.step = crowd.first, step
    for index in ties.groups:
        for k in range(w.model.groups[index].first, w.model.groups[index].last):
            ties.free[k] = w.kin.accelerations[k]
    for k in range(crowd.first, crowd.last if ties.groups.count > 0 else crowd.first):
        ends = stepping.clearances[stepping.touches[k].pair]
        if _is_tied(stepping, ends.a) or _is_tied(stepping, ends.b):
            enrol(ties.points, k)
            if crowd.exact:  # an impact there may have changed its rate
                locate(w.model, w.kin, w.island.scales, w.state.pairs[stepping.touches[k].pair])
    for i in range(problem.block_count if crowd.exact else 0):
        root = root_of(stepping, ends_of(stepping, problem.rows[problem.blocks[i].first].pair)[0])
        if root == crowd.root:
            enrol(ties.blocks, i)


@routine
def _send_home(stepping: Stepping, group: Group) -> None:
    first = stepping.knots[group.first_body].party
    for i in range(first, first + group.last_body - group.first_body if first > 0 else 0):
        home, motion = home_of(stepping.batches, i), part(stepping.ties.motion, stepping.batches.parties[i].offset, 3)
        home[X], home[Y], home[W] = motion[0], motion[1], motion[2]


@routine
def _keep_joints(w: World) -> None:
    """Put the motions at home back onto their joints."""
    stepping, batches, motion = w.stepping, w.stepping.batches, w.stepping.ties.motion
    for index in stepping.ties.groups:
        group = w.model.groups[index]
        first = stepping.knots[group.first_body].party
        if first > 0:
            for k in range(group.first, group.last):
                motion[k] = 0.0
            for i in range(first, first + group.last_body - group.first_body):
                home, at = home_of(batches, i), batches.parties[i].offset
                motion[at], motion[at + 1], motion[at + 2] = home[X], home[Y], home[W]
            obey_joints(w.model, w.kin, index, motion, 0)
            _send_home(stepping, group)


@routine
def _push(body: Body, motion: Table[float], x: float, y: float, moment: float) -> None:
    motion[body.offset] += body.inverse_mass * x
    motion[body.offset + 1] += body.inverse_mass * y
    motion[body.offset + 2] += body.inverse_inertia * moment


@routine
def _apply_points(model: Model, stepping: Stepping) -> None:
    ties, batches = stepping.ties, stepping.batches
    for index in ties.groups:
        for k in range(model.groups[index].first, model.groups[index].last):
            ties.motion[k] = 0.0
    for k in ties.points:
        ends, lane = stepping.clearances[stepping.touches[k].pair], lane_of(batches, batches.points[k - ties.first])
        f_n, f_t = lane[F_N], lane[F_T]
        x, y = lane[NX] * f_n - lane[NY] * f_t, lane[NY] * f_n + lane[NX] * f_t
        if _is_tied(stepping, ends.a):
            _push(model.bodies[ends.a], ties.motion, -x, -y, -lane[LEVER_AN] * f_n - lane[LEVER_AT] * f_t)
        if _is_tied(stepping, ends.b):
            _push(model.bodies[ends.b], ties.motion, x, y, lane[LEVER_BN] * f_n + lane[LEVER_BT] * f_t)


@routine
def load_ties(w: World) -> None:
    """Give the tied groups the accelerations and reactions of the lanes' forces, and solve their blocks under those."""
    model, kin, problem, ties = w.model, w.kin, w.problem, w.stepping.ties
    _apply_points(model, w.stepping)
    for index in ties.groups:
        obey_joints(model, kin, index, ties.motion, 0)
        for k in range(model.groups[index].first, model.groups[index].last):
            kin.accelerations[k] = ties.free[k] + ties.motion[k]
    for i in ties.blocks:
        block = problem.blocks[i]
        hold(w, block, ties.step)
        for k in range(block.first, block.last):
            problem.rows[k].amount = problem.rows[k].x.f
        add_responses(model, kin, problem, block, ties.motion)


@routine
def keep_ties(w: World) -> None:
    if w.stepping.ties.blocks.count == 0:
        _keep_joints(w)
        return
    load_ties(w)
    for index in w.stepping.ties.groups:
        _send_home(w.stepping, w.model.groups[index])
