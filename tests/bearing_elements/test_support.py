"""Bearings that carry their shaft."""

import math

import numpy as np
import pytest

import bearings
from mechsim import Body, Model, Revolute, simulate

FILM = {"diameter": 0.05, "length": 0.05, "clearance": 100e-6, "viscosity": 0.01}
JOURNAL = bearings.JournalBearing(**FILM)
POROUS = bearings.PorousBearing(**FILM, insert_length=0.03, layers=(0.003, 0.003), permeability=1e-13, sealed_back=True)
BALL = bearings.BallBearing(ball=0.008, count=9, pitch=0.04, clearance=5e-6, damping_time=1e-4)
METHODS = [{}, {"method": "moreau", "step": 2e-6}]
pytestmark = pytest.mark.filterwarnings("ignore::mechsim.Notice", "ignore::bearings.RangeWarning")


def rotor(bearing, mass, speed, driven=True):
    pin = Revolute(
        bodies=["ground", "rotor"], at=[0, 0], speed=speed if driven else None, bearing=bearing, support=True
    )
    body = Body(mass=mass, inertia=0.02, angular_velocity=speed)
    return Model(gravity=[0, -10], bodies={"rotor": body}, joints={"pin": pin})


def centre(result):
    return result["bodies.rotor.x"] + 1j * result["bodies.rotor.y"]


@pytest.mark.parametrize("method", METHODS)
def test_a_journal_settles_at_raimondi_and_boyds_point(method):
    # For length = diameter: Sommerfeld number 0.121, eccentricity 0.6, attitude 50.58°, (R / c) f = 3.22.
    speed = 200.0
    load = 250**2 * 0.01 * speed / math.tau * 0.05**2 / 0.121
    result = simulate(rotor(JOURNAL, load / 10, speed), until=0.25, **method)
    place = centre(result)[-1] / 100e-6
    assert abs(place) == pytest.approx(0.6, abs=0.005)
    assert math.degrees(np.angle(place * 1j)) == pytest.approx(50.58, abs=1)
    assert result.final("joints.pin.fy") == pytest.approx(load, rel=1e-3)
    assert result.final("joints.pin.film") == pytest.approx(100e-6 * (1 - abs(place)))
    loss = -np.gradient(result["work.joints.pin.bearing"], result.times)[-2]
    assert loss == pytest.approx(3.22 / 250 * load * 0.025 * speed, rel=0.02)
    assert result.summary()["energy"]["residual"] == pytest.approx(0, abs=1e-5)
    assert result.bearings["pin"].limits[0].value == pytest.approx(result["joints.pin.film"].min(), rel=0.01)


@pytest.mark.parametrize("bearing", [JOURNAL, POROUS], ids=["journal", "porous"])
def test_it_settles_at_the_calculators_eccentricity(bearing):
    point = bearing.check(load=300.0, speed=150.0)
    place = centre(simulate(rotor(bearing, 30.0, -150.0), until=0.5))[-1] / 100e-6
    assert abs(place) == pytest.approx(point.eccentricity, rel=0.01)
    assert np.angle(place * 1j) == pytest.approx(-point.attitude_angle, abs=0.01)


@pytest.mark.parametrize("share", [0.85, 1.15])
def test_a_light_rotor_whirls_at_half_speed_only_above_the_threshold(share):
    speed = share * JOURNAL.whirl_speed(load=300.0, rotor_mass=30.0)
    result = simulate(rotor(JOURNAL, 30.0, speed), until=200 * math.tau / speed, samples=4001)
    orbit = centre(result)[-600:] / 100e-6
    orbit -= orbit.mean()
    if share < 1:
        assert np.abs(orbit).max() < 0.01
    else:
        assert np.abs(orbit).min() > 0.5
        assert np.polyfit(result.times[-600:], np.unwrap(np.angle(orbit)), 1)[0] / speed == pytest.approx(0.5, abs=0.03)


def test_a_ball_bearing_shakes_at_its_ball_pass_frequency():
    result = simulate(rotor(BALL, 15.0, 60.0), until=1.1, samples=2201)
    height = result["bodies.rotor.y"][200:]
    spectrum = np.abs(np.fft.rfft((height - height.mean()) * np.hanning(len(height)), 2**16))
    found = np.fft.rfftfreq(2**16, 5e-4)[spectrum.argmax()]
    assert found == pytest.approx(9 / 2 * (1 - 0.008 / 0.04) * 60 / math.tau, rel=2e-3)
    assert result["joints.pin.fy"][200:].mean() == pytest.approx(150, rel=1e-3)


@pytest.mark.parametrize("method", [{}, {"method": "moreau", "step": 1e-5}])
def test_a_slow_shaft_touches_down_and_rubs_with_boundary_friction(method):
    thin = bearings.JournalBearing(**{**FILM, "viscosity": 1e-4}, roughness=10e-6, friction=0.1)
    result = simulate(rotor(thin, 100.0, 0.05), until=1.5, **method)
    place = centre(result)[-1]
    overlap = method.get("step", 0) * math.sqrt(2 * 10 * 90e-6)  # one time step at the speed of a free fall
    assert 90e-6 - 1e-8 < abs(place) <= np.abs(centre(result)).max() < 90e-6 + 1e-8 + overlap
    # It climbs the wall against its turning, up to the angle of friction.
    assert np.angle(place * 1j) == pytest.approx(-math.atan(0.1), rel=0.02)
    torque = -np.gradient(result["work.joints.pin.friction"], result.times)[-2] / 0.05
    assert torque == pytest.approx(1000 * 0.025 * math.sin(math.atan(0.1)), rel=0.02)
    assert not result.bearings["pin"].ok
    assert any("surfaces touch" in notice for notice in result.notices)


def turning_bush(bearing, bush_speed, shaft_speed, angles=(0, 0)):
    return Model(
        gravity=[0, -10],
        bodies={
            "bush": Body(mass=1, inertia=1, position=[1, 2], angle=angles[0], angular_velocity=bush_speed),
            "rotor": Body(mass=30, inertia=0.02, position=[1, 2], angle=angles[1], angular_velocity=shaft_speed),
        },
        joints={
            "mount": Revolute(bodies=["ground", "bush"], at=[1, 2], speed=bush_speed),
            "pin": Revolute(
                bodies=["bush", "rotor"], at=[1, 2], speed=shaft_speed - bush_speed, bearing=bearing, support=True
            ),
        },
    )


def test_under_a_fixed_load_the_film_answers_to_the_sum_of_the_two_speeds():
    point = JOURNAL.check(load=300.0, speed=150.0)
    place = (centre(simulate(turning_bush(JOURNAL, 100.0, 50.0), until=0.5))[-1] - (1 + 2j)) / 100e-6
    assert abs(place) == pytest.approx(point.eccentricity, rel=0.03)
    assert np.angle(place * 1j) == pytest.approx(point.attitude_angle, abs=0.1)


def test_the_bodies_start_angles_do_not_matter():
    plain, turned = (
        centre(simulate(turning_bush(BALL, 20.0, -40.0, angles), until=0.03, tolerance=1e-11))
        for angles in ((0, 0), (0.7, -1.9))
    )
    assert np.abs(plain - (1 + 2j)).max() > 5e-6
    assert np.abs(plain - turned).max() < 1e-9
