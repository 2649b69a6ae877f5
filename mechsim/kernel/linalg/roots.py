"""Root finders for a function that falls through zero within a bracket."""

import math
from collections.abc import Callable
from typing import TypeVar

from mechsim.kernel.data.tolerances import BISECT_EVERY, FALSI_TRIES, LAST_BIT, NEWTON_TRIES
from mechsim.kernel.runtime.language import routine

Context = TypeVar("Context")


@routine
def sign_changes(first: float, second: float, third: float, last: float) -> int:
    """A cubic has no more roots than its four Bernstein coefficients have of these."""
    return ((first > 0.0) != (second > 0.0)) + ((second > 0.0) != (third > 0.0)) + ((third > 0.0) != (last > 0.0))


@routine
def parabola_root(first: float, slope: float, last: float) -> float:
    """The later root of the parabola through a stretch's ends, as a share of the stretch."""
    bend = last - first - slope
    root = math.sqrt(max(slope * slope - 4.0 * bend * first, 0.0))
    share = 2.0 * first / (root - slope) if slope < 0.0 else -(slope + root) / (2.0 * bend)
    return share if 0.0 < share <= 1.0 else 0.5


@routine
def newton_root(
    function: Callable[[Context, float], tuple[float, float]],
    context: Context,
    start: float,
    end: float,
    guess: float,
    noise: float,
) -> float:
    """Newton's method, bisecting where it would leave the bracket. `function` gives a value and its slope.

    It is last called at the root.
    """
    low = start
    high = end
    at = guess
    for _ in range(NEWTON_TRIES):
        value, slope = function(context, at)
        if value > 0.0:
            low = at
        else:
            high = at
        if high - low <= 2.0 * LAST_BIT * end or (slope < 0.0 and abs(value) <= max(noise, -LAST_BIT * end * slope)):
            break
        at -= value / slope
        if not low < at < high:
            at = 0.5 * (low + high)
    return at


@routine
def falsi_root(
    function: Callable[[Context, float], tuple[float, float]],
    context: Context,
    start: float,
    end: float,
    at_start: float,
    at_end: float,
) -> float:
    """Regula falsi with the Anderson-Björck correction. `function` gives a value, and how small counts as zero.

    It is last called at the root.
    """
    far = start
    at_far = at_start
    near = end
    at_near = at_end
    for iteration in range(FALSI_TRIES):
        guess = near - at_near * (near - far) / (at_near - at_far)
        if iteration % BISECT_EVERY == BISECT_EVERY - 1 or not min(near, far) < guess < max(near, far):
            guess = 0.5 * (near + far)
        value, noise = function(context, guess)
        if abs(value) <= noise:
            return guess
        if (value < 0.0) == (at_near < 0.0):
            shrink = 1.0 - value / at_near
            at_far *= shrink if shrink > 0.0 else 0.5
        else:
            far = near
            at_far = at_near
        near = guess
        at_near = value
        if abs(near - far) <= 4.0 * LAST_BIT * end:
            break
    function(context, max(near, far))
    return max(near, far)
