"""Bodies: moving their state in and out of the vectors, and the scales that tolerances refer to."""

import math

from mechsim.kernel.codes import LABOUR, NOW
from mechsim.kernel.jit import call_outside, routine
from mechsim.kernel.records import Body, World

_CREEP = 1e-9  # of the greatest speed, at most
_MEMORY = 1e3  # or one violent moment would blunt every tolerance after it


@routine
def orient(body: Body) -> None:
    if body.oriented:
        body.cos = math.cos(body.angle)
        body.sin = math.sin(body.angle)


@routine
def load_bodies(w: World, vector: int) -> None:
    states = w.states
    for i in range(len(w.bodies) - 1):
        body = w.bodies[i]
        at = vector * w.length + 6 * i
        body.x = states[at]
        body.y = states[at + 1]
        body.angle = states[at + 2]
        body.vx = states[at + 3]
        body.vy = states[at + 4]
        body.spin = states[at + 5]
        orient(body)


@routine
def turned(body: Body, x: float, y: float) -> tuple[float, float]:
    """A vector of the body's frame, in the world's."""
    return body.cos * x - body.sin * y, body.sin * x + body.cos * y


@routine
def unturned(body: Body, x: float, y: float) -> tuple[float, float]:
    return body.cos * x + body.sin * y, body.cos * y - body.sin * x


@routine
def norm(x: float, y: float) -> float:
    return math.sqrt(x * x + y * y)


@routine
def add_to_ledger(w: World, entry: int, work: float) -> None:
    w.states[NOW * w.length + 6 * (len(w.bodies) - 1) + entry] += work


@routine
def toil(w: World, labour: int) -> None:
    """Count work. An event cannot be left half done, so in a long one Python is let in to hear signals."""
    w.labour += labour
    if w.labour > w.listen_at + 2 * LABOUR and w.listener != 0:
        w.listen_at = w.labour
        call_outside(w.listener, w.numbers, 0, w.exchange)


@routine
def kinetic_energy(w: World) -> float:
    total = 0.0
    for i in range(len(w.bodies) - 1):
        body = w.bodies[i]
        total += (body.vx * body.vx + body.vy * body.vy) / body.inverse_mass
        total += body.spin * body.spin / body.inverse_inertia
    return 0.5 * total


@routine
def height_energy(w: World) -> float:
    total = 0.0
    for i in range(len(w.bodies) - 1):
        body = w.bodies[i]
        total -= (w.gravity_x * body.x + w.gravity_y * body.y) / body.inverse_mass
    return total


@routine
def update_scales(w: World) -> None:
    far = w.extent
    now = w.idle_speed
    for i in range(len(w.bodies) - 1):
        body = w.bodies[i]
        now = max(now, norm(body.vx, body.vy) + abs(body.spin) * body.arm)
        far = max(far, abs(body.x) + abs(body.y) + abs(body.angle) * (w.extent if w.joint_pairs else body.reach))
    w.speed = min(max(w.speed, now), _MEMORY * now)
    w.rounding = 1e-15 * far
    w.touch = max(w.tolerance * w.extent, 32.0 * w.rounding)
    w.creep = max(min(w.tolerance, _CREEP), 1e-12) * w.speed
    w.energy = max(w.energy, kinetic_energy(w))
