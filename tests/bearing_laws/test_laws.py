"""The scalar laws that a simulator calls, against the solver, closed forms and motion integrated by SciPy."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from bearing_laws.examples import BALL, JOURNAL, PLAIN, POROUS, WOOD, beyond_range
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import solve_ivp

from bearings import Duty
from bearings.film.grid import Resolution
from bearings.film.reynolds import Ring

UNFED = replace(POROUS, feed_pressure=0)
OILED = replace(BALL, kinematic_viscosity=20e-6)
FILMS = {"journal": JOURNAL, "fed": POROUS, "unfed": UNFED}
CLEARANCE = JOURNAL.clearance
quick = settings(max_examples=150, deadline=None, derandomize=True)


def bound(law):
    return partial(law.function, law.numbers.tolist())


@pytest.mark.parametrize("bearing", [PLAIN, WOOD, OILED, JOURNAL, POROUS], ids=lambda each: type(each).__name__)
def test_resistance_is_finite_and_has_no_kink(bearing):
    torque = bound(bearing.resistance())
    assert all(0 <= torque(load, speed) < math.inf for load in (0, 1e-300, 1, 1e9) for speed in (0, 1e-300, 1, 1e5))

    def sharpest_bend(points):
        return np.abs(np.diff([torque(2000, speed) for speed in np.geomspace(0.3, 300, points)], 2)).max()

    # A four times finer step cuts second differences 16-fold on a smooth curve, but only about 4-fold at a kink.
    assert sharpest_bend(1601) <= sharpest_bend(401) / 10


@beyond_range
@pytest.mark.parametrize(("name", "tolerance"), [("journal", 1e-3), ("fed", 0.02), ("unfed", 3e-3)])
def test_steady_film_laws_agree_with_the_calculator(name, tolerance):
    bearing = FILMS[name]
    support, resistance = bound(bearing.support()), bound(bearing.resistance())
    for eccentricity in 0.03, 0.3, 0.6, 0.85, 0.95:
        for speed in 3.0, 100.0:
            point = bearing.check(speed=speed, eccentricity=eccentricity)
            fx, fy, torque, film = support(eccentricity * CLEARANCE, 0, 0, 0, 0, speed)
            expected = -point.load * np.exp(-1j * point.attitude_angle)
            assert complex(fx, fy) == approx(expected, rel=tolerance)
            assert (-torque, resistance(point.load, speed)) == approx([point.torque] * 2, rel=tolerance)
            assert film == approx(point.min_film)


@pytest.mark.parametrize(
    ("name", "typical", "worst"), [("journal", 1e-3, 5e-3), ("fed", 2e-3, 0.08), ("unfed", 2e-3, 0.01)]
)
def test_error_of_the_squeeze_table(name, typical, worst):
    bearing, random, errors = FILMS[name], np.random.default_rng(0), []
    support = bound(bearing.support())
    for _ in range(60):
        eccentricity, heading = random.uniform(0, 0.96), random.uniform(-math.pi, math.pi)
        velocity = 10 ** random.uniform(-5, -1.5) * np.array([math.cos(heading), math.sin(heading)])
        film = Ring(eccentricity, 1.0, getattr(bearing, "_insert", None), Resolution(60, 6, 5))
        pressure, _ = film.solve(0.03 * 500**2 * velocity / CLEARANCE, getattr(bearing, "feed_pressure", 0.0))
        exact = complex(*film.force(pressure)) * 0.025**2
        errors.append(abs(complex(*support(eccentricity * CLEARANCE, 0, *velocity, 0, 0)[:2]) / exact - 1))
    assert np.median(errors) < typical
    assert max(errors) < worst


def test_squeeze_force_of_a_short_bearing():
    short = replace(JOURNAL, length=1e-3)
    fx, fy, _, _ = bound(short.support())(0, 0, 1e-3, 0, 0, 0)
    assert (fx, fy) == approx((-math.pi / 2 * 0.03 * 0.025 * short.length**3 / CLEARANCE**3 * 1e-3, 0), rel=5e-3)


states = st.tuples(
    st.floats(0, 1.1), st.floats(-4, 4), st.floats(-0.1, 0.1), st.floats(-0.1, 0.1), st.floats(-500, 500)
)


@quick
@given(st.sampled_from(["journal", "unfed"]), states, st.booleans())
def test_an_unfed_film_never_gives_energy(name, state, turning):
    eccentricity, place, vx, vy, speed = state
    speed *= turning
    offset = eccentricity * CLEARANCE
    fx, fy, torque, _ = bound(FILMS[name].support())(
        offset * math.cos(place), offset * math.sin(place), vx, vy, 0, speed
    )
    assert -math.inf < fx * vx + fy * vy + torque * speed <= 0


@quick
@given(st.sampled_from(list(FILMS)), states)
def test_a_film_has_no_favoured_direction_or_sense(name, state):
    eccentricity, place, vx, vy, speed = state
    support, turn = bound(FILMS[name].support()), np.exp(1j * place)
    fx, fy, torque, _ = support(eccentricity * CLEARANCE, 0, vx, vy, 0, speed)
    offset, velocity = eccentricity * CLEARANCE * turn, complex(vx, -vy) * turn
    mirrored = support(offset.real, offset.imag, velocity.real, velocity.imag, 0, -speed)
    assert complex(*mirrored[:2]) == approx(complex(fx, -fy) * turn, rel=1e-7, abs=1e-7)
    assert mirrored[2] == approx(-torque, rel=1e-7, abs=1e-7)


def orbit(bearing, load, mass, speed, start, until):
    support = bound(bearing.support())

    def rates(time, state):
        fx, fy, _, _ = support(*state, speed * time, speed)
        return state[2], state[3], (fx + load) / mass, fy / mass

    times = np.linspace(0, until, 2000)
    solution = solve_ivp(rates, (0, until), [start.real, start.imag, 0, 0], "LSODA", times, rtol=1e-7, atol=1e-12)
    return times, solution.y[0] + 1j * solution.y[1]


def resting_place(point):
    return point.eccentricity * CLEARANCE * np.exp(1j * point.attitude_angle)


@beyond_range
@pytest.mark.parametrize("name", ["journal", "fed"])
def test_a_loaded_shaft_settles_where_the_calculator_says(name):
    _, path = orbit(FILMS[name], 2000, 200, 100, 0j, 1.0)
    assert path[-1] == approx(resting_place(FILMS[name].check(2000, 100)), rel=2e-3)


@pytest.mark.parametrize("factor", [0.93, 1.07])
def test_whirl_starts_at_the_predicted_speed(factor):
    speed = factor * JOURNAL.whirl_speed(5000, 500)
    centre = resting_place(JOURNAL.check(5000, speed))
    times, path = orbit(JOURNAL, 5000, 500, speed, 1.05 * centre, 400 / speed)
    whirl = path - path[1000:].mean()
    assert (np.abs(whirl[-200:]).max() > np.abs(whirl[200:400]).max()) == (factor > 1)
    assert np.polyfit(times[200:], np.unwrap(np.angle(whirl[200:])), 1)[0] / speed == approx(0.5, abs=0.04)


def test_stribeck_curve():
    torque = bound(JOURNAL.resistance())
    lift_off = 2000 / JOURNAL.check(speed=1.0, eccentricity=0.959).load
    assert torque(2000, 0) == approx(JOURNAL.friction * 2000 * 0.025)
    assert np.all(np.diff([torque(2000, share * lift_off) for share in (0, 0.1, 0.5, 0.9, 1)]) < 0)
    assert np.all(np.diff([torque(2000, share * lift_off) for share in (1, 2, 10, 100)]) > 0)
    assert torque(0, 100) == approx(0.29452, rel=2e-5)
    assert bound(POROUS.resistance())(100, 0) == approx(0, abs=1e-12)  # the feed lifts it


def test_ball_support_carries_the_calculators_load():
    result, support = OILED.check(3000, 100), bound(replace(OILED, damping_time=0).support())
    assert support(result.deflection, 0, 0, 0, 0, 100) == approx((-3000, 0, -result.torque, result.max_ball_load))
    assert support(0, 0.99 * BALL.clearance, 0, 0, 1, 0) == (0, 0, 0, 0)
    ball_pass = 100 / result.outer_race_frequency
    assert support(result.deflection, 0, 0, 0, ball_pass, 0)[0] == approx(-3000)
    assert support(result.deflection, 0, 0, 0, ball_pass / 2, 0)[0] != approx(-3000, rel=1e-3)


def test_elastic_balls_do_no_work_round_a_loop_and_damped_ones_take_some():
    def work(bearing):
        support, total = bound(bearing.support()), 0.0
        for phase in np.linspace(0, math.tau, 2000, endpoint=False):
            place = np.array([2e-5 + 1e-5 * math.cos(phase), 1e-5 * math.sin(phase), 0.7 + math.sin(phase + 1)])
            rate = np.array([-1e-5 * math.sin(phase), 1e-5 * math.cos(phase), math.cos(phase + 1)])
            total += support(*place[:2], *rate[:2], place[2], rate[2])[:3] @ rate * math.tau / 2000
        return total

    assert work(replace(BALL, hysteresis=0, damping_time=0)) == approx(0, abs=1e-9)
    assert work(replace(BALL, hysteresis=0, damping_time=1e-3)) < -1e-6


def test_verdicts_on_a_run():
    duty = Duty(peak_load=2000, peak_load_speed=1e5, least_speed=20, peak_speed=100, least_speed_per_load=0.01)
    assert [limit.value for limit in PLAIN.verdict(duty).limits] == approx([312500, 4, 625000])
    assert "0.8 to 4 m/s is not within 2 to 5 m/s" in WOOD.verdict(duty).warning
    assert BALL.verdict(duty).limits[0].value == approx(BALL.check(2000, 0).inner_stress)
    assert BALL.verdict(replace(duty, peak_measure=4522.6)).limits[0].value == approx(
        BALL.check(8900, 0).inner_stress, rel=1e-4
    )
    assert JOURNAL.verdict(duty).limits[0].value == approx(JOURNAL.check(2000, 20).min_film, rel=1e-3)
    assert (JOURNAL.verdict(duty).ok, JOURNAL.verdict(duty).warning) == (True, None)
    assert "cannot fill" in POROUS.verdict(duty).warning
    for touching in (
        replace(duty, least_speed_per_load=0),
        replace(duty, least_measure=CLEARANCE - JOURNAL.touch_offset),
    ):
        assert not JOURNAL.verdict(touching).ok
        assert "surfaces touch" in JOURNAL.verdict(touching).warning
    assert JOURNAL.verdict(Duty(0, 0, 0, 0)).limits[0].value == CLEARANCE
