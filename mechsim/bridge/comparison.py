"""The same model in both engines: pymunk's distance from our answer, as its step shrinks."""

import math
import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mechsim.bridge.omissions import faceting
from mechsim.bridge.to_space import build, size_of
from mechsim.errors import shown
from mechsim.lowering import lower
from mechsim.model import Model, Outline, SpurGear
from mechsim.model.bodies import POSE, VELOCITY
from mechsim.results.result import Result
from mechsim.running.simulation import simulate
from mechsim.wording import quantity

INSTANTS = 20  # at which the engines are compared

_STEP_COUNTS = [1000 * 4**power for power in range(6)]
_MOST_WORK = 1e7  # steps times elements, for the finest default step: a few seconds
_PYTHON_COST = 10  # of a drive or force that Python works out at each step, in elements
_MOST_ITERATIONS = 2560
_ROUNDING = 1e-9  # of the model's size
_LOPSIDED = 100  # the mass ratio from which an iterative solver crawls


class Trial(NamedTuple):
    step: float
    distance: float  # the greatest, over bodies and instants
    speed_difference: float  # the greatest over bodies, at the end
    seconds: float
    distances: list[float]  # the greatest over bodies, at each instant
    too_long: bool  # in one step, a shape can pass right through another


def reference(model: Model) -> Result:
    record = [f"bodies.*.{name}" for name in POSE | VELOCITY]
    plain = model.updated({"run.sample_interval": None})
    return simulate(plain, samples=INSTANTS + 1, record=record, record_events=False)


def poses(result: Result) -> NDArray[np.float64]:
    """By instant, body and coordinate."""
    columns = [[result[f"bodies.{body}.{name}"] for name in POSE] for body in result.model.bodies]
    return np.moveaxis(np.array(columns), 2, 0)


def greatest_gap(model: Model, ours: NDArray[np.float64], theirs: NDArray[np.float64]) -> float:
    """Between two sets of poses or velocities. A turn counts by the body's radius of gyration."""
    weights = np.array([(1.0, 1.0, model._gyration(body)) for body in model.bodies])
    with np.errstate(all="ignore"):
        gap = float(np.linalg.norm((ours - theirs) * weights, axis=-1).max())
    return math.inf if math.isnan(gap) else gap


def _affordable(model: Model, count: int, iterations: int) -> bool:
    elements = sum(map(len, (model.bodies, model.shapes, model.joints, model.forces)))
    driven = sum(any(getattr(joint, key, None) for key in ("oscillate", "motion")) for joint in model.joints.values())
    elements += _PYTHON_COST * (driven + len(model.forces))
    elements += sum(shape._point_count() for shape in model.shapes.values() if isinstance(shape, Outline | SpurGear))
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


def enough_iterations(model: Model, until: float) -> tuple[int, bool]:
    """As many as still change pymunk's own answer, and whether that many could be afforded.

    Too few leave an error in impacts that no shorter step removes.
    """
    count, iterations, size = _STEP_COUNTS[1], 10, size_of(model)
    seen = _run(model, until / count, count // INSTANTS, iterations)[0]
    while iterations < _MOST_ITERATIONS and _affordable(model, count, 4 * iterations):
        before, seen = seen, _run(model, until / count, count // INSTANTS, 4 * iterations)[0]
        if greatest_gap(model, before, seen) <= 10 * _ROUNDING * size:
            return iterations, True
        iterations *= 4
    return iterations, False


def longest_step(ours: Result) -> float:
    """In which the fastest body crosses half of the thinnest pair of shapes. pymunk does not look between steps."""
    model = ours.model
    fastest = max(np.hypot(ours[f"bodies.{body}.vx"], ours[f"bodies.{body}.vy"]).max() for body in model.bodies)
    return float(lower(model, ours.end_time).thinnest / fastest) if fastest else math.inf


def trial(ours: Result, step: float, iterations: int) -> Trial:
    """Run pymunk on the model of a `reference`, with the nearest step that lands on each instant."""
    model, between = ours.model, max(round(ours.end_time / INSTANTS / step), 1)
    step = ours.end_time / INSTANTS / between
    seen, velocities, seconds = _run(model, step, between, iterations)
    distances = [greatest_gap(model, *instant) for instant in zip(poses(ours)[1:], seen, strict=True)]
    speeds = greatest_gap(model, ours.state.velocities, velocities)
    return Trial(step, max(distances), speeds, seconds, distances, step > longest_step(ours))


def order(trials: Sequence[Trial]) -> float:
    """The slope of log distance against log step over the four finest trials, or NaN if they give none.

    Steps that are too long are left out if two others remain, because their error is a matter of luck.
    """
    if len(short := [trial for trial in trials if not trial.too_long]) >= 2:
        trials = short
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


def converges_until(ours: Result, trials: Sequence[Trial]) -> float:
    """The end of the longest start of the run on which pymunk does close in; 0 if there is none."""
    for count in range(INSTANTS, 0, -1):
        early = [one._replace(distance=max(one.distances[:count])) for one in trials]
        if verdict(ours.model, early) in ("agrees", "converges"):
            return ours.end_time * count / INSTANTS
    return 0.0


def causes(ours: Result, trials: Sequence[Trial], unfinished: bool) -> list[str]:
    """What in this model is known to keep the engines apart. `unfinished`: more iterations still change pymunk."""
    model, found = ours.model, []
    if sum(not one.too_long for one in trials) < 2:
        step = quantity(longest_step(ours), "s", 2)
        found.append(f"In a step longer than {step}, pymunk can miss a contact altogether; give a shorter --step.")
    masses = {name: model.mass_properties(name)[0] for name in model.bodies}
    ratios = {
        name: max(pair) / min(pair)
        for name, joint in model.joints.items()
        if len(pair := [masses[body] for body in joint.bodies if body in masses]) == 2
    }
    if ratios and ratios[worst := max(ratios, key=ratios.__getitem__)] >= _LOPSIDED:
        found.append(
            f"The joint {shown(worst)} links masses in the ratio {ratios[worst]:.3g}. "
            "pymunk's iterative solver needs about that many --iterations to pass a force across it."
        )
    if rough := [name for name, contact in model.contacts.items() if contact.friction > 1]:
        found.append(
            f"The contact {shown(rough[0])} has friction above 1, at which rigid sliding can have no solution or "
            "several (Painlevé's paradox). Each engine then goes its own way."
        )
    if cut := [name for name in sorted(model._touching()) if faceting(model.shapes[name])]:
        found.append(
            f"In pymunk the shape {shown(cut[0])} has facets. Their corners strike and tilt the normal, "
            "however short the step."
        )
    if unfinished:
        found.append("pymunk's own answer still changes with its --iterations.")
    return found
