"""Mass from shapes, against closed forms."""

import math

import pytest

from mechsim.errors import ModelError
from mechsim.model import Body, Box, Cam, Circle, Hole, Model, Polygon, Segment

PLATE = {"body": "a", "density": 2.0, "thickness": 0.5}  # 1 kg/m²
TURNS = [2 * math.pi * i / 200 for i in range(200)]


def properties(*shapes, **body):
    return Model(bodies={"a": Body(**body)}, shapes={f"s{i}": s for i, s in enumerate(shapes)}).mass_properties("a")


@pytest.mark.parametrize(
    ("shapes", "mass", "inertia"),
    [
        ([Circle(**PLATE, radius=2)], 4 * math.pi, 8 * math.pi),
        ([Circle(**PLATE, radius=2), Hole(**PLATE, radius=1)], 3 * math.pi, 7.5 * math.pi),
        ([Circle(**PLATE, radius=1, center=[5, 0], copies=3)], 3 * math.pi, 3 * 25.5 * math.pi),
        ([Box(**PLATE, size=[3, 4]), Circle(body="a", radius=0, center=[9, 9])], 12, 25),
        ([Polygon(**PLATE, vertices=[[-1, -1], [-1, 2], [2, -1]])], 4.5, 4.5 * (9 + 9 + 18) / 36),
        ([Cam(**PLATE, points=[(2 * math.cos(t), -math.sin(t)) for t in TURNS])], 2 * math.pi, 2.5 * math.pi),
        ([Circle(body="a", radius=1, material="steel", solid="sphere")], 7850 * math.pi / 0.75, 3140 * math.pi / 0.75),
    ],
)
def test_closed_forms(shapes, mass, inertia):
    assert properties(*shapes) == pytest.approx((mass, inertia), rel=1e-6)


def test_a_round_ended_bar_agrees_with_a_fine_polygon():
    end = [(2 + math.sin(math.pi * i / 1000), -math.cos(math.pi * i / 1000)) for i in range(1001)]
    polygon = Polygon(**PLATE, vertices=end + [(-x, -y) for x, y in end])
    bar = Segment(**PLATE, start=[0, -2], end=[0, 2], radius=1)
    assert properties(bar) == pytest.approx(properties(polygon), rel=1e-5)


def test_a_given_mass_scales_the_inertia():
    assert properties(Circle(**PLATE, radius=2), mass=3) == pytest.approx((3, 6))


def test_an_off_centre_body_is_refused_with_its_true_position():
    with pytest.raises(ModelError, match=r"centre of mass at \[2, 0\].*position = \[1, 3\]"):
        properties(Box(**PLATE, size=[1, 1], center=[2, 0]), position=[1, 1], angle="90 deg")


def test_no_shape_is_left_out_silently():
    with pytest.raises(ModelError, match=r"shapes\.s1\.thickness: missing"):
        properties(Circle(**PLATE, radius=2), Circle(body="a", radius=1, material="steel"))
    with pytest.raises(ModelError, match=r"bodies\.a\.inertia: missing"):
        properties(Circle(body="a", radius=2), mass=1)
