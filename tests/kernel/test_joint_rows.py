"""Each kind of joint: its values against geometry, and its Jacobians and biases against finite differences."""

import numpy as np
import pytest
from hypothesis import given, settings
from planar import frame, motions, spot
from pytest import approx

from mechsim.kernel.data import codes
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model
from mechsim.kernel.data.state import State
from mechsim.kernel.elements.joints import place_joint
from mechsim.kernel.runtime.views import record

few = settings(max_examples=8)
JOINT = {"a": 0, "b": 1, "ax": 0.2, "ay": -0.1, "bx": -0.3, "by": 0.25, "ux": 0.6, "uy": 0.8, "angle": 0.3, "zero": 0.7}


def apart(a, b):
    return spot(b, -0.3, 0.25) - spot(a, 0.2, -0.1)


def on_axis(a, b):
    return apart(a, b) / (np.exp(1j * a.angle) * (0.6 + 0.8j))


def twist(a, b):
    return b.angle - a.angle - 0.3


def rolled(a, b):
    heading = np.angle(apart(a, b))
    return b.angle - heading + 2.5 * (a.angle - heading) - 0.7


SLOT = [lambda a, b: on_axis(a, b).real, lambda a, b: on_axis(a, b).imag]
PIN = [twist, lambda a, b: apart(a, b).real, lambda a, b: apart(a, b).imag]
# The joint's own fields, and the values of its rows: the coordinate, then the locks.
KINDS = {
    "revolute": ({"kind": codes.REVOLUTE}, PIN),
    "revolute with clearance": ({"kind": codes.REVOLUTE}, PIN[:1]),
    "fixed": ({"kind": codes.FIXED}, PIN),
    "slot": ({"kind": codes.SLOT}, SLOT),
    "prismatic": ({"kind": codes.PRISMATIC}, [*SLOT, twist]),
    "distance": ({"kind": codes.DISTANCE}, [lambda a, b: abs(apart(a, b)) - 0.7]),
    "gear": ({"kind": codes.GEAR, "ratio": -2.5, "has_pitch_point": True}, [rolled]),
    "coaxial gear": ({"kind": codes.GEAR, "ratio": 3}, [lambda a, b: b.angle - 3 * a.angle - 0.7]),
}


def placed(frames, fields, count=1, time=0.0, numbers=0, **kept):
    locks = {"lock0": 1 if count > 1 else -1, "lock1": 2 if count > 2 else -1, "watched": True}
    kin = record(Kinematics, frames=frames, joints=1, rows=count)
    model = record(Model, joints=[JOINT | locks | fields], numbers=numbers)
    place_joint(model, record(State, joints=[kept]), kin, 0, time)
    return kin


@pytest.mark.parametrize("kind", KINDS)
@few
@given(motions)
def test_a_joints_rows_are_the_derivatives_of_its_geometry(kind, motion):
    fields, values = KINDS[kind]
    kin = placed(motion.frames(), fields, len(values))
    for row, value in zip(kin.rows, values, strict=True):
        assert row.value == approx(value(*motion.frames()))
        motion.check(row, value)
    assert (kin.joints[0].coordinate, kin.joints[0].speed) == approx((kin.rows[0].value, motion.rates(kin.rows[0])[0]))


def test_a_planets_heading_goes_on_through_whole_turns():
    frames = [frame(), frame((-2, -0.5, 0), offset=0)]
    heading = placed(frames, KINDS["gear"][0], last_heading=3 * np.pi - 0.1).joints[0].heading
    assert heading == approx(np.angle(apart(*frames)) + 4 * np.pi)


@pytest.mark.parametrize(
    ("drive", "wanted"),
    [
        ({"drive": codes.STEADY, "steady_speed": 3}, [1.5, 3, 0]),
        ({"drive": codes.SINE, "amplitude": 2, "frequency": 3}, [2 * np.sin(1.7), 6 * np.cos(1.7), -18 * np.sin(1.7)]),
        ({"drive": codes.SPLINE, "spans": 1}, [0.125, 0.75, 3]),
        ({"drive": codes.SPLINE, "spans": 1, "sharp": True}, [0.125, 0.75, 3]),
    ],
)
def test_a_drive_moves_its_rows_target(drive, wanted):
    frames, cubic = [frame(), frame((0, 0, 1), offset=0)], [0, 1, 0, 0, 0, 1, 0, 0]
    row = placed(frames, {"kind": codes.REVOLUTE, **drive}, time=0.5, numbers=cubic, phase=0.2).rows[0]
    assert [twist(*frames) - row.value, row.rate, -row.bias] == approx(wanted)
