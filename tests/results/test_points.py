"""Named points: their signals against closed forms, and where those go."""

import csv

import numpy as np
import pytest
from pytest import approx

import mechsim
from mechsim import Body, Circle, Contact, Model, Point, Run, Torque
from mechsim.cli.outputs import Outputs
from mechsim.studies import sweep

AXES = ("x", "y", "vx", "vy", "ax", "ay")


def thrown(**run):
    """A disc in flight that a torque spins up at 2 rad/s², beside two others that collide, and a mark on the ground."""
    return Model(
        gravity=[0, -10],
        run=Run(until=1, samples=11, **run),
        bodies={
            "left": Body(mass=1, inertia=1, position=[-9, 0], velocity=[1, 0]),
            "disc": Body(mass=2, inertia=0.5, position=[1, 2], angle=0.7, velocity=[3, 4], angular_velocity=5),
            "right": Body(mass=1, inertia=1, position=[-8.25, 0]),
        },
        shapes={name: Circle(body=name, radius=0.1) for name in ("left", "right", "disc")},
        contacts={"hit": Contact(between=["left", "right"], restitution=1)},
        forces={"spin": Torque(body="disc", value=1)},
        points={
            "mark": Point(body="ground", at=[7, 8]),
            "rim": Point(body="disc", at=[1.3, 2.4], trace=True),
            "top": Point(body="right", at=[-8.25, 0.1]),
            "hub": Point(body="disc", at=[1, 2]),
        },
    )


def rim(time):
    arm, spin = (0.3 + 0.4j) * np.exp(1j * (5 * time + time**2)), 5 + 2 * time
    place = 1 + 2j + (3 + 4j) * time - 5j * time**2 + arm
    values = place, 3 + 4j - 10j * time + 1j * spin * arm, -10j + (2j - spin**2) * arm
    return np.column_stack([part for value in values for part in (value.real, value.imag)])


@pytest.mark.parametrize(("run", "error"), [({}, 1e-7), ({"method": "moreau", "step": 1e-4}, 2e-3)])
def test_a_point_moves_with_its_body(run, error):
    result = mechsim.simulate(thrown(**run))
    assert result[[f"points.rim.{axis}" for axis in AXES]] == approx(rim(result.times), abs=error)
    assert result[[f"points.mark.{axis}" for axis in AXES]].tolist() == [[7, 8, 0, 0, 0, 0]] * 11
    assert result["points.top.x"] == approx(-8.25 + np.maximum(result.times - 0.55, 0), abs=error)
    assert result["points.hub.y"] == approx(result["bodies.disc.y"], abs=1e-15)
    assert abs(result.summary()["energy"]["residual"]) < error


def test_points_change_nothing_else():
    marked = mechsim.simulate(thrown())
    plain = mechsim.simulate(thrown().updated({f"points.{name}": None for name in marked.model.points}))
    assert np.array_equal(marked[list(plain.signals)], plain[list(plain.signals)])


def test_they_are_recorded_by_wildcard_exported_and_saved(tmp_path):
    mechsim.simulate(thrown(record="points.rim.*")).save(tmp_path / "a.result")
    result = mechsim.load_result(tmp_path / "a.result")
    end = rim(np.array([1.0]))[0]
    assert result.summary()["points"]["rim"] == {"position": approx(end[:2]), "velocity": approx(end[2:4])}
    assert result.summary()["points"]["mark"]["position"] == [7, 8]
    result.to_csv(tmp_path / "a.csv")
    header, *_, last = csv.reader((tmp_path / "a.csv").read_text().splitlines())
    assert header[1::2] == ["points.rim.x (m)", "points.rim.vx (m/s)", "points.rim.ax (m/s^2)"]
    assert list(map(float, last[1:])) == approx(end)


def test_a_continued_run_carries_them_on():
    later = mechsim.simulate(thrown(), start=mechsim.simulate(thrown(), until=0.4))
    assert later["points.rim.y"] == approx(rim(later.times)[:, 1], abs=1e-7)


def test_a_sweep_measures_them():
    found = sweep(thrown(), {"bodies.disc.velocity.0": [3, 5]}, ["final.points.rim.x"], workers=1)
    assert found["final.points.rim.x"] == approx(rim(np.array([1.0]))[0, 0] + np.array([0, 2]))


def test_shapes_at_the_end_and_traces_go_to_dxf(tmp_path):
    import ezdxf

    assert Outputs("", {"dxf": str(tmp_path / "a.dxf")}).write(mechsim.simulate(thrown()), "dxf")
    space = ezdxf.readfile(tmp_path / "a.dxf").modelspace()
    (disc,), (trace,) = space.query('CIRCLE[layer=="disc"]'), space.query("LWPOLYLINE")
    assert tuple(disc.dxf.center) == approx((4000, 1000, 0))
    assert np.array(trace.get_points("xy")) == approx(1000 * rim(np.linspace(0, 1, 11))[:, :2])


@pytest.mark.parametrize(
    ("run", "name", "words"),
    [({}, "a.png", "end the name with .dxf"), ({"record": "bodies.*"}, "a.dxf", 'add "points.*"')],
)
def test_a_drawing_that_cannot_be_made_is_refused_before_the_run(run, name, words, tmp_path):
    with pytest.raises(mechsim.ModelError, match=words):
        Outputs("", {"dxf": str(tmp_path / name)}).check_recorded(thrown(**run))
