"""The classes as a script uses them."""

import math
import pickle
import subprocess
import sys
import weakref
from fnmatch import fnmatchcase

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mechsim import model as m
from mechsim.errors import ModelError
from mechsim.model.pairing import NameIndex

ARM = {"bodies": ["ground", "a"], "at": [0, 0]}
BODY = m.Body(mass=1, inertia=1)
RING = [(math.cos(turn), math.sin(turn)) for turn in np.linspace(0, 2 * math.pi, 24, endpoint=False)]
PEANUT = [(x, y * (0.2 + x * x)) for x, y in RING]


def test_quantities_become_si_floats_and_directions_unit_vectors():
    joint = m.Slot(**ARM, axis=np.array([3, 4]), limits=["-50 µm", "100mm"], speed="60 mm/min")
    assert (*joint.axis, *joint.limits, joint.speed) == pytest.approx((0.6, 0.8, -50e-6, 0.1, 1e-3))
    assert all(type(value) is float for value in joint.at)
    pin = m.Revolute(**ARM, limits=["-90 deg", 0], oscillate={"amplitude": "1 deg", "frequency": "600 rpm"})
    assert (pin.limits[0], pin.oscillate.frequency) == pytest.approx((-math.pi / 2, 10))
    assert m.Contact(between=["a", "b"], width="1 cm", stiffness="2 kN/mm").stiffness == 2e6


@pytest.mark.parametrize(
    ("kind", "keys", "key", "words"),
    [
        (m.Body, {"mass": -1}, "mass", "-1 is out of range"),
        (m.Body, {"mass": True}, "mass", "true is not a number"),
        (m.Body, {"mass": "2 m"}, "mass", "wrong dimension"),
        (m.Body, {"position": [0, math.nan]}, "position.1", "finite"),
        (m.Body, {"masss": 1}, "masss", "did you mean 'mass'?"),
        (m.Circle, {"body": "a"}, "radius", "missing"),
        (m.Circle, {"body": "a", "raduis": 1}, "raduis", "did you mean 'radius'?"),
        (m.Circle, {"body": "a", "radius": 1, "copies": 10**9}, "copies", "at most 10,000"),
        (m.Plane, {"body": "a", "point": [0, 0], "normal": [0, 0]}, "normal", "no direction"),
        (m.Polygon, {"body": "a", "vertices": [[0, 0], [1, 1], [1, 0], [0, 1]]}, "vertices", "crosses itself"),
        (m.Polygon, {"body": "a", "vertices": [[0, 0], [1, 1], [2, 2]]}, "vertices", "no area"),
        (m.Revolute, {**ARM, "limits": [1, 2]}, "limits", "include 0"),
        (m.Revolute, {**ARM, "friction": 0.1}, "radius", "pin's radius"),
        (m.Revolute, {**ARM, "speed": 1, "motion": math.sin}, "motion", "already driven"),
        (m.Revolute, {**ARM, "oscillate": {"amplitude": "1 mm", "frequency": 1}}, "oscillate.amplitude", "turns"),
        (m.Fixed, {"bodies": ["a", "a"]}, "bodies", "twice"),
        (m.Distance, {"bodies": ["a", "b"], "points": [[1, 1], [1, 1]]}, "points", "apart"),
        (m.Gear, {"bodies": ["a", "b"], "ratio": 0}, "ratio", "other than 0"),
        (m.Motion, {"times": [0, 1], "values": [1, 2]}, "values", "0 at the start"),
        (m.Motion, {"times": [0, 1, 1], "values": [0, 1, 2]}, "times", "rising"),
        (m.Motion, {"times": [0, 1], "values": [0, 1], "periodic": True}, "periodic", "end at 0"),
        (m.Torque, {"body": "a", "value": 1, "during": [2, 1]}, "during", "earlier time first"),
        (m.Contact, {"between": ["a", "b"], "restitution": 1.1}, "restitution", "from 0 to 1"),
        (m.Contact, {"between": ["a", "b"], "compliant": True}, "compliant", "0.01"),
        (m.Contact, {"between": ["a", "b"], "law": "neuton"}, "law", "did you mean 'newton'?"),
        (m.Run, {"method": "moreau"}, "step", "missing"),
        (m.Run, {"until": 1, "sample_interval": 1e-12}, "sample_interval", "limit"),
        (m.Model, {"format": 2, "novelty": 1}, "format", "upgrade"),
        (m.Model, {"bodies": {"ground": BODY}}, "bodies.ground", "always exists"),
        (m.Model, {"bodies": dict.fromkeys(map(str, range(100_001)), BODY)}, "bodies", "limit"),
    ],
)
def test_a_mistake_is_one_problem_at_its_key(kind, keys, key, words):
    with pytest.raises(ModelError) as caught:
        kind(**keys)
    (problem,) = caught.value.problems
    assert problem.key == key
    assert words in problem.message


def test_a_model_cannot_change_and_can_be_shared():
    model = m.Model(bodies={"a": BODY})
    with pytest.raises(TypeError):
        model.bodies["b"] = BODY
    with pytest.raises(AttributeError):
        model.bodies["a"].mass = 2
    copy = pickle.loads(pickle.dumps(model))
    assert copy == weakref.ref(model)() and hash(copy) == hash(model)
    assert copy.mass_properties("a") == (1, 1)


def test_errors_combine_and_survive_pickling():
    error = ModelError("first") + m.Model().error("run.until", "second")
    assert str(pickle.loads(pickle.dumps(error))) == "2 mistakes:\n  first\n  run.until: second"


def test_a_motor_takes_the_units_of_its_joint():
    keys = {"bodies": {"a": BODY}, "forces": {"m": m.Motor(joint="j", stall_torque="2 kN", no_load_speed="-5 mm/s")}}
    assert m.Model(**keys, joints={"j": m.Slot(**ARM, axis=[1, 0])}).forces["m"].stall_torque == 2000
    with pytest.raises(ModelError, match="stall_torque: the joint turns"):
        m.Model(**keys, joints={"j": m.Revolute(**ARM)})


def test_a_cam_is_counter_clockwise_whatever_the_order_of_its_points():
    for points in (RING, RING[::-1], [*RING, RING[0]]):
        cam = m.Cam(body="a", points=points)
        spline, (x, y) = cam.spline(), cam.outline(100).T
        assert np.hypot(x, y) == pytest.approx(1, abs=1e-4)
        assert np.all(np.diff(np.unwrap(np.arctan2(y, x))) > 0)
        assert spline(0.3 + spline.x[-1]) == pytest.approx(spline(0.3))


def paired(*pairs, **keys):
    shapes = {
        "pin_a": m.Circle(body="a", radius=1),
        "pin_b": m.Circle(body="b", radius=3),
        "bore": m.Hole(body="b", radius=2),
        "floor": m.Plane(body="ground", point=[0, 0], normal=[0, 1]),
        "ring": m.Hole(body="ground", radius=2),
        "round": m.Cam(body="a", points=RING),
        "peanut": m.Cam(body="a", points=PEANUT),
    }
    contacts = {f"c{i}": m.Contact(between=pair.split(), **keys) for i, pair in enumerate(pairs)}
    return m.Model(bodies={"a": BODY, "b": BODY}, shapes=shapes, contacts=contacts)


def test_pairs_that_can_touch_are_accepted():
    model = paired("pin* bore", "pin_a bore", "peanut floor", "peanut pin_b", "*ore floor", "pin* pin*", "round bore")
    assert model.matching_shapes("p*n*") == ["pin_a", "pin_b", "peanut"]


@pytest.mark.parametrize(
    ("pairs", "words"),
    [
        (["pin* ring"], "'pin_b' .* does not fit"),
        (["pin_b bore"], "both on 'b'"),
        (["bore floor"], "cannot touch"),
        (["pin? floor"], "no shape is named"),
        (["z* floor"], "no shape matches"),
        (["pin_a floor", "floor pin_a"], "already paired"),
    ],
)
def test_pairs_that_cannot_touch_are_refused(pairs, words):
    with pytest.raises(ModelError, match=words):
        paired(*pairs)


def test_a_compliant_contact_needs_a_stiffness_or_materials():
    assert paired("pin_a floor", compliant=True, restitution=0.5, stiffness=1e9).contacts["c0"].compliant
    with pytest.raises(ModelError, match="'pin_a' has no material"):
        paired("pin_a floor", compliant=True, restitution=0.5)


@settings(derandomize=True, deadline=None)
@given(st.lists(st.text("ab", min_size=1, max_size=5), unique=True), st.text("ab*", min_size=1, max_size=6))
def test_wildcards_agree_with_fnmatch(names, pattern):
    assert NameIndex(names).find(pattern) == [name for name in names if fnmatchcase(name, pattern)]


def test_a_plain_model_loads_no_heavy_library():
    script = (
        "import sys, importlib.util as u\n"
        # The package's own start-up is left out: only the model's imports are in question.
        "sys.modules['mechsim'] = u.module_from_spec(u.find_spec('mechsim'))\n"
        "from mechsim.model import Body, Model\n"
        "Model(bodies={'a': Body(mass=1, inertia=1)})\n"
        "print(*{'scipy', 'pint', 'matplotlib', 'numba'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "\n"
