"""Energy and work at each sample, from the states and the model and not from the engine's `energy.*` signals."""

import math

import numpy as np

from benchmarks.mechanisms.geometry import coordinate
from benchmarks.mechanisms.motion import Motion, Reals
from mechsim.model import Force, Motor, Spring, Torque, TorsionSpring
from mechsim.model.joints import CoordinateJoint


def _sum_up(steps: Reals) -> Reals:
    return np.concatenate([[0.0], np.cumsum(steps)])


def _stored(motion: Motion, spring: Spring | TorsionSpring) -> Reals:
    first, second = spring.bodies
    if isinstance(spring, Spring):
        span = abs(motion.carried(second, spring.points[1]) - motion.carried(first, spring.points[0]))
        stretch = span - (math.dist(*spring.points) if spring.length is None else spring.length)
    elif spring.angle is None:
        stretch = motion.turn(second) - motion.turn(first)
    else:
        stretch = motion.tracks[second].angle - motion.tracks[first].angle - spring.angle
    return np.asarray(spring.stiffness * stretch**2 / 2)


def _work(motion: Motion, load: Force | Torque) -> Reals:
    """Exact if the load starts and stops at samples."""
    if isinstance(load, Torque):
        steps = load.value * np.diff(motion.turn(load.body))
    else:
        path = motion.carried(load.body, load.at or motion.model.bodies[load.body].position)
        steps = (np.diff(path) * complex(*load.value).conjugate()).real
    start, stop = load.during or (-np.inf, np.inf)
    middles = (motion.times[1:] + motion.times[:-1]) / 2
    return _sum_up(steps * ((start < middles) & (middles < stop)))


def _most_work(motion: Motion, motor: Motor) -> Reals:
    """A motor does most work over a given travel in a given time if its speed is steady."""
    joint = motion.model.joints[motor.joint]
    assert isinstance(joint, CoordinateJoint)
    travel = np.diff(coordinate(motion, joint))
    torque = math.copysign(motor.stall_torque, motor.no_load_speed)
    return _sum_up(torque * (1 - travel / np.diff(motion.times) / motor.no_load_speed) * travel)


class Accounts:
    """`held` is the kinetic, gravitational and spring energy. `supplied` is the most that can have come in."""

    def __init__(self, motion: Motion) -> None:
        bodies, forces, zero = motion.bodies.values(), motion.model.forces, np.zeros(len(motion.times))
        self.kinetic = sum((b.mass * abs(b.velocity) ** 2 / 2 + b.inertia * b.spin**2 / 2 for b in bodies), zero)
        height = -sum((b.mass * ((b.position - b.position[0]) * motion.gravity.conjugate()).real for b in bodies), zero)
        self.springs = sum((_stored(motion, f) for f in forces.values() if isinstance(f, Spring | TorsionSpring)), zero)
        self.held: Reals = self.kinetic + height + self.springs
        self.booked = {entry: motion.result[f"work.{entry}"] for entry in motion.result.ledger}
        self.exact = {f"forces.{n}.work": _work(motion, f) for n, f in forces.items() if isinstance(f, Force | Torque)}
        motors = {f"forces.{n}.work": _most_work(motion, f) for n, f in forces.items() if isinstance(f, Motor)}
        # A drive's work has no closed form, so it alone is taken from the ledger.
        drives = {entry: work - work[0] for entry, work in self.booked.items() if entry.endswith(".drive")}
        self.driven = bool(drives)
        self.sources = {**self.exact, **motors, **drives}
        self.supplied: Reals = sum(self.sources.values(), zero)
        # A weight or a load that barely moves still makes rounding matter.
        weight = abs(motion.gravity) * sum(body.mass for body in bodies)
        weight += sum(math.hypot(*force.value) for force in forces.values() if isinstance(force, Force))
        parts = (self.kinetic, height, self.springs, *self.exact.values())
        self.scale = max(*(float(abs(part).max()) for part in parts), 1e-2 * weight * motion.size)
