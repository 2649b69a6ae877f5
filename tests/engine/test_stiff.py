"""Stiff elements under both methods: right, in few steps, and with no vibration lost that could be seen."""

import math

import numpy as np
import pytest
from parts import DOWN, FLOOR, G, body, box, circle, pin, slide, touch
from pytest import approx
from reference_cases import FOLDER, alarms
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.special import ellipj, ellipk

from mechsim import CustomForce, Model, load, simulate

FILM = FOLDER.parent / "fixtures" / "film_under_moreau.toml"
METHODS = {"events": {}, "moreau": {"method": "moreau", "step": 1e-3}}
each_method = pytest.mark.parametrize("method", METHODS)


def spring(first, second, start, end, stiffness, damping=0.0):
    return {
        "kind": "spring",
        "bodies": [first, second],
        "points": [start, end],
        "stiffness": stiffness,
        "damping": damping,
    }


def pendulum(stiffness, damping, **more):
    rod = spring("ground", "bob", [0, 0], [1, 0], stiffness, damping)
    return Model(gravity=DOWN, bodies={"bob": body(1, **more)}, forces={"rod": rod})


def swing(times):
    """A rigid pendulum's angle from the vertical, let go level."""
    return 2 * np.arcsin(math.sqrt(0.5) * ellipj(ellipk(0.5) - math.sqrt(G) * times, 0.5)[0])


def shortened(result):
    return [notice for notice in result.notices if "had to be shorter" in notice]


@pytest.mark.parametrize(("stiffness", "damping"), [(1e10, 1e6), (1e10, 0), (1e12, 1e7)])
def test_a_stiff_pendulum_swings_as_a_rigid_one_with_its_tension(stiffness, damping):
    result = simulate(pendulum(stiffness, damping), until=10)
    angle = swing(result.times)
    assert np.hypot(result["bodies.bob.x"] - np.sin(angle), result["bodies.bob.y"] + np.cos(angle)).max() < 3e-7
    assert result["forces.rod.value"] == approx(3 * G * np.cos(angle), abs=1e-3 * 3 * G)
    assert result.effort["evaluations"] < 1e5
    assert not result.notices


def test_sampling_does_not_change_an_implicit_run():
    ends = [simulate(pendulum(1e10, 1e6), until=2, samples=samples).state.positions for samples in (0, 7, 2001)]
    assert (np.array(ends) == ends[0]).all()


@pytest.mark.parametrize("speed", [1e-2, 1e-4])
def test_a_fast_vibration_that_the_tolerance_can_see_is_kept(speed):
    rate = 1e4
    model = Model(
        bodies={"a": body(velocity=[1 + speed, 0]), "b": body(1, velocity=[1 - speed, 0])},
        forces={"rod": spring("a", "b", [0, 0], [1, 0], rate**2 / 2)},
    )
    result = simulate(model, until=1)
    stretch = (result["bodies.b.x"] - result["bodies.a.x"] - 1) / 2
    assert np.hypot(result["bodies.a.vx"] - 1, rate * stretch) == approx(speed, rel=0.02)


def line_of(count, stiffness, damping):
    """Bodies in a row, listed out of order, on stiff springs. A soft one holds the first."""
    names = ["ground", *(f"b{i}" for i in range(count))]
    laws = [(100.0 * count, 0.0), *[(stiffness, damping)] * (count - 1)]
    order = np.random.default_rng(0).permutation(count).tolist()
    model = Model(
        bodies={f"b{i}": body(i + 1, velocity=[0.1, 0]) for i in order},
        forces={f"s{i}": spring(names[i], names[i + 1], [i, 0], [i + 1, 0], *laws[i]) for i in order},
    )
    differences = np.eye(count) - np.eye(count, k=-1)
    pulls = [-differences.T @ np.diag(values) @ differences for values in np.transpose(laws)]
    return model, np.block([[np.zeros((count, count)), np.eye(count)], pulls])


@each_method
def test_a_long_row_on_stiff_springs_costs_no_more_evaluations_than_a_short_one(method):
    efforts = []
    for count in (10, 60):
        model, system = line_of(count, 1e9, 1e5)
        result = simulate(model, until=1, samples=0, **METHODS[method])
        moved = (expm(system) @ np.repeat([0, 0.1], count))[:count]
        found = [result.final(f"bodies.b{i}.x") - i - 1 for i in range(count)]
        assert found == approx(moved, abs=1e-8 if method == "events" else 1e-5)
        assert not shortened(result)
        efforts.append(result.effort["evaluations" if method == "events" else "steps"])
    assert efforts[1] < 3 * efforts[0] < 1e5


@each_method
def test_a_block_rests_and_slides_on_compliant_contacts_in_long_steps(method):
    stiffness, friction = 1e10, 0.01
    model = Model(
        gravity=DOWN,
        bodies={"block": body(0, 0.0501, velocity=[1, 0])},
        shapes={"floor": FLOOR, "block": box("block", 0.2, 0.1)},
        contacts={"seat": touch("block", "floor", 0.3, friction, compliant=True, stiffness=stiffness)},
    )
    result = simulate(model, until=8, **METHODS[method])
    assert result.final("bodies.block.vx") == approx(1 - friction * G * 8, abs=1e-6)
    assert 0.05 - result.final("bodies.block.y") == approx((G / 2 / stiffness) ** (2 / 3), rel=1e-3)
    assert result["contacts.seat.normal_force"][100:] == approx(G, rel=1e-3)
    assert result.effort["steps"] < (500 if method == "events" else 8500)
    assert not alarms(result)


@each_method
def test_a_stiff_damper_on_a_jointed_arm_creeps_onto_a_stop(method):
    damping, drop = 1e3, 0.01
    model = Model(
        gravity=DOWN,
        bodies={"arm": body(0.1, mass=10)},
        joints={"hinge": pin("ground", "arm")},
        shapes={"floor": FLOOR | {"point": [0, -0.02 - drop]}, "arm": circle("arm", 0.02)},
        contacts={"stop": touch("arm", "floor")},
        forces={"drag": {"kind": "torsion-spring", "bodies": ["ground", "arm"], "stiffness": 0, "damping": damping}},
    )
    result = simulate(model, until=12, **METHODS[method])
    arrival = damping / G * math.atanh(drop / 0.1) + 0.105 / damping
    assert result.events["time"][0] == approx(arrival, abs=1e-5 if method == "events" else 2e-3)
    assert result.final("contacts.stop.normal_force") == approx(10 * G, rel=1e-3)
    assert sum(result.ledger.values()) == approx(-10 * G * drop, rel=1e-6 if method == "events" else 1e-3)
    assert result.effort["steps"] < (500 if method == "events" else 12010)


def test_a_contact_lifts_off_a_stiffly_driven_table_at_the_right_time():
    """The table follows a shaker through a stiff spring, and throws the ball when it falls faster than gravity."""
    rate, stroke = 10.0, 0.2

    def drive(time, _, table):
        lag = stroke * (1 - math.cos(rate * time)) - table.position[1]
        return 0, 1e10 * lag + 1e6 * (stroke * rate * math.sin(rate * time) - table.velocity[1])

    model = Model(
        gravity=DOWN,
        bodies={"table": body(), "ball": body(0, 0.15)},
        joints={"guide": slide("ground", "table", axis=(0, 1))},
        shapes={"table": box("table", 1, 0.1), "ball": circle("ball")},
        contacts={"seat": touch("ball", "table")},
        forces={"drive": CustomForce(bodies=["ground", "table"], law=drive)},
    )
    result = simulate(model, until=0.25, samples=0, max_step=0.01)
    lift = math.acos(-G / (stroke * rate**2)) / rate
    assert result.events["time"][-1] == approx(lift, abs=2e-5)
    assert result.final("bodies.ball.vy") == approx(stroke * rate * math.sin(rate * lift) - G * (0.25 - lift), abs=1e-6)
    assert result.effort["evaluations"] < 3e4


def anvil(damping):
    return Model(
        bodies={"anvil": body(mass=2), "ball": body(0.7, velocity=[-1, 0])},
        shapes={"anvil": circle("anvil"), "ball": circle("ball")},
        contacts={"hit": touch("ball", "anvil", 1)},
        forces={"mount": spring("ground", "anvil", [-1, 0], [0, 0], 2e8, damping)},
    )


def test_an_impact_sets_a_stiff_mount_ringing():
    """The ball leaves at a third of its speed, so the anvil takes eight ninths of the energy."""
    result = simulate(anvil(0), until=0.6)
    assert result.final("energy.kinetic") + result.final("energy.spring") == approx(0.5, rel=1e-5)
    stepped = simulate(anvil(0), until=0.6, **METHODS["moreau"])
    assert np.abs(stepped["bodies.anvil.vx"][-100:]).max() > 0.5 * 2 / 3
    assert "t = 0.49" in shortened(stepped)[0] or "t = 0.5" in shortened(stepped)[0]


def test_the_steps_grow_again_once_a_struck_mount_is_quiet():
    rate, decay = 1e4, 2e3
    result = simulate(anvil(4 * decay), until=100, samples=0)
    assert result.impact_counts["hit"] == 1
    assert result.final("bodies.ball.vx") == approx(1 / 3)
    assert result.ledger["forces.mount.damping"] == approx(-4 / 9, rel=1e-7)
    assert result.effort["steps"] < 100 * rate / 1000


@each_method
def test_a_damper_that_stops_a_body_at_once_books_its_energy(method):
    mount = spring("ground", "bob", [-1, 0], [0, 0], 0, 1e13)
    result = simulate(Model(bodies={"bob": body(velocity=[1, 0])}, forces={"mount": mount}), until=1, **METHODS[method])
    assert result.final("bodies.bob.vx") == approx(0, abs=1e-8 if method == "events" else 1e-4)
    assert result.ledger["forces.mount.damping"] == approx(-0.5, rel=1e-3)
    assert not result.notices


def test_a_law_that_is_stiff_only_for_a_while_is_followed_in_and_out():
    def drag(time):
        return 1e7 * math.exp(-(((time - 1) / 0.15) ** 2))

    def law(time, _, bob):
        return -100 * bob.position[0] - drag(time) * bob.velocity[0], 0

    model = Model(bodies={"bob": body(velocity=[1, 0])}, forces={"law": CustomForce(bodies=["ground", "bob"], law=law)})
    result = simulate(model, until=3, samples=0, max_step=0.05)
    rates = solve_ivp(
        lambda t, y: [y[1], -100 * y[0] - drag(t) * y[1]], (0, 3), [0, 1], "LSODA", rtol=1e-11, atol=1e-14
    )
    assert result.final(["bodies.bob.x", "bodies.bob.vx"]) == approx(rates.y[:, -1], abs=1e-7)
    assert result.effort["evaluations"] < 2e4


def test_islands_take_turns_with_their_own_methods():
    count = 40
    model = Model(
        gravity=DOWN,
        bodies={f"b{i}": body(3 * i + 1) for i in range(count)},
        forces={
            f"s{i}": spring("ground", f"b{i}", [3 * i, 0], [3 * i + 1, 0], 1e10, 1e6 * (1 + i)) for i in range(count)
        },
    )
    result = simulate(model, until=1, samples=0, tolerance=1e-10)
    assert result.state.positions[:, 1] == approx(-math.cos(swing(1.0)), abs=1e-6)
    assert result.effort["steps"] < 500 * count


def test_time_steps_of_a_stiff_pendulum_converge_with_order_two():
    misses = []
    for step in (1e-3, 2.5e-4):
        result = simulate(pendulum(1e10, 1e6), until=2, method="moreau", step=step)
        assert result.effort["steps"] <= 2 / step + 1
        assert result["forces.rod.value"] == approx(3 * G * np.cos(swing(result.times)), abs=0.1)
        assert not result.notices
        misses.append(abs(result.final("bodies.bob.x") - math.sin(swing(2.0))))
    assert misses[0] / misses[1] == approx(16, rel=0.25)


def test_time_steps_say_when_they_damp_a_vibration_and_keep_a_large_one():
    quiet = simulate(pendulum(1e10, 0), until=0.1, method="moreau", step=1e-3)
    assert ["forces.rod" in notice and "damped away" in notice for notice in quiet.notices] == [True]
    ringing = simulate(pendulum(1e10, 0, velocity=[0.5, 0]), until=0.1, method="moreau", step=1e-3)
    assert shortened(ringing)
    assert np.abs(ringing["forces.rod.value"][-200:]).max() > 0.5 * 1e5 / 2


def test_time_steps_are_shortened_where_newtons_method_fails():
    result = simulate(pendulum(1e12, 1e7), until=2, method="moreau", step=0.05)
    assert result.final("bodies.bob.x") == approx(math.sin(swing(2.0)), abs=0.01)
    assert shortened(result)
    assert result.effort["steps"] < 1e4


@pytest.mark.parametrize(("step", "close", "too_long"), [(1e-6, 1e-3, False), (1e-5, 1e-2, False), (1e-4, 4e-2, True)])
def test_time_steps_find_a_films_least_thickness(step, close, too_long):
    """The figure is that of explicit steps of order 8, at a tolerance of 1e-8."""
    result = simulate(load(FILM), step=step)
    assert result["joints.big_end.film"].min() == approx(3.30989e-6, rel=close)
    assert bool(result.notices) == too_long


def test_implicit_steps_find_it_too():
    result = simulate(load(FILM), method="events")
    assert result["joints.big_end.film"].min() == approx(3.30989e-6, rel=1e-5)
    assert result.effort["evaluations"] < 3e4
