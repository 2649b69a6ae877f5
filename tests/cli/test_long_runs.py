"""Runs that take long: refused, stopped, or saved as they go."""

import json
import signal
from pathlib import Path

import numpy as np
import pytest
from parts import DOWN, FLOOR, body, circle, slide, touch
from reference_cases import FOLDER

import mechsim
from mechsim import Model, ModelError, simulate
from mechsim.cli import outputs
from mechsim.kernel.data import codes
from mechsim.running import progress
from mechsim.running.world import World

BOUNCE = FOLDER / "bounce.toml"
SOFT = Model(
    gravity=DOWN,
    run={"until": 30, "max_step": 1e-4},
    bodies={"ball": body(y=0.101)},
    shapes={"ball": circle("ball"), "floor": FLOOR},
    contacts={"hit": touch("ball", "floor", 1.0, compliant=True, stiffness=1e6)},
)


@pytest.mark.parametrize(
    "arguments",
    [
        ("swager", "--until", 0.4, "--set", "run.max_step=2e-5"),
        ("swager", "--set", "run.method=moreau", "--set", "run.step=1e-6"),
        ("soft.toml",),
    ],
)
def test_saving_on_the_way_changes_no_number(command, monkeypatch, arguments):
    Path("soft.toml").write_text(SOFT.to_toml())
    plain = command("run", *arguments, "--json", "--csv", "a.csv", "--events", "a.txt")
    monkeypatch.setattr(outputs, "_SAVE_EVERY", 0.0)
    monkeypatch.setattr(outputs, "_SAVING_SHARE", np.inf)
    ends, save = [], mechsim.Result.save
    monkeypatch.setattr(mechsim.Result, "save", lambda result, path: ends.append(result.end_time) or save(result, path))
    saving = command("run", *arguments, "--json", "--csv", "b.csv", "--events", "b.txt", "--save", "r")
    assert len(set(ends)) > 2
    assert saving.out == plain.out
    assert all(Path(f"a.{suffix}").read_text() == Path(f"b.{suffix}").read_text() for suffix in ("csv", "txt"))
    assert mechsim.load_result("r").failure is None


@pytest.fixture
def tasks(monkeypatch):
    """What the kernel is asked to do. `interrupt_at` is a task, and the number of the run in which it meets Ctrl-C."""

    class Tasks(list):
        interrupt_at = None

    asked, perform = Tasks(), World.perform

    def noted(world, task):
        asked.append(task)
        if (task, asked.count(codes.START)) == asked.interrupt_at:
            asked.interrupt_at = None
            signal.raise_signal(signal.SIGINT)
        return perform(world, task)

    monkeypatch.setattr(World, "perform", noted)
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield asked
    signal.signal(signal.SIGINT, usual)


def test_an_early_ctrl_c_keeps_the_part_so_far(command, tasks, monkeypatch):
    grow, calls = World._grow, []

    def grown(world):
        grow(world)
        if world.island["time"] > 0.1 and not calls:
            calls.append(signal.raise_signal(signal.SIGINT))

    monkeypatch.setattr(World, "_grow", grown)  # the first place where Python can hear a signal
    done = command("run", "swager", "--until", 6, "--save", "r")
    saved = mechsim.load_result("r")
    assert (done.status, tasks.count(codes.START)) == (130, 1)
    assert 0 < saved.end_time < 6
    assert saved.times[-1] == pytest.approx(saved.end_time, abs=6 / 2000)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_ctrl_c_while_verifying_keeps_the_run(command, tasks):
    tasks.interrupt_at = codes.EVENTS, 2
    done = command("run", "swager", "--until", 1, "--set", "run.max_step=2e-5", "--save", "r", "--verify", "--json")
    assert done.status == 130
    assert "verified" not in json.loads(done.out)
    assert mechsim.load_result("r").end_time == json.loads(done.out)["time"] == 1


@pytest.mark.parametrize(
    ("changes", "key"),
    [(["run.method=moreau", "run.step=1e-9"], "run.step"), (["run.max_step=1e-9"], "run.max_step")],
)
def test_an_endless_run_is_refused(command, changes, key):
    done = command("run", BOUNCE, "--until", "1e9", *(f"--set={change}" for change in changes))
    assert done.status == 2
    assert f"{key}: 1e-09 s needs 1e+18 steps" in done.err


@pytest.mark.parametrize(
    "drive",
    [
        {"oscillate": {"amplitude": 1e-6, "frequency": 1e6}},
        {"motion": {"times": [0, 1e-6, 2e-6], "values": [0, 1, 0], "periodic": True}},
    ],
)
def test_an_endless_drive_is_refused(drive):
    with pytest.raises(ModelError, match=rf"joints\.j\.{next(iter(drive))}: .* shorten the run"):
        simulate(Model(bodies={"a": body()}, joints={"j": slide("ground", "a", **drive)}), until=1e9)


def test_a_far_end_is_allowed_where_an_impact_ends_the_run():
    result = simulate(mechsim.load(BOUNCE), until=1e9, method="moreau", step=1e-5, stop_after=("hit", 1))
    assert result.end_time == pytest.approx((2 / 9.81) ** 0.5, abs=1e-4)


@pytest.mark.parametrize(("share", "words"), [(0.5, "50%, about 10 s"), (0.01, "1%, about 16 min"), (1e-8, "32 years")])
def test_progress_gives_the_time_left(monkeypatch, capsys, share, words):
    clock = iter([100.0, 110.0])
    with monkeypatch.context() as patch:
        patch.setattr(progress.time, "monotonic", lambda: next(clock))
        bar = progress.Progress("simulating")
        bar(0.0)
        bar(share)
    assert f"{words} left" in capsys.readouterr().err
