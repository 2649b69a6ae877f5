"""The same model in both engines: pymunk's distance from our answer, as its step shrinks."""

import math
import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mechsim.bridge.to_space import build, size_of
from mechsim.model import Model
from mechsim.results.result import Result
from mechsim.running.simulation import simulate

INSTANTS = 20  # at which the engines are compared

_STEP_COUNTS = [1000 * 4**power for power in range(6)]
_MOST_WORK = 1e7  # steps times elements, for the finest default step: a few seconds
_MOST_ITERATIONS = 2560
_ROUNDING = 1e-9  # of the model's size
_POSE = ("x", "y", "angle")


class Trial(NamedTuple):
    step: float
    distance: float  # the greatest, over bodies and instants
    speed_difference: float  # the greatest over bodies, at the end
    seconds: float


def reference(model: Model) -> Result:
    record = [f"bodies.*.{name}" for name in _POSE]
    plain = model.updated({"run.sample_interval": None})
    return simulate(plain, samples=INSTANTS + 1, record=record, record_events=False)


def poses(result: Result) -> NDArray[np.float64]:
    """By instant, body and coordinate."""
    columns = [[result[f"bodies.{body}.{name}"] for name in _POSE] for body in result.model.bodies]
    return np.moveaxis(np.array(columns), 2, 0)


def greatest_gap(model: Model, ours: NDArray[np.float64], theirs: NDArray[np.float64]) -> float:
    """Between two sets of poses or velocities. A turn counts by the body's radius of gyration."""
    weights = np.array(
        [(1.0, 1.0, math.sqrt(inertia / mass)) for mass, inertia in map(model.mass_properties, model.bodies)]
    )
    with np.errstate(all="ignore"):
        gap = float(np.linalg.norm((ours - theirs) * weights, axis=-1).max())
    return math.inf if math.isnan(gap) else gap


def _affordable(model: Model, count: int, iterations: int) -> bool:
    elements = sum(map(len, (model.bodies, model.shapes, model.joints, model.forces)))
    return count * elements * max(iterations / 40, 1) <= _MOST_WORK


def default_steps(ours: Result, iterations: int) -> list[float]:
    counts = [count for count in _STEP_COUNTS if _affordable(ours.model, count, iterations)]
    return [ours.end_time / count for count in max(counts, _STEP_COUNTS[:3], key=len)]


def _run(
    model: Model, step: float, between: int, iterations: int
) -> tuple[NDArray[np.float64], NDArray[np.float64], float]:
    """pymunk's poses at the instants, its velocities at the end, and the CPU time."""
    space = build(model, step)
    space.iterations = iterations
    bodies, advance = [space.named_bodies[name] for name in model.bodies], space.step
    seen, began = [], time.process_time()
    for _ in range(INSTANTS):
        for _ in range(between):
            advance(step)
        seen.append([(*body.position, body.angle) for body in bodies])
    seconds = time.process_time() - began
    return np.array(seen), np.array([(*body.velocity, body.angular_velocity) for body in bodies]), seconds


def enough_iterations(model: Model, until: float) -> int:
    """As many as still change pymunk's own answer. Too few leave an error in impacts that no shorter step removes."""
    count, iterations, size = _STEP_COUNTS[1], 10, size_of(model)
    seen = _run(model, until / count, count // INSTANTS, iterations)[0]
    while iterations < _MOST_ITERATIONS and _affordable(model, count, 4 * iterations):
        before, seen = seen, _run(model, until / count, count // INSTANTS, 4 * iterations)[0]
        if greatest_gap(model, before, seen) <= 10 * _ROUNDING * size:
            break
        iterations *= 4
    return iterations


def trial(ours: Result, step: float, iterations: int) -> Trial:
    """Run pymunk on the model of a `reference`, with the nearest step that lands on each instant."""
    model, between = ours.model, max(round(ours.end_time / INSTANTS / step), 1)
    step = ours.end_time / INSTANTS / between
    seen, velocities, seconds = _run(model, step, between, iterations)
    distance = greatest_gap(model, poses(ours)[1:], seen)
    return Trial(step, distance, greatest_gap(model, ours.state.velocities, velocities), seconds)


def order(trials: Sequence[Trial]) -> float:
    """The slope of log distance against log step over the four finest trials, or NaN if they give none."""
    finest = sorted({trial.step: trial.distance for trial in trials if 0 < trial.distance < math.inf}.items())[:4]
    if len(finest) < 2:
        return math.nan
    steps, distances = np.log(finest).T
    return float(np.polyfit(steps, distances, 1)[0])


def verdict(model: Model, trials: Sequence[Trial]) -> str:
    size, distance = size_of(model), min(trials).distance
    if distance <= _ROUNDING * size:
        return "agrees"
    if len(trials) < 2:
        return "undecided"
    return "converges" if order(trials) > 0.5 and distance < 0.1 * size else "does not converge"
