"""The hard problems as models. Like the peers, they record only what their errors are measured by."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.engines import Ladders, Setting, Trial, decades, ladder, with_mechsim
from benchmarks.hard import scenes
from benchmarks.hard.scenes import DOMINOES, HEAP, LIMITED_CHAIN, LINK, LINKS, PYRAMID, STIFF_PENDULUM, Scene
from benchmarks.problems import GAS, GRAVITY, Array
from benchmarks.stopwatch import simulate_within
from mechsim import Model, Result, simulate

PATIENCE = 15.0  # CPU seconds, after which a run is given up


def scene_keys(scene: Scene) -> dict[str, Any]:
    walls = {"floor": ([0.0, 0.0], [0, 1])}
    if scene.walls:
        walls |= {"left": ([-scene.walls, 0], [1, 0]), "right": ([scene.walls, 0], [-1, 0])}
    shapes: dict[str, Any] = {
        f"wall_{name}": {"body": "ground", "kind": "plane", "point": point, "normal": normal}
        for name, (point, normal) in walls.items()
    }
    bodies = {}
    columns = (column.tolist() for column in (scene.halves, scene.centres, scene.velocities, scene.inertias))
    for i, (halves, centre, (*velocity, spin), inertia) in enumerate(zip(*columns, strict=True)):
        name = f"b{i}"
        bodies[name] = {
            "mass": 1,
            "inertia": inertia,
            "position": centre,
            "velocity": velocity,
            "angular_velocity": spin,
        }
        outline = {"radius": halves[0]} if scene.discs else {"size": [2 * half for half in halves]}
        shapes[name] = {"body": name, "kind": "circle" if scene.discs else "box", **outline}
    contacts = {
        "walls": {"between": ["b*", "wall_*"], "friction": scene.floor_friction},
        "mutual": {"between": ["b*", "b*"], "friction": scene.friction},
    }
    return {"run": {"until": scene.until}, "bodies": bodies, "shapes": shapes, "contacts": contacts}


def _dominoes() -> dict[str, Any]:
    keys = scene_keys(scene := scenes.dominoes())
    keys["contacts"]["last"] = {"between": list(keys["bodies"])[-2:], "friction": scene.friction}
    return keys


def _watching(scene: Scene, bodies: str) -> dict[str, Any]:
    keys = scene_keys(scene)
    keys["run"] |= {"sample_interval": scenes.WATCH_INTERVAL, "record": [f"bodies.{bodies}.{axis}" for axis in "xy"]}
    return keys


def _chain() -> dict[str, Any]:
    names = ["ground", *(f"link{i}" for i in range(LINKS))]
    link = {"mass": scenes.LINK_MASS, "inertia": scenes.LINK_INERTIA}
    pin = {"friction": scenes.PIN_FRICTION, "radius": scenes.PIN_RADIUS, "limits": [-scenes.LIMIT, scenes.LIMIT]}
    return {
        "run": {"until": scenes.CHAIN_TIME},
        "bodies": {name: {**link, "position": [(i + 0.5) * LINK, 0]} for i, name in enumerate(names[1:])},
        "joints": {
            f"pin{i}": {"kind": "revolute", "bodies": names[i : i + 2], "at": [i * LINK, 0], **pin}
            for i in range(LINKS)
        },
    }


def _pendulum() -> dict[str, Any]:
    ends = {"bodies": ["ground", "bob"], "points": [[0, 0], [1, 0]]}
    spring = {"kind": "spring", "stiffness": scenes.BOB_STIFFNESS, "damping": scenes.BOB_DAMPING, **ends}
    return {
        "run": {"until": scenes.SWING_TIME},
        "bodies": {"bob": {"mass": 1, "inertia": 1e-3, "position": [1, 0]}},
        "forces": {"spring": spring},
    }


def _watched(result: Result) -> Array:
    """The centres that were sampled: by time, body and axis."""
    return np.asarray(result[list(result.signals)].reshape(len(result.times), -1, 2))


_PROBLEMS: dict[str, tuple[Callable[[], dict[str, Any]], Callable[[Result], float]]] = {
    DOMINOES: (_dominoes, lambda result: scenes.domino_error(result.end_time)),
    HEAP: (lambda: _watching(scenes.heap(), "*"), lambda result: scenes.heap_error(scenes.heap(), _watched(result))),
    PYRAMID: (
        lambda: _watching(scenes.pyramid(), f"b{len(scenes.pyramid().centres) - 1}"),
        lambda result: scenes.pyramid_error(scenes.pyramid(), _watched(result)),
    ),
    LIMITED_CHAIN: (_chain, lambda result: scenes.chain_error(*result.state.positions[-1])),
    STIFF_PENDULUM: (_pendulum, lambda result: scenes.pendulum_error(*result.state.positions[0, :2])),
}


def fresh(problem: str) -> Model:
    keys = _PROBLEMS[problem][0]()
    keys["run"] |= {"record_events": False} | ({} if "record" in keys["run"] else {"samples": 0})
    return Model(gravity=(0, -GRAVITY), **keys)


@functools.cache
def _warm(problem: str) -> Model:
    simulate(model := fresh(problem), progress=False, until=0)
    return model


def _run(problem: str, default: bool = False, **settings: Any) -> Trial:
    """With `default`, the model has never been run. A run that fails or is given up has an infinite error."""
    model = fresh(problem) if default else _warm(problem)
    cpu, result = simulate_within(PATIENCE, model, stop_after=("last", 1) if problem == DOMINOES else None, **settings)
    return Trial(cpu, math.inf if result.failure else _PROBLEMS[problem][1](result))


def _steps(problem: str, steps: list[float]) -> list[Setting]:
    return ladder("step {}", lambda step, **keys: _run(problem, method="moreau", step=step, **keys), steps)


def _tolerances(problem: str, tolerances: list[float]) -> list[Setting]:
    return ladder("tolerance {}", lambda tolerance, **keys: _run(problem, tolerance=tolerance, **keys), tolerances)


LADDERS: Ladders = {
    DOMINOES: _tolerances(DOMINOES, [1e-6, 1e-8]),
    PYRAMID: _tolerances(PYRAMID, [1e-8]),
    LIMITED_CHAIN: _tolerances(LIMITED_CHAIN, [1e-6, 1e-8]),
    STIFF_PENDULUM: _tolerances(STIFF_PENDULUM, decades(5, 9)),
    GAS: with_mechsim.LADDERS[GAS],
}
STEPPING: Ladders = {
    DOMINOES: _steps(DOMINOES, [5e-4, 4e-4, 2.8e-4, 2e-4, 1e-4]),
    HEAP: _steps(HEAP, [8e-3, 5e-3, 2e-3]),
    PYRAMID: _steps(PYRAMID, [1e-2, 3e-3, 1e-3]),
    LIMITED_CHAIN: _steps(LIMITED_CHAIN, [3.2e-4, 1.6e-4, 8e-5]),
}
