"""The random mechanisms' command, what its models cover, and that its judges find faults whose size is known."""

import json
import math
from random import Random
from typing import get_args

import numpy as np
import pytest
from pytest import approx
from reference_cases import FOLDER

from benchmarks.mechanisms import geometry, outlines, profiles
from benchmarks.mechanisms.__main__ import main
from benchmarks.mechanisms.curves import Boundary
from benchmarks.mechanisms.families import EXACT, FAMILIES, model_of
from benchmarks.mechanisms.judges import Trial, faults
from benchmarks.mechanisms.motion import Motion
from benchmarks.mechanisms.sketch import Sketch
from benchmarks.mechanisms.workers import Job, Worker
from mechsim import Model, load, simulate
from mechsim.model import AnyForce, CustomForce, Joint, Shape
from mechsim.model.values import LAWS

BOX = {"kind": "box", "size": [1, 1]}
BALL = {"kind": "circle", "radius": 0.2}
LINE = {"kind": "segment", "start": [-1, 0], "end": [1, 0]}
ROUND = {"kind": "cam", "points": [[math.cos(k * math.tau / 36), math.sin(k * math.tau / 36)] for k in range(36)]}
WASHER = {"kind": "outline", "path": [{"to": [1, 0], "through": [-1, 0]}]}
WASHER["holes"] = [[{"to": [0.5, 0], "through": [-0.5, 0]}]]
GEAR = {"kind": "spur-gear", "module": 0.1, "teeth": 20}
# A circle of radius 1, whose centre is 0.1 below the shaft.
ECCENTRIC = {"kind": "cam", "base_radius": 0.9, "follower": "flat"}
ECCENTRIC["lift"] = [{"rise": rise, "over": math.pi, "law": "harmonic"} for rise in (0.2, -0.2)]


def test_the_models_hold_every_kind_of_element():
    models = [model_of(family, seed) for family in FAMILIES for seed in range(2 if family in EXACT else 20)]
    parts = [part for m in models for table in (m.shapes, m.joints, m.forces, m.contacts) for part in table.values()]
    assert {type(part) for part in parts} >= {*get_args(Shape), *get_args(Joint), *get_args(AnyForce)} - {CustomForce}
    assert {part.law for part in parts if hasattr(part, "law")} == set(LAWS)
    for key in ("limits", "clearance", "backlash", "speed", "oscillate", "motion", "bearing", "support", "compliant"):
        assert any(getattr(part, key, None) for part in parts), key


@pytest.mark.parametrize(
    ("fixed", "moved", "place", "angle", "depth"),
    [
        (BOX, BOX, [0, 0.9], 0, 0.1),  # no corner is inside
        (BOX, BOX, [0, 1.1], math.pi / 4, math.sqrt(0.5) - 0.6),
        (BOX, BALL, [0.6, 0.6], 0, 0.2 - math.sqrt(0.02)),
        (LINE, LINE, [0.2, 0.7], math.pi / 2, 0.3),  # only the edges cross
        ({**LINE, "radius": 0.1}, BALL, [0.3, 0.35], 0, -0.05),
        ({"kind": "hole", "radius": 1}, BALL, [0, -0.9], 0, 0.1),
        ({"kind": "plane", "point": [0, -1], "normal": [0, 1], "copies": 4}, BOX, [0.7, 0], 0, 0.2),
        (ROUND, BALL, [1.1, 0], 0, 0.1),
        (ROUND, ROUND, [0, 1.95], 1, 0.05),
        ({**BALL, "radius": 2}, ROUND, [0, 3.02], 0, -0.02),
        (WASHER, BALL, [0.2, 0.3], 0, math.hypot(0.2, 0.3) - 0.3),
        (WASHER, BOX, [1.45, 0.1], 0, 0.05),
        (WASHER, {**BALL, "radius": 0.01}, [0.75, 0], 0, 0.26),  # wholly inside
        ({"kind": "hole", "radius": 1.2}, WASHER, [0.15, 0.2], 0, 0.05),
        ({"kind": "plane", "point": [0, -1], "normal": [0, 1]}, ECCENTRIC, [0, -0.2], 0, 0.3),
        ({**BALL, "copies": 2, "about": [0, 1]}, WASHER, [0, 3.1], 0, 0.1),
        (GEAR, {**BALL, "radius": 0.01}, [1.1, 0], 0, 0.01),  # on the tip of tooth 0
    ],
)
def test_depths_are_those_of_the_figure(fixed, moved, place, angle, depth):
    model = Model(
        bodies={"b": {"mass": 1, "inertia": 1, "position": place, "angle": angle}},
        shapes={"fixed": {"body": "ground", **fixed}, "moved": {"body": "b", **moved}},
    )
    motion = Motion(simulate(model, until=1, samples=2))
    motion.model = model.updated({"contacts.hit": {"between": ["fixed", "moved"]}})
    (meeting,) = geometry.meetings(motion)
    assert meeting.depth == approx([depth] * 2, abs=1e-4)


@pytest.mark.parametrize(
    ("signal", "change", "verdicts"),
    [
        ("bodies.ball.y", 0, []),
        ("bodies.ball.y", -1, ["overlap", "ledger"]),
        ("bodies.ball.vx", 5, ["gain", "ledger"]),
        ("work.contacts.hit.impact", 20, ["source", "ledger"]),
        ("energy.kinetic", 1, []),
    ],
)
def test_a_falsified_sample_is_found(signal, change, verdicts):
    result = simulate(load(FOLDER / "bounce.toml"), record_events=False)
    result[signal][-1] += change
    assert [fault.verdict for fault in faults(result)] == verdicts


@pytest.mark.parametrize("kind", [*outlines.CURVED, "cam"])
def test_the_judges_curves_lie_on_the_models_own(kind):
    """Two separate readings of the same keys. Only a gear's roots may differ, and there the judge's lies inside."""
    for seed in range(3):
        table = {"body": "b", **outlines.shape(Random(seed), 1.0, kind)}
        sketch = Sketch(1.0, bodies={"b": {"mass": 1, "inertia": 1}}, shapes={"s": table})
        shape = sketch.model("", "events").shapes["s"]
        boundary = Boundary(profiles.boundary(shape))
        places = np.concatenate([loop.places(0.5) for loop in shape._loops()])
        depths = boundary.exactly(places)
        flanks = abs(places) > shape.pitch_radius if kind == "gear" else slice(None)
        assert depths.max() < 3e-7
        assert depths[flanks].min() > -3e-7


def test_a_misplaced_pin_and_an_open_seat_are_found():
    result = simulate(model_of("by_lengths", 1))
    assert faults(result) == []
    result["points.B.x"][-1] += 1e-4 * Motion(result).size
    assert [fault.verdict for fault in faults(result)] == ["assembly"]
    result = simulate(model_of("seated", 1), until=0.01, samples=2)
    result["bodies.follower.y"][0] += 0.01 * Motion(result).size
    assert "the seat ride is open" in next(Trial(result).assembly()).reason


def test_a_blow_on_a_track_that_is_said_to_be_smooth_is_found():
    model = load(FOLDER / "bounce.toml")
    renamed = model.updated({"contacts.hit": None, "contacts.glide": model.contacts["hit"]})
    assert [fault.verdict for fault in faults(simulate(renamed))] == ["false impact"]


def test_a_run_past_its_limit_is_ended_and_the_next_one_runs():
    endless = load(FOLDER / "vibrating_table.toml", {"run.until": 1e5, "run.record_events": False})
    worker = Worker(limit=1)
    try:
        slow, quick = worker.run(Job("", 0, "events", endless)), worker.run(Job("row", 0, "events"))
    finally:
        worker.end()
    assert [fault.verdict for fault in slow.faults] == ["too slow"]
    assert quick.faults == []


def test_the_command_tallies_and_records_each_seed(tmp_path, capsys):
    file = tmp_path / "runs.jsonl"
    assert main(["--family", "row", "--first", "5", "--count", "3", "--jobs", "2", "--results", str(file)]) == 0
    assert sorted(json.loads(line)["seed"] for line in file.read_text().splitlines()) == [5, 6, 7]
    assert capsys.readouterr().out.splitlines()[1].split()[:3] == ["row", "3", "3"]
    assert main(["--family", "heap", "--count", "1", "--cpu-limit", "1e-4"]) == 1
    assert capsys.readouterr().out.startswith("heap 0: too slow")


def test_a_written_model_runs_as_its_seed_does(tmp_path):
    assert main(["--family", "gears", "--first", "7", "--write", str(tmp_path / "gears.toml")]) == 0
    written, drawn = simulate(load(tmp_path / "gears.toml")), simulate(model_of("gears", 7))
    assert np.array_equal(written.state.velocities, drawn.state.velocities)


@pytest.mark.parametrize("arguments", [["--family", "heep"], ["--count", "0"], ["--cpu-limit", "nan"]])
def test_bad_arguments_are_named(arguments, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(arguments)
    assert arguments[1] in capsys.readouterr().err.splitlines()[-1]
