"""A located pair as an element: its point, its curvature, and the Jacobians of its rows."""

import math

from mechsim.kernel.data.codes import CIRCLE, JOINT_FRICTION, SHAPES
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model
from mechsim.kernel.data.problem import ContactProblem
from mechsim.kernel.data.state import Pair
from mechsim.kernel.linalg.rows import copy_row, point_row
from mechsim.kernel.runtime.language import routine


@routine
def contact_point(kin: Kinematics, pair: Pair) -> tuple[float, float]:
    b = kin.frames[pair.b]
    return (
        b.x + pair.meet.arm_x - pair.meet.radius * pair.meet.nx,
        b.y + pair.meet.arm_y - pair.meet.radius * pair.meet.ny,
    )


@routine
def curvature_of(model: Model, pair: Pair) -> float:
    """The sum of the two surfaces' curvatures, as Hertz needs it; infinite at a sharp corner."""
    if pair.kind != SHAPES or pair.meet.radius == 0.0:
        return math.inf
    face = model.pieces[pair.first]
    if face.kind == CIRCLE:
        return 1.0 / pair.meet.radius + 1.0 / face.radius
    return 1.0 / pair.meet.radius + pair.meet.bend / (1.0 - pair.meet.bend * (pair.meet.radius + pair.meet.gap))


@routine
def place_rows(model: Model, kin: Kinematics, problem: ContactProblem, pair: Pair) -> None:
    """Fill the rows of a located pair's rows."""
    jacobian = problem.rows[pair.row].jacobian
    if pair.kind != SHAPES:
        joint = model.joints[pair.joint]
        placed = kin.joints[pair.joint]
        factor = joint.scale * (1.0 if pair.kind == JOINT_FRICTION else pair.side)
        copy_row(jacobian, kin.rows[joint.free], factor)
        jacobian.bias = factor * (kin.rows[joint.free].bias + placed.demand)
        return
    a = kin.frames[pair.a]
    b = kin.frames[pair.b]
    point_row(jacobian, a, b, pair.meet.arm_x, pair.meet.arm_y, pair.meet.nx, pair.meet.ny)
    jacobian.bias += pair.meet.bend * pair.meet.glide * pair.meet.glide
    if model.laws[pair.law].friction > 0.0:
        jacobian = problem.rows[pair.row + 1].jacobian
        point_row(jacobian, a, b, pair.meet.arm_x, pair.meet.arm_y, -pair.meet.ny, pair.meet.nx)
        jacobian.bias -= pair.meet.bend * pair.meet.glide * pair.meet.rate
        jacobian.aw += pair.meet.radius if a.offset >= 0 else 0.0
        jacobian.bw -= pair.meet.radius if b.offset >= 0 else 0.0


@routine
def rows_of(model: Model, pair: Pair) -> int:
    return 2 if pair.kind == SHAPES and model.laws[pair.law].friction > 0.0 else 1
