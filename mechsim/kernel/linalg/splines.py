"""Piecewise polynomials in a table of numbers: the knots, then six coefficients a span, in rising powers."""

import math

from mechsim.kernel.runtime.language import part, routine
from mechsim.kernel.runtime.layout import Table


@routine
def span_of(numbers: Table[float], knots: int, spans: int, at: float) -> int:
    low = 0
    high = spans
    while high - low > 1:
        middle = (low + high) >> 1
        if numbers[knots + middle] <= at:
            low = middle
        else:
            high = middle
    return low


@routine
def spline_at(numbers: Table[float], knots: int, spans: int, at: float) -> tuple[float, float, float]:
    """The value and its first two derivatives."""
    return span_at(numbers, knots, spans, span_of(numbers, knots, spans, at), at)


@routine
def span_at(numbers: Table[float], knots: int, spans: int, span: int, at: float) -> tuple[float, float, float]:
    x = at - numbers[knots + span]
    value = slope = bend = 0.0
    for power in range(6):
        bend = bend * x + 2.0 * slope
        slope = slope * x + value
        value = value * x + numbers[knots + spans + 6 * span + 6 - power]
    return value, slope, bend


@routine
def curve_at(
    numbers: Table[float], knots: int, spans: int, at: float
) -> tuple[float, float, float, float, float, float]:
    """A plane curve's point, unit tangent, speed and curvature. A span holds x and y in turn, for eight powers."""
    span = span_of(numbers, knots, spans, at)
    terms = part(numbers, knots + spans + 1 + 16 * span, 16)
    along = at - numbers[knots + span]
    x = y = dx = dy = ddx = ddy = 0.0
    for power in range(8):
        ddx, ddy = ddx * along + dx, ddy * along + dy
        dx, dy = dx * along + x, dy * along + y
        x, y = x * along + terms[14 - 2 * power], y * along + terms[15 - 2 * power]
    speed = math.sqrt(dx * dx + dy * dy)
    inverse = 1.0 / speed
    return x, y, dx * inverse, dy * inverse, speed, 2.0 * (dx * ddy - dy * ddx) * inverse * inverse * inverse
