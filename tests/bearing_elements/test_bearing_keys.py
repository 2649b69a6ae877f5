"""A bearing as part of a model: files, changes and mistakes."""

import json
import pickle
import subprocess
import sys

import pytest

import bearings
import mechsim
from mechsim.model.writer import to_data

FILE = """
gravity = [0, -9.81]
[run]
until = 0.01
[bodies.shaft]
mass = 100
inertia = 1
angular_velocity = 10
[joints.pin]
kind = "revolute"
bodies = ["ground", "shaft"]
at = [0, 0]
bearing = {kind = "plain", diameter = "80 mm", length = "60 mm", friction = 0.12}
"""
FILM = {"diameter": 0.05, "length": 0.04, "clearance": 4e-5, "viscosity": 0.02}
EVERY_KIND = [
    bearings.PlainBearing(diameter=0.08, length=0.06, material=None, pressure_limit=1e6),
    bearings.WoodBearing(diameter=0.2, length=0.15, least_friction=0.002),
    bearings.BallBearing(ball=0.008, count=9, pitch=0.04),
    bearings.JournalBearing(**FILM),
    bearings.PorousBearing(**FILM, insert_length=0.02, layers=(0.002, 0.003), permeability=1e-14, sealed_back=True),
]


@pytest.fixture
def path(tmp_path):
    (tmp_path / "shaft.toml").write_text(FILE)
    return tmp_path / "shaft.toml"


def test_units_and_dotted_changes(path):
    model = mechsim.load(path, {"joints.pin.bearing.length": "50 mm"})
    assert model.joints["pin"].bearing.calculator() == bearings.PlainBearing(diameter=0.08, length=0.05, friction=0.12)


@pytest.mark.parametrize("bearing", EVERY_KIND, ids=lambda bearing: type(bearing).__name__)
def test_round_trips(path, bearing):
    model = mechsim.load(path, {"joints.pin.bearing": bearing})
    model.save(path)
    data = json.loads(json.dumps(to_data(model)))
    for again in (mechsim.load(path), mechsim.Model(**data), pickle.loads(pickle.dumps(model))):
        assert again == model
        assert again.joints["pin"].bearing.calculator() == bearing


def test_support_may_stand_in_the_bearings_table(path):
    inside = mechsim.load(path, {"joints.pin.bearing": {"kind": "journal", "support": True, **FILM}})
    assert inside == mechsim.load(path, {"joints.pin.bearing": EVERY_KIND[3], "joints.pin.support": "true"})


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"bearing.lenght": 1}, "did you mean 'length'"),
        ({"bearing.kind": "plane"}, "did you mean 'plain'"),
        ({"bearing.length": "3 kg"}, "bearing.length.*dimension"),
        ({"bearing.diameter": -1}, "bearing.diameter.*above 0"),
        ({"bearing.material": "cheese"}, "bearing.material.*not in the table"),
        ({"bearing": {"kind": "ball", "ball": 0.02, "count": 9, "pitch": 0.04}}, "do not fit"),
        ({"support": True}, "plain bearing has no law to carry"),
        ({"support": True, "bearing": None}, "without a bearing"),
        ({"clearance": 1e-4}, "also has clearance"),
        ({"friction": 0.1, "radius": 0.04}, "also has friction"),
        ({"bearing": {"kind": "journal", "roughness": 1e-3, **FILM}}, "pin.bearing.*roughness"),
    ],
)
def test_mistakes_are_named(path, changes, words):
    with pytest.raises(mechsim.ModelError, match=words):
        mechsim.simulate(mechsim.load(path, {f"joints.pin.{key}": value for key, value in changes.items()}))


def test_a_compiled_law_is_kept_for_the_next_process(path):
    mechsim.simulate(mechsim.load(path))
    script = "import sys, mechsim; print(mechsim.simulate(mechsim.load(sys.argv[1])).bearings['pin'].ok)"
    done = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True, check=True)
    assert done.stdout == "True\n"
    assert "compiling" not in done.stderr


def test_a_model_without_bearings_loads_none_of_their_code():
    script = (
        "import sys, mechsim; mechsim.Revolute(bodies=['a', 'b'], at=[0, 0]);"
        "loaded = {name for name in sys.modules if name.startswith(('bearings.', 'numba'))};"
        "sys.exit(loaded != {'bearings.units'})"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
