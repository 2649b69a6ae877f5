import math
from dataclasses import replace

import numpy as np
import pytest
from bearing_laws.examples import BORE, JOURNAL, beyond_range, table
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from bearings import JournalBearing, PadBearing, RangeWarning

SPEED = 100.0


def unit_coefficients(point):
    scale = JOURNAL.clearance / point.load
    return np.concatenate([point.stiffness * scale, point.damping * scale * point.speed]).ravel()


@beyond_range
@pytest.mark.parametrize("row", table("raimondi_boyd"), ids=lambda row: f"{row[0]}-{row[1]}")
def test_raimondi_boyd(row):
    slenderness, eccentricity = row[:2]
    bearing = replace(JOURNAL, length=min(slenderness, 1e4) * JOURNAL.diameter)
    point = bearing.check(speed=SPEED, eccentricity=eccentricity)
    radius = bearing.diameter / 2
    found = [
        point.sommerfeld_number,
        math.degrees(point.attitude_angle),
        point.friction * radius / bearing.clearance,
        point.flow / (radius * bearing.clearance * SPEED / math.tau * bearing.length),
        point.side_flow / point.flow,
        point.load / (bearing.length * bearing.diameter * point.max_pressure),
    ]
    published, computed = row[2:8], row[8:]
    tolerances = [0.02, 0, 0.015, 0.01, 0.01, 0.035] if eccentricity <= 0.9 else [0.04, 0, 0.04, 0.01, 0.01, 0.07]
    columns = range(6)
    if slenderness == math.inf:
        assert found[4] < 2e-3
        columns = 0, 1, 2, 3, 5
    for i in columns:
        assert found[i] == approx(computed[i], rel=0.005)
        # The 1958 table's flow of the infinite bearing is itself 3 and 5 % off at the two highest eccentricities.
        if not (i == 3 and slenderness == math.inf and eccentricity >= 0.8):
            assert found[i] == (approx(published[i], abs=0.7) if i == 1 else approx(published[i], rel=tolerances[i]))


@pytest.mark.parametrize("row", table("lund_thomsen"), ids=lambda row: f"{row[0]}-{row[1]}")
def test_lund_thomsen(row):
    bearing = PadBearing(**BORE | {"length": row[0] * 0.05})
    point = bearing.check(0.03 * SPEED / math.tau * 500**2 * bearing.length * 0.05 / row[1], SPEED)
    assert point.eccentricity == approx(row[2], abs=0.003)
    assert math.degrees(point.attitude_angle) == approx(row[3], abs=0.3)
    assert unit_coefficients(point) == approx([*row[4:10], *row[9:]], rel=0.035, abs=0.05)


def test_short_bearing_limit():
    point = replace(JOURNAL, length=0.01 * JOURNAL.diameter).check(speed=SPEED, eccentricity=0.5)
    assert point.load_factor / 0.01**2 == approx(1.50076, rel=2e-3)
    assert math.degrees(point.attitude_angle) == approx(53.680, abs=0.1)
    closed_form = [2.9233, 3.9766, -0.8577, 2.2099, 6.6148, 2.2450, 2.2450, 3.0539]
    assert unit_coefficients(point) == approx(closed_form, rel=0.035, abs=0.05)  # as for Lund and Thomsen


@pytest.mark.parametrize(("slenderness", "excess"), [(0.25, (3, 8, 19)), (0.5, (10, 28, 65)), (1, (37, 93, 221))])
def test_how_far_short_bearing_theory_overstates_the_load(slenderness, excess):
    for eccentricity, percent in zip((0.2, 0.6, 0.8), excess, strict=True):
        u = 1 - eccentricity**2
        short = slenderness**2 * eccentricity * math.sqrt(math.pi**2 * u + 16 * eccentricity**2) / (2 * u**2)
        point = replace(JOURNAL, length=slenderness * 0.05).check(speed=SPEED, eccentricity=eccentricity)
        assert 100 * (short / point.load_factor - 1) == approx(percent, abs=0.7)


@beyond_range
def test_sommerfeld_full_film_of_the_long_bearing():
    point = replace(JOURNAL, length=500.0).check(speed=SPEED, eccentricity=0.6, cavitation="none")
    assert point.load_factor == approx(6 * math.pi * 0.6 / ((2 + 0.36) * 0.8), rel=1e-3)
    assert point.attitude_angle == approx(math.pi / 2)
    assert "cavitate" in point.verdict.warning


def test_unloaded_shaft_is_centred_with_petroff_torque():
    point = JOURNAL.check(0, SPEED)
    assert (point.eccentricity, point.load) == (0, 0)
    assert point.torque == approx(0.29452, rel=2e-5)


def test_temperature_rise_matches_the_tabulated_variables():
    # rho c dT / mean pressure = 4 pi (f R/c) / (q (1 - Qs / 2Q)), with Raimondi and Boyd's row at L/D = 1 and 0.6.
    point = JOURNAL.check(speed=SPEED, eccentricity=0.6)
    variable = 870 * 1950 * point.temperature_rise / (point.load / 0.05**2)
    assert variable == approx(4 * math.pi * 3.22 / (4.33 * (1 - 0.68 / 2)), rel=0.005)


@beyond_range
@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.sampled_from([JournalBearing, PadBearing]), st.floats(0.1, 4), st.floats(1e-4, 0.999))
def test_load_and_eccentricity_are_inverses(kind, slenderness, eccentricity):
    bearing = kind(**BORE | {"length": slenderness * 0.05})
    load = bearing.check(speed=SPEED, eccentricity=eccentricity).load
    assert bearing.check(load, SPEED).eccentricity == approx(eccentricity, rel=1e-4)


@pytest.mark.parametrize("bearing", [JOURNAL, PadBearing(**BORE)], ids=["bore", "pads"])
def test_whirl_speed_is_where_an_eigenvalue_crosses(bearing):
    load, mass = 1000, 100
    threshold = bearing.whirl_speed(load, mass)

    def least_stable(speed):
        point = bearing.check(load, speed)
        system = np.block([[np.zeros((2, 2)), np.eye(2)], [-point.stiffness / mass, -point.damping / mass]])
        return max(np.linalg.eigvals(system), key=lambda root: root.real)

    assert least_stable(0.99 * threshold).real < 0 < least_stable(1.01 * threshold).real
    ratio = bearing.check(load, threshold).whirl_ratio
    assert ratio == approx(abs(least_stable(threshold).imag) / threshold, rel=1e-3)
    assert ratio == approx(0.5, abs=0.04)


def test_range_warnings():
    with pytest.warns(RangeWarning, match=r"can carry only .* not above the roughness") as caught:
        point = JOURNAL.check(1e6, 0.01)
    assert len(caught) == 1
    assert (point.verdict.ok, point.regime) == (False, "boundary")
    assert point.film_load < point.load
    with pytest.warns(RangeWarning, match=r"Taylor number .* 41\.3"):
        replace(JOURNAL, viscosity=1e-4).check(100, 1000)


@pytest.mark.parametrize(
    ("duty", "complaint"),
    [
        ({"speed": 1, "eccentricity": 1}, "below 1"),
        ({"speed": 1, "eccentricity": -0.1}, "zero or more"),
        ({"speed": 1, "eccentricity": 0.5, "load": 1}, "either"),
        ({"speed": 0, "load": 1}, "above zero"),
        ({"speed": 1, "load": [1, 2]}, "one number"),
    ],
)
def test_impossible_duties(duty, complaint):
    with pytest.raises(ValueError, match=complaint):
        JOURNAL.check(**duty)
