"""The turns after which outlines, gears and cams look the same."""

import math
from pathlib import Path

import pytest

import mechsim
from mechsim.studies import find_orbit
from mechsim.studies.symmetry import Symmetry


def round_path(radius, x=0.0, y=0.0):
    return [{"to": [x + radius, y], "through": [x - radius, y]}]


STADIUM = [[1, -1], {"to": [1, 1], "through": [2, 0]}, [-1, 1], {"to": [-1, -1], "through": [-2, 0]}]
TOOTH = {"kind": "outline", "path": [[1, 0], {"to": [0.7, 0.3], "radius": 1}], "sectors": 12}
LOBE = [{"rise": rise, "over": "60 deg", "law": "harmonic"} for rise in (0.02, -0.02)]
GEAR = {"kind": "spur-gear", "module": 0.1, "teeth": 17}


@pytest.mark.parametrize(
    ("shape", "folds"),
    [
        (GEAR, 17),
        (GEAR | {"center": [0.1, 0]}, 1),
        (TOOTH, 12),
        (TOOTH | {"holes": [round_path(0.2)]}, 12),
        (TOOTH | {"holes": [round_path(0.1, *at) for at in ((0.4, 0), (0, 0.4), (-0.4, 0), (0, -0.4))]}, 4),
        (TOOTH | {"holes": [round_path(0.1, 0.4), round_path(0.11, -0.4)]}, 1),
        ({"kind": "outline", "path": STADIUM, "angle": 0.4}, 2),
        ({"kind": "outline", "path": STADIUM, "copies": 3}, 6),
        ({"kind": "outline", "path": round_path(1)}, math.inf),
        ({"kind": "outline", "path": round_path(1, 0.1)}, 1),
        ({"kind": "cam", "base_radius": 1, "follower": "flat", "lift": 3 * LOBE}, 3),
        ({"kind": "cam", "base_radius": 1, "follower": "flat", "lift": [*LOBE, *LOBE, {"dwell": "120 deg"}]}, 1),
        ({"kind": "circle", "radius": 0.1, "center": [1, 0], "copies": 5}, 5),
        ({"kind": "circle", "radius": 0.1, "copies": 5, "about": [1, 0]}, 1),
    ],
)
def test_a_bodys_pitch_is_that_of_its_shape(shape, folds):
    model = mechsim.Model(
        bodies={"a": {"mass": 1, "inertia": 1, "position": [0, 5]}},
        shapes={"a": {"body": "a", **shape}, "floor": mechsim.Plane(body="ground", point=[0, 0], normal=[0, 1])},
        contacts={"hit": {"between": ["a", "floor"]}},
    )
    assert Symmetry(model, {}, set()).pitches == pytest.approx([math.tau / folds])


@pytest.mark.parametrize(
    ("name", "wheel", "period"), [("geneva_drive", -math.pi / 2, 0.5), ("ratchet", math.pi / 12, 0.5)]
)
def test_an_indexing_wheel_repeats_after_one_slot_or_tooth(name, wheel, period):
    orbit = find_orbit(Path(__file__).parents[2] / "scenarios" / f"{name}.toml")
    assert (orbit.period, orbit.advance["wheel"][2]) == pytest.approx((period, wheel))
