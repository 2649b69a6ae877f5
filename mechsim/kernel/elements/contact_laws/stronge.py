"""Stronge's law: the normal impulse returns e^2 of the work W that it stored in compression.

From the rate u, rising by k for each unit of impulse, a further impulse P does the work u P + k P^2 / 2.
"""

import math

from mechsim.kernel.data.problem import Round
from mechsim.kernel.runtime.language import routine


@routine
def stronge_to_go(tally: Round, slope: float, restitution: float, stored: float) -> float:
    """The impulse that ends the impact, where k is `slope` and W is `stored`."""
    owed = (restitution * restitution - 1.0) * stored - tally.work
    square = tally.rate * tally.rate + 2.0 * slope * owed
    if owed <= 0.0:
        return 0.0
    return 2.0 * owed / (tally.rate + math.sqrt(square)) if square > 0.0 else math.inf
