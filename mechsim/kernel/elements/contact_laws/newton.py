"""Newton's law: a contact that closes at the rate u0 leaves at u = -e u0."""

import math

from mechsim.kernel.data.problem import Round
from mechsim.kernel.runtime.language import routine


@routine
def newton_to_go(tally: Round, slope: float, restitution: float) -> float:
    """The impulse that ends the impact, where the rate rises by `slope` for each unit of it."""
    wanted = -restitution * tally.before - tally.rate
    return 0.0 if wanted <= 0.0 else (wanted / slope if slope > 0.0 else math.inf)
