"""Time-stepping on large blocks of loose bodies, and sleep."""

import math
import os
import subprocess
import sys

import numpy as np
import pytest
from parts import DOWN, FLOOR, G, body, box, circle, pin, slide, touch
from pytest import approx
from scipy.spatial.distance import pdist

from mechsim import Model, RunError, load_result, simulate

RADIUS, SIDE = 0.05, 0.1
CUBE = SIDE**2 / 6


def stepped(model, until, step=1e-3, **settings):
    return simulate(model, until=until, method="moreau", step=step, progress=False, **settings)


def wall(x, owner="ground"):
    return FLOOR | {"body": owner, "point": [x, 0], "normal": [-math.copysign(1, x), 0]}


def heap(count=120, restitution=0.0, holder="ground"):
    """Keys of a model: discs above the floor of a box, ten abreast."""
    places = [(0.115 * (k % 10) - 0.54 + 0.05 * (k // 10 % 2), 0.115 * (k // 10) + 0.1) for k in range(count)]
    return {
        "gravity": DOWN,
        "bodies": {f"d{k}": body(x + 0.004 * math.sin(7 * k), y, inertia=1.25e-3) for k, (x, y) in enumerate(places)},
        "shapes": {f"d{k}": circle(f"d{k}", RADIUS) for k in range(count)}
        | {"floor": FLOOR | {"body": holder}, "side0": wall(-0.62, holder), "side1": wall(0.62, holder)},
        "contacts": {
            "mutual": touch("d*", "d*", restitution, 0.3),
            "floor": touch("d*", "floor", restitution, 0.3),
            "side": touch("d*", "side*"),
        },
    }


def column(count=30, friction=0.0):
    """Keys of a model: discs that stand on one another."""
    return {
        "gravity": DOWN,
        "bodies": {f"d{k}": body(0, RADIUS * (2 * k + 1)) for k in range(count)},
        "shapes": {f"d{k}": circle(f"d{k}", RADIUS) for k in range(count)} | {"floor": FLOOR},
        "contacts": {"mutual": touch("d*", "d*", 0, friction), "floor": touch("d*", "floor", 0, friction)},
    }


def pyramid(rows=6, gravity=DOWN, floor_friction=0.6):
    places = [
        (0.105 * (i - (rows - row - 1) / 2), SIDE * (row + 0.5)) for row in range(rows) for i in range(rows - row)
    ]
    return Model(
        gravity=gravity,
        bodies={f"b{k}": body(x, y, inertia=CUBE) for k, (x, y) in enumerate(places)},
        shapes={f"b{k}": box(f"b{k}", SIDE, SIDE) for k in range(len(places))} | {"floor": FLOOR},
        contacts={"mutual": touch("b*", "b*", 0, 0.6), "floor": touch("b*", "floor", 0, floor_friction)},
    )


def with_ball(keys, height, speed, restitution):
    keys["bodies"]["ball"] = body(0, height, mass=2.0, velocity=[0, -speed])
    keys["shapes"]["ball"] = circle("ball", RADIUS)
    keys["contacts"]["hit"] = touch("ball", "d*", restitution)
    return Model(**keys)


@pytest.mark.parametrize("restitution", [0.0, 0.3])
def test_no_overlap_survives_in_a_heap_with_long_steps(restitution):
    result = stepped(Model(**heap(restitution=restitution)), 3.0, 5e-3)
    centres = result.state.positions[:, :2]
    assert 2 * RADIUS - pdist(centres).min() < 0.005 * RADIUS
    assert RADIUS - centres[:, 1].min() < 0.005 * RADIUS
    assert result["contacts.floor.normal_force"][-50:].mean() == approx(120 * G, rel=1e-3)
    energy = result.summary()["energy"]
    assert abs(energy["residual"]) < 0.02 * abs(energy["change"])
    assert max(result.ledger.values()) <= 0


def test_sampling_and_logging_leave_a_heap_as_it_is():
    model = Model(**heap(60))
    bare, full = stepped(model, 2.0, 4e-3, samples=0, record_events=False), stepped(model, 2.0, 4e-3)
    np.testing.assert_array_equal(bare.state.positions, full.state.positions)
    assert bare.impact_counts == full.impact_counts


@pytest.mark.parametrize("lead", [0.0203, 0.0218, 0.0231])
def test_a_ball_lands_on_a_crowd_without_sinking_in_and_is_logged_once(lead):
    result = stepped(with_ball(column(), 61 * RADIUS + lead, 4.0, 0.0), 0.02)
    speed, hits = math.sqrt(4.0**2 + 2 * G * lead), result.impacts("hit")
    assert result["bodies.ball.y"].min() > 61 * RADIUS - 0.3 * speed * 1e-3  # a sample's half step
    assert result.final("bodies.ball.y") == approx(61 * RADIUS, abs=2e-5)
    assert len(hits["time"]) == 1
    assert hits["approach_speed"][0] == approx(speed, abs=2 * G * 1e-3)
    assert hits["normal_impulse"][0] == approx(2.0 * speed, abs=2.0 * 3 * G * 1e-3)
    assert result.ledger["contacts.hit.impact"] == approx(-(speed**2), rel=1e-2)
    assert result.summary()["energy"]["residual"] == approx(0, abs=1e-3)


@pytest.mark.parametrize("restitution", [0.4, 1.0])
def test_a_ball_rebounds_from_a_crowd_by_its_restitution(restitution):
    result = stepped(with_ball(column(), 61 * RADIUS + 0.0203, 4.0, restitution), 0.01)
    assert result["bodies.ball.vy"].max() == approx(restitution * math.sqrt(4.0**2 + 2 * G * 0.0203), rel=1e-2)
    assert result.impact_counts["hit"] == 1


def test_a_long_cradle_without_load_still_passes_the_impact_along():
    keys = column(40) | {"gravity": [0, 0], "contacts": {"mutual": touch("d*", "d*", 1.0)}}
    velocities = stepped(with_ball(keys, 81 * RADIUS + 0.01, 1.0, 1.0).updated({"bodies.ball.mass": 1}), 0.05).state
    speeds = dict(zip(velocities.bodies, velocities.velocities[:, 1], strict=True))
    assert speeds.pop("d0") == approx(-1, abs=1e-3)
    assert list(speeds.values()) == approx([0] * 40, abs=1e-3)


def test_a_heap_rides_a_driven_table_and_loads_its_drive():
    keys = heap(40, holder="table")
    keys["bodies"]["table"] = body(mass=3.0, velocity=[0, 0.1])
    result = stepped(Model(**keys, joints={"lift": slide("ground", "table", axis=(0, 1), speed=0.1)}), 3.0, 2e-3)
    assert result.final("joints.lift.drive") == approx(43 * G, rel=2e-3)
    assert result.state.velocities[:, 1] == approx(0.1, abs=1e-3)


def test_a_heap_on_a_sprung_table_sinks_by_its_weight():
    keys, stiffness = heap(40, holder="table"), 1e4
    keys["bodies"]["table"] = body(mass=5.0)
    spring = {"kind": "spring", "bodies": ["ground", "table"], "points": [[0, -1], [0, 0]]}
    model = Model(
        **keys,
        joints={"guide": slide("ground", "table", axis=(0, 1))},
        forces={"spring": spring | {"stiffness": stiffness, "damping": 800}},
    )
    result = stepped(model, 3.0)
    assert result.final("bodies.table.y") == approx(-45 * G / stiffness, rel=2e-3)
    assert result.final("bodies.table.x") == approx(0, abs=1e-9)


def test_a_heap_on_a_table_that_falls_onto_its_stop_rests_there():
    keys = heap(60, holder="table")
    keys["bodies"]["table"] = body(mass=5.0)
    guide = slide("ground", "table", axis=(0, 1), limits=[-0.3, 1])
    result = stepped(Model(**keys, joints={"guide": guide}), 4.0, 4e-3)
    assert result["joints.guide.lower_force"][-50:].mean() == approx(65 * G, rel=2e-3)
    assert result.final("bodies.table.y") == approx(-0.3, abs=1e-5)
    centres = [[result.final(f"bodies.d{k}.{axis}") for axis in "xy"] for k in range(60)]
    assert 2 * RADIUS - pdist(centres).min() < 0.005 * RADIUS
    assert abs(result.summary()["energy"]["residual"]) < 0.02 * abs(result.summary()["energy"]["change"])


@pytest.mark.parametrize(("pull", "acceleration"), [(0.19, 0.0), (0.25, 0.05 * G)])
def test_the_friction_of_a_slide_feels_the_crowd_that_it_carries(pull, acceleration):
    count, keys = 21, dict(pyramid())
    model = Model(
        gravity=DOWN,
        bodies={**keys["bodies"], "sled": body(mass=4.0)},
        shapes={**keys["shapes"], "floor": FLOOR | {"body": "sled"}},
        contacts=keys["contacts"],
        joints={"way": slide("ground", "sled", friction=0.2)},
        forces={"pull": {"kind": "force", "body": "sled", "value": [pull * (count + 4) * G, 0]}},
    )
    assert stepped(model, 0.5).final("bodies.b20.vx") == approx(0.5 * acceleration, abs=1e-4)


def test_a_heap_of_boxes_is_not_shaken_by_its_own_corners():
    keys = heap(100)
    keys["shapes"] |= {f"d{k}": box(f"d{k}", 0.08 + 0.02 * math.sin(k), 0.07) for k in range(100)}
    result = stepped(Model(**keys), 4.0, 3e-3)
    assert result.final("energy.kinetic") == 0
    assert abs(result.summary()["energy"]["residual"]) < 0.003 * abs(result.summary()["energy"]["change"])


def test_a_beam_under_more_discs_than_there_are_colours_carries_them_all():
    count = 80
    model = Model(
        gravity=DOWN,
        bodies={f"d{k}": body(0.11 * k - 4.345, SIDE + RADIUS) for k in range(count)}
        | {"beam": body(0, SIDE / 2, mass=20.0, inertia=130.0)},
        shapes={f"d{k}": circle(f"d{k}", RADIUS) for k in range(count)}
        | {"beam": box("beam", 9, SIDE), "floor": FLOOR},
        contacts={"on": touch("d*", "beam", 0, 0.3), "floor": touch("beam", "floor", 0, 0.3)},
    )
    result = stepped(model, 0.1)
    assert result.final("contacts.on.normal_force") == approx(count * G, rel=1e-8)
    assert result.final("contacts.floor.normal_force") == approx((count + 20) * G, rel=1e-8)


def test_a_press_that_crushes_a_crowd_is_a_jam():
    keys = column()
    keys["bodies"]["ram"] = body(0, 60 * RADIUS + 0.01, velocity=[0, -1])
    keys["shapes"]["ram"] = FLOOR | {"body": "ram", "normal": [0, -1]}
    keys["contacts"]["press"] = touch("d*", "ram")
    with pytest.raises(RunError, match=r"Jam.*'d\d+'.*cannot move as driven"):
        stepped(Model(**keys, joints={"feed": slide("ground", "ram", axis=(0, 1), speed=-1)}), 2.9)


def test_a_pyramid_on_a_slope_sleeps_and_still_reports_its_forces():
    sine, cosine = math.sin(0.2), math.cos(0.2)
    result = stepped(pyramid(gravity=[G * sine, -G * cosine]), 100.0)
    assert result.effort["steps"] < 20
    assert result["contacts.floor.normal_force"] == approx(21 * G * cosine, rel=1e-9)
    assert abs(result["contacts.floor.friction_force"]) == approx(21 * G * sine, rel=1e-9)
    assert result["bodies.b20.ay"] == approx(0, abs=1e-9)
    assert result.end_time == 100.0


def test_a_pyramid_that_friction_all_but_holds_slides_on():
    excess = 1e-5
    result = stepped(pyramid(gravity=[0.1 * G * (1 + excess), -G], floor_friction=0.1), 2.0)
    assert result.final("bodies.b20.vx") == approx(0.1 * G * excess * 2.0, rel=0.05)


def test_a_pencil_that_leans_by_a_nanoradian_falls_in_its_time():
    """It turns about its point, so lean = lean_0 cosh(t sqrt(m g l / (I + m l^2)))."""
    lean, length, inertia = 1e-9, 0.5, 0.08
    model = Model(
        gravity=DOWN,
        bodies={"pencil": body(0, length, inertia=inertia, angle=lean)},
        shapes={"point": circle("pencil", 0, center=[0, -length]), "floor": FLOOR},
        contacts={"floor": touch("point", "floor", 0, 1.0)},
    )
    expected = lean * math.cosh(3.0 * math.sqrt(G * length / (inertia + length**2)))
    assert stepped(model, 3.0).final("bodies.pencil.angle") == approx(expected, rel=1e-2)


def test_a_disc_that_rolls_by_a_micron_a_second_rolls_on():
    keys = column(1, 0.5)
    keys["bodies"]["d0"] |= {"velocity": [1e-6, 0], "angular_velocity": -1e-6 / RADIUS}
    assert stepped(Model(**keys), 5.0).final("bodies.d0.x") == approx(5e-6, rel=1e-6)


def test_a_timed_force_finds_its_body_awake():
    push = {"kind": "force", "body": "d0", "value": [3, 0], "during": [1.0, 5.0]}
    assert stepped(Model(**column(1), forces={"push": push}), 2.0).final("bodies.d0.vx") == approx(3.0)


@pytest.mark.parametrize("striker", ["loose", "pinned"])
def test_sleepers_move_as_if_they_had_stayed_awake(striker):
    """A force of nothing keeps a body awake."""
    names = [f"b{k}" for k in range(4)]
    keys = {
        "gravity": DOWN,
        "bodies": {name: body(0.13 * (k // 2), SIDE * (k % 2 + 0.5), inertia=CUBE) for k, name in enumerate(names)},
        "shapes": {name: box(name, SIDE, SIDE) for name in names} | {"floor": FLOOR, "ram": circle("ram", 0.04)},
        "contacts": {
            "mutual": touch("b*", "b*", 0, 0.3),
            "floor": touch("b*", "floor", 0, 0.2),
            "hit": touch("ram", "b*", 0.5),
        },
    }
    if striker == "loose":
        keys["bodies"]["ram"] = body(-0.5, 0.05, mass=3.0, velocity=[2, G * 0.1])
    else:
        keys["bodies"]["ram"] = body(-0.4, 0.35, mass=3.0)
        keys["joints"] = {"pivot": pin("ground", "ram", -0.1, 0.35)}
    idle = {name: {"kind": "force", "body": name, "value": [0, 0]} for name in names}
    asleep, awake = stepped(Model(**keys), 0.6, 2e-4), stepped(Model(**keys, forces=idle), 0.6, 2e-4)
    assert awake.final("bodies.b2.x") > 0.14
    assert asleep.state.positions == approx(awake.state.positions, abs=1e-7)
    assert asleep["contacts.floor.normal_force"][:300] == approx(4 * G)


def landing_on_a_table():
    """A crowd with a joint, a limit and a landing, beside a sleeper."""
    keys = column(14, 0.3)
    keys["bodies"] |= {"table": body(mass=3.0), "idle": body(1.0, RADIUS - 1)}
    keys["shapes"] |= {
        "floor": FLOOR | {"body": "table"},
        "idle": circle("idle", RADIUS),
        "low": FLOOR | {"point": [0, -1]},
    }
    keys["contacts"]["low"] = touch("idle", "low")
    keys["joints"] = {"guide": slide("ground", "table", axis=(0, 1), limits=[0, 1])}
    return stepped(with_ball(keys, 29 * RADIUS + 0.0025, 1.0, 0.0), 0.005, samples=6)


def test_plain_python_equals_machine_code(tmp_path):
    saved = tmp_path / "plain.result"
    environment = {**os.environ, "MECHSIM_PLAIN_PYTHON": "1", "PYTHONPATH": os.pathsep.join(sys.path)}
    subprocess.run([sys.executable, __file__, saved], env=environment, check=True)
    plain, compiled = load_result(saved), landing_on_a_table()
    assert compiled.impact_counts["hit"] == 1
    for signal in compiled.signals:
        np.testing.assert_array_equal(plain[signal], compiled[signal], signal)


if __name__ == "__main__":
    landing_on_a_table().save(sys.argv[1])
