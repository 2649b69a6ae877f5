"""The benchmark's problems reach the errors that it states. Nothing here is timed."""

import os
import subprocess
import sys

import pytest
from reference_cases import EXPECTED

from benchmarks import page, race, references
from benchmarks.__main__ import PARTS
from benchmarks.engines import Setting, Trial
from benchmarks.problems import CHAIN, GAS, GOALS, SWAGER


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


def test_the_page_has_a_place_for_each_part():
    assert page.missing_markers(PARTS) == []
