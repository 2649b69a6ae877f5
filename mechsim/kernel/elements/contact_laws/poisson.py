"""Poisson's law: the impulse of restitution is e times the impulse of compression."""

from mechsim.kernel.data.problem import Round
from mechsim.kernel.runtime.language import routine


@routine
def poisson_to_go(tally: Round, restitution: float, compression: float) -> float:
    """The impulse that ends the impact."""
    return (1.0 + restitution) * compression - tally.total
