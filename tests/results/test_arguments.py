"""Lists of names and open files work where one would try them, and what each count of impacts means."""

import io

import numpy as np
import pytest

import mechsim
from mechsim import ModelError, studies

HEIGHTS = {"a1": 0.2, "a2": 0.2, "b": 0.45}
DROPS = mechsim.Model(
    gravity=[0, -10],
    run={"until": 0.35},
    bodies={name: {"mass": 1, "inertia": 1, "position": [k, y + 0.1]} for k, (name, y) in enumerate(HEIGHTS.items())},
    shapes={
        **{name: {"kind": "circle", "body": name, "radius": 0.1} for name in HEIGHTS},
        "floor": {"kind": "plane", "body": "ground", "point": [0, 0], "normal": [0, 1]},
    },
    contacts={name: {"between": [f"{name}*", "floor"], "restitution": 0.9} for name in "ab"},
)


@pytest.fixture(scope="module")
def result():
    return mechsim.simulate(DROPS)


@pytest.mark.parametrize(("step", "events"), [(None, 2), (1e-2, 1), (1e-4, 2)])
def test_counts_are_of_events_and_points_are_of_collisions(step, events):
    model = DROPS.updated({"bodies.a2.position.1": 0.301})  # it lands half a millisecond after the first
    result = mechsim.simulate(model, **{"method": "moreau", "step": step} if step else {})
    assert result.impact_counts["a"] == len(result.impacts("a")) == events
    assert (result.impact_points["name"] == "a").sum() == 2


def test_lists_of_names(result):
    names = ["bodies.b.y", "bodies.b.vy"]
    assert np.array_equal(result[names].T, [result[name] for name in names])
    assert result.final(names) == pytest.approx([0.1 + 2.7 * 0.05 - 5 * 0.05**2, 2.2])
    assert result.impacts(["b", "a"])["time"] == pytest.approx([0.2, 0.3])
    assert result.impact_rate(("a", "b")) == pytest.approx(10) and not len(result.impacts([]))
    found = studies.sweep(DROPS, {"gravity.1": [-10]}, "*.count")
    assert found[["gravity.1", "impacts.b.count"]].tolist() == [[-10, 1]]


def test_changes_as_a_list():
    expected = DROPS.updated({"bodies.b.mass": 0.002, "run.until": 1})
    assert DROPS.updated([("bodies.b.mass", 0.002), "run.until = 1 s"]) == expected
    assert mechsim.load("swager", ["rollers=10"]) == mechsim.machines.swager(rollers=10)


def test_open_files(result, tmp_path):
    writers = [result.to_csv, result.events_to_csv, DROPS.save, studies.spectrum(result, "bodies.b.y").to_csv]
    for write in writers:
        write(tmp_path / "named")
        write(text := io.StringIO())
        write(binary := io.BytesIO())
        assert text.getvalue().encode() == binary.getvalue() == (tmp_path / "named").read_bytes()
    with (tmp_path / "named").open() as file, pytest.raises(ModelError, match="not open for writing"):
        result.to_csv(file)


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda result: result[["bodies.b.y", "bodies.b.z"]], "no signal named 'bodies.b.z'"),
        (lambda result: result[1:3], "no signal named"),
        (lambda result: result.impacts([["a"]]), "not a name"),
        (lambda result: result.impacts(["a", "c"]), "no contact or limit is named 'c'"),
        (lambda result: result.to_csv(None), "not the name of a file"),
        (lambda result: result.save(io.StringIO()), "not the name of a file"),
        (lambda result: mechsim.load(DROPS), "not the name of a file"),
        (lambda result: DROPS.updated([mechsim.Body(mass=1)]), "not a key with its value"),
        (lambda result: DROPS.matching_shapes(["a*"]), "pattern"),
        (lambda result: studies.spectrum(result, ["bodies.b.y"]), "signal"),
        (lambda result: studies.find_orbit(DROPS, pitches=[1]), "pitches"),
    ],
)
def test_what_cannot_work_is_told(result, call, complaint):
    with pytest.raises(ModelError, match=complaint):
        call(result)
