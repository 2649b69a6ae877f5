import math
from dataclasses import replace

import pytest
from bearing_laws.examples import POROUS, beyond_range, table
from pytest import approx

from bearings import RangeWarning

SPEED, RADIUS = 100.0, 0.025
# The integral of A dr / (r k) through both layers.
WALL = (1.1**2 - 1) / 2 + (1 - 1.1 / 1.2)


@pytest.mark.parametrize("row", table("porous_first_order"))
def test_first_order(row):
    first = replace(POROUS, permeability=row[0], insert_length=POROUS.length / row[1]).first_order(SPEED)
    assert (first.radial, first.tangential) == approx(row[2:4], rel=0.005, abs=1e-5)
    assert (first.centre_pressure / 1e3, first.centre_feed_flow * 1e9) == approx(row[4:], rel=0.005, abs=0.01)
    assert (first.force_scale, first.centre_torque) == approx((1875, 0.29452), rel=2e-5)


@beyond_range
@pytest.mark.parametrize("row", table("porous_finite"))
def test_finite_eccentricity(row):
    full = POROUS.check(speed=SPEED, eccentricity=row[0], cavitation="none")
    assert (full.load, full.torque, full.feed_flow * 1e9) == approx((row[1], row[3], row[4]), rel=0.01)
    assert full.side_flow == approx(full.feed_flow, rel=2e-3)
    real = POROUS.check(row[5], SPEED)
    assert (real.eccentricity, real.torque, real.friction) == approx((row[0], row[7], row[8]), rel=0.005)
    assert (math.degrees(full.attitude_angle), math.degrees(real.attitude_angle)) == approx((row[2], row[6]), abs=0.3)


def test_finite_solution_tends_to_the_first_order():
    point, first = POROUS.check(speed=SPEED, eccentricity=0.005), POROUS.first_order(SPEED)
    force = point.load / (first.force_scale * 0.005)
    parts = force * math.cos(point.attitude_angle), force * math.sin(point.attitude_angle)
    assert parts == approx((first.radial, first.tangential), rel=2e-3)


def test_limit_of_no_permeability():
    first = replace(POROUS, permeability=0).first_order(SPEED)
    assert (first.radial, first.tangential) == approx((0, 3 * math.pi * (1 - math.tanh(1))), abs=1e-8)


@pytest.mark.parametrize(
    ("slenderness", "wall", "share"), [(0.25, 0.05, 0.9835), (0.1, 0.01, 0.9987), (0.05, 0.002, 0.9995)]
)
def test_morgan_cameron_limit_of_a_narrow_sintered_bush(slenderness, wall, share):
    length, thickness = slenderness * POROUS.diameter, wall * RADIUS
    bush = replace(
        POROUS,
        length=length,
        insert_length=length,
        layers=(thickness / 2, thickness / 2),
        exponents=(0, 0),
        permeability=0.1 * POROUS.clearance**3 / thickness,
        feed_pressure=0,
        sealed_back=True,
    )
    assert bush.first_order(SPEED).tangential / (math.pi * slenderness**2 / (1 + 12 * 0.1)) == approx(share, abs=5e-4)


@pytest.mark.parametrize(("exponents", "wall"), [((2, 1), WALL), ((0, 0), math.log(1.2))])
def test_limit_of_radial_feed(exponents, wall):
    flow = replace(POROUS, permeability=5e-19, exponents=exponents).first_order(SPEED).centre_feed_flow
    assert flow == approx(math.tau * 0.025 * 5e-19 * 375e3 / (0.03 * wall), rel=1e-4, abs=0)


@pytest.mark.parametrize(("permeability", "tolerance"), [(5e-14, 0.002), (5e-13, 0.008)])
def test_limit_of_a_centred_shaft(permeability, tolerance):
    decay = math.sqrt(12 * permeability / (RADIUS * WALL * POROUS.clearance**3))
    half = decay * 0.0125  # half the insert and one sleeve are equally long
    divisor = math.cosh(half) + half * math.sinh(half)
    flow = math.pi * RADIUS * POROUS.clearance**3 * 375e3 * decay * math.sinh(half) / (3 * 0.03 * divisor)
    first = replace(POROUS, permeability=permeability).first_order(SPEED)
    assert first.centre_pressure == approx(375e3 * (1 - 1 / divisor), rel=tolerance)
    assert first.centre_feed_flow == approx(flow, rel=tolerance, abs=0)


@beyond_range
def test_the_papers_claims():
    def point(eccentricity, share=1 / 6, **change):
        return replace(POROUS, insert_length=share * 0.05, **change).check(speed=SPEED, eccentricity=eccentricity)

    # The expected figures come from a coarse grid, good to about 1 %.
    for permeability, loads, frictions in (5e-16, (0.256, 3.57), (12.6, 1.71)), (5e-13, (0.270, 1.78), (12.0, 3.22)):
        points = [point(each, permeability=permeability) for each in (0.2, 0.8)]
        assert [each.load_factor for each in points] == approx(loads, rel=0.02)
        assert [each.friction * 500 for each in points] == approx(frictions, rel=0.02)
    assert [point(0.4, feed_pressure=s * 750e3).friction * 500 for s in (0, 0.5, 5)] == approx(
        [6.30, 5.99, 4.14], rel=0.02
    )
    points = [point(0.6, share) for share in (1 / 12, 1 / 6, 1 / 2, 1)]
    assert [each.load_factor for each in points] == approx([1.23, 1.17, 1.00, 0.95], rel=0.02)
    assert [each.friction * 500 for each in points] == approx([3.42, 3.61, 4.18, 4.41], rel=0.02)


def test_warns_only_where_the_feed_cannot_fill_the_film():
    with pytest.warns(RangeWarning, match=r"cannot fill the film .* 5\.21e-07"):
        POROUS.check(speed=SPEED, eccentricity=0.2)
    assert replace(POROUS, feed_pressure=10e6).check(speed=SPEED, eccentricity=0.2).verdict.warning is None


def test_feed_alone_lifts_a_shaft_at_rest():
    point = POROUS.check(100, 0)
    assert (point.attitude_angle, point.torque) == approx((0, 0), abs=1e-9)
    assert point.eccentricity == approx(100 / (1875 * 0.17369), rel=0.1)


@pytest.mark.parametrize(
    "change", [{"insert_length": 0.06}, {"layers": (1e-3,)}, {"layers": (1e-3, -1)}, {"sealed_back": True}]
)
def test_impossible_inserts(change):
    with pytest.raises(ValueError, match=next(iter(change))):
        replace(POROUS, **change)
