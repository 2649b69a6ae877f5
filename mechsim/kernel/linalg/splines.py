"""Piecewise polynomials in a table of numbers: the knots, then six coefficients a span, in rising powers."""

from mechsim.kernel.runtime.language import routine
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
