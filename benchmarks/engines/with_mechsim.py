"""`simulate` on a loaded model: as the peers are run, with no samples, and as a user calls it."""

import cmath
import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks import problems
from benchmarks.engines import Ladders, Setting, Trial, decades, ladder
from benchmarks.problems import BOUNCE, CHAIN, DISCS, FOUR_BAR, GAS, LINKS, PENDULUM, SWAGER, model_of
from benchmarks.references import error
from benchmarks.timing import timed
from mechsim import Model, Result, simulate
from mechsim.model.writer import to_data


def _centre(result: Result, body: str) -> complex:
    return complex(result.final(f"bodies.{body}.x"), result.final(f"bodies.{body}.y"))


def _chain_tip(result: Result) -> complex:
    last = f"link{LINKS - 1}"
    return _centre(result, last) + cmath.rect(0.5 / LINKS, result.final(f"bodies.{last}.angle"))


_ANSWERS: dict[str, Callable[[Result], complex]] = {
    SWAGER: lambda result: result.final("bodies.outer.angular_velocity"),
    BOUNCE: lambda result: result.final("bodies.ball.y"),
    PENDULUM: lambda result: result.final("bodies.rod.angle"),
    FOUR_BAR: lambda result: _centre(result, "crank0") + 0.5j * cmath.exp(1j * result.final("bodies.crank0.angle")),
    CHAIN: _chain_tip,
}


@functools.cache
def _warm(problem: str, **settings: Any) -> Model:
    """A model that has been run before, and so is lowered already, as each peer's model is built already."""
    model = model_of(problem).updated({f"run.{key}": value for key, value in settings.items()})
    simulate(model, progress=False, until=0)
    return model


def fresh(problem: str) -> Model:
    """A model that has never been run, with the default tolerance and recording."""
    data = to_data(model_of(problem))
    return Model(**data | {"run": {"until": data["run"]["until"]}})


def _trial(problem: str, model: Model) -> Trial:
    cpu, result = timed(lambda: simulate(model, progress=False))
    return Trial(cpu, error(problem, _ANSWERS[problem](result)))


def _run(problem: str, tolerance: float) -> Trial:
    return _trial(problem, _warm(problem, tolerance=tolerance, samples=0))


@functools.cache
def _overlap(**settings: Any) -> float:
    """Samples seldom catch the deepest moment. But two discs were apart a step before their impact, so their approach
    speed times the step bounds its depth. The samples would show a contact that was missed altogether."""
    result = simulate(model_of(GAS), progress=False, record=["bodies.*.x", "bodies.*.y"], **settings)
    centres = np.array([[result[f"bodies.disc{i}.{axis}"] for i in range(DISCS)] for axis in "xy"]).T
    bound = float(result.impact_points["approach_speed"].max()) * settings.get("step", 0.0) / problems.RADIUS
    return float(max(bound, *map(problems.overlap, centres)))


def _gas(default: bool = False, **settings: Any) -> Trial:
    keys = {f"run.{key}": value for key, value in settings.items()}
    model = fresh(GAS).updated(keys) if default else _warm(GAS, samples=0, **settings)
    cpu, result = timed(lambda: simulate(model, progress=False))
    return Trial(cpu, _overlap(**settings), problems.drift(result.state.velocities[:, :2]))


def default_call(problem: str, chosen: Setting) -> Setting:
    """What a user pays: lowering, and every sample of every signal. The discs keep the method and step chosen."""
    if problem == GAS:
        return Setting("the default call", functools.partial(chosen.run, default=True))
    return Setting("the default call", lambda: _trial(problem, fresh(problem)))


LADDERS: Ladders = {
    problem: ladder("tolerance {}", functools.partial(_run, problem), decades(2, 8 if problem == CHAIN else 10))
    for problem in _ANSWERS
} | {GAS: ladder("tolerance {}", lambda tolerance, **keys: _gas(tolerance=tolerance, **keys), [1e-8])}
STEPPING: Ladders = {
    GAS: ladder(
        "step {}", lambda step, **keys: _gas(method="moreau", step=step, **keys), [5.6e-5, 2.8e-5, 1.4e-5, 1e-5]
    )
}
