"""A crowd's contact problem in one time step, and the motion that its solution gives.

A pair is taken up before it touches. With u its rate before the step and u' after it, the step must leave

    u' >= -gap / step            so that it just closes by the middle of the next step; or, if it arrives by then
    u' >= -e u                   with restitution e, which is Newton's law

An overlap counts as no gap, so it never drives the bodies apart. Bodies that their joints fix altogether are immovable;
`crowd_ties.py` deals with other joints.
"""

from mechsim.kernel.data.batches import (
    B_N,
    B_T,
    F_N,
    F_T,
    FRICTION,
    LEVER_AN,
    LEVER_AT,
    LEVER_BN,
    LEVER_BT,
    NX,
    NY,
    Point,
    W,
    X,
    Y,
)
from mechsim.kernel.data.island import Scales
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model
from mechsim.kernel.data.state import Pair, State
from mechsim.kernel.data.stepping import Crowd, Stepping, Touch
from mechsim.kernel.events.step_bodies import gravity_of
from mechsim.kernel.linalg.rows import along, point_row
from mechsim.kernel.runtime.language import enrol, part, routine
from mechsim.kernel.runtime.layout import Table
from mechsim.kernel.solvers.batches import add_party, add_point, arrange, begin_batches, home_of, lane_of, weigh


@routine
def _enlist(model: Model, kin: Kinematics, stepping: Stepping, leader: int) -> None:
    index, knot = model.bodies[leader].group, stepping.knots[leader]
    group = model.groups[index]
    rows = group.last_row - group.first_row
    if rows > 0 or knot.tied:
        enrol(stepping.ties.groups, index)
    fixed = rows > 0 and rows - kin.dropped[index] == 3 * (group.last_body - group.first_body)
    knot.party = 0 if fixed else stepping.batches.party_count
    for i in range(group.first_body, group.first_body if fixed else group.last_body):
        body = model.bodies[i]
        add_party(stepping.batches, body.inverse_mass, body.inverse_inertia, body.offset)


@routine
def _party_of(model: Model, kin: Kinematics, stepping: Stepping, body: int) -> int:
    if body == len(stepping.movers) - 1:
        return 0
    leader = stepping.movers[body].leader
    if stepping.knots[leader].party < 0:
        _enlist(model, kin, stepping, leader)
    party = stepping.knots[leader].party
    return party + body - leader if party > 0 else 0


@routine
def _place(kin: Kinematics, stepping: Stepping, pair: Pair) -> None:
    """The Jacobians, by the equations of `collision/gaps.py`."""
    meet, a, b, normal, tangent = pair.meet, kin.frames[pair.a], kin.frames[pair.b], stepping.normal, stepping.tangent
    point_row(normal, a, b, meet.arm_x, meet.arm_y, meet.nx, meet.ny)
    point_row(tangent, a, b, meet.arm_x, meet.arm_y, -meet.ny, meet.nx)
    normal.bias += meet.bend * meet.glide * meet.glide
    tangent.bias -= meet.bend * meet.glide * meet.rate
    tangent.aw += meet.radius if a.offset >= 0 else 0.0
    tangent.bw -= meet.radius if b.offset >= 0 else 0.0


@routine
def _pose_point(
    model: Model,
    kin: Kinematics,
    scales: Scales,
    stepping: Stepping,
    pair: Pair,
    touch: Touch,
    point: Point,
    step: float,
    gravity: float,
) -> None:
    meet, law, normal, tangent = pair.meet, model.laws[pair.law], stepping.normal, stepping.tangent
    _place(kin, stepping, pair)
    opening = along(normal, kin.accelerations, normal.a, normal.b)
    touch.free_rate = meet.rate + step * opening
    touch.free_slip = meet.slip + step * along(tangent, kin.accelerations, tangent.a, tangent.b)
    # Under load, either body may be held while the other falls.
    closing = max(-normal.bias - opening, gravity)
    touch.slow = scales.speed_tolerance + step * (2.0 * closing + max(-normal.bias, 0.0))
    per_step = 1.0 / step
    leeway = meet.gap * per_step if meet.gap > scales.gap_tolerance else 0.0
    rebounds = law.restitution > 0.0 and not pair.mode.closed and -meet.rate > max(touch.slow, leeway)
    touch.rebound = (law.restitution * meet.rate - leeway) * per_step if rebounds else 0.0
    lane = lane_of(stepping.batches, point)
    lane[NX], lane[NY], lane[FRICTION] = meet.nx, meet.ny, law.friction
    lane[LEVER_AN], lane[LEVER_BN], lane[LEVER_AT], lane[LEVER_BT] = -normal.aw, normal.bw, -tangent.aw, tangent.bw
    lane[B_N] = (touch.free_rate + leeway) * per_step + 0.5 * normal.bias + touch.rebound
    lane[B_T] = touch.free_slip * per_step + 0.5 * tangent.bias
    lane[F_N], lane[F_T] = pair.mode.force, pair.mode.friction_force
    weigh(stepping.batches, point)


@routine
def arrange_crowd(model: Model, kin: Kinematics, stepping: Stepping, crowd: Crowd) -> None:
    """Give each of its points a lane, and list its tied groups."""
    batches = stepping.batches
    begin_batches(batches)
    stepping.ties.groups.count = 0
    for k in range(crowd.first, crowd.last):
        ends = stepping.clearances[stepping.touches[k].pair]
        add_point(batches, _party_of(model, kin, stepping, ends.a), _party_of(model, kin, stepping, ends.b))
    arrange(batches)
    stepping.arranged = stepping.crowd_count == 1 and stepping.ties.groups.count == 0


@routine
def pose_crowd(
    model: Model, state: State, kin: Kinematics, scales: Scales, stepping: Stepping, crowd: Crowd, step: float
) -> tuple[float, bool]:
    """Fill the batches, from the last step's forces. Returns the greatest approach, as -b, and whether any rebounds."""
    batches, touches = stepping.batches, part(stepping.touches, crowd.first, crowd.last - crowd.first)
    approach, rebounding, gravity = 0.0, False, gravity_of(model)
    for k in range(len(touches)):
        touch, point = touches[k], batches.points[k]
        _pose_point(model, kin, scales, stepping, state.pairs[touch.pair], touch, point, step, gravity)
        approach = max(approach, -lane_of(batches, point)[B_N])
        rebounding |= touch.rebound != 0.0
    return approach, rebounding


@routine
def add_motions(stepping: Stepping, vector: Table[float]) -> None:
    """Those of the last solve, to a generalised vector."""
    for i in range(1, stepping.batches.party_count):
        home, motion = home_of(stepping.batches, i), part(vector, stepping.batches.parties[i].offset, 3)
        motion[0] += home[X]
        motion[1] += home[Y]
        motion[2] += home[W]
