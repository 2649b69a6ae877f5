"""A continued run takes up from the present pose, whatever has changed in the model."""

import json
import math
import subprocess
import sys

import numpy as np
import pytest
from parts import DOWN, FLOOR, G, body, circle, pin, slide, touch
from pytest import approx
from reference_cases import FOLDER, alarms

from mechsim import Model, ModelError, load_result, simulate

METHODS = pytest.mark.parametrize("method", [{}, {"method": "moreau", "step": 1e-5}], ids=["events", "moreau"])


def wheel(speed):
    return Model(bodies={"wheel": body()}, joints={"axle": pin("ground", "wheel", speed=speed)})


def shaker(frequency, amplitude=0.01):
    drive = {"amplitude": amplitude, "frequency": frequency}
    return Model(bodies={"table": body()}, joints={"shaker": slide("ground", "table", oscillate=drive)})


def soft_ball(restitution, friction):
    return Model(
        bodies={"ball": body(0, 0.11, velocity=[0.7, -1])},
        shapes={"ball": circle("ball"), "floor": FLOOR},
        contacts={"hit": touch("ball", "floor", restitution, friction, compliant=True, stiffness=1e7)},
    )


def reopened(result, folder):
    result.save(folder / "part.run")
    return load_result(folder / "part.run")


@pytest.mark.parametrize("saved", [False, True])
@METHODS
def test_each_new_speed_takes_up_from_the_present_angle(method, saved, tmp_path):
    result, angle, time = None, 0, 0
    for speed, until in [(7, 0.6), (-23, 0.9), (-23, 1.2), (0, 1.3), (4, 2)]:
        result = simulate(wheel(speed), start=result, until=until, **method)
        assert result["bodies.wheel.angle"] == approx(angle + speed * (result.times - time), abs=1e-4)
        assert not result.notices
        angle, time = angle + speed * (until - time), until
        result = reopened(result, tmp_path) if saved else result


def test_the_command_continues_with_a_new_speed(tmp_path):
    def run(*words):
        command = [sys.executable, "-m", "mechsim", "run", *words, "--json"]
        return json.loads(subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout)

    simulate(wheel(10), until=1).save(tmp_path / "one.run")
    run("one.run", "--until", "2", "--set", "joints.axle.speed=20", "--save", "two.run")
    assert run("two.run", "--until", "2.5")["bodies"]["wheel"]["angle"] == approx(40)


@pytest.mark.parametrize("change", [0.03, 0.05, 0.12, 0.17])
@METHODS
def test_a_shaker_keeps_its_phase_at_a_new_frequency(change, method, tmp_path):
    first = simulate(shaker(5), until=change, **method)
    second = simulate(shaker(13), start=first, until=0.3, **method)
    third = simulate(shaker(13), start=reopened(second, tmp_path), until=0.5, **method)
    for result in (second, third):
        cycles = 5 * change + 13 * (result.times - change)
        assert result["bodies.table.x"] == approx(0.01 * np.sin(2 * math.pi * cycles), abs=1e-5 if method else 1e-8)


def test_a_shaker_with_a_shorter_stroke_starts_where_it_is():
    second = simulate(shaker(5, 0.002), start=simulate(shaker(5), until=0.04), until=0.5)
    assert second["bodies.table.x"][0] == approx(0.01 * math.sin(0.4 * math.pi))
    assert np.ptp(second["bodies.table.x"]) == approx(0.004, rel=1e-3)


@METHODS
def test_an_added_weld_joins_the_parts_where_they_are(method):
    bodies = {"a": body(mass=2, inertia=0.1, angular_velocity=3), "b": body(1, inertia=0.2, velocity=[0, 2])}
    first = simulate(Model(bodies=bodies), until=0.5, **method)
    welded = Model(bodies=bodies, joints={"weld": {"kind": "fixed", "bodies": ["a", "b"]}})
    second = simulate(welded, start=first, until=1, **method)
    assert [second[f"bodies.{name}"][0] for name in ("a.x", "a.angle", "b.x", "b.y")] == approx(
        [0, 1.5, 1, 1], abs=1e-8
    )
    spin = (0.1 * 3 + 2 / 3 * 2) / (0.3 + 2 / 3 * 2)  # angular momentum about the common centre
    assert second.final("bodies.b.angle") == approx(0.5 * spin, rel=1e-4)
    assert any("joints.weld" in notice for notice in second.notices)
    third = simulate(welded, start=second, until=1.5, **method)
    assert third.final("bodies.a.angle") == approx(1.5 + spin, rel=1e-4)
    assert not alarms(second) + alarms(third)


@METHODS
def test_an_added_pin_catches_a_flying_bar(method):
    bodies = {"bar": body(inertia=0.1, velocity=[0, 2])}
    first = simulate(Model(bodies=bodies), until=0.5, **method)
    caught = Model(bodies=bodies, joints={"hook": pin("ground", "bar", -0.4)})
    second = simulate(caught, start=first, until=0.8, **method)
    angle = 2 * 0.4 / (0.1 + 0.4**2) * (second.times - 0.5)
    assert second["bodies.bar.y"] == approx(1 + 0.4 * np.sin(angle), abs=1e-4)


@pytest.mark.parametrize("share", [0.01, 0.5, 0.9])
@pytest.mark.parametrize(("restitution", "friction"), [(1, 0), (0.4, 0.3)])
@METHODS
def test_a_compliant_pulse_may_be_cut_anywhere(restitution, friction, share, method, tmp_path):
    model = soft_ball(restitution, friction)
    whole = simulate(model, until=0.03, **method)
    first = simulate(model, until=round(0.01 + share * whole.impacts()["duration"][0], 5), **method)
    second = simulate(model, start=reopened(first, tmp_path), until=0.03, **method)
    assert first.final("contacts.hit.normal_force") > 0 or share > 0.5
    assert second.state.velocities == approx(whole.state.velocities, abs=1e-6)
    assert not first.notices
    assert not second.notices


@METHODS
def test_the_logs_of_a_cut_pulse_hold_all_of_its_impulse(method):
    first = simulate(soft_ball(1, 0), until=0.011, **method)
    second = simulate(soft_ball(1, 0), start=first, until=0.03, **method)
    assert sum(run.impacts()["normal_impulse"].sum() for run in (first, second)) == approx(2, rel=1e-3)


@pytest.mark.parametrize("depth", [0.01, 0.15])
@pytest.mark.parametrize("floor", [FLOOR, {"kind": "box", "body": "ground", "size": [2, 1], "center": [0, -0.5]}])
def test_a_contact_added_onto_overlapping_shapes_is_refused(floor, depth):
    parts = {"gravity": DOWN, "bodies": {"ball": body(0, 0.1)}, "shapes": {"ball": circle("ball"), "floor": floor}}
    fallen = simulate(Model(**parts), until=math.sqrt(2 * depth / G))
    with pytest.raises(ModelError, match=r"contacts\.hit"):
        simulate(Model(**parts, contacts={"hit": touch("ball", "floor")}), start=fallen, until=1)


def test_a_result_in_the_first_format_continues():
    saved = load_result(FOLDER.parent / "fixtures" / "every_element.result")
    later = simulate(saved.model, start=saved, until=saved.end_time + 1e-5)
    assert later.state.positions == approx(saved.state.positions + 1e-5 * saved.state.velocities, abs=1e-5)
    assert not alarms(later)
