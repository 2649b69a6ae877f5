"""System (11), alone and as the swager's impact law."""

import json
import pickle
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mechsim
from mechsim.cli import main
from mechsim.machines import paper_impact, swager


def command(monkeypatch, capsys, *arguments):
    monkeypatch.setattr(sys, "argv", ["mechsim", "paper", *arguments])
    with pytest.raises(SystemExit) as stop:
        main()
    return stop.value.code, *capsys.readouterr()


def test_the_printed_result_is_met_within_the_papers_error():
    solved = paper_impact()
    assert (solved.S12x, solved.S12y, solved.U2x, solved.w1, solved.w3) == pytest.approx(
        (10.27, 1.85, -4.13, 18.94, -24.2), rel=0.015
    )


@settings(derandomize=True, deadline=None, max_examples=40)
@given(*[st.floats(0.05, 0.45)] * 2, *[st.floats(0.5, 20)] * 5)
def test_the_solution_is_the_one_found_by_hand(f, r, m, j1, w10, vx, vy):
    solved = paper_impact(
        friction=f, restitution=r, slider_mass=m, outer_inertia=j1, outer_speed=w10, slider_velocity=(vx, vy)
    )
    normal = m * (1 - r) * vy / f
    w1, u2x = w10 - normal * (0.1 * f + 0.022) / j1, -vx - normal / m
    energy = j1 * (w1**2 - w10**2) / 2 + m * (u2x**2 + (r * vy) ** 2 - vx**2 - vy**2)
    expected = (normal, f * normal, 0, 0, u2x, -r * vy, w1, -24.07, energy)
    assert solved == pytest.approx(expected, rel=1e-9, abs=1e-8)


def test_the_command_gives_all_three(monkeypatch, capsys):
    status, out, _ = command(monkeypatch, capsys, "--json")
    data = json.loads(out)
    assert not status
    assert (data["S12x"], data["energy_change"]) == pytest.approx((10.3899, 35.52), rel=1e-4)
    assert data["printed"]["energy_change"] == pytest.approx(107, abs=0.5)
    ours = data["consistent"]
    assert (ours["S12x"], ours["S12y"]) == pytest.approx((5.1260026, 0.9226805))  # the three-coordinate model
    # The engine's answer obeys the paper's rows of momentum, with two rollers and the machine's own slider velocity.
    before = 0.05 * 24.07 * 0.269, -0.05 * 24.07 * 0.963
    assert 2.76 * (ours["U2x"] - before[0]) == pytest.approx(ours["S34x"] - ours["S12x"], abs=0.005)
    assert 2.76 * (ours["U2y"] - before[1]) == pytest.approx(ours["S12y"] - ours["S34y"], abs=0.005)
    assert 15.23 * (18.84 - ours["w1"]) == pytest.approx(2 * (0.0999 * ours["S12y"] + 0.0223 * ours["S12x"]), rel=2e-3)


def test_the_command_takes_changes(monkeypatch, capsys):
    _, out, _ = command(monkeypatch, capsys, "--set", "friction=0.09", "--set", "slider_velocity=[0.42, 154 cm/s]")
    assert out.splitlines()[1].split()[-3:-1] == ["10.27", "20.78"]
    status, _, error = command(monkeypatch, capsys, "--set", "friction=0")
    assert status == 2
    assert "friction" in error


@pytest.mark.filterwarnings("ignore::mechsim.Notice")
@pytest.mark.parametrize("clearance", [0, 50e-6])
@pytest.mark.parametrize("sense", [1, -1])
def test_as_a_law_it_takes_the_sliders_state_at_the_strike(clearance, sense):
    model = swager(law="paper", slot_clearance=clearance, outer_speed=sense * 18.84)
    result = mechsim.simulate(pickle.loads(pickle.dumps(model)), until=0.1)
    first = result.impacts("strike_a")[0]
    sideways = 0.05 * 24.07 * 0.963  # the slot lies at 15.6° to the line of impact
    assert first["normal_impulse"] == pytest.approx(2.76 * 0.44 * sideways / 0.18, rel=0.005)
    assert first["friction_impulse"] == pytest.approx(0.18 * first["normal_impulse"])
    assert not first["guarded"]
    assert result.summary()["energy"]["residual"] == pytest.approx(0, abs=1e-4)
    assert any("impacts created energy" in notice for notice in result.notices) == bool(clearance)
    assert any("created energy along the normal" in notice for notice in result.notices) != bool(clearance)
