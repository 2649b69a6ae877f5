"""Full turns, dead points and transmission angles, against the law of cosines. Also the two linkage scenarios."""

import cmath
import json
import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from parts import body, pin
from pytest import approx
from reference_cases import FOLDER, alarms

import mechsim
from mechsim.studies import linkages

SCENARIOS = Path(__file__).parents[2] / "scenarios"


def four_bar(crank, coupler, rocker, frame, angle):
    lengths = {"links.crank.length": crank, "links.coupler.length": coupler, "links.rocker.length": rocker}
    return mechsim.load(
        FOLDER / "four_bar_by_lengths.toml", {**lengths, "pins.D.at.0": frame, "links.crank.angle": angle}
    )


def opposite(first, second, side):
    return math.acos((first**2 + second**2 - side**2) / (2 * first * second))


@pytest.mark.parametrize("lengths", [(1, 3.5, 3, 4), (1, 2, 2.5, 3.3), (3, 3.5, 4, 1), (1, 2, 2.00001, 3)])
def test_a_grashof_crank_turns_and_is_weakest_in_line_with_the_frame(lengths):
    crank, coupler, rocker, frame = lengths
    (found,) = linkages(four_bar(*lengths, angle=0.5))
    angles = [opposite(coupler, rocker, abs(frame - side * crank)) for side in (1, -1)]
    least = min(angles[0], math.pi - angles[1])
    assert (found.input, found.turns_fully, found.dead_points, found.weakest_joint) == ("O", True, None, "B")
    assert found.transmission_angle == approx(least, abs=1e-9)
    assert math.cos(found.weakest_at + 0.5) == approx(1 if least == angles[0] else -1)


@pytest.mark.parametrize("lengths", [(2, 2.5, 2, 4), (1, 2, 1.99999, 3)])
def test_a_crank_that_cannot_turn_has_its_dead_points(lengths):
    crank, coupler, rocker, frame = lengths
    (found,) = linkages(four_bar(*lengths, angle=0.5))
    most = opposite(crank, frame, coupler + rocker)
    assert not found.turns_fully
    assert found.dead_points == approx((-most - 0.5, most - 0.5), abs=1e-9)
    assert found.transmission_angle == approx(0, abs=1e-6)


def test_the_rocker_as_the_input():
    (found,) = linkages(four_bar(1, 3.5, 3, 4, 0.5), input="D")
    assert np.ptp(found.dead_points) == approx(opposite(4, 3, 4.5) - opposite(4, 3, 2.5))
    with pytest.raises(mechsim.ModelError, match="did you mean 'D'"):
        linkages(four_bar(1, 3.5, 3, 4, 0.5), input="d")


def test_an_offset_slider_crank_however_it_is_typed():
    by_pins = mechsim.load(FOLDER / "slider_crank_by_lengths.toml", {"pins.S.slide.through.1": 0.02})
    x, y = by_pins.points["S"].at
    guide = {"kind": "prismatic", "bodies": ["ground", "piston"], "at": [x, y], "axis": [1, 0]}
    by_bodies = by_pins._as_built().updated(
        {"bodies.piston": body(x, y), "joints.S": pin("rod", "piston", x, y), "joints.guide": guide}
    )
    rod = {"kind": "distance", "bodies": ["crank", "piston"], "points": [by_pins.points["A"].at, (x, y)]}
    by_rod = by_bodies.updated({"bodies.rod": None, "joints.A": None, "joints.S": rod, "points.S": None})
    for model in (by_pins, by_bodies, by_rod):
        (found,) = linkages(model)
        assert (found.turns_fully, found.transmission_angle) == (True, approx(math.acos(0.07 / 0.12)))


def test_a_geared_five_bar():
    """Equal cranks that turn opposite ways keep the two couplers a mirror image of each other."""
    model = mechsim.Model(
        pins={"L": {"at": [-2, 0], "speed": 1}, "R": {"at": [2, 0]}, "A": {}, "B": {}, "T": {}},
        links={
            "left": {"pins": ["L", "A"], "length": 1, "angle": "90 deg", "mass": 1},
            "right": {"pins": ["R", "B"], "length": 1, "angle": "90 deg", "mass": 1},
            **{f"from{end}": {"pins": [end, "T"], "length": 4, "mass": 1} for end in "AB"},
        },
    )
    assert linkages(model) == []  # it has two freedoms
    (found,) = linkages(model.updated({"joints.mesh": {"kind": "gear", "bodies": ["left", "right"], "ratio": -1}}))
    assert (found.turns_fully, found.transmission_angle) == (True, approx(2 * math.asin(1 / 4)))


def test_check_reports_it():
    command = [sys.executable, "-m", "mechsim", "check", str(FOLDER / "four_bar_by_lengths.toml")]
    text, data = (subprocess.run(command + more, capture_output=True, check=True).stdout for more in ([], ["--json"]))
    assert b"The input O turns fully. The least transmission angle is 54.3" in text
    assert json.loads(data)["linkages"][0]["transmission_angle"] == approx(opposite(3.5, 3, 3))


def meet(first, radius, second, other_radius):
    """Where two circles meet, to the left of the way from the first centre to the second."""
    apart = abs(second - first)
    return first + radius * (second - first) / apart * cmath.rect(1, opposite(radius, apart, other_radius))


def test_jansens_foot_follows_the_path_drawn_with_compasses():
    def foot(angle):
        crank, frame = cmath.rect(15, angle), -38 - 7.8j
        top, knee = meet(frame, 41.5, crank, 50), meet(crank, 61.9, frame, 39.3)
        ankle = meet(knee, 36.7, meet(frame, 40.1, top, 55.8), 39.4)
        return meet(knee, 49, ankle, 65.7) / 100

    result = mechsim.simulate(mechsim.load(SCENARIOS / "jansen_leg.toml"))
    path = result["points.foot.x"] + 1j * result["points.foot.y"]
    assert path == approx(np.array([foot(math.tau * time) for time in result.times]), abs=1e-7)
    assert np.mean(path.imag < path.imag.min() + 0.01 * np.ptp(path.real)) > 0.35  # the level stride
    assert result.notices == []


def test_the_roller_chain_keeps_its_ratio_and_pulls_with_torque_over_radius():
    result = mechsim.simulate(mechsim.load(SCENARIOS / "roller_chain.toml"), until=0.15)
    later = result.times >= 0.05  # four teeth, once the play is taken up
    driver, driven = (np.ptp(result[f"bodies.sprocket{k}.angle"][later]) for k in range(2))
    assert driven == approx(driver, rel=2e-3)
    # For all that time one pin stays in the upper strand, and the other in the lower.
    tight, slack = (np.hypot(*(result[f"joints.{pin}.f{axis}"][later] for axis in "xy")) for pin in ("pin22", "pin7"))
    radius = 0.0127 / (2 * math.sin(math.pi / 12))
    assert np.mean(tight - slack) == approx(2 / radius, rel=0.02)
    assert np.mean(slack) < 0.05 * np.mean(tight)
    assert not alarms(result)
