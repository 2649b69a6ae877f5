"""Typed outlines: their pieces, their moments and their mistakes."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import mechsim
from mechsim import Box, Cam, Circle, Hole, Model, ModelError, Outline, Plane, Polygon, Segment, SpurGear
from mechsim.model.element import given as keys_of
from mechsim.model.geometry.pieces import Arc, Curve

SQUARE = [[0, 0], [4, 0], [4, 4], [0, 4]]


def outline(path, **keys):
    return Outline(body="ground", path=path, **keys)


def circle(x, y, radius):
    return [{"to": [x + radius, y], "through": [x - radius, y]}]


@pytest.mark.parametrize(
    "path",
    [
        [{"to": [-2, 0]}, {"to": [2, 0], "through": [0, -2]}],
        [{"to": [2, 0]}, {"to": [-2, 0], "through": [1.2, -1.6]}],
        [{"to": [-2, 0]}, {"to": [2, 0], "radius": 2}],
        [{"to": [2, 0]}, {"to": [0, -2], "radius": -2}, {"to": [-2, 0], "radius": -2}, {"to": [2, 0]}],
        [
            [-2, 0],
            *({"to": b, "controls": [a], "weights": [0.5**0.5]} for a, b in [([-2, -2], [0, -2]), ([2, -2], [2, 0])]),
        ],
    ],
)
def test_a_half_disc_however_it_is_typed(path):
    assert outline(path)._area_moments() == approx((2 * math.pi, 0, -16 / 3, 4 * math.pi), abs=1e-11)


def test_the_sign_of_a_radius_chooses_the_side():
    bulging, hollow = (outline([*SQUARE[1:], [0, 0], {"to": [4, 0], "radius": r}][1:]) for r in (4, -4))
    segment = 8 * (math.pi / 3 - math.sin(math.pi / 3))
    assert [shape._area_moments().total for shape in (bulging, hollow)] == approx([16 + segment, 16 - segment])


def test_holes_are_subtracted_and_run_clockwise():
    shape = outline(SQUARE, holes=[circle(1, 1, 0.5), [[2, 2], [3, 2], [3, 3], [2, 3]]])
    assert [loop.area for loop in shape._loops()] == approx([16, -math.pi / 4, -1])
    assert shape._area_moments().x == approx(32 - math.pi / 4 - 2.5)


def test_a_spline_alone_closes_smoothly_as_a_cam_does():
    points = [[math.cos(a) * 2, math.sin(a)] for a in np.arange(12) * math.tau / 12]
    returning = [points[0], {"spline": points[1:], "to": points[0]}]
    for shape in (outline([{"spline": points}]), outline(returning), outline([{"spline": points[:6]}], sectors=2)):
        assert shape._area_moments() == approx(Cam(body="ground", points=points)._area_moments(), abs=1e-12)
        assert shape._loops()[0].turns() == approx([0], abs=1e-12)


def test_an_open_spline_follows_the_curve_that_its_points_lie_on():
    shape = outline([[-1, 1], {"spline": [[x, x * x] for x in np.linspace(-1, 1, 41)]}])
    assert shape._area_moments().total == approx(4 / 3, rel=1e-6)


def test_an_ellipse_of_four_spans_is_one_curve_with_its_true_curvature():
    corners = [([3, 1], [0, 1]), ([-3, 1], [-3, 0]), ([-3, -1], [0, -1]), ([3, -1], [3, 0])]
    (curve,) = outline([{"to": b, "controls": [a], "weights": [0.5**0.5]} for a, b in corners])._loops()[0].pieces
    places = curve.at(fractions := np.linspace(0, 1, 997))
    assert np.hypot(places.real / 3, places.imag) == approx(1, abs=1e-12)
    assert curve.curvature(fractions) == approx(3 / np.hypot(places.real / 3, 3 * places.imag) ** 3, rel=1e-7)


def test_a_jump_of_curvature_stays_at_the_end_of_a_piece():
    steps = [[0, 0], {"to": [2, 1], "controls": [[1, 0]]}, {"to": [3, 4], "controls": [[3, 2]]}]
    loop = outline(steps)._loops()[0]
    assert [type(piece) for piece in loop.pieces[1:]] == [Curve, Curve]
    assert loop.turns()[2] == approx(0, abs=1e-14)


def test_a_control_point_on_its_end_leaves_a_tangent():
    loop = outline([[0, 0], {"to": [2, 0], "controls": [[0, 0], [1, -1]]}])._loops()[0]
    assert loop.turns()[1] == approx(3 * math.pi / 4, abs=1e-4)
    assert loop.area == approx(3 * (6 / 4 - 9 / 5 + 3 / 6), rel=1e-9)  # x = 3t² - t³, y = -3t²(1 - t)


def test_sectors_repeat_the_path():
    shape = outline([[2, 0], [math.cos(math.pi / 5), math.sin(math.pi / 5)]], sectors=5, origin=[1, 0])
    area = 10 * math.sin(math.pi / 5)
    assert shape._area_moments()[:3] == approx((area, area, 0), abs=1e-12)
    assert shape._symmetry() == ((1, 0), 5)


def test_a_horn_between_tangent_arcs_is_no_crossing():
    path = [{"to": [2, 0]}, {"to": [0, 0], "through": [1, 1]}, {"to": [1.9, 0], "through": [0.95, 0.95]}]
    assert outline(path)._area_moments().total == approx(math.pi / 2 * (1 - 0.95**2))


@pytest.mark.parametrize(
    ("path", "keys", "words"),
    [
        ([[0, 0], [2, 2], [2, 0], [0, 2]], {}, r"path: the outline crosses itself at \[1(\.0000\d)?, 1|0\.9999"),
        ([[0, 1], [0, 0], {"to": [4, 0], "through": [2, 1.00001]}, [4, 1]], {}, r"crosses itself at \[(1\.99|2\.00)"),
        ([{"to": [1, 1], "radius": 3}, {"spline": [[-1, 0], [2, 2]]}], {}, "crosses itself"),
        ([[0, 0], [1, 0]], {}, "enclose no area"),
        ([{"spline": [[1, 0], [1, 1], [1, 2]]}], {}, "crosses itself|enclose no area"),
        ([[0, 0], {"to": [4, 0], "radius": 1}], {}, "path.1: a radius of 1 m cannot reach .* at least 2"),
        ([[0, 0], {"to": [1, 0], "through": [2, 0]}], {}, "path.1: .* in line"),
        ([[0, 0], {"to": [1, 0], "through": [0.5, 1], "radius": 2}], {}, "path.1.radius: through is given as well"),
        ([[0, 0], {"radius": 2}], {}, "path.1.to: missing"),
        ([[0, 0], {"to": [1, 0], "thru": [1, 1]}], {}, "path.1.thru: unknown key"),
        (SQUARE, {"holes": [circle(4, 2, 1)]}, r"holes.0: this hole meets the outline at \[4"),
        (SQUARE, {"holes": [circle(9, 2, 1)]}, "holes.0: .* is outside"),
        (SQUARE, {"holes": [circle(2, 2, 1), circle(2, 2, 0.5)]}, "holes.1: .* is in another"),
        (SQUARE, {"layer": "cut"}, "layer: only a drawing has one"),
        (SQUARE * 20, {"sectors": 2000}, "sectors: .* past the limit"),
    ],
)
def test_mistakes_are_named_with_their_place(path, keys, words):
    with pytest.raises(ModelError, match=words):
        outline(path, **keys)


@given(st.lists(st.tuples(st.floats(1, 2), st.floats(-0.2, 0.2)), min_size=5, max_size=9), st.booleans())
@settings(max_examples=25, derandomize=True, deadline=None)
def test_moments_agree_with_a_fine_polygon(corners, backward):
    places = [r * np.exp(1j * math.tau * k / len(corners)) for k, (r, _) in enumerate(corners)][
        :: -1 if backward else 1
    ]
    middles = [(places[k - 1] + z) / 2 + 0.5j * corners[k][1] * (z - places[k - 1]) for k, z in enumerate(places)]
    shape = outline(
        [{"to": [z.real, z.imag], "through": [m.real, m.imag]} for z, m in zip(places, middles, strict=True)]
    )
    fine = mechsim.model.outlines.polygon_moments(shape._loops()[0].points(0.002).tolist())
    assert shape._area_moments() == approx(fine, abs=2e-3)
    assert shape._loops()[0].area > 0


LIFT = [{"rise": 0.1, "over": math.pi, "law": "3-4-5"}, {"rise": -0.1, "over": math.pi, "law": "harmonic"}]
SOLIDS = [
    Circle(body="ground", radius=1, center=[1, 2]),
    Hole(body="ground", radius=1, center=[1, 2]),
    Box(body="ground", size=[1, 2], center=[3, 1]),
    Segment(body="ground", start=[0, 1], end=[2, 2], radius=0.3),
    Polygon(body="ground", vertices=SQUARE[::-1]),
    Cam(body="ground", points=[[1, 0], [0, -2], [-1, 0], [0, 1]], angle=1),
    Cam(body="ground", lift=LIFT, base_radius=1, follower="flat", angle=1),
    outline(SQUARE, holes=[circle(1, 1, 0.5)], angle=0.5),
    SpurGear(body="ground", module=0.1, teeth=9),
    SpurGear(body="ground", module=0.1, teeth=40, internal=True),
]


@pytest.mark.parametrize("shape", SOLIDS, ids=lambda shape: shape.kind)
def test_a_shifted_shape_has_shifted_loops_and_moments_and_is_saved_whole(shape, tmp_path):
    moved, (area, x, y, polar) = shape._shifted((2.0, -1.0)), shape._area_moments()
    expected = area, x + 2 * area, y - area, polar + 4 * x - 2 * y + 5 * area
    assert moved._area_moments() == approx(expected)
    assert np.sum([loop.moments() for loop in moved._loops()], axis=0) == approx(expected)
    for loop in moved._loops():
        assert max(math.dist(loop.pieces[k - 1].end, piece.start) for k, piece in enumerate(loop.pieces)) < 1e-12
        assert all(piece.radius > 0 for piece in loop.pieces if isinstance(piece, Arc))
    Model(bodies={"a": {"mass": 1, "inertia": 1}}, shapes={"s": moved}).save(tmp_path / "m.toml")
    assert mechsim.load(tmp_path / "m.toml").shapes["s"] == moved


def test_copies_go_with_a_shift():
    moved = Plane(body="ground", point=[1, 0], normal=[-1, 0], copies=4)._shifted((2.0, 3.0))
    places = [complex(*offset) + complex(*moved.point) * np.exp(1j * angle) for offset, angle in moved._copy_poses()]
    assert places == approx([3 + 3j, 2 + 4j, 1 + 3j, 2 + 2j])
    assert Plane(**keys_of(moved)) == moved
