"""Sweeps: their values, their rows, and their file."""

import csv
import math
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference_cases import FOLDER
from scipy import stats

import mechsim
from mechsim import ModelError
from mechsim.studies import sweep, workers

E, HEIGHT = "contacts.hit.restitution", "bodies.ball.position.1"
DROP = mechsim.Model(
    gravity=[0, -10],
    run={"until": 0.6},
    bodies={"ball": {"mass": 2, "inertia": 1, "position": [0, 1.25]}},
    shapes={
        "ball": {"kind": "circle", "body": "ball", "radius": 0},
        "floor": {"kind": "plane", "body": "ground", "point": [0, 0], "normal": [0, 1]},
    },
    contacts={"hit": {"between": ["ball", "floor"], "restitution": 0.5}},
)


def read(path):
    with open(path, newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_grid_measures_are_the_closed_form():
    found = sweep(DROP, {E: "0.2:0.8:4", HEIGHT: "100cm,1250 mm"})
    e, speed = found[E], np.sqrt(20 * found[HEIGHT])
    assert e.tolist() == [0.2, 0.2, 0.4, 0.4, 0.6, 0.6, 0.8, 0.8] and found[HEIGHT][:2].tolist() == [1, 1.25]
    assert found["impacts.hit.peak_impulse"] == pytest.approx(2 * (1 + e) * speed)
    assert found["loss.contacts.hit.impact"] == pytest.approx((1 - e**2) * speed**2)


def test_signals_own_functions_and_settling():
    found = sweep(DROP, {E: [0.8]}, ["max.bodies.ball.y", "impacts.hit.count"], settle=0.55, changes={"run.until": 1})
    assert found["max.bodies.ball.y"] == pytest.approx([0.8], abs=1e-6) and found["impacts.hit.count"] == [0]
    own = sweep(DROP, {E: [0.2, 0.8]}, {"rise": lambda result: result.final("bodies.ball.vy")})
    assert own["rise"] == pytest.approx([0, 3], abs=1e-9)


def test_rpm_is_a_speed_or_a_frequency_as_the_key_needs():
    table = sweep(FOLDER / "vibrating_table.toml", {"joints.shaker.oscillate.frequency": "600rpm:20Hz:2"})
    assert table["joints.shaker.oscillate.frequency"].tolist() == [10, 20]
    found = sweep("swager", {"outer_speed": ["180 rpm"], "rollers": "10:12:2"}, "strike_frequency")
    assert found["strike_frequency"] == pytest.approx(found["rollers"] * (6 * math.pi + 24.07) / math.tau, rel=2e-3)


def test_pattern_tells_even_from_doubled():
    amplitudes = np.array([1.2, 1.6]) * 9.81 / (40 * math.pi) ** 2
    found = sweep(
        FOLDER / "vibrating_table.toml", {"joints.shaker.oscillate.amplitude": amplitudes}, "*.pattern", settle=1.5
    )
    assert found["impacts.hit.pattern"].tolist() == [1, 2]


def test_draws_follow_the_seed_and_the_distribution():
    vary = {HEIGHT: "normal(1m, 20mm)", E: stats.uniform(0.4, 0.1)}
    first, again, other = (sweep(DROP, vary, "*.count", draws=60, seed=seed) for seed in (1, 1, 2))
    assert first.rows == again.rows != other.rows
    assert stats.kstest(first[HEIGHT], stats.norm(1, 0.02).cdf).pvalue > 0.01
    assert 0.4 <= first[E].min() < first[E].max() <= 0.5


def die_at_half(result):
    if result.model.contacts["hit"].restitution == 0.5:
        os._exit(9)
    return 1 / (result.model.contacts["hit"].restitution - 0.25)


@pytest.mark.skipif(sys.platform != "linux", reason="only forked workers can die alone")
def test_failed_runs_are_rows_with_reasons():
    found = sweep(DROP, {E: [0.25, 0.5, 0.75, 1.5]}, die_at_half, workers=2)
    assert [reason in error for reason, error in zip(("Zero", "died", "", "range"), found["error"], strict=True)] == [
        True
    ] * 4
    assert found["die_at_half"] == pytest.approx([math.nan, math.nan, 2, math.nan], nan_ok=True)


def test_one_core_forks_and_threads_give_the_same_file(tmp_path, monkeypatch):
    sweep(DROP, {E: "0:1:9"}, out=tmp_path / "one.csv", workers=1)
    sweep(DROP, {E: "0:1:9"}, out=tmp_path / "forks.csv", workers=3)
    monkeypatch.setattr(workers, "_in_forks", workers._in_threads)
    sweep(DROP, {E: "0:1:9"}, out=tmp_path / "threads.csv", workers=3)
    assert len({path.read_bytes() for path in tmp_path.iterdir()}) == 1


@settings(derandomize=True, max_examples=25, deadline=None)
@given(share=st.floats(0, 1))
def test_a_file_cut_anywhere_is_completed(tmp_path_factory, share):
    path = tmp_path_factory.mktemp("cut") / "sweep.csv"
    sweep(DROP, {E: "0:1:4"}, out=path, workers=1)
    whole = path.read_bytes()
    path.write_bytes(part := whole[: int(share * len(whole))])
    assert sweep(DROP, {E: "0:1:4"}, out=path, workers=1).resumed == max(part.count(b"\n") - 1, 0)
    assert path.read_bytes() == whole


@pytest.mark.parametrize(
    "other",
    [
        {"vary": {E: "0:1:5"}},
        {"vary": {HEIGHT: [1]}},
        {"changes": {"bodies.ball.mass": 3}},
        {"settle": 0.1},
        {"measures": {"mine": lambda result: 2}},
    ],
)
def test_another_sweeps_file_is_refused_untouched(tmp_path, other):
    asked = {"vary": {E: "0:1:4"}, "measures": {"mine": lambda result: 1}, "out": tmp_path / "sweep.csv", "workers": 1}
    sweep(DROP, **asked)
    asked["out"].write_bytes(torn := asked["out"].read_bytes()[:-5])
    with pytest.raises(ModelError, match="left as it is"):
        sweep(DROP, **asked | other)
    assert asked["out"].read_bytes() == torn


@pytest.mark.parametrize("content", [b"my notes", b"a,b\n1,2\n", b"\xff\xfe\x00\n"])
def test_a_foreign_file_is_refused_untouched(tmp_path, content):
    (tmp_path / "mine.csv").write_bytes(content)
    with pytest.raises(ModelError, match="something other"):
        sweep(DROP, {E: [0.5]}, out=tmp_path / "mine.csv")
    assert (tmp_path / "mine.csv").read_bytes() == content


def test_text_never_becomes_a_formula_and_numbers_stay_numbers(tmp_path):
    found = sweep(DROP, {"name": ["=1+1"], "gravity.1": [-9.5]}, {"@x": lambda _: "-a,\nb"}, out=tmp_path / "s.csv")
    (row,) = read(tmp_path / "s.csv")
    assert (row["name"], row["gravity.1"], row["'@x"]) == ("'=1+1", "-9.5", "'-a, b")
    assert found["name"].tolist() == ["=1+1"]


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({E: "0:1"}, "2 parts"),
        ({E: "0:1:0"}, "count"),
        ({E: "0:1:2.5"}, "whole number"),
        ({E: "0:nan:3"}, "finite"),
        ({E: ""}, "no values"),
        ({E: "gauss(0,1)"}, "no distribution"),
        ({E: "uniform(1,0)"}, "do not rise"),
        ({HEIGHT: "1:2mm:3"}, "each number its unit"),
        ({HEIGHT: "1kg:2kg:3"}, "wrong dimension"),
        ({"contacts.hit.restitutoin": "0:1:3"}, "did you mean"),
        ({E: "0:1:2000", HEIGHT: "1:2:2000"}, "past the limit"),
    ],
)
def test_bad_values_are_refused_before_any_file_is_made(tmp_path, vary, message):
    with pytest.raises(ModelError, match=message):
        sweep(DROP, vary, out=tmp_path / "sweep.csv")
    assert not list(tmp_path.iterdir())


GATED = """
import os, pathlib, time
def gated(result):
    e = result.model.contacts["hit"].restitution
    with open("calls", "a") as calls:
        print(e, os.getpid(), file=calls)
    while e > 0.5 and not pathlib.Path("open").exists():
        time.sleep(0.02)
    return e
"""


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def lines(path):
    return path.read_text().splitlines() if path.exists() else []


def gated_command(folder, *more):
    """Its runs with a restitution over 0.5 wait for a file named `open`, so a test can act in the middle."""
    (folder / "mine.py").write_text(GATED)
    DROP.save(folder / "drop.toml")
    words = ["sweep", "drop.toml", "--vary", f"{E}=0:1:11", "--measure", "mine.py:gated", "--measure", "loss.*", *more]
    return [sys.executable, "-c", "from mechsim.cli import main; main()", *words]


@pytest.mark.skipif(sys.platform != "linux", reason="it sends POSIX signals to forked workers' parent")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_an_interrupted_command_resumes_without_losing_or_repeating(tmp_path, stop):
    psutil = pytest.importorskip("psutil")
    command = gated_command(tmp_path, "--out", "s.csv", "--workers", "2")
    hear = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731  (a background job ignores Ctrl-C)
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True, preexec_fn=hear) as first:
        try:
            wait_for(lambda: len(lines(tmp_path / "s.csv")) == 7)
            children = psutil.Process(first.pid).children()
            with pytest.raises(ModelError, match="writing it now"):
                sweep(DROP, {E: [0.5]}, out=tmp_path / "s.csv")
            first.send_signal(getattr(signal, stop))
            said = first.communicate(timeout=60)[1]  # it ends only once the workers have let go of the pipe too
        finally:
            first.kill()
    assert children and "Traceback" not in said and first.returncode == (130 if stop == "SIGINT" else -9)
    (tmp_path / "calls").unlink()
    (tmp_path / "open").touch()
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert [float(row["gated"]) for row in read(tmp_path / "s.csv")] == [k / 10 for k in range(11)]
    assert sorted(float(call.split()[0]) for call in lines(tmp_path / "calls")) == [0.6, 0.7, 0.8, 0.9, 1.0]


@pytest.mark.skipif(sys.platform == "win32", reason="it kills a worker with a POSIX signal")
def test_a_cluster_gives_identical_rows_though_a_worker_is_killed(tmp_path):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None, processes=True) as cluster:
        address = cluster.scheduler_address
        worker = [sys.executable, "-m", "dask", "worker", address, "--host", "127.0.0.1", "--nthreads", "1"]
        worker += ["--no-nanny", "--no-dashboard", "--local-directory", str(tmp_path)]
        commands = [worker, worker, gated_command(tmp_path, "--out", "cluster.csv", "--scheduler", address)]
        *hands, run = started = [subprocess.Popen(words, cwd=tmp_path, stderr=subprocess.DEVNULL) for words in commands]
        try:

            def held():
                calls = [call.split() for call in lines(tmp_path / "calls")]
                return [hand for hand in hands if any(float(e) > 0.5 and int(pid) == hand.pid for e, pid in calls)]

            wait_for(held)
            held()[0].kill()
            (tmp_path / "open").touch()
            assert run.wait(120) == 0
        finally:
            for process in started:
                process.kill()
                process.wait()
    assert len(lines(tmp_path / "calls")) > 11  # the killed worker's run was made again
    subprocess.run(gated_command(tmp_path, "--out", "local.csv"), cwd=tmp_path, check=True, capture_output=True)
    assert (tmp_path / "cluster.csv").read_bytes() == (tmp_path / "local.csv").read_bytes()
    assert [row["error"] for row in read(tmp_path / "cluster.csv")] == [""] * 11
