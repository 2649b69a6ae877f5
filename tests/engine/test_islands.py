"""Parts that do not touch keep their own clocks, and move as they would alone."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from planar import seeds
from pytest import approx

from mechsim import Model, simulate
from mechsim.kernel.data.schedule import Schedule
from mechsim.kernel.events.queue import clear_queue, first_due, set_due
from mechsim.kernel.runtime.views import record
from mechsim.running.simulation import Simulation

GRAVITY = 9.81
FLOOR = {"floor": {"kind": "plane", "body": "ground", "point": [0, 0], "normal": [0, 1]}}


def clocks(numbers, **run):
    """Each pendulum has its own length, strikes its own stop, and has a spring and friction in its pin."""
    keys = {"bodies": {}, "joints": {}, "forces": {}}
    for i in numbers:
        name, ends = f"p{i}", ["ground", f"p{i}"]
        keys["bodies"][name] = {"mass": 1, "inertia": 0.01, "position": [3 * i + 0.3 + 0.037 * i, 0]}
        stop = {"limits": [-1.6, 1], "restitution": 0.9, "friction": 0.1, "radius": 0.01}
        keys["joints"][name] = {"kind": "revolute", "bodies": ends, "at": [3 * i, 0], **stop}
        keys["forces"][name] = {"kind": "torsion-spring", "bodies": ends, "stiffness": 0.1, "damping": 0.01}
    return Model(gravity=[0, -GRAVITY], run={"until": 2, "tolerance": 1e-10, **run}, **keys)


def discs(count, seed, gravity=0.0):
    random = np.random.default_rng(seed)
    side = math.ceil(math.sqrt(count))
    centres = 0.5 + np.array([divmod(i, side) for i in range(count)]) + random.uniform(-0.1, 0.1, (count, 2))
    radii, speeds = random.uniform(0.15, 0.3, count), random.standard_normal((count, 2))
    walls = [(0, [1, 0]), (0, [0, 1]), (side, [-1, 0]), (side, [0, -1])]
    model = Model(
        gravity=[0, -gravity],
        bodies={
            f"d{i}": {"mass": radii[i] ** 2, "inertia": 1, "position": centres[i], "velocity": speeds[i]}
            for i in range(count)
        },
        shapes={f"d{i}": {"kind": "circle", "body": f"d{i}", "radius": radii[i]} for i in range(count)}
        | {
            f"w{i}": {"kind": "plane", "body": "ground", "point": [at, at], "normal": normal}
            for i, (at, normal) in enumerate(walls)
        },
        contacts={"hit": {"between": ["d*", "*"], "restitution": 1}},
    )
    return model, side, centres, speeds, radii


def billiards(side, centres, speeds, radii, until):
    """Every disc moves to every collision, which is found among all pairs."""
    x, v, masses, time, times = centres.copy(), speeds.copy(), radii**2, 0.0, []
    while True:
        d, u = x[:, None] - x, v[:, None] - v
        closing, apart = (d * u).sum(2), (d * d).sum(2) - (radii[:, None] + radii) ** 2
        root = closing**2 - (u * u).sum(2) * apart
        with np.errstate(all="ignore"):
            mutual = np.where((closing < 0) & (root > 0), apart / (np.sqrt(root) - closing), math.inf)
        walls = (np.where(v > 0, side - radii[:, None], radii[:, None]) - x) / v
        wait = min(mutual.min(), walls.min(), until - time)
        x += wait * v
        if wait == until - time:
            return x, times
        time += wait
        times.append(time)
        if wait == walls.min():
            v[np.unravel_index(walls.argmin(), walls.shape)] *= -1
            continue
        i, j = np.unravel_index(mutual.argmin(), mutual.shape)
        normal = (x[i] - x[j]) / (radii[i] + radii[j])
        push = 2 * normal * (normal @ (v[i] - v[j])) / (masses[i] + masses[j])
        v[i], v[j] = v[i] - masses[j] * push, v[j] + masses[i] * push


def yard(boxes):
    """A ball bounces beside boxes at rest."""
    bodies = {f"b{i}": {"mass": 1, "inertia": 0.01, "position": [1 + 0.3 * i, 0.1]} for i in range(boxes)}
    shapes = {name: {"kind": "box", "body": name, "size": [0.2, 0.2]} for name in bodies}
    return Model(
        gravity=[0, -GRAVITY],
        run={"until": 3, "samples": 31},
        bodies={**bodies, "ball": {"mass": 1, "inertia": 0.01, "position": [0, 0.11]}},
        shapes={**FLOOR, **shapes, "ball": {"kind": "circle", "body": "ball", "radius": 0.1}},
        contacts={
            "bounce": {"between": ["ball", "floor"], "restitution": 1},
            "rest": {"between": ["*", "*"], "friction": 0.5},
        },
    )


def test_machines_side_by_side_move_as_each_does_alone():
    together = simulate(clocks(range(6)))
    alone = [simulate(clocks([i])) for i in range(6)]
    for one in alone:
        for signal in one.signals:
            if not signal.startswith("energy."):
                assert together[signal] == approx(one[signal], abs=1e-5), signal
    for signal in ("energy.kinetic", "energy.spring"):
        assert together[signal] == approx(sum(one[signal] for one in alone), abs=1e-6)
    assert (np.diff(together.events["time"]) >= 0).all()
    assert together.impact_counts == {name: count for one in alone for name, count in one.impact_counts.items()}


def test_an_event_costs_no_steps_of_the_machines_beside_it():
    together = simulate(clocks(range(24)), samples=0).effort["steps"]
    assert together < 1.2 * sum(simulate(clocks([i]), samples=0).effort["steps"] for i in range(24))


def test_what_rests_takes_few_steps_and_still_reports_its_load():
    few, many = simulate(yard(1)), simulate(yard(60))
    assert many.impact_counts["bounce"] == few.impact_counts["bounce"] > 30
    assert many.effort["steps"] - few.effort["steps"] < 60 * 6
    assert many["contacts.rest.normal_force"] == approx(60 * GRAVITY, rel=1e-9)
    assert many["bodies.ball.y"] == approx(few["bodies.ball.y"], abs=1e-9)


@settings(max_examples=8)
@given(seeds, st.sampled_from([3, 40]))
def test_a_gas_collides_as_a_search_of_all_pairs_says(seed, count):
    model, *start = discs(count, seed)
    centres, times = billiards(*start, 1.0)
    result = simulate(model, until=1, samples=0)
    assert result.impacts()["time"] == approx(times, abs=1e-8)
    assert result.state.positions[:, :2] == approx(centres, abs=1e-7)


@pytest.mark.parametrize("model", [discs(40, 1, GRAVITY)[0], clocks(range(4))], ids=["discs", "clocks"])
def test_what_is_recorded_changes_no_bit_of_the_motion(model):
    ways = [{"samples": 0, "record_events": False}, {"samples": 7}, {"samples": 3001}]
    first, *others = (simulate(model, until=2, **way).state for way in ways)
    for state in others:
        assert state.positions.tolist() == first.positions.tolist()
        assert state.velocities.tolist() == first.velocities.tolist()


def test_a_look_at_the_run_so_far_is_of_one_instant_and_changes_nothing():
    model = discs(100, 2, GRAVITY)[0]
    whole, looks = simulate(model, until=6, samples=61), []
    simulation = Simulation(model, {"until": 6, "samples": 61})
    result, _ = simulation.finish(lambda _: looks.append(simulation.so_far().summary()))
    assert looks and all(abs(look["energy"]["change"]) < 1e-9 for look in looks)
    assert result["energy.kinetic"].tolist() == whole["energy.kinetic"].tolist()


def test_stopping_at_an_impact_brings_all_islands_to_its_time():
    model, *start = discs(40, 3)
    result = simulate(model, until=5, stop_after=("hit", 25))
    assert result.end_time == approx(billiards(*start, 2.0)[1][24], abs=1e-9)
    assert result.state.positions[:, :2] == approx(billiards(*start, result.end_time)[0], abs=1e-8)


def test_impacts_at_one_instant_are_one_event_however_far_apart():
    balls = {f"b{i}": {"mass": 1, "inertia": 1, "position": [5 * i, 1.1]} for i in range(5)}
    shapes = {name: {"kind": "circle", "body": name, "radius": 0.1} for name in balls}
    contacts = {"hit": {"between": ["b*", "floor"], "restitution": 1}}
    result = simulate(Model(gravity=[0, -GRAVITY], bodies=balls, shapes=FLOOR | shapes, contacts=contacts), until=0.5)
    assert result.impact_counts == {"hit": 1}
    assert result.events["time"] == approx([math.sqrt(2 / GRAVITY)])
    assert result.events["normal_impulse"] == approx([5 * 2 * math.sqrt(2 * GRAVITY)])


def test_a_part_that_falls_for_ever_is_cheap_and_can_still_strike():
    balls = {f"b{i}": {"mass": 1, "inertia": 1, "position": [1e3 * i, 0]} for i in range(300)}
    shapes = {name: {"kind": "circle", "body": name, "radius": 0.01} for name in balls}
    shapes["anvil"] = {"kind": "circle", "body": "ground", "center": [0, -5e6], "radius": 0.01}
    contacts = {"hit": {"between": ["b0", "*"], "restitution": 1}}
    model = Model(gravity=[0, -10], bodies=balls, shapes=shapes, contacts=contacts)
    result = simulate(model, until=1500, samples=0)
    assert result.events["time"] == approx([math.sqrt(2 * (5e6 - 0.02) / 10)], rel=1e-12)


@given(st.integers(1, 9), st.lists(st.tuples(st.integers(0, 8), st.sampled_from([0.0, 1.0, 2.0, math.inf]))))
def test_the_queue_gives_the_earliest_and_of_equals_the_lowest(count, changes):
    schedule = record(Schedule, dues=count, winners=count, winning_dues=count)
    clear_queue(schedule)
    for index, time in changes:
        set_due(schedule, index % count, time)
        assert first_due(schedule) == np.argmin(schedule.dues)
