"""pymunk in a plain Python loop over `Space.step`. The linkages are built here; `to_pymunk` does the rest as well."""

import functools
import math

import numpy as np
import pymunk

from benchmarks import problems
from benchmarks.engines import Ladders, Trial, decades, ladder
from benchmarks.problems import BOUNCE, CHAIN, FOUR_BAR, GAS, GRAVITY, LINKS, PENDULUM, SWAGER, model_of
from benchmarks.references import error
from benchmarks.timing import timed
from mechsim import to_pymunk

_MENDING = 2e-3  # s, for a joint's drift; with pymunk's default the four-bar's error is over twenty times greater


def _advance(space: pymunk.Space, problem: str, step: float) -> float:
    advance, count = space.step, round((model_of(problem).run.until or 0.0) / step)

    def loop() -> None:
        for _ in range(count):
            advance(step)

    return timed(loop)[0]


def _space() -> pymunk.Space:
    space = pymunk.Space()
    space.gravity = 0, -GRAVITY
    return space


def _rod(space: pymunk.Space, centre: tuple[float, float], angle: float = 0.0, size: float = 1.0) -> pymunk.Body:
    """Its length and its mass are both `size`."""
    rod = pymunk.Body(size, size**3 / 12)
    rod.position, rod.angle = centre, angle
    space.add(rod)
    return rod


def _pin(space: pymunk.Space, one: pymunk.Body, other: pymunk.Body, point: tuple[float, float]) -> None:
    pin = pymunk.PivotJoint(one, other, point)
    pin.collide_bodies, pin.error_bias = False, math.exp(-1 / _MENDING)
    space.add(pin)


def _swager(step: float) -> Trial:
    space = to_pymunk(model_of(SWAGER), step=step)
    return Trial(_advance(space, SWAGER, step), error(SWAGER, space.named_bodies["outer"].angular_velocity))


def _bounce(step: float) -> Trial:
    space = to_pymunk(model_of(BOUNCE), step=step)
    ball, space.iterations = space.named_bodies["ball"], 1
    ball.velocity = 0, -GRAVITY * step / 2  # half a step ahead, which makes free flight exact
    return Trial(_advance(space, BOUNCE, step), error(BOUNCE, ball.position.y))


def _pendulum(step: float) -> Trial:
    space = to_pymunk(model_of(PENDULUM), step=step)
    return Trial(_advance(space, PENDULUM, step), error(PENDULUM, space.named_bodies["rod"].angle))


def _four_bar(step: float) -> Trial:
    space = _space()
    cranks = [_rod(space, (x, 0.5), math.pi / 2) for x in range(3)]
    couplers = [_rod(space, (x + 0.5, 1)) for x in range(2)]
    for x, crank in enumerate(cranks):
        crank.velocity, crank.angular_velocity = (0.5, 0), -1
        _pin(space, space.static_body, crank, (x, 0))
    for x, coupler in enumerate(couplers):
        coupler.velocity = 1, 0
        _pin(space, cranks[x], coupler, (x, 1))
        _pin(space, cranks[x + 1], coupler, (x + 1, 1))
    return Trial(_advance(space, FOUR_BAR, step), error(FOUR_BAR, complex(*cranks[0].local_to_world((0.5, 0)))))


def _chain(step: float) -> Trial:
    space = _space()
    links = [space.static_body] + [_rod(space, ((i + 0.5) / LINKS, 0), size=1 / LINKS) for i in range(LINKS)]
    for i in range(LINKS):
        _pin(space, links[i], links[i + 1], (i / LINKS, 0))
    return Trial(_advance(space, CHAIN, step), error(CHAIN, complex(*links[-1].local_to_world((0.5 / LINKS, 0)))))


@functools.cache
def _overlap(step: float) -> float:
    """A callback sees every contact at every step. It takes time, so this run is not the timed one."""
    space, depths = to_pymunk(model_of(GAS), step=step), [0.0]
    space.on_collision(pre_solve=lambda contact, *_: depths.append(-contact.contact_point_set.points[0].distance))
    _advance(space, GAS, step)
    return max(depths) / problems.RADIUS


def _gas(step: float) -> Trial:
    space = to_pymunk(model_of(GAS), step=step)
    cpu = _advance(space, GAS, step)
    return Trial(cpu, _overlap(step), problems.drift(np.array([body.velocity for body in space.bodies])))


LADDERS: Ladders = {
    SWAGER: ladder("step {}", _swager, decades(4, 6)),
    BOUNCE: ladder("step {}", _bounce, decades(3, 5)),
    PENDULUM: ladder("step {}", _pendulum, decades(3, 5)),
    FOUR_BAR: ladder("step {}", _four_bar, [1e-4, 4e-5, 1e-5]),
    CHAIN: ladder("step {}", _chain, [2e-5, 5e-6]),
    GAS: ladder("step {}", _gas, [6.4e-5, 1.6e-5]),
}
