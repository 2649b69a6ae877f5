"""Every shipped scenario runs from an empty folder and prints its finding."""

import runpy
from pathlib import Path

import pytest

import mechsim

SCENARIOS = sorted((Path(__file__).parents[1] / "scenarios").glob("*.py"))


@pytest.mark.parametrize("script", SCENARIOS, ids=lambda script: script.stem)
def test_a_scenario_runs(script, tmp_path, monkeypatch, capsys):
    animate = mechsim.animate
    # A few small frames take the same path as the whole film.
    monkeypatch.setattr(mechsim, "animate", lambda *given, **keys: animate(*given, **keys | {"fps": 1, "width": 320}))
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(script), run_name="__main__")
    assert capsys.readouterr().out.strip()
    assert all(path.stat().st_size for path in tmp_path.iterdir())
