"""Cam profiles: two periodic splines, x then y, running counter-clockwise."""

import math

from mechsim.kernel.data.model import Piece
from mechsim.kernel.data.tolerances import CAM_TRIES, ROUNDING
from mechsim.kernel.linalg.frames import norm
from mechsim.kernel.linalg.splines import span_at
from mechsim.kernel.runtime.language import part, routine
from mechsim.kernel.runtime.layout import Table


@routine
def cam_point(
    numbers: Table[float], cam: Piece, x: float, y: float, nearest: float
) -> tuple[float, float, float, float, float]:
    """The point P that minimises nearest |P|^2 / 2 - (x, y) . P, with its outward normal and its curvature.

    For `nearest` = 1 that is the point nearest to (x, y); for 0, the point furthest along that direction.
    """
    spans = cam.spans
    second = cam.knots + 7 * spans + 1
    best = 0
    lowest = math.inf
    xs, ys = part(numbers, cam.knots + spans + 1, 6 * spans), part(numbers, second + spans + 1, 6 * spans)
    for i in range(spans):
        px, py = xs[6 * i], ys[6 * i]
        value = 0.5 * nearest * (px * px + py * py) - x * px - y * py
        if value < lowest:
            lowest = value
            best = i
    period = numbers[cam.knots + spans]
    at = knot = numbers[cam.knots + best]
    before = best - 1 if best > 0 else spans - 1
    low = numbers[cam.knots + before] if best > 0 else numbers[cam.knots + before] - period
    high = numbers[cam.knots + best + 1]
    px = py = dx = dy = ddx = ddy = 0.0
    for _ in range(CAM_TRIES):
        span = best if at >= knot else before
        within = at if at >= 0.0 else at + period
        px, dx, ddx = span_at(numbers, cam.knots, spans, span, within)
        py, dy, ddy = span_at(numbers, second, spans, span, within)
        slope = (nearest * px - x) * dx + (nearest * py - y) * dy
        bend = (nearest * px - x) * ddx + (nearest * py - y) * ddy + nearest * (dx * dx + dy * dy)
        if slope > 0.0:
            high = at
        else:
            low = at
        guess = at - slope / bend
        if abs(guess - at) <= ROUNDING * period or high - low <= ROUNDING * period:
            break
        at = guess if low < guess < high else 0.5 * (low + high)
    speed = norm(dx, dy)
    return px, py, dy / speed, -dx / speed, (dx * ddy - dy * ddx) / speed**3
