"""`solve_ivp` on equations that were reduced by hand to the fewest coordinates."""

from functools import partial

from benchmarks.engines import Ladders, Trial, decades, ladder
from benchmarks.problems import CHAIN
from benchmarks.references import BY_HAND, error
from benchmarks.timing import timed


def _run(problem: str, tolerance: float) -> Trial:
    cpu, answer = timed(lambda: BY_HAND[problem](tolerance))
    return Trial(cpu, error(problem, answer))


LADDERS: Ladders = {
    problem: ladder("DOP853, tolerance {}", partial(_run, problem), decades(3, 6 if problem == CHAIN else 10))
    for problem in BY_HAND
}
