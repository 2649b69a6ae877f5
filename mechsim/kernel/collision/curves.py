"""Where a point or a curve comes nearest to a face. All of it is in the frame of the face's body.

A curve's first and last spans are leads, which carry it smoothly on past its ends, so that a step may overshoot an end
before the event there is found. In a hollow, a lead could hold a false minimum. So a search for a new contact there is
`bare`: it keeps to the curves themselves, and measures true distances to their ends.
"""

import math

from mechsim.kernel.data.codes import ARC, CURVE, EDGE, HOLE
from mechsim.kernel.data.model import Piece
from mechsim.kernel.data.tolerances import CAM_TRIES, HOLLOW_STRIDE, LAST_NEWTON_STEP, ROUNDING
from mechsim.kernel.linalg.frames import norm
from mechsim.kernel.linalg.splines import curve_at
from mechsim.kernel.runtime.language import routine
from mechsim.kernel.runtime.layout import Table


@routine
def range_of(numbers: Table[float], curve: Piece, bare: bool) -> tuple[float, float]:
    """Of a curve's parameter, with its leads or without."""
    return numbers[curve.knots + bare], numbers[curve.knots + curve.spans - bare]


@routine
def is_hollow(piece: Piece) -> bool:
    return piece.kind == HOLE or (piece.kind >= ARC and piece.curvature <= 0.0)


@routine
def _descend(
    at: float, slope: float, bend: float, stride: float, low: float, high: float
) -> tuple[float, float, float]:
    """Newton's step towards a minimum, no longer than `stride`, and the bracket that is known so far."""
    low, high = (low, at) if slope > 0.0 else (at, high)
    onward = at - (slope / bend if abs(slope) < bend * stride else (stride if slope > 0.0 else -stride))
    return (onward if abs(onward - at) < 0.75 * (high - low) else 0.5 * (low + high)), low, high


@routine
def _foot_on_curve(
    numbers: Table[float], face: Piece, x: float, y: float, at: float, bare: bool
) -> tuple[float, float, float, float, float, float, float, float]:
    x, y = x - face.x, y - face.y
    x, y = face.ux * x + face.uy * y, face.ux * y - face.uy * x
    first, last = range_of(numbers, face, bare)
    start, end = range_of(numbers, face, True)
    stride = (end - start) * (1.0 if face.curvature > 0.0 else HOLLOW_STRIDE)
    noise = ROUNDING * (abs(x) + abs(y) + face.length)
    at, low, high = min(max(at, first), last), -math.inf, math.inf
    tx = ty = speed = curvature = slope = height = 0.0
    for _ in range(CAM_TRIES):
        px, py, tx, ty, speed, curvature = curve_at(numbers, face.knots, face.spans, at)
        slope, height = tx * (px - x) + ty * (py - y), ty * (x - px) - tx * (y - py)
        onward, low, high = _descend(at, slope, speed * (1.0 + curvature * height), stride, low, high)
        onward = min(max(onward, first), last)
        if abs(slope) <= noise:
            break
        at, step = onward, onward - at
        if abs(step) <= ROUNDING * (last - first):
            break
    before, after, nx, ny = (at - start) * speed, (end - at) * speed, ty, -tx
    if (at <= first or at >= last) and abs(slope) > noise:
        before, after, speed = before - slope, after + slope, math.inf
        if bare:
            distance = norm(slope, height)
            nx, ny, height = (height * ty - slope * tx) / distance, -(height * tx + slope * ty) / distance, distance
        else:  # past its lead it goes on straight
            curvature = 0.0
    return height, face.ux * nx - face.uy * ny, face.uy * nx + face.ux * ny, curvature, before, after, at, speed


@routine
def along_arc(arc: Piece, nx: float, ny: float) -> float:
    """From the middle of an arc to where it has this normal."""
    return math.atan2(arc.nx * ny - arc.ny * nx, arc.nx * nx + arc.ny * ny) / arc.curvature


@routine
def foot_on(
    numbers: Table[float], face: Piece, x: float, y: float, guess: float, bare: bool
) -> tuple[float, float, float, float, float, float, float, float]:
    """A point's height above a face. Then, at its foot: the normal, the curvature, and the distances from the face's
    start and to its end. Last, a curve's parameter, found from `guess`, and its speed, which is infinite past its end.
    """
    if face.kind == CURVE:
        return _foot_on_curve(numbers, face, x, y, guess, bare)
    x, y = x - face.x, y - face.y
    if face.kind == ARC or face.kind == HOLE:
        curvature = face.curvature if face.kind == ARC else -1.0 / face.radius
        distance = norm(x, y) * (1.0 if curvature > 0.0 else -1.0)
        nx, ny = (x / distance, y / distance) if distance != 0.0 else (1.0, 0.0)
        if face.kind == HOLE:
            return distance + face.radius, nx, ny, curvature, math.inf, math.inf, guess, 1.0
        run, half = along_arc(face, nx, ny), 0.5 * face.length
        return distance - 1.0 / curvature, nx, ny, curvature, half + run, half - run, guess, 1.0
    run = face.nx * y - face.ny * x
    before, after = (run, face.length - run) if face.kind == EDGE else (math.inf, math.inf)
    return face.nx * x + face.ny * y - face.radius, face.nx, face.ny, 0.0, before, after, guess, 1.0


@routine
def point_of(
    numbers: Table[float], curve: Piece, pose: tuple[float, float, float, float], at: float
) -> tuple[float, float, float, float, float, float]:
    """`curve_at`, for a curve whose body has this pose: its x and y, and the cosine and sine of its angle."""
    x, y, cos, sin = pose
    px, py, tx, ty, speed, curvature = curve_at(numbers, curve.knots, curve.spans, at)
    px, py = curve.x + curve.ux * px - curve.uy * py, curve.y + curve.uy * px + curve.ux * py
    tx, ty = curve.ux * tx - curve.uy * ty, curve.uy * tx + curve.ux * ty
    return x + cos * px - sin * py, y + sin * px + cos * py, cos * tx - sin * ty, sin * tx + cos * ty, speed, curvature


@routine
def lowest_on_curve(
    numbers: Table[float],
    face: Piece,
    curve: Piece,
    pose: tuple[float, float, float, float],
    foot: float,
    at: float,
    bare: bool,
) -> tuple[float, float, float]:
    """Downhill from the parameters `foot` and `at`, to the point of a curve that is least high above a face.

    It gives the face's parameter, the curve's, and the height.
    """
    first, last = range_of(numbers, curve, bare)
    stride = (last - first) * (0.5 * HOLLOW_STRIDE if is_hollow(face) or is_hollow(curve) else 0.5)
    at, low, high, height = min(max(at, first), last), -math.inf, math.inf, 0.0
    for _ in range(CAM_TRIES):
        x, y, tx, ty, speed, curvature = point_of(numbers, curve, pose, at)
        height, nx, ny, other, _, _, foot, pace = foot_on(numbers, face, x, y, foot, bare)
        slope, facing, factor = nx * tx + ny * ty, ny * tx - nx * ty, 1.0 + other * height
        bend = curvature * facing + facing * facing * (1.0 / height if bare and pace == math.inf else other / factor)
        onward, low, high = _descend(at, slope, speed * bend, stride, low, high)
        step = min(max(onward, first), last) - at
        at = min(max(onward, first), last)
        foot -= step * speed * facing / (pace * factor) if factor > 0.0 else 0.0
        if abs(step) <= LAST_NEWTON_STEP * (last - first):
            break
    return foot, at, height


@routine
def is_within(numbers: Table[float], curve: Piece, at: float) -> bool:
    start, end = range_of(numbers, curve, True)
    return start < at < end


@routine
def seek_in_hollow(
    numbers: Table[float], face: Piece, tip: Piece, pose: tuple[float, float, float, float]
) -> tuple[float, float]:
    """The parameters at which a hollow curve and a convex one are nearest.

    They can touch only where the hollow is the flatter. So the search starts where it is flattest, and failing that
    beside the tip's sharpest point. It runs along the hollow, since a point has only one foot on the tip.
    """
    x, y, cos, sin = pose
    seen = (-cos * x - sin * y, sin * x - cos * y, cos, -sin)
    foot, at, height = lowest_on_curve(numbers, tip, face, seen, tip.summit, face.summit, True)
    if is_within(numbers, tip, foot) and is_within(numbers, face, at):
        return at, foot
    x, y, _, _, _, _ = point_of(numbers, tip, pose, tip.summit)
    beside = seek_point_in_hollow(numbers, face, x, y)
    other_foot, other, other_height = lowest_on_curve(numbers, tip, face, seen, tip.summit, beside, True)
    if other_height < height or (is_within(numbers, tip, other_foot) and is_within(numbers, face, other)):
        return other, other_foot
    return at, foot


@routine
def seek_point_in_hollow(numbers: Table[float], face: Piece, x: float, y: float) -> float:
    """A hollow curve's curvature has no dip, so a point has one foot on it at most, downhill from its flattest place.

    Without one, it is the parameter of the nearer end.
    """
    height, _, _, _, _, _, at, speed = _foot_on_curve(numbers, face, x, y, face.summit, True)
    if speed < math.inf:
        return at
    start, end = range_of(numbers, face, True)
    other = end if at <= start else start
    px, py, _, _, _, _ = point_of(numbers, face, (0.0, 0.0, 1.0, 0.0), other)
    return other if norm(px - x, py - y) < height else at
