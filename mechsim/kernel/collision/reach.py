"""Quick bounds for a pair with an arc or a curve, which spare most searches along it.

Each piece lies within a circle, and within a strip across its mean normal. Its normals lie within `spread` of that one.
The tip is given as the face's body sees it: the centre of its circle, and the cosine and sine of its body's turn.
"""

import math

from mechsim.kernel.data.codes import ARC, EDGE
from mechsim.kernel.data.kinematics import Frame
from mechsim.kernel.data.model import Piece
from mechsim.kernel.data.tolerances import PRESSED_LEAN
from mechsim.kernel.linalg.frames import norm, turned, unturned
from mechsim.kernel.runtime.language import routine


@routine
def has_curve(face: Piece, tip: Piece) -> bool:
    return face.kind >= ARC or tip.kind >= ARC


@routine
def has_back(face: Piece) -> bool:
    """Whether a tip far behind it may be on the other side of its shape."""
    return face.kind == EDGE or face.kind >= ARC


@routine
def tip_from_face(tip: Piece, a: Frame, b: Frame) -> tuple[float, float, float, float]:
    x, y = turned(b, tip.bound_x, tip.bound_y)
    x, y = unturned(a, b.x - a.x + x, b.y - a.y + y)
    cos, sin = unturned(a, b.cos, b.sin)
    return x, y, cos, sin


@routine
def least_distance(face: Piece, tip: Piece, x: float, y: float, cos: float, sin: float) -> float:
    """No two points of the pieces are nearer than this."""
    if face.bound == math.inf:
        return -math.inf
    dx, dy = x - face.bound_x, y - face.bound_y
    least = norm(dx, dy) - face.bound - tip.bound
    depth, width = face.sag + face.radius, tip.bound
    if tip.kind >= ARC:
        nx, ny = cos * tip.nx - sin * tip.ny, sin * tip.nx + cos * tip.ny
        skew = abs(face.nx * ny - face.ny * nx)
        width = min(width, tip.sag + tip.bound * skew)
        least = max(least, abs(nx * dx + ny * dy) - tip.sag - depth - face.bound * skew)
    if face.kind == ARC:
        least = max(least, abs(norm(x - face.x, y - face.y) - 1.0 / abs(face.curvature)) - tip.bound)
    return max(least, abs(face.nx * dx + face.ny * dy) - depth - width)


@routine
def least_turn(face: Piece, tip: Piece, cos: float, sin: float) -> float:
    """How far the bodies must turn, at least, for the pieces to face each other."""
    if face.bound == math.inf or not (tip.corner or tip.kind >= ARC):
        return -math.inf
    nx, ny = cos * face.nx + sin * face.ny, cos * face.ny - sin * face.nx
    if tip.corner:
        return -min(nx * tip.ux + ny * tip.uy, nx * tip.vx + ny * tip.vy) - face.spread - PRESSED_LEAN
    return norm(nx + tip.nx, ny + tip.ny) - face.spread - tip.spread - PRESSED_LEAN
