import math
from dataclasses import replace

import numpy as np
import pytest
from bearing_laws.examples import beyond_range, table
from pytest import approx

from bearings import Groove, RangeWarning

BALL, STRESS = 38.1e-3, 1820e6


def groove(share, race_radius=None):
    return Groove(ball=BALL, groove_radius=share * BALL, race_radius=race_radius)


@pytest.mark.parametrize("row", table("groove"))
def test_exact_hertz_and_tabor(row):
    contact = groove(row[1], row[0] * 1e-3 or None).check(stress=STRESS)
    sizes = contact.half_width * 1e3, contact.half_length * 1e3, contact.approach * 1e6, contact.friction_arm * 1e3
    assert [contact.load / 1e3, *sizes, contact.resistance, contact.resistance_coefficient] == approx(row[2:], rel=2e-4)


def test_printed_numbers_that_reproduce():
    assert groove(0.51).check(stress=STRESS).resistance_coefficient == approx(0.00593, rel=0.015)
    assert groove(0.525).check(stress=STRESS).resistance_coefficient == approx(0.00577, rel=0.015)
    inner, outer = (groove(0.515, radius).check(stress=STRESS) for radius in (0.1, -0.1381))
    assert inner.load == approx(10250, rel=0.01)
    assert 2.12 <= outer.resistance / inner.resistance <= 2.16


@beyond_range
def test_printed_numbers_that_do_not():
    assert groove(0.515, -0.1381).check([10250, 59500]).stress == approx([1573e6, 2827e6], rel=1e-3)


@beyond_range
@pytest.mark.parametrize(
    ("curvatures", "axes"), [(2, 1.5858), (5, 2.8902), (10, 4.4994), (25, 7.9440), (50, 12.0711), (100, 18.1871)]
)
def test_hamrock_brewe_axis_ratios(curvatures, axes):
    wide = Groove(ball=2.0, groove_radius=1 / (1 - 1 / curvatures)).check(1.0)
    long = Groove(ball=2.0, race_radius=-1 / (1 - 1 / curvatures)).check(1.0)
    assert wide.half_width / wide.half_length == approx(axes, abs=1e-4)
    assert (long.half_length, long.half_width, long.approach) == approx(
        (wide.half_width, wide.half_length, wide.approach), rel=1e-9
    )


@pytest.mark.parametrize(
    ("radii", "expected"), [((None, None), (0.426, 0.426, 2340, 7.13)), ((6.6e-3, -38.9e-3), (1.842, 0.250, 922, 3.56))]
)
def test_hamrock_brewe_contacts(radii, expected):
    track = Groove(ball=12.7e-3, groove_radius=radii[0], race_radius=radii[1], modulus=219.7e9 * (1 - 0.3**2))
    contact = track.check(222.4111)
    found = 2e3 * contact.half_width, 2e3 * contact.half_length, contact.stress / 1e6, contact.approach * 1e6
    assert found == approx(expected, rel=2e-3)


def test_best_radius_is_the_widest_that_carries_the_load():
    track = Groove(ball=BALL)
    assert track.best_radius(10862) == approx(0.52 * BALL, rel=1e-5)
    assert track.best_radius(1000) == 0.525 * BALL
    assert track.best_radius(17000) is None
    assert groove(0.525).check(5000).resistance / groove(0.51).check(5000).resistance == approx(1.19, abs=0.005)


def test_arrays_and_the_stress_limit():
    contact = groove(0.52).check(np.array([0, 1000, 8000]))
    assert contact.stress == approx(np.array([0, 1, 2]) * contact.stress[1])
    assert contact.verdict.ok
    assert not groove(0.52).check(11000).verdict.ok


def test_one_warning_names_the_range():
    with pytest.warns(RangeWarning, match=r"0\.6 is not within 0\.51 to 0\.525") as caught:
        groove(0.6).check(100)
    assert len(caught) == 1


@pytest.mark.parametrize(
    "change",
    [{"groove_radius": BALL / 2}, {"race_radius": -0.01}, {"race_radius": 0}, {"ball": -1}, {"hysteresis": math.nan}],
)
def test_impossible_grooves(change):
    with pytest.raises(ValueError, match=next(iter(change))):
        replace(groove(0.52), **change)
