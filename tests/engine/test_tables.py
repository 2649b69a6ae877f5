"""Typed tables: the curves between rows, smoothing, and the notices about both."""

import json
import math
import pickle
import re

import numpy as np
import pytest
from parts import body, circle, pin, slide, touch
from pytest import approx

import mechsim
from mechsim import Cam, Model, ModelError, Motion, simulate

pytestmark = pytest.mark.filterwarnings("ignore::mechsim.Notice")
CHART = {"times": [0, 1, 1.1, 2.1, 2.2, 3.2], "values": [0, 0, 0.01, 0.01, 0, 0]}
SPEED, BASE, LIFT, RISE, ROLLER = 100.0, 0.03, 0.008, math.radians(100), 0.008


def feed(**motion):
    return Model(bodies={"a": body()}, joints={"j": slide("ground", "a", motion=motion)})


def notices(model):
    return [notice for notice in simulate(model, until=0).notices if notice.startswith(("shapes.", "joints."))]


def lift(angle, law="cycloidal"):
    """Rise, dwell, return and dwell: the lift and its first two derivatives."""

    def rise(start):
        u = np.clip((angle % math.tau - start) / RISE, 0, 1)
        a = math.tau * u
        if law == "cycloidal":
            return np.array([u - np.sin(a) / math.tau, (1 - np.cos(a)) / RISE, math.tau * np.sin(a) / RISE**2])
        rate = math.pi / RISE
        return np.array([1 - np.cos(a / 2), rate * np.sin(a / 2), rate**2 * np.cos(a / 2) * (u % 1 > 0)]) / 2

    return LIFT * (rise(0.3) - rise(2.8))


def profile(follower, count=360, law="cycloidal"):
    """For a follower on the y axis, and a cam that turns counter-clockwise."""
    angle = np.arange(count) * math.tau / count
    (height, slope, _), up = lift(angle, law), 1j * np.exp(-1j * angle)
    if follower == "disc":
        places = BASE * up - 0.005j
    elif follower == "flat":
        places = (BASE + height - 1j * slope) * up
    else:
        normal = BASE + ROLLER + height + 1j * slope
        places = (BASE + ROLLER + height - ROLLER * normal / abs(normal)) * up
    return np.column_stack([places.real, places.imag])


def valve(follower, points, **keys):
    flat = {"kind": "plane", "body": "valve", "point": [0, 0], "normal": [0, -1]}
    height = {"disc": BASE - 0.005, "flat": BASE, "roller": BASE + ROLLER}[follower]
    return Model(
        bodies={"cam": body(angular_velocity=SPEED), "valve": body(y=height + 3e-5, mass=0.5)},
        shapes={
            "cam": Cam(body="cam", points=points, **keys),
            "face": circle("valve", ROLLER) if follower == "roller" else flat,
        },
        joints={"shaft": pin("ground", "cam", speed=SPEED), "guide": slide("ground", "valve", axis=[0, 1])},
        forces={"load": {"kind": "force", "body": "valve", "value": [0, -200]}},
        contacts={"ride": touch("cam", "face")},
    )


def suggested(notice):
    return re.search(r'smooth = "(.*?)"', notice)[1]


def test_a_cycloidal_move_follows_its_formula():
    result = simulate(feed(**CHART, curve="cycloidal"), until=3.2, samples=6401)
    out, back = (math.tau * np.clip((result.times - start) / 0.1, 0, 1) for start in (1, 2.1))
    assert result["bodies.a.x"] == approx(0.01 * (out - np.sin(out) - back + np.sin(back)) / math.tau, abs=1e-12)
    assert result["bodies.a.ax"] == approx(math.tau * (np.sin(out) - np.sin(back)), abs=1e-7)


@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize("curve", ["linear", "monotone", "cycloidal"])
def test_a_curve_stays_between_its_rows(curve, periodic):
    random = np.random.default_rng(1)
    times, values = np.append(0, random.uniform(0.01, 1, 30).cumsum()), np.pad(random.normal(size=29), 1)
    found = Motion(times=times, values=values, curve=curve, periodic=periodic).curve()
    between = times[:-1] + np.linspace(0, 1, 50)[:, None] * np.diff(times)
    shares = (found(between + periodic * times[-1]) - values[:-1]) / np.diff(values)
    assert shares[[0, -1]] == approx(np.outer([0, 1], np.ones(30)), abs=1e-9)
    assert np.diff(shares, axis=0).min() > 0
    if curve == "linear":
        assert shares == approx(np.outer(np.linspace(0, 1, 50), np.ones(30)), abs=1e-9)
    elif periodic:
        assert found(times[-1] - 1e-12, 1) == approx(found(0, 1), abs=1e-8)


@pytest.mark.parametrize("settings", [{}, {"method": "moreau", "step": 1e-4}])
def test_a_linear_chart_books_its_jolts(settings):
    result = simulate(feed(**CHART, curve="linear"), until=2.15, **settings)
    assert result["bodies.a.x"] == approx(np.interp(result.times, *CHART.values()), abs=1e-5 if settings else 1e-12)
    assert result.ledger["joints.j.drive"] == approx(0.1**2 / 2)


def test_curve_is_a_word_in_files_and_a_function_in_scripts(tmp_path):
    model = feed(**CHART, curve="Monotone")
    (tmp_path / "m.toml").write_text(model.to_toml())
    for copy in (mechsim.load(tmp_path / "m.toml"), pickle.loads(pickle.dumps(model))):
        assert copy == model
        assert json.dumps(copy.joints["j"].motion.curve) == '"monotone"'
        assert copy.joints["j"].motion.curve()(1.05) == approx(0.005)


@pytest.mark.parametrize(
    "table",
    [
        CHART,
        {"times": range(8), "values": [0, 0, 0, 1, 1, 1, 0, 0], "periodic": True},
        {"times": np.arange(300) + 0.8 * (np.arange(300) % 2), "values": np.arange(300) // 2},
        {"times": [0, 0.1, 3], "values": [0, 1, 0]},
    ],
)
def test_overshoot_is_told_with_remedies_that_work(table):
    (notice,) = notices(feed(**table))
    assert re.match(r"joints\.j\.motion: the spline overshoots .* curve = ", notice)
    assert notices(feed(**table, curve="monotone")) == notices(feed(**table, curve="cycloidal")) == []


@pytest.mark.parametrize("rows", [9, 26, 73, 361, 5001])
def test_good_motions_get_no_notice(rows):
    times = np.linspace(0, 1, rows)
    tables = [
        np.sin(math.tau * times + 0.4) - math.sin(0.4),
        times,
        times**2,
        np.round(np.sin(3 * times), 12),
        0 * times,
    ]
    if rows > 9:
        tables += [lift(math.tau * times, law)[0] for law in ("cycloidal", "harmonic")]
    if rows > 26:
        tables.append(np.interp(np.arange(rows), [0, 20, 50, rows], [0, 0, 0.03, 0.03]))
    assert [notices(feed(times=times, values=values)) for values in tables] == [[]] * len(tables)


@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize(("rows", "digits", "scatter"), [(361, 6, 0), (1001, 5, 0), (4001, 6, 0), (361, 15, 1e-6)])
def test_a_rounded_motion_is_told_and_mended(rows, digits, scatter, periodic):
    times = np.linspace(0, 1, rows)
    values = np.round(0.01 * np.sin(math.tau * times), digits)
    values[1:-1] += np.random.default_rng(0).normal(0, scatter, rows - 2)
    table = {"times": times, "values": values, "periodic": periodic}
    (notice,) = notices(feed(**table))
    model = feed(**table, smooth=suggested(notice))
    motion, result, peak = model.joints["j"].motion, simulate(model, until=1), 0.01 * math.tau**2
    inner = slice(None) if periodic else slice(200, -200)
    assert notices(model) == []
    assert abs(motion.curve()(times) - values).max() <= motion.smooth * (1 + 1e-9)
    assert result["bodies.a.ax"][inner] == approx(-peak * np.sin(math.tau * result.times[inner]), abs=0.05 * peak)


@pytest.mark.parametrize("follower", ["disc", "flat", "roller"])
def test_a_rounded_cam_is_told_and_mended(follower):
    points = profile(follower).round(6)
    (notice,) = notices(valve(follower, points))
    assert notice.startswith("shapes.cam: rounding")
    assert suggested(notice) == "1 um"
    assert len(notices(valve(follower, points, smooth="0.1 um"))) == 1
    result = simulate(valve(follower, points, smooth="1 um"), until=2 * math.tau / SPEED)
    angle, late = result["bodies.cam.angle"], slice(1000, None)
    exact = SPEED**2 * (0.005 * np.cos(angle) if follower == "disc" else lift(angle)[2])
    assert result["bodies.valve.ay"][late] == approx(
        exact[late], abs=(0.002 if follower == "disc" else 0.07) * exact.max()
    )
    assert not any("smooth" in notice for notice in result.notices)


@pytest.mark.parametrize("law", ["cycloidal", "harmonic"])
@pytest.mark.parametrize("follower", ["disc", "flat", "roller"])
def test_good_cams_get_no_notice(follower, law):
    tables = [profile(follower, count, law) for count in (36, 72, 360, 2000)]
    for points in (*tables, tables[0].round(6), tables[2].round(9)):
        assert notices(valve(follower, points)) == []


@pytest.mark.parametrize("spoil", ["inches", "polar", "scatter", "turned"])
def test_other_errors_in_a_cam_are_found(spoil):
    exact = profile("roller", 720) @ [1, 1j]
    places = {
        "inches": np.round(exact / 0.0254, 4) * 0.0254,
        "polar": exact / abs(exact) * abs(exact).round(5),
        "scatter": exact + np.random.default_rng(0).normal(0, 2e-6, (720, 2)) @ [1, 1j],
        "turned": exact.round(6) * np.exp(0.01j),
    }[spoil]
    points = np.column_stack([places.real, places.imag])
    (notice,) = notices(valve("roller", points))
    model = valve("roller", points, smooth=suggested(notice))
    cam = model.shapes["cam"]
    assert notices(model) == []
    spline = cam.spline()
    assert abs(spline(spline.x[:-1]) @ [1, 1j] - np.roll(places[::-1], 1)).max() <= cam.smooth * (1 + 1e-9)


def test_a_flat_follower_rides_a_cam_that_only_rounding_made_concave():
    points = profile("flat").round(5)
    result = simulate(valve("flat", points, smooth="10 um"), until=math.tau / SPEED)
    assert result["bodies.valve.y"][100:] == approx(BASE + lift(result["bodies.cam.angle"])[0][100:], abs=2e-5)


def test_mass_and_outline_follow_the_smoothed_profile():
    angle = np.arange(120) * math.tau / 120
    points = (1 + 0.01 * np.cos(20 * angle))[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    cam = Cam(body="a", points=points, smooth=0.0101, density=1, thickness=1)
    radii = np.hypot(*cam.outline().T)
    assert np.ptp(radii) < 1e-5
    mass, _ = Model(bodies={"a": {}}, shapes={"cam": cam}).mass_properties("a")
    assert mass == approx(math.pi * radii.mean() ** 2, rel=1e-5)


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: Cam(body="a", points=profile("disc"), smooth=1), "smooth: 1 m is over a twentieth"),
        (lambda: Motion(**CHART, smooth=1), "smooth: 1 is over a tenth"),
        (lambda: Motion(**CHART, smooth=1e-6, curve="linear"), "only a spline"),
        (lambda: Motion(**CHART, curve="cycloid"), "did you mean 'cycloidal'"),
        (lambda: Motion(times=range(10_001), values=range(10_001), curve="cycloidal"), "limit"),
        (lambda: feed(**CHART, smooth="0.001 deg"), "the joint slides"),
    ],
)
def test_bad_keys_are_explained(build, words):
    with pytest.raises(ModelError, match=words):
        build()
