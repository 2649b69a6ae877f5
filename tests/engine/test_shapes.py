"""Shapes against closed forms: corners, seams, stacks, cams, and speed."""

import math

import numpy as np
import pytest
from parts import DOWN, FLOOR, G, body, box, circle, pin, slide, touch
from pytest import approx

from mechsim import Model, ModelError, simulate

METHODS = {"events": {}, "moreau": {"method": "moreau", "step": 1e-4}}
both_methods = pytest.mark.parametrize("settings", METHODS.values(), ids=METHODS)
LINE = {"body": "ground", "kind": "segment", "start": [-1, 0], "end": [1, 0]}


@both_methods
@pytest.mark.parametrize("count", [3, 10])
def test_equal_boxes_stack_corner_on_corner(settings, count):
    model = Model(
        gravity=DOWN,
        bodies={f"b{k}": body(0, 0.1 + 0.201 * k) for k in range(count)},
        shapes={"floor": FLOOR, **{f"b{k}": box(f"b{k}", 0.3, 0.2) for k in range(count)}},
        contacts={"seat": touch("b*", "floor", friction=0.5), "stack": touch("b*", "b*", friction=0.5)},
    )
    result = simulate(model, until=1, **settings)
    assert result.final(f"bodies.b{count - 1}.y") == approx(0.2 * count - 0.1, abs=1e-6)
    assert result.final(f"bodies.b{count - 1}.x") == approx(0, abs=1e-4)
    assert result.final("contacts.seat.normal_force") == approx(count * G, rel=1e-4)


@both_methods
@pytest.mark.parametrize("shape", [box("block", 0.3, 0.2), circle("block")])
def test_a_seam_in_the_floor_is_not_felt(settings, shape):
    model = Model(
        gravity=DOWN,
        bodies={"block": body(-0.5, 0.1, velocity=[1, 0])},
        shapes={"block": shape, **{f"slab{k}": box("ground", 1, 1, center=[k - 0.5, -0.5]) for k in range(3)}},
        contacts={"road": touch("block", "slab*", 0.5)},
    )
    result = simulate(model, until=1.9, **settings)
    assert result.state.velocities[0] == approx([1, 0, 0], abs=1e-5)
    assert result.impact_counts["road"] == 0


def test_ball_leaves_a_table_edge_at_the_textbook_angle():
    """Sliding over the corner at v² = g r / 2, it leaves where cos(angle) = (2 + v² / g r) / 3."""
    model = Model(
        gravity=DOWN,
        bodies={"ball": body(-0.2, 0.1, velocity=[math.sqrt(G * 0.05), 0])},
        shapes={"ball": circle("ball"), "table": box("ground", 1, 1, center=[-0.5, -0.5])},
        contacts={"top": touch("ball", "table")},
    )
    events = simulate(model, until=1, tolerance=1e-10).events
    assert "impact" not in events["kind"]
    assert events[-1]["kind"] == "lift"
    assert abs(events[-1]["ny"]) == approx(2.5 / 3, abs=1e-6)


@both_methods
@pytest.mark.parametrize("shape", [circle("b", 0.0), LINE | {"body": "b", "start": [-0.1, 0], "end": [0.1, 0]}])
def test_things_without_thickness_bounce_and_rest_on_each_other(settings, shape):
    model = Model(
        gravity=DOWN,
        bodies={"b": body(0.2, 0.5)},
        shapes={"b": shape, "line": LINE},
        contacts={"hit": touch("b", "line", 0.5)},
    )
    result = simulate(model, until=2, **settings)
    assert result.impacts("hit")["time"][:2] == approx(np.array([1, 2]) * math.sqrt(1 / G), abs=1e-3)
    assert result.final("bodies.b.y") == approx(0, abs=1e-7)
    assert result.final("contacts.hit.normal_force") == approx(G)


@both_methods
def test_corner_meets_corner_head_on(settings):
    model = Model(
        bodies={"a": body(-1, angle=math.pi / 4, velocity=[1, 0]), "b": body(angle=math.pi / 4)},
        shapes={"a": box("a", 0.2, 0.2), "b": box("b", 0.2, 0.2)},
        contacts={"hit": touch("a", "b", 1.0)},
    )
    assert simulate(model, until=1, **settings).state.velocities[:, 0] == approx([0, 1], abs=1e-6)


@both_methods
@pytest.mark.parametrize("shape", [circle("b", 1e-3), box("b", 2e-3, 2e-3)])
def test_a_bullet_does_not_pass_a_foil(settings, shape):
    model = Model(
        bodies={"b": body(0, 3, inertia=1e-6, velocity=[0, -3000])},
        shapes={"b": shape, "foil": LINE},
        contacts={"hit": touch("b", "foil", 0.5)},
    )
    assert simulate(model, until=0.01, **settings).final("bodies.b.vy") == approx(1500)


def test_a_fast_blade_finds_a_small_pin_after_many_turns():
    model = Model(
        bodies={"blade": body(angular_velocity=1e4), "pin": body(1.5, 0, velocity=[-1, 0])},
        shapes={"blade": LINE | {"body": "blade", "start": [0, 0]}, "pin": circle("pin", 1e-3)},
        joints={"hub": pin("ground", "blade", speed=1e4)},
        contacts={"hit": touch("blade", "pin")},
    )
    first = simulate(model, until=1, stop_after=("hit", 1)).end_time
    assert first == approx(math.ceil(0.499e4 / math.tau) * math.tau / 1e4, abs=2e-7)


def eccentric(follower, speed, until):
    """A round cam of radius 0.1, 0.02 off its shaft, under a follower held down by gravity."""
    angles = np.linspace(0, math.tau, 180, endpoint=False)
    points = np.column_stack([0.02 + 0.1 * np.cos(angles), 0.1 * np.sin(angles)]).tolist()
    height = math.sqrt(0.13**2 - 0.02**2) if follower["kind"] == "circle" else 0.1
    model = Model(
        gravity=DOWN,
        bodies={"cam": body(angular_velocity=speed), "rod": body(0, height + 1e-8, velocity=[0, 0.02 * speed])},
        shapes={"cam": {"body": "cam", "kind": "cam", "points": points}, "rod": follower},
        joints={"shaft": pin("ground", "cam", speed=speed), "guide": slide("ground", "rod", axis=(0, 1))},
        contacts={"ride": touch("cam", "rod")},
    )
    return simulate(model, until=until)


@pytest.mark.parametrize(
    "follower",
    [circle("rod", 0.03), FLOOR | {"body": "rod", "normal": [0, -1]}, box("rod", 0.2, 0.1, center=[0, 0.05])],
)
def test_follower_traces_an_eccentric(follower):
    result = eccentric(follower, 10, 1)
    angle = 10 * result.times
    rise = np.sqrt(0.13**2 - (0.02 * np.cos(angle)) ** 2) if follower["kind"] == "circle" else 0.1
    assert result["bodies.rod.y"] == approx(0.02 * np.sin(angle) + rise, abs=2e-7)
    assert abs(result.summary()["energy"]["residual"]) < 1e-5


def test_follower_jumps_where_the_cam_falls_faster_than_gravity():
    result = eccentric(FLOOR | {"body": "rod", "normal": [0, -1]}, 30, 0.1)
    lifts = result.events[(result.events["kind"] == "lift") & (result.events["time"] > 0.005)]
    assert lifts["time"][0] == approx(math.asin(G / (0.02 * 30**2)) / 30, rel=2e-3)


@pytest.mark.parametrize(
    "shape",
    [circle("b", 0.01), circle("b", 0.6), box("b", 1, 1), box("b", 3, 0.1), LINE | {"body": "b"}, box("b", 0.2, 0.2)],
)
def test_overlap_with_a_box_is_refused(shape):
    model = Model(
        bodies={"b": body()}, shapes={"b": shape, "wall": box("ground", 1, 1)}, contacts={"c": touch("b", "wall")}
    )
    with pytest.raises(ModelError, match=r"contacts\.c: the shapes .* overlap"):
        simulate(model, until=1)


def test_an_explicit_pair_overrides_a_wildcard():
    model = Model(
        bodies={name: body(x, 0.2, velocity=[0, -1]) for name, x in (("a", 0), ("b", 1))},
        shapes={"ball_a": circle("a"), "ball_b": circle("b"), "floor": FLOOR},
        contacts={"all": touch("ball*", "floor", 0.2), "own": touch("floor", "ball_b", 0.9)},
    )
    assert simulate(model, until=1).state.velocities[:, 1] == approx([0.2, 0.9])


@pytest.mark.parametrize("settings", [{}, {"method": "moreau", "step": 2e-5}], ids=METHODS)
def test_the_broad_phase_misses_nothing_in_a_gas(settings):
    random = np.random.default_rng(0)
    places = [(0.1 * i - 0.35, 0.1 * j - 0.35) for i in range(8) for j in range(8)]
    radii = random.uniform(0.005, 0.045, len(places))
    model = Model(
        bodies={f"d{k}": body(*at, velocity=random.normal(size=2).tolist()) for k, at in enumerate(places)},
        shapes={f"d{k}": circle(f"d{k}", radius) for k, radius in enumerate(radii)}
        | {"wall": FLOOR | {"point": [0, -0.4], "copies": 4}},
        contacts={"hit": touch("d*", "d*", 1.0), "wall": touch("d*", "wall", 1.0)},
    )
    result = simulate(model, until=1, **settings)
    at = np.array([result[f"bodies.{name}.x"] + 1j * result[f"bodies.{name}.y"] for name in model.bodies]).T
    gaps = np.abs(at[:, :, None] - at[:, None]) - radii - radii[:, None] + np.eye(len(radii))
    assert gaps.min() > (-2e-4 if settings else -1e-9)
    assert result.impact_counts["hit"] > 300
    assert result.summary()["energy"]["change"] == approx(0, abs=1e-9)
