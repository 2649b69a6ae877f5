"""Named points, and the paths of those that are traced."""

import math

import numpy as np

from mechsim.errors import ModelError
from mechsim.model import Model
from mechsim.model.values import GROUND
from mechsim.results.result import Result
from mechsim.viz.motion import Motion
from mechsim.viz.parts import Array, Part, rows, to_body, to_world
from mechsim.viz.scene import Scene
from mechsim.viz.style import INK, PAPER, TRACE_COLOURS

_FEWEST, _MOST, _IN_ALL = 1000, 8000, 40_000  # places along one trace, and along all of them


def _colours(model: Model) -> dict[str, str]:
    traced = (name for name, point in model.points.items() if point.trace and point.body != GROUND)
    return {name: TRACE_COLOURS[i % len(TRACE_COLOURS)] for i, name in enumerate(traced)}


def add_points(scene: Scene) -> None:
    """A dot for each, which its body's bars reach out to. An untraced point at a pin is shown by the pin."""
    colours = _colours(scene.model)
    pins = [to_world(scene.start[body], point) for body, point in scene.pins.values()]
    for name, point in scene.model.points.items():
        body = scene.index[point.body]
        local = scene.local(body, point.at)
        if name in colours or all(math.dist(pin, point.at) > 1e-6 * scene.size for pin in pins):
            scene.fittings.append(Part("dot", body, rows(local), colours.get(name, INK), PAPER, radius=3.5))
        if body >= 0:
            scene.anchors[body].append(local)


def _paths(result: Result, names: list[str], times: Array) -> list[Array | None]:
    """From the bodies' motion, which is known between samples. Failing that, from the points' own signals."""
    model, points = result.model, [result.model.points[name] for name in names]
    try:
        poses = Motion(result).poses(times, [list(model.bodies).index(point.body) for point in points])
    except ModelError:
        signals = ([f"points.{name}.{axis}" for axis in "xy"] for name in names)
        return [
            np.column_stack([np.interp(times, result.times, result[signal]) for signal in pair])
            if len(result.times) > 1 and all(signal in result for signal in pair)
            else None
            for pair in signals
        ]
    return [to_world(poses[:, i], to_body(rows(*model._pose(p.body)), p.at)) for i, p in enumerate(points)]


def traces_of(result: Result, start: float, end: float) -> dict[str, Part]:
    colours = _colours(result.model)
    if not colours or end <= start:
        return {}
    samples = np.count_nonzero((result.times >= start) & (result.times <= end))
    count = min(int(np.clip(2 * samples, _FEWEST, _MOST)), max(_IN_ALL // len(colours), 100))
    paths = _paths(result, list(colours), np.linspace(start, end, count))
    return {
        name: Part("trace", -1, path, None, colour, 1.5, times=(start, end))
        for (name, colour), path in zip(colours.items(), paths, strict=True)
        if path is not None
    }


def add_traces(scene: Scene, result: Result, start: float, end: float) -> None:
    scene.traces = traces_of(result, start, end)
