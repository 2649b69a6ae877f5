"""Involute teeth, against the textbook's formulas and against a blank cut by a rack."""

import math

import numpy as np
import pytest
from pytest import approx

from mechsim import ModelError, SpurGear
from mechsim.model.geometry.crossings import crossing
from mechsim.model.geometry.meshes import mesh

ANGLE = math.radians(20)


def gear(teeth, **keys):
    return SpurGear(**{"body": "ground", "module": 1, "teeth": teeth, **keys})


def inv(angle):
    return np.tan(angle) - angle


@pytest.mark.parametrize(
    ("teeth", "angle", "shift", "backlash", "internal"),
    [(20, 20, 0, 0.025, False), (12, 20, 0.4, 0, False), (90, 14.5, -0.3, 0.1, False), (60, 25, 0.2, 0.05, True)],
)
def test_flanks_are_involutes_in_place_normal_and_curvature(teeth, angle, shift, backlash, internal):
    angle = math.radians(angle)
    shape = gear(teeth, pressure_angle=angle, shift=shift, backlash=backlash, internal=internal)
    base, sign, fractions = teeth / 2 * math.cos(angle), -1 if internal else 1, np.linspace(0, 1, 101)
    pieces = shape._loops()[-1].pieces
    flanks = [p for p in pieces if (math.hypot(*p.start) - teeth / 2) * (math.hypot(*p.end) - teeth / 2) < 0]
    assert len(flanks) == 2 * teeth
    for flank in flanks[:2] + flanks[-2:]:
        places, tangents = flank.at(fractions), flank.at(fractions, 1)
        from_middle = np.abs((np.angle(places) + math.pi / teeth) % (math.tau / teeth) - math.pi / teeth)
        half = (math.pi / 2 + 2 * shift * math.tan(angle) - backlash) / teeth
        assert from_middle == approx(half + sign * (inv(angle) - inv(np.arccos(base / abs(places)))), abs=1e-12)
        assert abs((places.conj() * tangents).real / abs(tangents)) == approx(base, rel=1e-10)
        assert sign / flank.curvature(fractions) == approx(np.sqrt(abs(places) ** 2 - base**2), rel=1e-7)


@pytest.mark.parametrize(("teeth", "shift"), [(8, 0), (17, 0), (25, 0), (30, 1.0)])
def test_the_gap_is_what_a_rack_sweeps(teeth, shift):
    """Each point of the outline is touched by the rack in some position, and cut in none."""
    tip, radius = 0.25 / (1 - math.sin(ANGLE)), teeth / 2
    places = np.concatenate([p.at(np.linspace(0, 1, 9)) for p in gear(teeth, shift=shift)._loops()[0].pieces[:5]])
    turns = np.linspace(-1.2, 1.2, 20001)[:, None]
    seen = places * np.exp(1j * (turns - math.pi / teeth)) - 1j * radius * turns
    # The rack's tooth is a trapezium with sharp corners, grown by its tip radius.
    corner = radius + shift - 1.25 + tip + 1j * (math.pi / 4 - (1.25 - tip) * math.tan(ANGLE) - tip / math.cos(ANGLE))
    ray = seen.real + 1j * abs(seen.imag) - corner
    flank = ray * np.exp(-1j * ANGLE)
    distance = np.where((ray.imag > 0) & (flank.real < 0), abs(ray), np.maximum(-ray.real, flank.imag)) - tip
    assert distance.min(axis=0) == approx(0, abs=2e-5)


def test_undercut_begins_below_the_textbook_number_of_teeth():
    corners = {teeth: sum(abs(turn) > 1e-6 for turn in gear(teeth)._loops()[0].turns()) / teeth for teeth in (17, 18)}
    assert corners == {17: 4, 18: 2}
    assert gear(12)._teeth().least_shift == approx(1 - 12 / 2 * math.sin(ANGLE) ** 2)


@pytest.mark.parametrize("internal", [False, True])
@pytest.mark.parametrize("teeth", [5, 9, 14, 40])
@pytest.mark.parametrize("angle", [14.5, 20, 30])
@pytest.mark.parametrize("shift", [-0.5, 0, 0.9])
def test_a_gear_is_either_refused_or_a_simple_closed_outline(teeth, angle, shift, internal):
    try:
        loops = gear(teeth, pressure_angle=f"{angle} deg", shift=shift, internal=internal)._loops()
    except ModelError as error:
        assert error.problems[0].key in ("teeth", "shift", "dedendum") and (teeth, angle) != (40, 20)
        return
    pieces = loops[-1].pieces
    assert crossing(loops) is None
    assert max(math.dist(pieces[k - 1].end, pieces[k].start) for k in range(8)) < 1e-9


def test_the_contact_ratio_and_backlash_of_a_pair():
    found = mesh(gear(20, backlash=0.02)._teeth(), gear(31, backlash=0.03)._teeth(), 25.5)
    path = sum(math.sqrt((r + 1) ** 2 - (r * math.cos(ANGLE)) ** 2) for r in (10, 15.5)) - 25.5 * math.sin(ANGLE)
    assert found == approx((ANGLE, path / (math.pi * math.cos(ANGLE)), 0.05))
    assert mesh(gear(20)._teeth(), gear(31, module=1.1)._teeth(), 27) is None


def test_shifted_gears_mesh_tightly_at_the_distance_of_the_involute_equation():
    """12 and 24 teeth of module 3, shifted by 0.6 and 0.36: inv a' = inv a + 2 tan a (x1 + x2) / (z1 + z2)."""
    found = mesh(gear(12, module=3, shift=0.6)._teeth(), gear(24, module=3, shift=0.36)._teeth(), 56.49987)
    assert inv(found.pressure_angle) == approx(inv(ANGLE) + 2 * math.tan(ANGLE) * 0.96 / 36, rel=1e-5)
    assert found.backlash == approx(0, abs=1e-5)


@pytest.mark.parametrize(("pinion", "ring"), [(18, 40), (20, 60)])
def test_a_ring_clears_its_pinion_all_through_a_pitch(pinion, ring):
    inner, outer = gear(pinion, backlash=1e-3), gear(ring, internal=True)
    for turn in np.linspace(0, math.tau / pinion, 7):
        placed = inner._loops()[0].moved(((ring - pinion) / 2, 0.0), turn + math.pi / pinion)
        assert crossing([placed, outer._loops()[1].moved((0.0, 0.0), turn * pinion / ring)], apart=True) is None
    assert mesh(inner._teeth(), outer._teeth(), (ring - pinion) / 2).contact_ratio > 1.5


@pytest.mark.parametrize(
    ("teeth", "keys", "words"),
    [
        (10, {"shift": 0.8}, "shift: the teeth come to a point"),
        (20, {"pressure_angle": 20}, "pressure_angle: 1146 deg .* with its unit"),
        (20, {"backlash": 50}, "backlash: 50 m is more than a whole tooth"),
        (20, {"dedendum": 1}, "dedendum: 1 leaves no clearance"),
        (20, {"outer_radius": 20}, "outer_radius: only a ring"),
        (40, {"internal": True, "outer_radius": 21}, "outer_radius: .* over 21.25"),
        (20, {"internal": True, "addendum": 1}, "addendum: .* under 0.603"),
        (4, {"shift": -0.7}, "teeth: .* no whole tooth"),
    ],
)
def test_teeth_that_cannot_be_made_are_refused(teeth, keys, words):
    with pytest.raises(ModelError, match=words):
        gear(teeth, **keys)
