import math
from dataclasses import replace

import numpy as np
import pytest
from bearing_laws.examples import PLAIN, WOOD, beyond_range
from pytest import approx

from bearings import MATERIALS, JournalBearing, PlainBearing, RangeWarning, friction_regime, guembel_friction

KGF_PER_CM2 = 98066.5


def failures(verdict):
    return [limit.name for limit in verdict.limits if not limit.ok]


def test_plain_pressure_pv_and_torque():
    result = PLAIN.check(6400, [25, 50])
    assert result.pressure == approx([1e6, 1e6])
    assert result.pv == approx([1e6, 2e6])
    assert result.torque == approx([25.6, 25.6])
    assert result.ok.tolist() == [True, False]
    assert failures(result.verdict) == ["pv"]


@pytest.mark.parametrize(("load", "speed", "limit"), [(6400, 50, "pv"), (200e3, 0.1, "pressure")])
def test_shortest_bush_just_passes(load, speed, limit):
    length = PLAIN.check(load, speed).shortest_length
    assert replace(PLAIN, length=length).check(load, speed).ok
    assert failures(replace(PLAIN, length=0.999 * length).check(load, speed).verdict) == [limit]


def test_no_length_cures_too_much_speed():
    result = PLAIN.check(10, 200)
    assert result.shortest_length == math.inf
    assert failures(result.verdict) == ["sliding speed"]


def test_materials_and_own_limits():
    assert all(row.source and row.regime for row in MATERIALS.values())
    assert replace(PLAIN, material="Filled PTFE").material == "filled-ptfe"
    assert replace(PLAIN, pv_limit=3e6).check(6400, 50).ok
    own = PlainBearing(diameter=0.08, length=0.08, material=None, pressure_limit=0.5e6)
    assert [(limit.name, limit.ok) for limit in own.check(6400, 500).verdict.limits] == [("pressure", False)]
    with pytest.raises(ValueError, match="cast-bronze"):
        replace(PLAIN, material="cheese")
    with pytest.raises(ValueError, match="your own"):
        replace(PLAIN, material=None)


def test_length_rule_and_regime():
    with pytest.warns(RangeWarning, match=r"0\.5 to 1\.3"):
        replace(PLAIN, length=0.2).check(100, 1)
    assert [friction_regime(film, 4e-6) for film in (0, 3.9e-6, 4.1e-6)] == ["boundary", "mixed", "full film"]


def test_wood_parabola():
    loads = np.array([10, 20, 30, 40, 50]) * KGF_PER_CM2 * WOOD.length * WOOD.diameter
    near = [0.6124, 0.4587, 0.3540, 0.2803, 0.2268]
    for sliding, excess in (2, [2.4495, 1.8349, 1.4159, 1.1211, 0.9072]), (3, near), (4, [0] * 5), (5, near):
        assert 1000 * WOOD.check(loads, sliding / 0.04).friction - 2 == approx(excess, abs=1e-4)


def test_wood_heat_and_water():
    result = WOOD.check(7680, 75)
    found = result.friction, result.torque, result.heat, result.water_flow
    assert found == approx((0.0024538, 0.7538, 56.54, 1.3503e-6), rel=1e-4)
    # Near the wall a film leaks nearly all that it takes in: Raimondi and Boyd's Q / (R c N L) is 4.8 to 5.9.
    assert 4.8 < result.leakage / (0.04 * 160e-6 * 75 / math.tau * 0.048) < 5.9
    assert result.verdict.ok
    assert not any("channels" in text for text in result.advice)
    assert any("channels" in text for text in replace(WOOD, temperature_rise=0.5).check(7680, 75).advice)


@beyond_range
@pytest.mark.parametrize(
    ("change", "pressure", "failed"),
    [
        ({}, 5.1e6, ["pressure"]),
        ({"length": 0.096}, 2e6, ["length / diameter"]),
        ({"clearance": 0.003 * 0.04}, 2e6, []),
        ({"clearance": 0.003 * 0.04}, 2.6e6, ["clearance / radius"]),
        ({"clearance": 0.001 * 0.04}, 1e6, ["clearance / radius"]),
        ({"temperature_rise": 20}, 2e6, ["water temperature rise"]),
    ],
)
def test_wood_design_rules(change, pressure, failed):
    bearing = replace(WOOD, **change)
    assert failures(bearing.check(pressure * bearing.length * bearing.diameter, 75).verdict) == failed


def test_wood_outside_its_range_warns_once():
    with pytest.warns(RangeWarning, match=r"not within 2 to 5 m/s.*not within 0 to 5 MPa") as caught:
        result = WOOD.check(30e3, [0, 150, 175, 200])
    assert len(caught) == 1
    assert result.friction[0] == approx(WOOD.start_friction)
    assert np.diff(result.friction[1:], 2) == approx(0, abs=1e-15)
    with pytest.raises(ValueError, match=r"such as 0\.002"):
        replace(WOOD, least_friction=2)


@pytest.mark.parametrize(("pressure", "oil"), [(15, 0.002580), (20, 0.002234), (29.5, 0.00184)])
def test_guembel(pressure, oil):
    load = pressure * KGF_PER_CM2 * 0.08 * 0.12
    friction = guembel_friction(diameter=0.08, length=0.12, viscosity=[0.01, 0.0008], load=load, speed=30 * math.pi)
    assert friction == approx([oil, oil / 3.536], rel=1e-3)


@beyond_range
def test_film_theory_gives_water_too_thin_a_film():
    point = JournalBearing(diameter=0.08, length=0.12, clearance=160e-6, viscosity=0.0008).check(14400, 30 * math.pi)
    assert point.eccentricity == approx(0.996, abs=5e-4)
    assert point.friction == approx(0.0007, abs=5e-5)
