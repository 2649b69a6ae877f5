"""pymunk on the dominoes, the heap, the pyramid and the elastic discs. Only its steps are timed."""

import math
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
import pymunk

from benchmarks.engines import Ladders, Setting, Trial, ladder, with_pymunk
from benchmarks.hard import scenes
from benchmarks.hard.scenes import DOMINOES, HEAP, PYRAMID, Scene
from benchmarks.problems import GAS, GRAVITY, Array
from benchmarks.timing import timed

_MENDED = 0.2  # of an overlap, in each step
_WALL = 0.05  # m thick
_DOMINO_SPEED = 2.0  # m/s, which no corner exceeds


class _Space:
    def __init__(self, scene: Scene, step: float, iterations: int, slop: float) -> None:
        self.space = space = pymunk.Space()
        self.scene, self.step, self.steps, self.cpu = scene, step, 0, 0.0
        space.gravity, space.iterations, space.collision_slop = (0, -GRAVITY), iterations, slop
        space.collision_bias = max((1 - _MENDED) ** (1 / step), 1e-300)
        self.bodies: list[pymunk.Body] = []

    def fill(self) -> None:
        scene, space = self.scene, self.space
        side, friction = scene.walls, math.sqrt(scene.friction)  # a pair takes the product of its two
        floor = side + 2 * _WALL if side else 2.0
        walls = [(-side - _WALL, 0.0, -side, 1.0), (side, 0.0, side + _WALL, 1.0)] if side else []
        for left, bottom, right, top in [(-floor, -_WALL, floor, 0.0), *walls]:
            wall = pymunk.Poly(space.static_body, [(left, bottom), (right, bottom), (right, top), (left, top)])
            wall.friction = scene.floor_friction / friction
            space.add(wall)
        columns = (column.tolist() for column in (scene.halves, scene.centres, scene.velocities, scene.inertias))
        for (width, height), centre, (vx, vy, spin), inertia in zip(*columns, strict=True):
            body = pymunk.Body(1, inertia)
            body.position, body.velocity, body.angular_velocity = centre, (vx, vy), spin
            shape = pymunk.Circle(body, width) if scene.discs else pymunk.Poly.create_box(body, (2 * width, 2 * height))
            shape.friction = friction
            space.add(body, shape)
            self.bodies.append(body)

    def advance(self, count: int) -> None:
        advance, step = self.space.step, self.step

        def loop() -> None:
            for _ in range(count):
                advance(step)

        self.cpu += timed(loop)[0]
        self.steps += count

    def watch(self) -> Array:
        """Run to the end. Returns the centres by time, body and axis."""
        watched = []
        for look in range(round(self.scene.until / scenes.WATCH_INTERVAL) + 1):
            self.advance(round(look * scenes.WATCH_INTERVAL / self.step) - self.steps)
            watched.append([tuple(body.position) for body in self.bodies])
        return np.array(watched)


def _dominoes(iterations: int, step: float) -> Trial:
    """It closes in on the touch of the last two, and extrapolates the last part of a step."""
    space = _Space(scene := scenes.dominoes(), step, iterations, slop=1e-5)
    space.fill()
    (*_, falling, last), (width, height) = space.bodies, scene.halves[-1]
    gap, speed = 0.02, 0.0
    while space.steps * step < scene.until:
        start, count = space.steps * step, max(1, int(gap / _DOMINO_SPEED / step))
        space.advance(count)
        left = scene.centres[-1, 0] - width - falling.local_to_world((width, height)).x
        if left <= 1e-6 or (left < 0.005 and abs(last.angle) > 1e-3):
            return Trial(space.cpu, scenes.domino_error(start + min(gap / max(speed, 1e-9), count * step)))
        gap, speed = left, (gap - left) / (count * step)
    return Trial(space.cpu, math.inf)


def _heap(iterations: int, step: float) -> Trial:
    space = _Space(scene := scenes.heap(), step, iterations, slop=4e-5)
    space.space.use_spatial_hash(0.02, 10 * len(scene.centres))
    space.fill()
    watched = space.watch()
    return Trial(space.cpu, scenes.heap_error(scene, watched))


def _pyramid(iterations: int, step: float) -> Trial:
    space = _Space(scene := scenes.pyramid(), step, iterations, slop=2e-6)
    space.space.sleep_time_threshold = 0.2
    space.fill()
    watched = space.watch()
    return Trial(space.cpu, scenes.pyramid_error(scene, watched))


def _settings(run: Callable[[int, float], Trial], iterations: int, steps: Iterable[float]) -> list[Setting]:
    return ladder(f"step {{}}, {iterations} iterations", partial(run, iterations), steps)


LADDERS: Ladders = {
    DOMINOES: _settings(_dominoes, 3, [4e-4, 2.8e-4]) + _settings(_dominoes, 5, [5.6e-4, 4e-4, 2.8e-4]),
    HEAP: _settings(_heap, 10, [1.4e-3, 1e-3]) + _settings(_heap, 20, [2e-3]),
    PYRAMID: _settings(_pyramid, 10, [2e-3, 1e-3, 5e-4]) + _settings(_pyramid, 20, [2e-3, 1e-3]),
    GAS: with_pymunk.LADDERS[GAS][-1:],
}
