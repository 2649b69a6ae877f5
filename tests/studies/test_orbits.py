"""Periodic orbits and their multipliers, against closed forms and independent integrations."""

import math

import numpy as np
import pytest
from reference_cases import FOLDER
from scipy.integrate import solve_ivp
from scipy.special import ellipk

import mechsim
from mechsim import Model, ModelError
from mechsim.studies import NoOrbit, find_orbit

pytestmark = pytest.mark.filterwarnings("ignore::mechsim.Notice")
G = 9.81
GROUNDED = {"bodies": ["ground", "part"], "at": [0, 0]}
RAIL = {"kind": "prismatic", **GROUNDED, "axis": [1, 0]}
UNIT = {"mass": 1, "inertia": 1}


def table(acceleration):
    amplitude = acceleration * G / (40 * math.pi) ** 2
    return mechsim.load(FOLDER / "vibrating_table.toml", {"joints.shaker.oscillate.amplitude": amplitude})


def table_multipliers(acceleration, e=0.5):
    """One bounce a cycle: the map's determinant is e², and its trace follows from the table's acceleration then."""
    sine = math.sqrt(acceleration**2 - (math.pi * (1 - e) / (1 + e)) ** 2)
    return sorted(np.roots([1, -(1 + e * e - (1 + e) ** 2 * sine), e * e]), key=lambda m: (-abs(m), -m.imag))


def driven_swager(stop=0.1, **more):
    stops = {f"joints.slot_{side}.restitution.1": stop for side in "ab"}
    speeds = {"joints.outer.speed": 18.84, "joints.inner.speed": -24.07}
    return mechsim.load(FOLDER / "swager.toml", {**speeds, **stops, **more})


@pytest.mark.parametrize("acceleration", [1.2, 1.4, 1.6, 1.8])
def test_table_has_the_closed_form_multipliers_stable_or_not(acceleration):
    orbit = find_orbit(table(acceleration))
    assert orbit.period == pytest.approx(0.05, rel=1e-12)
    assert orbit.multipliers == pytest.approx(table_multipliers(acceleration), abs=1e-5)
    assert orbit.stable == (acceleration < 1.5268237)
    assert orbit.neutral == 2  # the ball's sideways speed and its spin


def test_table_doubles_where_it_should():
    assert find_orbit(table(1.5268237)).multipliers[0] == pytest.approx(-1, abs=1e-5)
    doubled = find_orbit(table(1.6), cycles=2)
    impulses = doubled.result.impacts("hit")["normal_impulse"]
    assert doubled.stable and doubled.period == pytest.approx(0.1)
    assert np.prod(doubled.multipliers) == pytest.approx(0.5**4, rel=1e-4)
    assert impulses.sum() == pytest.approx(G * 0.1) and np.ptp(impulses) > 0.01


def test_table_orbit_that_skips_a_cycle_is_not_taken_for_the_one_that_does_not():
    amplitude, rise = 2.2 * G / (40 * math.pi) ** 2, G * 0.05
    phase = math.acos(rise / 3 / (amplitude * 40 * math.pi))
    ago = 0.05 - phase / (40 * math.pi)
    height = 0.1 + amplitude * math.sin(phase) + rise * ago - G * ago**2 / 2
    orbit = find_orbit(table(2.2).updated({"bodies.ball.position.1": height, "bodies.ball.velocity.1": rise - G * ago}))
    assert (orbit.period, orbit.result.impact_counts["hit"]) == (pytest.approx(0.1), 1)


@pytest.mark.parametrize("changes", [{}, {"bodies.bird.angular_velocity": -3, "run.until": 0.05}])
def test_woodpecker(changes):
    orbit = find_orbit(mechsim.load(FOLDER / "woodpecker.toml", changes))
    assert orbit.period == pytest.approx(0.1307475, abs=1e-7)
    assert orbit.multipliers[0] == pytest.approx(-0.05, abs=0.002) and np.abs(orbit.multipliers[1:]).max() < 1e-4
    assert orbit.advance["sleeve"][1] == pytest.approx(-0.0144969111, abs=1e-7)


def test_swager_repeats_after_one_pitch_of_its_rollers():
    orbit = find_orbit(driven_swager())
    assert orbit.period == pytest.approx(math.tau / 12 / 42.91, rel=1e-12)
    assert np.abs(orbit.multipliers).max() < 1e-4  # the slider comes to rest, and forgets everything


def test_gravity_is_left_out_of_a_rotor_only_with_a_notice():
    heavy = driven_swager(gravity=[0, -G])
    with pytest.warns(mechsim.Notice, match="Gravity was left out"):
        assert find_orbit(heavy).weightless
    with pytest.raises(NoOrbit, match="do not come back into step"):
        find_orbit(heavy, exact=True)


def test_built_in_swager_repeats_at_its_strike_frequency():
    orbit = find_orbit("swager")
    assert orbit.stable and 1 / orbit.period == pytest.approx(81.95, rel=1e-3)


def test_unstable_orbit_on_which_two_impacts_coincide():
    """Motors let the order of the two sliders' impacts matter. Stiff ones come close to drives, which do not."""
    rigid = find_orbit(driven_swager(0.56, **{f"joints.slot_{side}.friction": 0.18 for side in "ab"}), cycles=2)
    motored = find_orbit(mechsim.load("swager", {"stop_restitution": 0.56, "gravity": 0}), cycles=2)
    assert not motored.stable
    assert motored.multipliers[0] == pytest.approx(rigid.multipliers[0], rel=0.02)


def test_pitch_stands_in_for_copies():
    model = driven_swager()
    rollers = {
        f"shapes.roller{k}": {"kind": "circle", "body": "outer", "radius": 0.02, "center": [x.real, x.imag]}
        for k in range(12)
        for x in [0.122 * np.exp(1j * k * math.tau / 12)]
    }
    pairs = {f"contacts.strike_{side}.between.0": "roller*" for side in "ab"}
    model = model.updated({"shapes.rollers": None, **rollers, **pairs})
    assert find_orbit(model).period == pytest.approx(math.tau / 42.91)
    assert find_orbit(model, pitches={"outer": "30 deg"}).period == pytest.approx(math.tau / 42.91 / 12)
    with pytest.raises(NoOrbit):
        find_orbit(model, pitches={"outer": "20 deg"}, cycles=1)


def test_forced_linear_oscillator_without_impacts():
    shaker = {**RAIL, "bodies": ["ground", "base"], "oscillate": {"amplitude": 0.01, "frequency": 2}}
    spring = {"kind": "spring", "bodies": ["base", "part"], "points": [[-1, 0], [0, 0]], "stiffness": 100}
    model = Model(
        bodies={"base": UNIT, "part": UNIT},
        joints={"shaker": shaker, "rail": RAIL},
        forces={"spring": {**spring, "damping": 0.02}},
    )
    root = complex(-0.01, math.sqrt(100 - 0.01**2))
    expected = sorted(np.exp(0.5 * np.array([root, root.conjugate()])), key=lambda m: -m.imag)
    assert find_orbit(model).multipliers == pytest.approx(expected, abs=1e-5)


def with_law(law, until=20, **start):
    force = mechsim.CustomForce(
        bodies=["ground", "part"], law=lambda t, _, b: (law(t, b.position[0], b.velocity[0]), 0)
    )
    return Model(run={"until": until}, bodies={"part": {**UNIT, **start}}, joints={"rail": RAIL}, forces={"own": force})


def test_van_der_pol():
    orbit = find_orbit(with_law(lambda _, x, v: (1 - x * x) * v - x, velocity=[1, 0]))
    assert orbit.period == pytest.approx(6.6632868593, abs=1e-7)
    start = [orbit.state.positions[0, 0], orbit.state.velocities[0, 0], 0]
    path = solve_ivp(
        lambda _, s: [s[1], (1 - s[0] ** 2) * s[1] - s[0], 1 - s[0] ** 2], (0, orbit.period), start, rtol=1e-10
    )
    assert orbit.multipliers == pytest.approx([math.exp(path.y[2, -1])], abs=1e-5)  # Liouville's formula


def test_period_of_a_force_in_python_can_be_given():
    model = with_law(lambda t, x, v: math.sin(math.pi * t) - x - 0.5 * v, until=10)
    assert np.abs(find_orbit(model, period="2 s").multipliers) == pytest.approx([math.exp(-0.5)] * 2, abs=1e-5)


def test_pendulum_keeps_its_amplitude_and_is_one_of_a_family():
    body = {"mass": 1, "inertia": 0.1, "position": [1, 0]}
    orbit = find_orbit(Model(gravity=[0, -G], bodies={"part": body}, joints={"pin": {"kind": "revolute", **GROUNDED}}))
    assert orbit.period == pytest.approx(4 * math.sqrt(1.1 / G) * ellipk(0.5), rel=1e-8)
    assert (orbit.neutral, len(orbit.multipliers)) == (1, 0)


def test_rimless_wheel_walks_down_a_slope_a_spoke_at_a_time():
    slope, half = 0.2, math.pi / 8
    model = Model(
        gravity=[G * math.sin(slope), -G * math.cos(slope)],
        run={"until": 5},
        bodies={"part": {"mass": 1, "inertia": 0.2, "position": [0, 1], "velocity": [1, 0], "angular_velocity": -1}},
        shapes={
            "feet": {"kind": "circle", "body": "part", "radius": 0, "center": [0, -1], "copies": 8},
            "ramp": {"kind": "plane", "body": "ground", "point": [0, 0], "normal": [0, 1]},
        },
        contacts={"step": {"between": ["feet", "ramp"], "friction": 5}},
    )
    orbit = find_orbit(model)
    kept = (0.2 + math.cos(2 * half)) / 1.2  # of the spin, at each step
    assert orbit.multipliers[0] == pytest.approx(kept**2, abs=1e-4)
    assert orbit.advance["part"] == pytest.approx([2 * math.sin(half), 0, -2 * half], abs=1e-7)


def test_an_orbit_that_only_just_sticks_is_not_called_stable():
    """A block on a belt swings for ever at any smaller amplitude, and sticking trims a larger one: 1 and 0."""
    model = Model(
        gravity=[0, -G],
        run={"until": 5},
        bodies={"belt": UNIT, "part": UNIT},
        joints={
            "drive": {**RAIL, "bodies": ["ground", "belt"], "speed": 0.1},
            "rub": {**RAIL, "bodies": ["belt", "part"], "friction": 0.3},
        },
        forces={"k": {"kind": "spring", "bodies": ["ground", "part"], "points": [[-1, 0], [0, 0]], "stiffness": 100}},
    )
    orbit = find_orbit(model)
    assert orbit.period == pytest.approx(math.tau / 10) and orbit.verdict == "stability uncertain"


def test_gear_train_repeats_when_its_slowest_crank_does():
    model = Model(
        gravity=[0, -G],
        bodies={"part": UNIT, "wheel": {**UNIT, "position": [1.1, 0]}},
        joints={
            "pin": {"kind": "revolute", **GROUNDED, "speed": 10},
            "axle": {"kind": "revolute", "bodies": ["ground", "wheel"], "at": [1, 0]},
            "mesh": {"kind": "gear", "bodies": ["part", "wheel"], "ratio": -0.37, "backlash": 0.05},
        },
    )
    orbit = find_orbit(model)
    assert orbit.period == pytest.approx(math.tau / 3.7) and sum(orbit.result.impact_counts.values()) >= 2


@pytest.mark.parametrize(
    ("case", "reason"), [("swager", "running down"), ("bounce", "at rest"), ("thin_wall", "never")]
)
def test_no_orbit_says_why(case, reason):
    with pytest.raises(NoOrbit, match=reason):
        find_orbit(FOLDER / f"{case}.toml")


@pytest.mark.parametrize("options", [{"cycles": 0}, {"period": "3 m"}, {"settle": -1}, {"pitches": {"bal": 1}}])
def test_bad_options_are_named(options):
    with pytest.raises(ModelError, match=next(iter(options))[:5]):
        find_orbit(table(1.2), **options)
