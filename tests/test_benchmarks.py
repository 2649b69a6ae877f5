"""The benchmark's problems reach the errors that it states. Nothing here is timed."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from reference_cases import EXPECTED

from benchmarks import page, race, references
from benchmarks.__main__ import PARTS
from benchmarks.engines import Setting, Trial, with_mechsim
from benchmarks.problems import BOUNCE, CHAIN, GAS, GOALS, SWAGER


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
