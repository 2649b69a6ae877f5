"""Each animated scenario really shows its phenomenon. The drawing itself is tested elsewhere, so it is only planned."""

import runpy
from pathlib import Path

import numpy as np
import pytest

import mechsim
from mechsim.viz.camera import plan

ROOT = Path(__file__).parents[2]


@pytest.fixture
def run(monkeypatch):
    def animate(result, path, fps=None, width=None, **choices):
        shot, times = plan(result, **choices), result.impacts()["time"]
        assert shot.caveat is None
        assert ((times > shot.start) & (times < shot.end)).any()
        assert (ROOT / "animations" / path).stat().st_size < 1e6

    monkeypatch.setattr(mechsim, "animate", animate)
    return lambda name: runpy.run_path(str(ROOT / "scenarios" / f"{name}.py"))


def test_the_woodpecker_keeps_the_reference_period(run):
    assert np.diff(run("woodpecker")["pecks"]["time"])[-1] == pytest.approx(0.1307475, rel=1e-4)


def test_the_worn_pin_still_flies_and_strikes_in_the_last_turn(run):
    found = run("worn_slider_crank")
    assert found["flying"] > 0.05
    assert (found["hits"]["time"] > 2 * found["TURN"]).any()


def test_the_follower_leaves_at_the_speed_worked_out_by_hand(run):
    found = run("cam_jump")
    assert [bool(found["run"](share * found["critical"]).impact_counts["tappet"]) for share in (0.97, 1.03)] == [
        False,
        True,
    ]


def test_the_teeth_strike_both_flanks_but_only_above_the_threshold(run):
    found = run("gear_rattle")
    assert min(found["driving"], found["back"]) > 0
    assert found["run"](0.9 * found["critical"]).impacts()["time"].max() < 0.2


def test_two_balls_leave_the_cradle(run):
    found = run("newtons_cradle")
    reach = [found["result"][f"bodies.ball {i + 1}.x"].max() - 0.03 * i for i in range(5)]
    assert reach == pytest.approx(np.array([0, 0, 0, 1, 1]) * 0.13 * np.sin(np.radians(35)), abs=1e-6)


def test_the_slider_tilts_as_far_as_its_slot_allows(run):
    found = run("swager_clearance")
    assert 0.5 < np.abs(found["tilt"]).max() / (2 * found["PLAY"] / found["LENGTH"]) < 1.01


def test_the_swagers_gif_is_small():
    assert (ROOT / "animations" / "swager.gif").stat().st_size < 3e6
