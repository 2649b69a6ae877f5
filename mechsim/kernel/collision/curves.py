"""Where a point, or a convex curve, comes nearest to a face. All of it is in the frame of the face's body.

A curve bends one way only, and its curvature has no dip, so each search has one minimum. That lies where the curve is
most convex, or downhill from there. A curve's first and last spans are leads, which carry it smoothly on past its ends,
so that a step may overshoot the end before the event there is found.
"""

import math

from mechsim.kernel.data.codes import ARC, CURVE, EDGE, HOLE
from mechsim.kernel.data.model import Piece
from mechsim.kernel.data.tolerances import CAM_TRIES, HOLLOW_STRIDE, ROUNDING
from mechsim.kernel.linalg.frames import norm
from mechsim.kernel.linalg.splines import curve_at
from mechsim.kernel.runtime.language import routine
from mechsim.kernel.runtime.layout import Table


@routine
def _descend(
    at: float, slope: float, bend: float, stride: float, low: float, high: float
) -> tuple[float, float, float]:
    """Newton's step towards a minimum, no longer than `stride`, and the bracket that is known so far."""
    low, high = (low, at) if slope > 0.0 else (at, high)
    at -= slope / bend if abs(slope) < bend * stride else (stride if slope > 0.0 else -stride)
    return (at if low <= at <= high else 0.5 * (low + high)), low, high


@routine
def _foot_on_curve(
    numbers: Table[float], face: Piece, x: float, y: float, at: float
) -> tuple[float, float, float, float, float, float, float]:
    x, y = x - face.x, y - face.y
    x, y = face.ux * x + face.uy * y, face.ux * y - face.uy * x
    first, last = numbers[face.knots], numbers[face.knots + face.spans]
    start, end = numbers[face.knots + 1], numbers[face.knots + face.spans - 1]
    stride = (end - start) * (1.0 if face.curvature > 0.0 else HOLLOW_STRIDE)
    noise = ROUNDING * (abs(x) + abs(y) + face.length)
    at = at if face.curvature > 0.0 else face.summit
    low, high = -math.inf, math.inf
    tx = ty = speed = curvature = slope = height = 0.0
    for _ in range(CAM_TRIES):
        px, py, tx, ty, speed, curvature = curve_at(numbers, face.knots, face.spans, at)
        slope, height = tx * (px - x) + ty * (py - y), ty * (x - px) - tx * (y - py)
        onward, low, high = _descend(at, slope, speed * (1.0 + curvature * height), stride, low, high)
        onward = min(max(onward, first), last)
        if abs(slope) <= noise or abs(onward - at) <= ROUNDING * (last - first):
            break
        at = onward
    before, after = (at - start) * speed, (end - at) * speed
    if at <= first or at >= last:  # past its lead it goes on straight
        before, after, curvature = before - slope, after + slope, 0.0
    return height, face.ux * ty + face.uy * tx, face.uy * ty - face.ux * tx, curvature, before, after, at


@routine
def along_arc(arc: Piece, nx: float, ny: float) -> float:
    """From the middle of an arc to where it has this normal."""
    return math.atan2(arc.nx * ny - arc.ny * nx, arc.nx * nx + arc.ny * ny) / arc.curvature


@routine
def foot_on(
    numbers: Table[float], face: Piece, x: float, y: float, guess: float
) -> tuple[float, float, float, float, float, float, float]:
    """A point's height above a face that is carried on past its ends. Then, at its foot: the normal, the curvature,
    the distances from the face's start and to its end, and a curve's parameter, for which `guess` is a start.
    """
    if face.kind == CURVE:
        return _foot_on_curve(numbers, face, x, y, guess)
    x, y = x - face.x, y - face.y
    if face.kind == ARC or face.kind == HOLE:
        curvature = face.curvature if face.kind == ARC else -1.0 / face.radius
        distance = norm(x, y) * (1.0 if curvature > 0.0 else -1.0)
        nx, ny = (x / distance, y / distance) if distance != 0.0 else (1.0, 0.0)
        if face.kind == HOLE:
            return distance + face.radius, nx, ny, curvature, math.inf, math.inf, guess
        run = along_arc(face, nx, ny)
        return distance - 1.0 / curvature, nx, ny, curvature, 0.5 * face.length + run, 0.5 * face.length - run, guess
    run = face.nx * y - face.ny * x
    before, after = (run, face.length - run) if face.kind == EDGE else (math.inf, math.inf)
    return face.nx * x + face.ny * y - face.radius, face.nx, face.ny, 0.0, before, after, guess


@routine
def middle_of(numbers: Table[float], piece: Piece) -> float:
    """A curve's parameter halfway along it."""
    return 0.5 * (numbers[piece.knots + 1] + numbers[piece.knots + piece.spans - 1]) if piece.kind == CURVE else 0.0


@routine
def lowest_on_curve(
    numbers: Table[float], face: Piece, tip: Piece, x: float, y: float, cos: float, sin: float
) -> tuple[float, float, float, float, float, float, float]:
    """The point of a convex curve that is least high above a face. The curve's own frame lies at (x, y), so turned.

    With it come the curvature there, the distances from the curve's start and to its end, the sine by which it still
    falls if the search ran off a lead, and the face's parameter.
    """
    first, last = numbers[tip.knots], numbers[tip.knots + tip.spans]
    start, end = numbers[tip.knots + 1], numbers[tip.knots + tip.spans - 1]
    hollow = face.kind == HOLE or (face.kind >= ARC and face.curvature <= 0.0)
    at, stride = (tip.summit, HOLLOW_STRIDE * (end - start)) if hollow else (0.5 * (start + end), end - start)
    low, high, foot = -math.inf, math.inf, middle_of(numbers, face)
    px = py = speed = curvature = slope = 0.0
    for _ in range(CAM_TRIES):
        px, py, tx, ty, speed, curvature = curve_at(numbers, tip.knots, tip.spans, at)
        px, py = x + cos * px - sin * py, y + sin * px + cos * py
        tx, ty = cos * tx - sin * ty, sin * tx + cos * ty
        height, nx, ny, other, _, _, foot = foot_on(numbers, face, px, py, foot)
        slope, facing = nx * tx + ny * ty, ny * tx - nx * ty
        bend = curvature * facing + facing * facing * other / (1.0 + other * height)
        onward, low, high = _descend(at, slope, speed * bend, stride, low, high)
        onward = min(max(onward, first), last)
        noise = ROUNDING * (2.0 + abs(other) * (abs(px) + abs(py)))
        if abs(slope) <= noise or abs(onward - at) <= ROUNDING * (last - first):
            break
        at = onward
    falling = abs(slope) if at <= first or at >= last else 0.0
    return px, py, curvature, (at - start) * speed, (end - at) * speed, falling, foot
