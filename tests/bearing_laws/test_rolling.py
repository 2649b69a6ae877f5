import math
from dataclasses import replace

import pytest
from bearing_laws.examples import BALL
from pytest import approx

from bearings import BallBearing, Groove


def test_hamrock_worked_example():
    result = BALL.check(8900, 100)
    assert result.max_ball_load == approx(4513, rel=0.005)
    assert result.max_ball_load == approx(4522.6, rel=1e-4)
    assert result.deflection - BALL.clearance == approx(54.38e-6, rel=0.005)
    assert (result.inner_approach, result.outer_approach) == approx((27.31e-6, 27.07e-6), rel=0.02)
    assert result.inner_stress > result.outer_stress
    assert not result.verdict.ok


@pytest.mark.parametrize(("count", "factor"), [(8, 4.346), (9, 4.385), (10, 4.379), (12, 4.364), (200, 4.370)])
def test_stribeck_factor_without_clearance(count, factor):
    bearing = BallBearing(ball=0.01, count=count, pitch=1.0)
    assert bearing.check(1000, 0).max_ball_load * count / 1000 == approx(factor, abs=6e-4)


@pytest.mark.parametrize(("zone", "integral"), [(0.1, 0.1156), (0.2, 0.1590), (0.3, 0.1892), (0.4, 0.2117)])
def test_harris_load_integral_with_clearance(zone, integral):
    tight = BallBearing(ball=0.01, count=200, pitch=1.0)
    reference = tight.check(5000, 0)
    loose = replace(tight, clearance=reference.deflection * (1 / (2 * zone) - 1))
    assert loose.check(reference.max_ball_load * 200 * integral, 0).max_ball_load == approx(
        reference.max_ball_load, rel=5e-4
    )


@pytest.mark.parametrize(("count", "share"), [(10, 0.83), (20, 0.66)])
def test_tabor_torque_against_one_ball_with_the_whole_load(count, share):
    bearing = BallBearing(ball=0.01, count=count, pitch=0.1, hysteresis=1)
    one_ball = sum(
        Groove(ball=0.01, groove_radius=0.0052, race_radius=radius).check(500).resistance for radius in (0.045, -0.055)
    )
    rolled_per_radian = 0.045 * (1 - 0.45)  # the inner race's surface, seen from the cage
    assert bearing.check(500, 10).torque / (one_ball * rolled_per_radian) == approx(share, abs=0.006)


def test_palmgren():
    bearing = BallBearing(ball=9.5e-3, count=9, pitch=0.046, kinematic_viscosity=20e-6, static_rating=11200)
    result = bearing.check(2000, [50 * math.pi, 1.0])
    assert result.viscous_torque == approx([18.795e-3, 160e-7 * 2 * 46**3 * 1e-3], rel=1e-4)
    assert result.palmgren_torque[0] == approx(46.009e-3, rel=1e-4)
    assert result.torque == approx(bearing.torque(2000, [50 * math.pi, 1.0]), rel=1e-12)


def test_default_hysteresis_gives_catalogue_friction():
    # Koyo gives 0.0010 to 0.0015 for deep-groove bearings, at the bore: 45 mm for this size.
    assert 0.0010 <= BALL.check(8900, 100).torque / (8900 * 0.045 / 2) <= 0.0015


def test_defect_frequencies_of_the_cwru_6205():
    result = BallBearing(ball=0.3126 * 0.0254, count=9, pitch=1.537 * 0.0254).check(100, math.tau)
    races = result.inner_race_frequency, result.outer_race_frequency
    assert (*races, result.cage_frequency, result.ball_defect_frequency) == approx(
        (5.4152, 3.5848, 0.39828, 4.7135), abs=1e-4
    )


def test_stiffness_is_the_slope_of_the_load():
    result = BALL.check([999, 1000, 1001], 0)
    assert result.stiffness[1] == approx(2 / (result.deflection[2] - result.deflection[0]), rel=1e-5)
    assert result.ball_loads.shape == (3, 9)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [({"count": 20}, "do not fit"), ({"count": 8.5}, "whole"), ({"groove_radius": 6e-3}, "does not fit")],
)
def test_impossible_bearings(change, complaint):
    with pytest.raises(ValueError, match=complaint):
        replace(BALL, **change)
