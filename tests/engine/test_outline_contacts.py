"""Exact outlines in whole runs, against closed forms: rolling, seams, hollows, fits and Hertz's law."""

import math

import numpy as np
import pytest
from parts import DOWN, FLOOR, G, body, box, circle, pin, slide, touch
from paths import jumble, lines, outline, polar, ring, rounded, xy
from pytest import approx
from scipy.integrate import quad
from scipy.special import ellipk

from mechsim import Model, ModelError, Notice, simulate
from mechsim.model.separation import separation

METHODS = {"events": {"tolerance": 1e-10}, "moreau": {"method": "moreau", "step": 2e-5}}
both_methods = pytest.mark.parametrize("settings", METHODS.values(), ids=METHODS)
SOFT = {"compliant": True, "stiffness": 1e12}
STEEL = {"youngs_modulus": 2e11, "poisson_ratio": 0.3}
MODULUS = 2e11 / (2 * (1 - 0.3**2))


def error(settings, events=1e-7):
    return 2e-4 if "step" in settings else events


def later_events(result):
    return result.events["kind"][result.events["time"] > 1e-3].tolist()


def alone(shape, ground, start, *law, **more):
    return Model(
        gravity=DOWN,
        bodies={"a": start},
        shapes={"a": shape, "b": ground},
        contacts={"c": touch("a", "b", *law, **more)},
    )


def pit(*floor):
    """A block whose top follows these steps, from (0.2, 0) to (-0.2, 0)."""
    return outline("ground", [*lines((-0.2, -0.3), (0.2, -0.3), (0.2, 0)), *floor, *lines((-0.2, 0))])


BOWL = pit({"to": [0.1, 0]}, {"to": [0, -0.1], "radius": -0.1}, {"to": [-0.1, 0], "radius": -0.1})


@both_methods
@pytest.mark.parametrize("ground", [BOWL, {"body": "ground", "kind": "hole", "radius": 0.1}], ids=["arcs", "hole"])
def test_a_disc_of_arcs_rolls_in_a_bowl_as_a_pendulum_with_no_event(settings, ground):
    start = body(0.08 * math.sin(1.0), -0.08 * math.cos(1.0), inertia=2e-4)
    half_period = 2 * math.sqrt(1.5 * 0.08 / G) * ellipk(math.sin(0.5) ** 2)
    result = simulate(alone(outline("a", ring(0.02, 3)), ground, start, 0.5, 1), until=1.5 * half_period, **settings)
    assert result.final("bodies.a.x") == approx(0, abs=error(settings, 1e-9))
    assert result.final("energy.kinetic") == approx(G * 0.08 * (1 - math.cos(1.0)), rel=error(settings))
    assert later_events(result) == []


@both_methods
@pytest.mark.parametrize("floor", [FLOOR, box("ground", 2, 1, center=[0, -0.5])], ids=["plane", "box"])
def test_an_ellipse_rocks_with_the_period_that_its_energy_gives(settings, floor, tmp_path):
    drawing = tmp_path / "ellipse.svg"
    drawing.write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="200mm" height="200mm" viewBox="-100 -100 200 200">'
        '<ellipse rx="100" ry="60"/></svg>'
    )

    def height(angle):
        return math.hypot(0.1 * math.sin(angle), 0.06 * math.cos(angle))

    def spin(angle):
        lever = (0.1**2 - 0.06**2) * math.sin(angle) * math.cos(angle) / height(angle)
        return math.sqrt(2 * G * (height(1.3) - height(angle)) / (0.005 + height(angle) ** 2 + lever**2))

    quarter = quad(lambda u: 1.3 * math.cos(u) / spin(1.3 * math.sin(u)), 0, math.pi / 2, epsabs=1e-12)[0]
    shape = {"body": "a", "kind": "outline", "file": str(drawing)}
    result = simulate(alone(shape, floor, body(0, height(1.3), angle=1.3), 0.5, 2), until=3 * quarter, **settings)
    assert result.final("bodies.a.angle") == approx(0, abs=5 * error(settings))
    assert result.final("bodies.a.angular_velocity") == approx(spin(0), rel=error(settings))
    assert later_events(result) == []


TRACK = pit(
    {"to": [0.1, 0]},
    {"to": [0.07, -0.03], "radius": 0.03},
    {"to": [0.02, -0.08], "radius": -0.05},
    {"to": [-0.02, -0.08]},
    {"to": [-0.07, -0.03], "radius": -0.05},
    {"to": [-0.1, 0], "radius": 0.03},
)


@both_methods
@pytest.mark.parametrize("radius", [0.0, 0.01, 0.0499])
@pytest.mark.parametrize("law", [{}, SOFT], ids=["rigid", "compliant"])
def test_a_ball_slides_from_arc_to_line_to_arc_and_loses_nothing(settings, radius, law):
    path = 0.05 - radius
    start = body(0.02 + path * math.sin(1.2), -0.03 - path * math.cos(1.2))
    speed = math.sqrt(2 * G * path * (1 - math.cos(1.2)))
    swing = math.sqrt(path / G) * ellipk(math.sin(0.6) ** 2)
    if "step" in settings:
        settings = {**settings, "step": 2e-6 if law else 2e-5}
    result = simulate(alone(circle("a", radius), TRACK, start, 0.5, **law), until=3 * swing + 0.06 / speed, **settings)
    slack = 1e-2 if law or ("step" in settings and path < 1e-3) else error(settings)
    assert result.final("bodies.a.vx") == approx(speed, rel=slack)
    assert result.final("bodies.a.x") == approx(0, abs=0.1 * slack)
    assert later_events(result) == []


@both_methods
def test_a_half_disc_rolls_onto_its_corner_and_back_without_an_impact(settings):
    """Its centre of mass is 0.02 below its flat side, so it has the same energy when it is upright again."""
    shape = outline("a", [{"to": [-0.05, 0.02]}, {"to": [0.05, 0.02], "through": [0, -0.03]}])
    spin = math.sqrt(2 * G * (math.hypot(0.05, 0.02) - 0.031) / (0.005 + 0.03**2))
    start = body(0, 0.03, velocity=[-0.03 * spin, 0], angular_velocity=spin)
    result = simulate(alone(shape, FLOOR, start, 0.5, 2), until=2.0, samples=4001, **settings)
    assert 0.5 * math.pi + 0.15 < result["bodies.a.angle"].max() < 0.5 * math.pi + math.atan(0.4)
    assert result["bodies.a.angular_velocity"].min() == approx(-spin, rel=1e-3)
    assert result.final("energy.kinetic") + G * result.final("bodies.a.y") == approx(
        G * (math.hypot(0.05, 0.02) - 0.001), rel=error(settings)
    )
    assert later_events(result) == []


@pytest.mark.parametrize("kink", [-3e-5, 3e-5])
def test_a_join_that_is_tangent_only_to_the_digits_of_a_drawing_is_no_impact(kink):
    floor = pit({"to": [0, 0]}, {"to": xy(-0.1 * np.exp(1j * kink))})
    model = alone(circle("a", 0.01), floor, body(0.05, 0.01, velocity=[-1, 0]), 0.8)
    result = simulate(model, until=0.1)
    assert result.final("bodies.a.y") == approx(0.01 - 0.05 * kink, abs=1e-8)
    assert later_events(result) == (["lift", "rest"] if kink > 0 else [])  # over a crest it flies, for 6 us


@both_methods
@pytest.mark.parametrize(
    "floor", [FLOOR, outline("ground", rounded(2, 1, 0.1), origin=[0, -0.5])], ids=["plane", "slab"]
)
def test_a_block_with_round_corners_lands_flat_and_slides_to_rest(settings, floor):
    start = body(0, 0.051, velocity=[1, 0])
    result = simulate(alone(outline("a", rounded(0.3, 0.1, 0.02)), floor, start, 0, 0.4), until=0.4, **settings)
    fall = math.sqrt(2e-3 / G)
    assert result.final("bodies.a.x") == approx(fall + (1 - 0.4 * G * fall) ** 2 / (0.8 * G), rel=3 * error(settings))
    assert result.final("bodies.a.angle") == approx(0, abs=1e-6)
    assert result.final("contacts.c.normal_force") == approx(G, rel=1e-6)


@both_methods
@pytest.mark.parametrize("clearance", [0, 1e-7, 5e-5])
def test_a_pin_rebounds_between_the_round_ends_of_its_slot(settings, clearance):
    r = 0.01 + clearance
    slot = [{"to": [0.05, -r]}, {"to": [0.05, r], "radius": r}, {"to": [-0.05, r]}, {"to": [-0.05, -r], "radius": r}]
    plate = outline("ground", rounded(0.2, 0.1, 0.01), holes=[slot])
    model = alone(circle("a", 0.01), plate, body(velocity=[1, 0]), 0.5).updated({"gravity": [0, 0]})
    if "step" in settings:  # a time step finds the normal wherever the pin has got to, which magnifies rounding
        model = model.updated({"joints.guide": slide("ground", "a")})
    result = simulate(model, until=0.3, **settings)
    assert result.final("bodies.a.vx") == approx(0.25, rel=1e-6)
    assert result.final("bodies.a.x") == approx(-0.0375 - 2.25 * clearance, abs=error(settings))
    assert result.impact_counts["c"] == 2


@both_methods
@pytest.mark.parametrize("seat", [0.01, 0.01005, 0.009])
@pytest.mark.parametrize("roller", [circle("a", 0.01), outline("a", ring(0.01, 3))], ids=["circle", "arcs"])
def test_a_roller_settles_in_a_seat_that_is_a_little_larger_the_same_or_smaller(settings, seat, roller):
    """In the smaller it rests on the two corners."""
    half, depth = 0.008, math.sqrt(seat**2 - 0.008**2)
    ground = pit({"to": [half, 0]}, {"to": [-half, 0], "radius": -seat})
    model = alone(roller, ground, body(1e-3, 0.008, inertia=5e-5), 0.2, 0.2)
    result = simulate(model, until=0.5, **settings)
    away = complex(result.final("bodies.a.x"), result.final("bodies.a.y") - (depth if seat >= 0.01 else 0.006))
    assert abs(away) == approx(max(seat - 0.01, 0), abs=1e-8 if "tolerance" in settings else 1e-7)
    assert result.notices == []


@both_methods
def test_a_roller_rests_on_both_sides_of_a_hollow_that_is_tighter_than_it(settings):
    """On y = x² / (2 p), a circle of radius r > p touches at x² = r² - p², with its centre at (r² + p²) / (2 p)."""
    xs = np.linspace(0.03, -0.03, 121)
    parabola = [[x, x * x / 0.02 - 0.045] for x in xs.tolist()]
    model = alone(circle("a", 0.02), pit({"to": parabola[0]}, {"spline": parabola[1:]}), body(1e-3, -0.017), 0.2)
    result = simulate(model, until=0.2, **settings)
    assert result.state.positions[0, :2] == approx([0, 0.025 - 0.045], abs=1e-7)
    assert result.final("contacts.c.normal_force") == approx(G * 0.02 / 0.01, rel=1e-4)


def follower(cam, other, start, pull, **law):
    """The cam turns once in a second, and a weight on a guide along y lies against it."""
    return Model(
        gravity=[0, pull * G],
        bodies={"cam": body(angular_velocity=math.tau), "a": body(0, start)},
        shapes={"cam": cam, "a": other},
        joints={"shaft": pin("ground", "cam", speed=math.tau), "guide": slide("ground", "a", axis=(0, 1))},
        contacts={"c": touch("cam", "a", **law)},
    )


def eccentric(owner, radius, offset):
    return polar(owner, lambda angle: np.full(len(angle), radius), 180, center=[offset, 0])


@both_methods
@pytest.mark.parametrize(
    ("other", "reach"),
    [
        (eccentric("a", 0.03, 0), 0.07),
        (outline("a", ring(0.03)), 0.07),
        ({"body": "a", "kind": "hole", "radius": 0.09}, -0.05),
        (outline("a", ring(0.1), holes=[ring(0.09)]), -0.05),
        (outline("a", ring(0.1), holes=[[{"spline": eccentric("a", 0.09, 0)["points"]}]]), -0.05),
    ],
    ids=["cam", "arcs", "hole", "ring", "hollow spline"],
)
def test_an_eccentric_cam_drives_any_round_follower_as_a_crank_does(settings, other, reach):
    """The splines are circles to 2e-9 m."""

    def lift(angle):
        return 0.01 * np.sin(angle) + math.copysign(1, reach) * np.sqrt(reach**2 - (0.01 * np.cos(angle)) ** 2)

    model = follower(eccentric("cam", 0.04, 0.01), other, lift(0) + 1e-6, -1)
    result = simulate(model, until=1, **{**settings, "tolerance": 1e-8})
    assert result["bodies.a.y"][50:] == approx(lift(result["bodies.cam.angle"][50:]), abs=2e-8)
    assert list(result.events["kind"][result.events["time"] > 0.05]) == []


@both_methods
def test_a_flat_face_bridges_the_hollows_of_a_cam(settings):
    cam = polar("cam", lambda angle: 0.04 + 0.008 * np.cos(3 * angle))
    model = follower(cam, {**FLOOR, "body": "a", "normal": [0, -1]}, 0.045, -1)
    result = simulate(model, until=0.7, samples=141, **settings)
    points = model.shapes["cam"].outline(20000) @ [1, 1j]
    highest = (np.exp(1j * result["bodies.cam.angle"])[:, None] * points).imag.max(axis=1)
    assert result["bodies.a.y"][10:] == approx(highest[10:], abs=1e-6 if "step" in settings else 1e-8)


def strike(shape, ground, height, **law):
    steel = {"material": "hard"}
    return Model(
        materials={"hard": STEEL},
        bodies={"a": body(0, height + 1e-6, velocity=[0, -0.5])},
        shapes={"a": {**shape, **steel}, "b": {**ground, **steel}},
        contacts={"c": touch("a", "b", 1, **law)},
    )


def hertz_peak(curvature):
    """Of `strike`: 1 kg at 0.5 m/s."""
    stiffness = 4 / 3 * MODULUS / math.sqrt(curvature)
    return stiffness * (1.25 * 0.5**2 / stiffness) ** 0.6


def parabola(owner, radius, side):
    points = [[x, side * x * x / (2 * radius)] for x in np.linspace(-0.02, 0.02, 161).tolist()]
    back = math.copysign(0.03, 1 if owner == "a" else -1)
    return outline(owner, [*lines((0.02, back), (-0.02, back), points[0]), {"spline": points[1:]}])


@pytest.mark.parametrize("settings", [{}, {"method": "moreau", "step": 2e-7}], ids=METHODS)
@pytest.mark.parametrize(
    ("shape", "ground", "height", "curvature"),
    [
        (outline("a", [{"to": [-0.05, 0]}, {"to": [0.05, 0], "through": [0, -0.05]}]), FLOOR, 0.05, 20),
        (circle("a", 0.04), BOWL, -0.06, 25 - 10),
        (parabola("a", 0.025, 1), FLOOR, 0, 40),
        (parabola("a", 0.025, 1), parabola("ground", 0.05, -1), 0, 40 + 20),
        (parabola("a", 0.025, 1), parabola("ground", 0.05, 1), 0, 40 - 20),
    ],
)
def test_hertz_force_follows_from_the_true_curvatures(settings, shape, ground, height, curvature):
    for law in ({"compliant": True}, {}):  # a rigid impact reports Hertz's estimate
        result = simulate(strike(shape, ground, height, **law), until=1e-3, **settings)
        assert result.impacts("c")["peak_force"] == approx([hertz_peak(curvature)], rel=2e-4)
        assert result.final("bodies.a.vy") == approx(0.5, rel=1e-3)


@pytest.mark.parametrize("settings", [{}, {"method": "moreau", "step": 2e-7}], ids=METHODS)
def test_a_ball_that_strikes_where_two_segments_join_has_the_whole_force(settings):
    model = strike(circle("a", 0.04), {"body": "ground", "kind": "segment", "start": [-1, 0], "end": [0, 0]}, 0.04)
    next_one = {"body": "ground", "kind": "segment", "start": [0, 0], "end": [1, 0], "material": "hard"}
    result = simulate(model.updated({"shapes.b2": next_one, "contacts.c.between": ["a", "b*"]}), until=1e-3, **settings)
    assert result.impact_points["peak_force"] == approx([hertz_peak(1 / 0.04)], rel=1e-4)


def test_a_ball_on_a_corner_has_the_stiffness_that_it_has_on_a_face():
    spike = {"body": "ground", "kind": "polygon", "vertices": [[0, 0], [-0.1, -0.1], [0.1, -0.1]]}
    result = simulate(strike(circle("a", 0.04), spike, 0.04, compliant=True), until=1e-3)
    assert result.impacts("c")["peak_force"] == approx([hertz_peak(1 / 0.04)], rel=1e-4)


def test_a_pressed_corner_is_told_to_have_no_true_stiffness():
    drop = outline("a", [*lines((0, 0), (0.03, 0.04)), {"to": [-0.03, 0.04], "radius": 0.04}])
    with pytest.warns(Notice, match="contacts.c: Hertz's law has no stiffness for a sharp corner"):
        result = simulate(strike(drop, FLOOR, 0, compliant=True), until=1e-3)
    assert result.final("bodies.a.vy") == approx(0.5, rel=1e-6)


@both_methods
def test_copies_are_turned_about_their_own_point(settings):
    feet = outline("a", ring(0.01, 3, center=0.1 + 0.02j), copies=2, about=[0, 0.02])
    result = simulate(alone(feet, FLOOR, body(0, -0.009)), until=0.1, **settings)
    assert result.state.positions[0] == approx([0, -0.01, 0], abs=1e-7)


@pytest.mark.parametrize(
    ("shape", "at", "depth"),
    [
        (circle("a", 0.02), (0, -0.081), "0.001"),
        (outline("a", ring(0.02, 3)), (0, -0.082), "0.002"),
        (outline("a", ring(0.01)), (0, -0.28), "0.0"),  # buried whole
        (box("a", 0.12, 0.02), (0, -0.071), "0.000802"),
        (parabola("a", 0.025, 1), (0, -0.1003), "0.0003"),
        ({**BOWL, "body": "a"}, (0, 0), "0.0"),  # the same outline in the same place
    ],
)
def test_an_overlap_at_the_start_is_refused(shape, at, depth):
    with pytest.raises(ModelError, match=rf"overlap by {depth}.*seat"):
        simulate(alone(shape, BOWL, body(*at)), until=0.01)


def test_a_continued_run_is_refused_if_its_state_puts_an_outline_in_another():
    shape = outline("a", ring(0.02, 3))
    state = simulate(alone(shape, FLOOR, body(0.15, 0.1)).updated({"gravity": [0, 0]}), until=1e-3).state
    wall = outline("ground", ring(0.2, 3), origin=[0.15, -0.11])
    with pytest.raises(ModelError, match=r"0\.01 m past 'c'"):
        simulate(alone(shape, wall, body(0.15, 0.2)), start=state, until=0.01)


@pytest.mark.filterwarnings("ignore:The energy guard")
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("settings", "law", "depth"),
    [({}, {}, 1e-8), ({"method": "moreau", "step": 1e-4}, {}, 5e-4), ({}, {"compliant": True, "stiffness": 1e9}, 5e-4)],
    ids=["events", "moreau", "compliant"],
)
def test_random_outlines_tumble_in_a_random_pocket_and_stay_apart(seed, settings, law, depth):
    """The distances come from `separation`, which shares nothing with the kernel."""
    random = np.random.default_rng(seed)
    lobes = polar("c", lambda angle: random.uniform(0.04, 0.09, len(angle)), 7)
    shapes = {"a": outline("a", jumble(random, 0.1)), "b": outline("b", jumble(random, 0.1)), "c": lobes}
    model = Model(
        gravity=DOWN,
        bodies={name: body(*xy(0.13 * 1j**k), angular_velocity=random.uniform(-9, 9)) for k, name in enumerate(shapes)},
        shapes={**shapes, "pocket": outline("ground", ring(1), holes=[jumble(random, 0.5)])},
        contacts={"all": touch("*", "*", 0.4, 0.1 * seed, **law)},
    )
    result = simulate(model, until=0.8, **settings)
    poses = dict(zip(result.state.bodies, result.state.positions.tolist(), strict=True), ground=(0, 0, 0))
    placed = [(shape, poses[shape.body]) for shape in model.shapes.values()]
    assert min(separation(*one, *other)[0] for k, one in enumerate(placed) for other in placed[:k]) > -depth
    assert result.impact_counts["all"] >= 3
    harmless = "guard", "shapes.c", "steps shrank"  # the last is where a pressed face reaches a curve's inflection
    assert [notice for notice in result.notices if not any(word in notice for word in harmless)] == []
