"""Singular starts, joints that nearly agree, slides that bind, and drives."""

import math
import subprocess
import sys

import numpy as np
import pytest
from parts import DOWN, G, body, box, circle, pin, slide, touch
from pytest import approx
from reference_cases import FOLDER, alarms
from scipy.integrate import solve_ivp

from mechsim import Model, RunError, load, simulate

FIXTURES = FOLDER.parent / "fixtures"
METHODS = pytest.mark.parametrize("method", [{}, {"method": "moreau", "step": 2e-5}], ids=["events", "moreau"])


def flat_four_bar(a, b, d, gravity=(0, 0), **drive):
    """All four pins lie on the x axis: the crank's at 0 and a, the rocker's at b and d."""
    ends = {"crank": (0, a), "coupler": (a, b), "rocker": (b, d)}
    return Model(
        gravity=gravity,
        bodies={name: body((p + q) / 2, inertia=(p - q) ** 2 / 12) for name, (p, q) in ends.items()},
        joints={
            "o": pin("ground", "crank", **drive),
            "a": pin("crank", "coupler", a),
            "b": pin("coupler", "rocker", b),
            "d": pin("ground", "rocker", d),
        },
    )


CHANGE_POINTS = [(0.2, 0.9, 0.7), (-0.3, 0.5, 0.8), (0.2, 1.0, 0.6), (-0.2, 0.3, 0.7)]


@pytest.mark.parametrize("pins", CHANGE_POINTS)
@METHODS
def test_a_flat_four_bar_starts_on_a_branch(pins, method):
    a, b, d = pins
    result = simulate(flat_four_bar(*pins, speed=3), until=0.4, **method)
    # The loop closes to second order: a w1² + (b - a) w2² = (b - d) w3², with w2 from the first order.
    rocker = result["bodies.rocker.angular_velocity"][0]
    coupler = ((b - d) * rocker - a * 3) / (b - a)
    assert a * 9 + (b - a) * coupler**2 == approx((b - d) * rocker**2, rel=1e-5)
    assert result["bodies.rocker.angle"][5] == approx(rocker * result.times[5], rel=0.02)
    assert result.final("bodies.crank.angle") == approx(1.2, rel=1e-4)
    assert not alarms(result)


@pytest.mark.parametrize("pins", CHANGE_POINTS)
@METHODS
def test_a_flat_four_bar_falls_from_rest_and_keeps_its_energy(pins, method):
    result = simulate(flat_four_bar(*pins, gravity=DOWN), until=0.15, **method)
    fallen = -G * sum(result[f"bodies.{name}.y"] for name in ("crank", "coupler", "rocker"))
    assert fallen.max() > 0.1
    assert result["energy.kinetic"] == approx(fallen, abs=(1e-2 if method else 1e-5) * fallen.max())
    assert not alarms(result)


@pytest.mark.parametrize("error", [3e-6, 1e-4, 1e-3])
def test_rails_that_nearly_agree_are_named(error):
    model = load(FIXTURES / "two_rails.toml").updated(
        {"joints.lower.axis": [math.cos(math.pi / 6 + error), math.sin(math.pi / 6 + error)]}
    )
    try:
        said = " ".join(simulate(model).notices)
    except RunError as jam:
        said = str(jam)
    assert all(words in said for words in ("'upper'", "'lower'", f"{error:.2g} rad"))
    assert "drive" not in said


@pytest.mark.parametrize("command", ["check", "run"])
def test_the_commands_name_rails_that_nearly_agree(command):
    words = [sys.executable, "-m", "mechsim", command, FIXTURES / "two_rails.toml"]
    done = subprocess.run(words, capture_output=True, text=True, check=False)
    said = " ".join((done.stdout + done.stderr).split())
    assert all(words in said for words in ("'upper'", "'lower'", "1.3e-05 rad"))


@pytest.mark.parametrize("share", [0, 0.5, -0.97, 1.03, -4])
@pytest.mark.parametrize(("length", "friction"), [(0.04, 0.1), (0.3, 0.6)])
@METHODS
def test_a_slide_binds_beyond_length_over_twice_the_friction(length, friction, share, method):
    model = Model(
        bodies={"slider": body(mass=2)},
        joints={"guide": slide("ground", "slider", friction=friction, length=length)},
        forces={"push": {"kind": "force", "body": "slider", "value": [7, 0], "at": [0, share * length / friction / 2]}},
    )
    result = simulate(model, until=0.2, **method)
    assert result.final("bodies.slider.vx") == approx(
        0.2 * 7 / 2 * max(1 - abs(share), 0), abs=1e-4 if method else 1e-8
    )


@METHODS
def test_the_drive_signal_is_the_drives_own_load(method):
    model = Model(
        gravity=DOWN,
        bodies={"arm": body(0.3, mass=2), "table": body(0, 2, mass=3)},
        joints={
            "shoulder": pin("ground", "arm", speed=-5),
            "lift": slide("ground", "table", 0, 2, (0, 1), oscillate={"amplitude": 0.02, "frequency": 2}),
        },
    )
    result = simulate(model, until=1, **method)
    time, rate = result.times[1:], 4 * math.pi
    error = 5e-3 if method else 1e-6
    assert result["joints.shoulder.drive"][1:] == approx(2 * G * 0.3 * np.cos(5 * time), abs=error)
    assert result["joints.lift.drive"][1:] == approx(3 * (G - 0.02 * rate**2 * np.sin(rate * time)), abs=error)
    assert not result.notices  # no start velocity was typed, so none can disagree


def test_a_typed_start_velocity_that_disagrees_is_reported():
    model = Model(bodies={"wheel": body(angular_velocity=2)}, joints={"axle": pin("ground", "wheel", speed=5)})
    assert "start velocities disagreed" in simulate(model, until=1).notices[0]


@pytest.mark.parametrize("restitution", [0, 0.6])
@METHODS
def test_a_jolt_of_a_linear_motion_strikes_a_resting_ball(restitution, method):
    motion = {"times": [0, 0.1, 0.15, 0.4], "values": [0, 0, 0.1, 0.1], "curve": "linear"}
    model = Model(
        gravity=DOWN,
        bodies={"table": body(0, -0.05, mass=3), "ball": body(0, 0.1, mass=0.5)},
        shapes={"table": box("table", 1, 0.1), "ball": circle("ball")},
        joints={"lift": slide("ground", "table", axis=(0, 1), motion=motion)},
        contacts={"hit": touch("ball", "table", restitution)},
    )
    result = simulate(model, until=0.3, **method)
    error = 1e-3 if method else 1e-7
    assert result.final("bodies.ball.vy") == approx(
        2 * (1 + restitution) - G * (0.2 if restitution else 0.15), abs=error
    )
    assert result.impacts("hit")["normal_impulse"] == approx([1 + restitution], abs=error)
    assert result.summary()["energy"]["residual"] == approx(0, abs=10 * error)
    assert not result.notices


@pytest.mark.parametrize(("restitution", "friction"), [(0.39, 0.16), (0.9, 0.5), (0, 0.3), (1, 0.05)])
@METHODS
def test_the_friction_of_a_pin_at_its_stop_only_takes_energy(restitution, friction, method):
    changes = {"joints.pin2.restitution": restitution, "joints.pin2.friction": friction}
    result = simulate(load(FIXTURES / "friction_as_source.toml").updated(changes), until=0.8, **method)
    work = result["work.joints.pin2.friction"]
    assert len(result.impacts())
    assert work[-1] < 0
    assert np.diff(work).max() <= 1e-6 * -work[-1]
    assert not alarms(result)


@pytest.mark.parametrize(("length", "damping", "warned"), [(0, 5, True), (0, 0, False), (0.1, 5, False)])
def test_a_damped_spring_of_no_length_gets_a_notice(length, damping, warned):
    mount = {"kind": "spring", "bodies": ["ground", "rotor"], "points": [[-length, 0], [0, 0]], "stiffness": 1e3}
    model = Model(bodies={"rotor": body(velocity=[0.1, 0.1])}, forces={"mount": mount | {"damping": damping}})
    assert any("forces.mount" in notice for notice in simulate(model, until=0.1).notices) == warned


@pytest.mark.parametrize("tolerance", [1e-2, 1e-3, 1e-4, 1e-6, 1e-8, 1e-11])
@pytest.mark.parametrize(("stiffness", "damping"), [(1e10, 1e6), (1e8, 1e3)])
def test_a_stiff_damped_pendulum_raises_no_alarm(stiffness, damping, tolerance):
    rod = {"kind": "spring", "bodies": ["ground", "bob"], "points": [[0, 0], [1, 0]]}
    model = Model(
        gravity=DOWN, bodies={"bob": body(1)}, forces={"rod": rod | {"stiffness": stiffness, "damping": damping}}
    )
    result = simulate(model, until=1, tolerance=tolerance, samples=0)
    angle = solve_ivp(lambda _, y: [y[1], -G * math.cos(y[0])], (0, 1), [0, 0], rtol=1e-11, atol=1e-12).y[0, -1]
    assert result.final("bodies.bob.y") == approx(math.sin(angle), abs=max(1e-5, tolerance))
    assert not alarms(result)


def test_an_oil_film_under_time_stepping_is_right_or_says_so():
    model = load(FIXTURES / "film_under_moreau.toml")

    def peak(result):
        return np.hypot(result["joints.big_end.fx"], result["joints.big_end.fy"])[100:].max()

    stepped = simulate(model)
    assert peak(stepped) == approx(peak(simulate(model, method="events")), rel=0.02)
    assert all("big_end" in notice for notice in stepped.notices)
