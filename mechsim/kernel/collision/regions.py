"""Whether a located pair's pieces are the ones that meet there."""

from mechsim.kernel.collision.gaps import lean
from mechsim.kernel.collision.reach import has_back
from mechsim.kernel.data.codes import ARC, EDGE, SHAPES
from mechsim.kernel.data.island import Scales
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model, Piece, Settings
from mechsim.kernel.data.state import Pair
from mechsim.kernel.data.tolerances import BRUSHING, FACING, LEAN, OVERLAP, PRESSED_LEAN
from mechsim.kernel.linalg.frames import norm, turned
from mechsim.kernel.runtime.language import routine


@routine
def run_along(kin: Kinematics, face: Piece, pair: Pair) -> float:
    """From the start of an edge, an arc or a curve to the foot of the tip."""
    meet, a, b = pair.meet, kin.frames[pair.a], kin.frames[pair.b]
    if face.kind != EDGE:
        return pair.footing.run
    x, y = turned(a, face.x, face.y)
    return meet.nx * (b.y - a.y + meet.arm_y - y) - meet.ny * (b.x - a.x + meet.arm_x - x)


@routine
def _brushes_past(kin: Kinematics, scales: Scales, pair: Pair, face: Piece, tip: Piece) -> bool:
    """A corner that slides by the very end of an edge, as a box does over the seam of a floor, does not strike it."""
    meet = pair.meet
    b = kin.frames[pair.b]
    run = run_along(kin, face, pair)
    near = scales.gap_tolerance + scales.sink
    if face.sharp_start and run <= near:
        inward = 1.0
    elif face.sharp_end and run >= face.length - near:
        inward = -1.0
    else:
        return False
    covers = lean(tip, b, inward * meet.ny, -inward * meet.nx) < -LEAN
    return not covers and inward * meet.glide <= scales.speed_tolerance + BRUSHING * abs(meet.rate)


@routine
def shallow(model: Model, scales: Scales, pair: Pair) -> float:
    """How far behind an edge a tip can be, and still have come from its front."""
    tip = model.pieces[pair.second]
    radii = model.pieces[pair.first].radius + (min(pair.meet.radius, tip.bound) if tip.kind < ARC else 0.0)
    return scales.sink + OVERLAP * scales.gap_tolerance + 0.5 * radii


@routine
def faces(model: Model, kin: Kinematics, pair: Pair) -> bool:
    """Whether a tip points at an edge, however far a pressed shape has tilted."""
    meet = pair.meet
    tip = model.pieces[pair.second]
    if pair.mode.behind or not tip.corner:
        return not pair.mode.behind
    b = kin.frames[pair.b]
    x, y = turned(b, tip.ux + tip.vx, tip.uy + tip.vy)
    return x * meet.nx + y * meet.ny > FACING * norm(x, y) and lean(tip, b, meet.nx, meet.ny) > -PRESSED_LEAN


@routine
def in_play(model: Model, kin: Kinematics, scales: Scales, pair: Pair) -> bool:
    """Whether these are the pieces that meet here. Far behind an edge is the other side of a shape."""
    if pair.kind != SHAPES:
        return True
    if pair.meet.inside < -scales.gap_tolerance:
        return False
    face = model.pieces[pair.first]
    tip = model.pieces[pair.second]
    if not has_back(face) or pair.mode.closed:
        return True
    if pair.compliant:
        return faces(model, kin, pair) and -pair.meet.gap <= shallow(model, scales, pair)
    if pair.mode.behind or -pair.meet.gap > shallow(model, scales, pair):
        return False
    return not (tip.corner and tip.radius + face.radius == 0.0 and _brushes_past(kin, scales, pair, face, tip))


@routine
def has_two_sides(model: Model, pair: Pair) -> bool:
    """A point on a segment without thickness touches both its sides. A polygon's corner shows by its lean which."""
    if pair.kind != SHAPES or not model.pieces[pair.first].flat or pair.meet.radius > 0.0:
        return False
    tip = model.pieces[pair.second]
    return tip.ux == tip.vx and tip.uy == tip.vy


@routine
def note_side(model: Model, settings: Settings, scales: Scales, pair: Pair) -> None:
    """Remember which side such a point came from."""
    meet = pair.meet
    if has_two_sides(model, pair):
        if meet.inside < 0.0:
            pair.mode.behind = meet.gap < -scales.gap_tolerance
        elif not settings.stepping:  # a time step may sink in a little, without changing sides
            pair.mode.behind = meet.gap < -OVERLAP * scales.gap_tolerance or (
                pair.mode.behind and meet.gap <= scales.gap_tolerance
            )
