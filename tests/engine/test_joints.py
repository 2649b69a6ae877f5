"""Joints, drives and motors against closed forms."""

import math

import numpy as np
import pytest
from parts import DOWN, G, body, pin, slide
from pytest import approx
from reference_cases import FOLDER

from mechsim import Model, ModelError, Motion, Notice, RunError, load, simulate

TORQUE = {"kind": "torque", "body": "a", "value": 1.0}


def test_a_weld_carries_weight_and_moment():
    model = Model(
        gravity=DOWN, bodies={"a": body(2)}, joints={"w": {"kind": "fixed", "bodies": ["ground", "a"], "at": [0, 0]}}
    )
    joint = simulate(model, until=1).summary()["joints"]["w"]
    assert [*joint["force"], joint["moment"]] == approx([0, G, 2 * G])


def test_a_rod_gives_the_centripetal_force_and_keeps_its_length():
    rod = {"kind": "distance", "bodies": ["a", "ground"], "points": [[2, 0], [0, 0]]}
    result = simulate(Model(bodies={"a": body(2, velocity=[0, 3])}, joints={"rod": rod}), until=500, tolerance=1e-6)
    assert math.hypot(*result.state.positions[0, :2]) == approx(2, abs=1e-10)
    outward = np.array([math.cos(750), math.sin(750)])
    assert result.summary()["joints"]["rod"]["force"] == approx(4.5 * outward, abs=0.05)


def gears(**mesh):
    return Model(
        bodies={"a": body(inertia=1), "b": body(0.3, inertia=8)},
        joints={
            "a": pin("ground", "a"),
            "b": pin("ground", "b", 0.3),
            "mesh": {"kind": "gear", "bodies": ["a", "b"], "ratio": -0.5, **mesh},
        },
        forces={"drive": TORQUE},
    )


def test_gears_share_inertia_and_load_their_pins():
    result = simulate(gears(), until=3)
    assert result.state.velocities[:, 2] == approx([1, -0.5])
    tooth_force = 8 * (0.5 / 3) / 0.2
    assert result.summary()["joints"]["b"]["force"] == approx([0, -tooth_force], abs=1e-9)


def test_teeth_cross_their_backlash_and_rebound():
    hits = simulate(gears(backlash=0.02, restitution=0.5), until=1).impacts("mesh:upper")
    assert hits["time"][0] == approx(0.2)
    assert hits["normal_impulse"][0] == approx(1.5 * 0.1 / (0.25 + 1 / 8))


@pytest.mark.parametrize("pieces", [1, 3])
def test_a_planet_rolls_round_a_fixed_sun(pieces):
    model = Model(
        bodies={"arm": body(), "planet": body(0.3)},
        joints={
            "hub": pin("ground", "arm", speed=20.0),
            "pin": pin("arm", "planet", 0.3),
            "mesh": {"kind": "gear", "bodies": ["ground", "planet"], "ratio": -2.0, "centers": [[0, 0], [0.3, 0]]},
        },
    )
    result = None
    for piece in range(pieces):
        result = simulate(model, until=3 * (piece + 1) / pieces, start=result)
    assert result.final("bodies.planet.angle") == approx(3 * 60)


def test_a_motor_runs_up_along_its_line():
    motor = {"kind": "motor", "joint": "j", "stall_torque": 2.0, "no_load_speed": -10.0}
    result = simulate(
        Model(bodies={"a": body(inertia=0.5)}, joints={"j": pin("ground", "a")}, forces={"m": motor}), until=4
    )
    speed = -10 * (1 - np.exp(-0.4 * result.times))
    assert result["joints.j.speed"] == approx(speed, abs=1e-6)
    assert result.ledger["forces.m.work"] == approx(0.25 * speed[-1] ** 2)


def test_pin_friction_stops_a_loaded_wheel_for_good():
    wheel = body(inertia=0.5, angular_velocity=2)
    result = simulate(
        Model(gravity=DOWN, bodies={"a": wheel}, joints={"j": pin("ground", "a", friction=0.2, radius=0.1)}), until=9
    )
    assert result.events[-1][["time", "kind"]].tolist() == (approx(1 / (0.02 * G)), "stick")
    assert result.ledger == approx({"joints.j.friction": -1.0})


def test_two_pins_on_one_shaft_share_its_weight():
    joints = {name: pin("ground", "a", friction=friction, radius=0.1) for name, friction in (("p", 0.1), ("q", 0.3))}
    with pytest.warns(Notice, match="not unique"):
        result = simulate(
            Model(gravity=DOWN, bodies={"a": body(inertia=1, angular_velocity=2)}, joints=joints), until=1
        )
    assert [result.final("joints.p.fy"), result.final("joints.q.fy")] == approx([G / 2, G / 2])
    assert result.final("joints.p.speed") == approx(2 - 0.02 * G)


def test_slide_friction_follows_a_load_that_changes_sides():
    """Friction is 0.5 |load|, with the load swinging as the rail is shaken sideways."""
    model = Model(
        bodies={"rail": body(velocity=[0, 0.1 * math.tau]), "a": body(velocity=[9, 0.1 * math.tau])},
        joints={
            "shake": slide("ground", "rail", axis=(0, 1), oscillate={"amplitude": 0.1, "frequency": 1}),
            "j": slide("rail", "a", friction=0.5),
        },
    )
    assert simulate(model, until=3).final("bodies.a.vx") == approx(9 - 0.5 * 3 * 0.4 * math.tau, abs=1e-6)


TIMES = np.linspace(0, math.tau / 5, 201)


@pytest.mark.parametrize(
    ("motion", "error"),
    [
        (lambda t: 0.1 * math.sin(5 * t), 1e-6),
        (Motion(times=TIMES, values=0.1 * np.sin(5 * TIMES), periodic=True), 1e-3),
    ],
)
def test_a_drive_follows_a_function_or_a_table(motion, error):
    model = Model(bodies={"a": body(mass=2, velocity=[0.5, 0])}, joints={"j": slide("ground", "a", motion=motion)})
    result = simulate(model, until=4)
    assert result["bodies.a.x"] == approx(0.1 * np.sin(5 * result.times), abs=1e-7)
    assert result["joints.j.fx"] == approx(-5 * np.sin(5 * result.times), abs=5 * error)
    assert result.ledger["joints.j.drive"] == approx(0.25 * (math.cos(20) ** 2 - 1), abs=1e-6)


def test_a_table_must_last_the_run():
    model = Model(bodies={"a": body()}, joints={"j": slide("ground", "a", motion=Motion(times=[0, 1], values=[0, 1]))})
    with pytest.raises(ModelError, match="the table ends at 1 s"):
        simulate(model, until=2)


def test_start_velocities_are_corrected_by_least_energy():
    model = Model(bodies={"a": body(1, inertia=1, velocity=[5, 2])}, joints={"j": pin("ground", "a")})
    with pytest.warns(Notice, match="start velocities"):
        assert simulate(model, until=0).state.velocities[0] == approx([0, 1, 1])


def test_drives_that_contradict_each_other_are_refused():
    with pytest.raises(ModelError, match="contradict"):
        simulate(gears().updated({"joints.a.speed": 1, "joints.b.speed": 1}), until=1)


@pytest.mark.parametrize("settings", [{}, {"method": "moreau", "step": 1e-4}])
def test_a_drive_that_reaches_a_dead_position_names_the_jam(settings):
    rod = {"kind": "distance", "bodies": ["a", "b"], "points": [[0.6, 0], [0, 0.8]]}
    model = Model(
        bodies={"a": body(0.6), "b": body(0, 0.8)},
        joints={"x": slide("ground", "a", 0.6, speed=1.0), "y": slide("ground", "b", 0, 0.8, axis=(0, 1)), "rod": rod},
    )
    with pytest.raises(RunError, match="dead position") as caught:
        simulate(model, until=1, **settings)
    assert caught.value.result.end_time == approx(0.4, abs=5e-3 if settings else 1e-5)


@pytest.mark.parametrize("tolerance", [1e-5, 1e-7, 1e-9, 1e-12])
@pytest.mark.parametrize("speed", [0.1, 1.0, 2.7])
def test_singular_positions_cost_no_energy_at_any_tolerance(tolerance, speed):
    model = load(FOLDER / "double_four_bar.toml")
    changes = {f"bodies.{name}.velocity.0": speed * one.velocity[0] for name, one in model.bodies.items()}
    changes |= {f"bodies.crank{k}.angular_velocity": -speed for k in range(3)}
    result = simulate(model.updated(changes), tolerance=tolerance, until=30)
    assert result.summary()["energy"]["change"] == approx(0, abs=max(3e3 * tolerance, 1e-6))
    assert result.final("bodies.coupler0.angle") == approx(0, abs=1e-4)


@pytest.mark.parametrize(
    "joint", [pin("ground", "a", radius=0.01), slide("ground", "a"), slide("a", "ground", width=0.02)]
)
def test_clearance_lets_a_part_drop_bounce_and_rest(joint):
    model = Model(gravity=DOWN, bodies={"a": body()}, joints={"j": joint | {"clearance": "50 um", "restitution": 0.5}})
    result = simulate(model, until=0.1)
    assert result.impacts("j")["time"][:2] == approx(np.array([1, 2]) * math.sqrt(1e-4 / G))
    assert result.final("bodies.a.y") == approx(-5e-5)
    assert result.final("joints.j.fy") == approx(G if joint["bodies"][1] == "a" else -G)


def test_a_turning_pin_climbs_its_bore_to_the_friction_angle():
    joint = pin("ground", "a", radius=0.01, clearance=5e-5, friction=0.2, speed=30.0)
    model = Model(gravity=DOWN, bodies={"a": body(angular_velocity=30)}, joints={"j": joint})
    result = simulate(model, until=2)
    assert result["bodies.a.x"][1000:].mean() == approx(-5e-5 * math.sin(math.atan(0.2)), rel=0.1)
    assert np.abs(result.summary()["energy"]["residual"]) < 1e-6


def slider_crank(rod, angle, crank, slider):
    x, y = 0.1 * math.cos(angle), 0.1 * math.sin(angle)
    end = x + math.sqrt(rod**2 - y**2)
    return Model(
        bodies={
            "c": body(inertia=0.05, angular_velocity=10),
            "r": body((x + end) / 2, y / 2, inertia=rod**2 / 12),
            "s": body(end),
        },
        joints={
            "o": pin("ground", "c", **crank),
            "a": pin("c", "r", x, y),
            "b": pin("r", "s", end),
            "s": slide("ground", "s", end, **slider),
        },
    )


@pytest.mark.parametrize("settings", [{}, {"method": "moreau", "step": 1e-4}])
@pytest.mark.parametrize("crank", [{}, {"speed": 10}])
def test_limits_at_the_full_stroke_are_only_grazed(settings, crank):
    limited = simulate(slider_crank(0.3, 0, crank, {"limits": [-0.2, 0]}), until=3, **settings)
    assert limited.state.positions == approx(
        simulate(slider_crank(0.3, 0, crank, {}), until=3).state.positions, abs=1e-4
    )
    assert len(limited.impacts()) == 0


@pytest.mark.parametrize("settings", [{}, {"method": "moreau", "step": 5e-5}])
def test_a_driven_slide_that_locks_itself_is_a_jam(settings):
    """No rod force can speed the slider up once friction × tan(rod angle) reaches 1."""
    with pytest.raises(RunError, match="Jam") as caught:
        simulate(slider_crank(0.12, 0.3, {"speed": 10}, {"friction": 1.0}), until=0.1, **settings)
    assert caught.value.result.end_time == approx((math.asin(1.2 * math.sqrt(0.5)) - 0.3) / 10, abs=1e-4)


def test_two_equal_stops_share_a_load():
    guides = {name: slide("ground", "a", x, axis=(0, 1), limits=[-0.1, 1]) for name, x in (("p", -1), ("q", 1))}
    result = simulate(Model(gravity=DOWN, bodies={"a": body()}, joints=guides), until=1)
    assert [result.final("joints.p.fy"), result.final("joints.q.fy")] == approx([G / 2, G / 2], rel=1e-4)
