"""Piecewise polynomials in `World.numbers`: the knots, then six coefficients a span, in rising powers."""

from mechsim.kernel.jit import routine
from mechsim.kernel.records import World


@routine
def span_of(w: World, knots: int, spans: int, at: float) -> int:
    low = 0
    high = spans
    while high - low > 1:
        middle = (low + high) >> 1
        if w.numbers[knots + middle] <= at:
            low = middle
        else:
            high = middle
    return low


@routine
def spline_at(w: World, knots: int, spans: int, at: float) -> tuple[float, float, float]:
    """The value and its first two derivatives."""
    return span_at(w, knots, spans, span_of(w, knots, spans, at), at)


@routine
def span_at(w: World, knots: int, spans: int, span: int, at: float) -> tuple[float, float, float]:
    x = at - w.numbers[knots + span]
    value = slope = bend = 0.0
    for power in range(6):
        bend = bend * x + 2.0 * slope
        slope = slope * x + value
        value = value * x + w.numbers[knots + spans + 6 * span + 6 - power]
    return value, slope, bend
