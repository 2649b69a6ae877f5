"""The random mechanisms' command, what its models cover, and that its judges find faults whose size is known."""

import json
import math
from typing import get_args

import numpy as np
import pytest
from pytest import approx
from reference_cases import FOLDER

from benchmarks.mechanisms import geometry
from benchmarks.mechanisms.__main__ import main
from benchmarks.mechanisms.families import FAMILIES, model_of
from benchmarks.mechanisms.judges import faults
from benchmarks.mechanisms.motion import Motion
from benchmarks.mechanisms.workers import Job, Worker
from mechsim import Model, load, simulate
from mechsim.model import AnyForce, CustomForce, Joint, Shape
from mechsim.model.values import LAWS

BOX = {"kind": "box", "size": [1, 1]}
BALL = {"kind": "circle", "radius": 0.2}
LINE = {"kind": "segment", "start": [-1, 0], "end": [1, 0]}
ROUND = {"kind": "cam", "points": [[math.cos(k * math.tau / 36), math.sin(k * math.tau / 36)] for k in range(36)]}


def test_the_models_hold_every_kind_of_element():
    models = [model_of(family, seed) for family in FAMILIES for seed in range(20)]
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
