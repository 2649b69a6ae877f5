"""The benchmark's problems reach the errors that it states. Nothing here is timed."""

import math
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from reference_cases import EXPECTED

import mechsim
from benchmarks import against_release, largest, locality, page, race, references
from benchmarks.__main__ import PARTS
from benchmarks.engines import Setting, Trial, with_mechsim
from benchmarks.hard import race as hard
from benchmarks.hard import scenes
from benchmarks.problems import BOUNCE, CHAIN, GAS, GOALS, SWAGER
from benchmarks.stopwatch import simulate_within


def chain_on_one_thread(_):
    """Threaded BLAS takes a minute over these small matrices on a busy machine."""
    script = "from benchmarks.references import chain; print(chain(1e-7))"
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    return complex(subprocess.check_output([sys.executable, "-c", script], cwd=page.ROOT, env=environment, text=True))


@pytest.mark.parametrize("goal", GOALS, ids=lambda goal: f"{goal.problem}, {goal.error:g}, {goal.ours}")
def test_mechsim_meets_each_stated_error(goal, monkeypatch):
    monkeypatch.setitem(references.BY_HAND, CHAIN, chain_on_one_thread)
    settings = race.OUR_LADDERS[goal.ours][goal.problem]
    # The discs are slow, so only their tightest setting is run.
    trials = [setting.run() for setting in settings[-1 if goal.problem == GAS else -3 :]]
    assert all(race.meets(trial, goal) for trial in trials), trials


def test_the_swager_reference_agrees_with_the_stored_answer():
    stored = next(value for name, value, _ in EXPECTED["swager"] if name == "bodies.outer.angular_velocity")
    assert references.reference(SWAGER) == pytest.approx(stored, abs=1e-10)


def test_a_lucky_error_counts_for_a_peer_but_not_for_us():
    points = [race.Point(Setting("", Trial), Trial(cpu, error)) for cpu, error in enumerate([1e-7, 1e-5, 1e-7, 1e-8])]
    assert race.our_choice(points, GOALS[0]) is points[2]
    assert race.peer_choice(points, GOALS[0]) is points[0]


def test_only_the_default_call_lowers_and_takes_samples(monkeypatch):
    setting = race.OUR_LADDERS[GOALS[0].ours][BOUNCE][0]
    setting.run()
    results, simulate = [], with_mechsim.simulate
    monkeypatch.setattr(with_mechsim, "simulate", lambda *a, **k: results.append(simulate(*a, **k)) or results[-1])
    for run in 2 * [setting.run] + 2 * [with_mechsim.default_call(BOUNCE, setting).run]:
        run()
    assert [len(result.times) for result in results] == [0, 0, 2001, 2001]
    assert len({id(result.model) for result in results}) == 3


def test_the_readme_gets_the_default_call_and_the_losses(monkeypatch, tmp_path):
    def point(cpu):
        return race.Point(Setting("", Trial), Trial(cpu, 0.0))

    won, lost = GOALS[:2]
    choices = {
        goal: {goal.ours: point(1), "MuJoCo": point(cpu), "pymunk": point(900)} for goal, cpu in [(won, 80), (lost, 2)]
    }
    claim = race.headline(choices, {won: point(4), lost: point(4)})
    for name in ("PAGE", "README"):
        monkeypatch.setattr(page, name, Path(shutil.copy(getattr(page, name), tmp_path)))
    page.publish("peers", page.Section("tables", headline=claim))
    readme = " ".join(page.README.read_text(encoding="utf-8").split())
    assert "0.50 to 20 times" in readme
    assert "2.0 to 80 times" in readme
    assert f"loses on start-up time, and on {lost.problem} at" in readme


def test_the_page_has_a_place_for_each_part():
    assert page.missing_markers(PARTS) == []


def test_the_heap_is_judged_by_its_deepest_late_overlap():
    scene = scenes.heap(2)
    small, large = sorted(radii := scene.halves[:, 0])
    watched = np.tile([[0.0, 0.1], [0.1, 0.1]], (41, 1, 1))
    watched[29, 1] = watched[29, 0]  # before the last half second
    assert scenes.heap_error(scene, watched) == 0
    watched[30, 1, 0] = large + 0.9 * small
    assert scenes.heap_error(scene, watched) == pytest.approx(0.1)
    watched[40, 0, 0] = -scene.walls + 0.7 * radii[0]
    assert scenes.heap_error(scene, watched) == pytest.approx(0.3)


def test_the_stiff_pendulums_reference_agrees_with_an_integration():
    from scipy.integrate import solve_ivp

    swing = solve_ivp(
        lambda _, y: [y[1], -9.81 * math.sin(y[0])], (0, 10), [math.pi / 2, 0], "DOP853", rtol=1e-12, atol=1e-12
    )
    assert scenes.pendulum_error(math.sin(swing.y[0, -1]), -math.cos(swing.y[0, -1])) < 1e-9


@pytest.mark.parametrize(("error", "text"), [(0.5, "**5.0e-1, missed**"), (math.inf, "**did not finish**")])
def test_a_hard_problem_that_is_missed_gets_no_ratio(error, text):
    point = race.Point(Setting("step 1", Trial), Trial(1.0, error))
    assert hard.missed_row("ours", point)[2:] == [text, "1.0 s", "–", "–"]


def test_a_run_that_is_given_up_keeps_its_part_and_gets_no_ratio():
    _, result = simulate_within(0.0, mechsim.load("swager"), until=600.0)
    assert result.failure
    assert 0 < result.end_time < 600
    whole, part = (against_release.Report("", 2.0, 0.5, finished, 1, 1) for finished in (True, False))
    assert against_release.row("", whole, part)[1:4] == ["2.0 s", "**only 0.50 s simulated** in 2.0 s", "–"]
    assert against_release.row("", whole, whole)[3] == "1.0"


@pytest.mark.parametrize("name", against_release.MACHINES)
def test_each_machine_starts(name):
    result = mechsim.simulate(mechsim.load(against_release.machine_file(name)), until=1e-5, progress=False)
    assert result.end_time == 1e-5


def test_the_release_is_skipped_without_its_history(monkeypatch, tmp_path):
    monkeypatch.setattr(against_release, "ROOT", tmp_path)
    monkeypatch.setattr(against_release.tempfile, "tempdir", str(tmp_path))
    monkeypatch.setenv("GIT_CEILING_DIRECTORIES", str(tmp_path.parent))
    with pytest.raises(against_release.NoRelease):
        against_release.unpacked_release()
    assert list(tmp_path.iterdir()) == []


def test_the_wheels_turn_without_touching():
    result = mechsim.simulate(locality.wheels(128, min(locality.GAPS)), progress=False)
    assert result.impact_counts == {"rims": 0}
    assert result.final("bodies.left.angle") == pytest.approx(10 * math.tau, rel=1e-12)


@pytest.mark.parametrize("name", largest.RUNS)
def test_the_largest_models_run_at_a_small_size(name, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    largest.row(name, 30)
    assert len(mechsim.load("model.toml").bodies) == 30
