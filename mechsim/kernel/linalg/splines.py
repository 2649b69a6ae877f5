"""Piecewise polynomials in a table of numbers: the knots, then six coefficients a span, in rising powers."""

import math

from mechsim.kernel.runtime.language import part, routine
from mechsim.kernel.runtime.layout import Table
from mechsim.kernel.runtime.quads import lanes, quad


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
    x, c = at - numbers[knots + span], part(numbers, knots + spans + 1 + 6 * span, 6)
    value = c[0] + x * (c[1] + x * (c[2] + x * (c[3] + x * (c[4] + x * c[5]))))
    slope = c[1] + x * (2.0 * c[2] + x * (3.0 * c[3] + x * (4.0 * c[4] + x * (5.0 * c[5]))))
    return value, slope, 2.0 * c[2] + x * (6.0 * c[3] + x * (12.0 * c[4] + x * (20.0 * c[5])))


@routine
def curve_at(
    numbers: Table[float], knots: int, spans: int, at: float
) -> tuple[float, float, float, float, float, float]:
    """A plane curve's point, unit tangent, speed and curvature. A span holds x and y in turn, for eight powers.

    Each is E(s) + t O(s) with s = t², so a quad carries the even and the odd part of both.
    """
    span = span_of(numbers, knots, spans, at)
    terms = part(numbers, knots + spans + 1 + 16 * span, 16)
    t = at - numbers[knots + span]
    s = t * t
    c0, c1, c2, c3 = quad(terms, 0), quad(terms, 4), quad(terms, 8), quad(terms, 12)
    ex, ey, ox, oy = lanes(c0 + s * (c1 + s * (c2 + s * c3)))
    dex, dey, dox, doy = lanes(2.0 * c1 + s * (4.0 * c2 + s * (6.0 * c3)))  # 2 E' and 2 O'
    ddex, ddey, ddox, ddoy = lanes(8.0 * s * (c2 + 3.0 * s * c3))  # 4 s E'' and 4 s O''
    dx, dy = ox + t * dex + s * dox, oy + t * dey + s * doy
    ddx, ddy = dex + ddex + t * (3.0 * dox + ddox), dey + ddey + t * (3.0 * doy + ddoy)
    speed = math.sqrt(dx * dx + dy * dy)
    inverse = 1.0 / speed
    curvature = (dx * ddy - dy * ddx) * inverse * (inverse * inverse)
    return ex + t * ox, ey + t * oy, dx * inverse, dy * inverse, speed, curvature
