"""Stretches crossed by time-stepping, and runs that stop making progress."""

import math
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from parts import DOWN, FLOOR, body, box, circle, pin, touch
from pytest import approx
from reference_cases import alarms

from mechsim import CustomForce, Model, RunError, simulate


def dominoes(count, **more):
    bodies = {f"b{i}": body(-0.546 + 0.028 * i, 0.024, inertia=(0.008**2 + 0.048**2) / 12) for i in range(count)}
    bodies["b0"] |= {"velocity": [0.12, 0.02], "angular_velocity": -5}
    tables = {
        "bodies": bodies,
        "shapes": {name: box(name, 0.008, 0.048) for name in bodies} | {"floor": FLOOR},
        "contacts": {
            "ground": touch("b*", "floor", 0, 0.6),
            "mutual": touch("b*", "b*", 0, 0.2),
            "last": touch(f"b{count - 2}", f"b{count - 1}", 0, 0.2),
        },
    }
    return Model(gravity=DOWN, **{key: tables.get(key, {}) | more.get(key, {}) for key in tables | more})


def braked_dominoes(**more):
    """A small wheel beside them, stopped by a brake of the sign of its speed, keeps the run crossing by time steps."""
    brake = CustomForce(bodies=["ground", "wheel"], law=lambda _, __, b: (0, 0, -1e-6 * np.sign(b.angular_velocity)))
    tables = {
        "bodies": {"wheel": body(-0.4, 0.1, inertia=1e-6, angular_velocity=0.1)},
        "joints": {"axle": pin("ground", "wheel", -0.4, 0.1)},
        "forces": {"brake": brake},
    }
    return dominoes(9, **{key: tables.get(key, {}) | more.get(key, {}) for key in tables | more})


def crossed(result):
    return any("by time-stepping" in notice for notice in result.notices)


def test_forty_dominoes_stop_when_the_last_is_touched():
    result = simulate(dominoes(40), until=3, samples=0, stop_after=("last", 1))
    assert result.end_time == approx(1.366, abs=2e-3)
    assert result.impact_counts["last"] == 1
    assert not alarms(result)


@pytest.fixture(scope="module")
def toppled():
    result = simulate(braked_dominoes(), until=0.7)
    assert crossed(result)
    return result


def test_the_ledger_closes_across_time_stepping(toppled):
    energy = toppled["energy.kinetic"] + toppled["energy.gravitational"]
    assert energy[-1] - energy[0] == approx(sum(toppled.ledger.values()), rel=1e-3)
    assert np.diff(energy).max() < 1e-4 * np.ptp(energy)
    assert not alarms(toppled)


@pytest.mark.parametrize("share", [0.2, 0.5, 0.8, 1])
def test_stop_after_ends_at_that_impact_of_the_whole_run(toppled, share):
    times = toppled.impacts("mutual")["time"]
    count = int(share * len(times))
    result = simulate(braked_dominoes(), until=0.7, samples=0, stop_after=("mutual", count))
    assert result.impact_counts["mutual"] == count
    assert result.end_time == approx(times[count - 1], abs=1e-4)


@pytest.mark.parametrize("rate", [300, 3e3])
def test_a_stiff_spring_keeps_its_energy_across_time_stepping(rate):
    spring = {"kind": "spring", "bodies": ["ground", "bob"], "points": [[0, 0.1], [0, 0.2]], "stiffness": rate**2}
    model = braked_dominoes(
        bodies={"bob": body(0, 0.2, velocity=[0, 0.1])}, forces={"spring": spring | {"length": 0.1}}
    )
    result = simulate(model, until=0.6)
    assert crossed(result)
    stretch = result["bodies.bob.y"] - 0.2 + 9.81 / rate**2
    swing = np.hypot(result["bodies.bob.vy"], rate * stretch) / math.hypot(0.1, 9.81 / rate)
    assert swing[-1] == approx(1, rel=0.01)
    assert swing == approx(1, rel=0.05)  # within a stretch the steps add a ripple, which must not grow
    assert not alarms(result)


def test_a_compliant_ball_keeps_its_energy_across_time_stepping():
    model = braked_dominoes(
        bodies={"toy": body(0, 0.0102)},
        shapes={"toy": circle("toy", 0.01)},
        contacts={"soft": touch("toy", "floor", 1, compliant=True, stiffness=1e11)},
    )
    result = simulate(model, until=0.7)
    assert crossed(result)
    assert result["bodies.toy.y"][-200:].max() - 0.01 == approx(2e-4, rel=0.02)
    assert not alarms(result)


@pytest.mark.parametrize(("speed", "torque", "until"), [(10, 0.5, 3), (-3, 2, 1), (0.2, 0.1, 0.3)])
def test_a_brake_of_sign_of_speed_stops_the_wheel_and_is_named(speed, torque, until):
    brake = CustomForce(bodies=["ground", "wheel"], law=lambda _, __, b: (0, 0, -torque * np.sign(b.angular_velocity)))
    model = Model(
        bodies={"wheel": body(inertia=0.1, angular_velocity=speed)},
        joints={"axle": pin("ground", "wheel")},
        forces={"brake": brake},
    )
    result = simulate(model, until=until)
    assert result.final("bodies.wheel.angle") == approx(0.1 * speed * abs(speed) / (2 * torque), rel=1e-2)
    assert any("forces.brake" in notice for notice in result.notices)


def test_dry_friction_in_the_plane_stops_the_puck_and_is_named():
    def rub(_, __, puck):
        speed = math.hypot(*puck.velocity) or 1
        return -4 * puck.velocity[0] / speed, -4 * puck.velocity[1] / speed

    model = Model(
        bodies={"puck": body(mass=2, velocity=[0.6, -0.8])},
        forces={"rub": CustomForce(bodies=["ground", "puck"], law=rub)},
    )
    result = simulate(model, until=0.7)
    assert result.final(["bodies.puck.x", "bodies.puck.y"]) == approx([0.15, -0.2], rel=1e-3)
    assert any("forces.rub" in notice for notice in result.notices)


@pytest.mark.parametrize(
    "law",
    [
        {"kind": "spring", "points": [[-1, 0], [0, 0]], "stiffness": 1e24},
        {"kind": "torsion-spring", "stiffness": 1e22},
    ],
)
def test_an_absurdly_stiff_element_names_itself(law):
    mild = {"kind": "spring", "bodies": ["ground", "bob"], "points": [[0, 1], [0, 0]], "stiffness": 10}
    model = Model(
        bodies={"bob": body(velocity=[1, 0], angular_velocity=1)},
        forces={"mild": mild, "absurd": {"bodies": ["ground", "bob"], **law}},
    )
    with pytest.raises(RunError, match=r"forces\.absurd"):
        simulate(model, until=10)


LONG_EVENT = """
import math
import mechsim
from mechsim import Model

def lattice(count):
    ball = {"mass": 1, "inertia": 1}
    return Model(
        bodies={
            f"b{i}": ball | {"position": [i % 39, i // 39], "velocity": [math.sin(i * i) - i % 39, -(i // 39)]}
            for i in range(count)
        },
        shapes={f"b{i}": {"kind": "circle", "body": f"b{i}", "radius": 0.5} for i in range(count)},
        contacts={"hit": {"between": ["b*", "b*"], "restitution": 0.9, "friction": 0.3}},
    )

mechsim.simulate(lattice(2), until=1)
model = lattice(1500)
print("ready", flush=True)
try:
    mechsim.simulate(model, until=1e3, samples=0)
except mechsim.Interrupted as stop:
    print("heard at", stop.result.end_time)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_is_heard_inside_one_long_event():
    def hear():  # a job in the background inherits a deaf ear
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(
        [sys.executable, "-c", LONG_EVENT], stdout=subprocess.PIPE, text=True, preexec_fn=hear
    ) as run:
        try:
            assert run.stdout.readline() == "ready\n"
            time.sleep(1.5)
            run.send_signal(signal.SIGINT)
            assert run.communicate(timeout=15)[0] == "heard at 0.0\n"
        finally:
            run.kill()
