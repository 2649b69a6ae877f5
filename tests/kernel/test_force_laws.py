"""Each force law against its formula, and against the balance of power."""

import numpy as np
import pytest
from hypothesis import given, settings
from planar import derivatives, motions, spot
from pytest import approx

from mechsim.kernel.data.codes import ARGUMENTS, force_kinds
from mechsim.kernel.data.island import Members
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model
from mechsim.kernel.elements.forces import apply_forces
from mechsim.kernel.linalg.rows import bind
from mechsim.kernel.runtime.language import plain_address
from mechsim.kernel.runtime.views import record

few = settings(max_examples=8)
WEIGHTS = np.array([2, 2, 3, 5, 5, 7])
POINTS = {"a": 0, "b": 1, "ax": 0.2, "ay": -0.1, "bx": -0.3, "by": 0.25}


def ends(a, b):
    return spot(a, 0.2, -0.1), spot(b, -0.3, 0.25)


def wrench(frame, point, force, torque=0.0):
    return [force.real, force.imag, torque + ((point - spot(frame, 0, 0)).conjugate() * force).imag]


def tether(numbers, exchange):
    """A force from the time and the points' places and velocities, and a torque from the angles and spins."""
    time, first, second = exchange[0], np.array(exchange[1:7]), np.array(exchange[7:13])
    np.asarray(exchange)[ARGUMENTS : ARGUMENTS + 3] = numbers[0] * (first - second).reshape(2, 3).sum(0) + time


def applied(law, numbers, frames, on=True):
    force = {**POINTS, "kind": force_kinds().index(law), "numbers": 1, "ledger": 1, "address": plain_address(tether)}
    model = record(
        Model,
        bodies=[{"inverse_mass": 2, "inverse_inertia": 3}, {"inverse_mass": 5, "inverse_inertia": 7}],
        inverse_masses=WEIGHTS,
        forces=[force],
        joints=1,
        numbers=[99, *numbers],
    )
    axle = {"joints": [{"speed": frames[1].spin - frames[0].spin}], "rows": 1}
    kin = record(Kinematics, frames=frames, loads=[{"on": on}], accelerations=6, power=2, exchange=20, **axle)
    bind(kin.rows[0], *frames, 0.0, 0.0, 1.0, 1.0)
    apply_forces(model, kin, record(Members, forces=[0], entries=range(len(kin.power))), 0.5)
    return kin


def spring(motion, a, b):
    first, second = ends(a, b)
    rate = derivatives(lambda time: abs(np.subtract(*ends(*motion.frames(time)))))[0]
    tension = 40 * (abs(second - first) - 1.2) + 3 * rate
    pull = tension * (second - first) / abs(second - first)
    return tension, wrench(a, first, pull) + wrench(b, second, -pull)


def torsion_spring(motion, a, b):
    torque = 40 * (b.angle - a.angle - 1.2) + 3 * (b.spin - a.spin)
    return torque, [0, 0, torque, 0, 0, -torque]


def motor(motion, a, b):
    effort = 4 - 3 * (b.spin - a.spin)
    return effort, [0, 0, -effort, 0, 0, effort]


def outside_law(motion, a, b):
    first, second = ends(a, b)
    rate = derivatives(lambda time: np.subtract(*ends(*motion.frames(time))))[0]
    force, torque = 4 * (first - second + rate) + 0.5 + 0.5j, 4 * (a.angle - b.angle + a.spin - b.spin) + 0.5
    return abs(force), wrench(a, second, -force, -torque) + wrench(b, second, force, torque)


# Each law's parameters, and a function that gives its signal and the loads on the two bodies.
LAWS = {
    "spring": ([1.2, 40, 3], spring),
    "torsion_spring": ([1.2, 40, 3], torsion_spring),
    "torque": ([-4], lambda motion, a, b: (-4, [0, 0, 0, 0, 0, -4])),
    "force": ([3, -4], lambda motion, a, b: (5, [0, 0, 0, *wrench(b, ends(a, b)[1], 3 - 4j)])),
    "motor": ([4, 3], motor),
    "outside_law": ([4], outside_law),
}


@pytest.mark.parametrize("law", LAWS)
@few
@given(motions)
def test_a_law_gives_its_loads_and_accounts_for_their_power(law, motion):
    numbers, formula = LAWS[law]
    value, loads = formula(motion, *motion.frames())
    kin = applied(law, numbers, motion.frames())
    assert kin.loads[0].value == approx(value, abs=1e-7)
    assert list(kin.accelerations) == approx(WEIGHTS * loads * (np.repeat(motion.offsets, 3) >= 0), abs=1e-6)
    storing = derivatives(lambda time: applied(law, numbers, motion.frames(time)).stored)[0]
    assert list(kin.power) == approx([0, loads @ motion.velocities + storing], abs=1e-6)


@few
@given(motions)
def test_a_force_that_is_off_does_nothing(motion):
    kin = applied("spring", [1.2, 40, 3], motion.frames(), on=False)
    assert not any([*kin.accelerations, *kin.power, kin.stored, kin.loads[0].value])
