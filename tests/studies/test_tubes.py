"""A tube's modes and response, against closed forms."""

import math

import numpy as np
import pytest
from reference_cases import FOLDER
from scipy.optimize import brentq
from scipy.special import j0, j1

from mechsim import ModelError
from mechsim.studies import Tube, spectrum

pytestmark = pytest.mark.filterwarnings("ignore::mechsim.Notice")
E, NU, RHO = 210e9, 0.3, 7850
SHEAR = E / 2.6
THICK = {"length": 1.2, "outer_diameter": 0.2, "inner_diameter": 0.1}
KAPPA = 7.8 * 1.25**2 / (8.8 * 1.25**2 + 23.6 * 0.25)


def section(outer_diameter, inner_diameter, **_):
    return math.pi * (outer_diameter**2 - inner_diameter**2) / 4, math.pi * (outer_diameter**4 - inner_diameter**4) / 64


def frequencies(modes):
    return [mode.frequency for mode in modes]


def test_pinned_thick_tube_has_both_of_timoshenkos_branches():
    area, moment = section(**THICK)
    squares = [KAPPA * SHEAR * area / (RHO * moment)]  # the sections rock, and the axis stays straight
    for wave in np.arange(1, 51) * math.pi / 1.2:
        middle = RHO * area + RHO * moment * wave**2 * (1 + E / (KAPPA * SHEAR))
        squares += list(np.roots([RHO**2 * moment / (KAPPA * SHEAR), -middle, E * moment * wave**4]))
    assert frequencies(Tube(**THICK).bending_modes(50)) == pytest.approx(
        np.sqrt(sorted(squares)[:50]) / math.tau, rel=1e-8
    )


@pytest.mark.parametrize(
    ("supports", "roots"),
    [
        ("pinned-pinned", [math.pi, math.tau]),
        ("clamped-free", [1.8751041, 4.6940911]),
        ("free-clamped", [1.8751041, 4.6940911]),
        ("clamped-clamped", [4.7300407, 7.8532046]),
        ("free-free", [4.7300407, 7.8532046]),
        ("clamped-pinned", [3.9266023, 7.0685827]),
        ("pinned-free", [3.9266023, 7.0685827]),
    ],
)
def test_slender_tube_is_eulers_beam(supports, roots):
    area, moment = section(0.01, 0.008)
    expected = np.array(roots) ** 2 / 100 * math.sqrt(E * moment / (RHO * area)) / math.tau
    tube = Tube(length=10, outer_diameter="10 mm", inner_diameter="8 mm", supports=supports)
    assert frequencies(tube.bending_modes(2)) == pytest.approx(expected, rel=5e-5)


def test_thin_ring_modes():
    speed, n = math.sqrt(E / (1 - NU**2) / RHO), np.array([2, 3, 4])
    expected = n * (n**2 - 1) / np.sqrt(n**2 + 1) * speed * 0.002 / math.sqrt(12) / 0.5**2 / math.tau
    tube = Tube(length=3, outer_diameter=1.002, inner_diameter=0.998)
    assert frequencies(tube.ring_modes(3)) == pytest.approx(expected, rel=1e-4)
    (breathing,) = (mode for mode in tube.modes(2000) if mode.name == "ring 0")
    assert breathing.frequency == pytest.approx(speed / 0.5 / math.tau, rel=1e-4)


def test_solid_shaft_breathes_as_bessels_functions_say():
    stiff = E * (1 - NU) / ((1 + NU) * (1 - 2 * NU))
    root = brentq(lambda x: stiff * x * j0(x) - 2 * SHEAR * j1(x), 1, 3)
    (breathing,) = (mode for mode in Tube(**THICK | {"inner_diameter": 0}).ring_modes(6) if mode.number == 0)
    assert breathing.frequency == pytest.approx(root / 0.1 * math.sqrt(stiff / RHO) / math.tau, rel=1e-8)


def test_static_deflection_includes_shear():
    area, moment = section(**THICK)
    tube = Tube(**THICK, supports="clamped-free")
    expected = 1.2**3 / (3 * E * moment) + 1.2 / (KAPPA * SHEAR * area)
    assert tube.receptance([0.0])[0] == pytest.approx(expected, rel=1e-3)  # the ring modes add a little


def test_opposed_forces_squeeze_a_thin_ring_without_bending_it():
    rigidity = E / (1 - NU**2) * 3 * 0.002**3 / 12
    tube = Tube(length=3, outer_diameter=1.002, inner_diameter=0.998)
    expected = (math.pi / 4 - 2 / math.pi) * 0.5**3 / rigidity / 2
    assert tube.receptance([0.0, 5e3], opposed=True)[0] == pytest.approx(expected, rel=1e-3)


def test_a_harmonic_on_a_mode_is_limited_by_damping_alone():
    area, moment = section(0.01, 0.008)
    length = math.sqrt(math.pi / 2 / 20 * math.sqrt(E * moment / (RHO * area)))  # puts the first mode at 20 Hz
    tube = Tube(length=length, outer_diameter=0.01, inner_diameter=0.008, damping=0.02)
    force = spectrum(FOLDER / "vibrating_table.toml", top=100)
    ((frequency, speed),) = tube.response(force, at=length / 2).peaks(1)
    modal_mass = RHO * area * length / 2
    assert frequency == pytest.approx(20, abs=0.01)
    assert speed == pytest.approx(2 * 9.81 / (2 * 0.02 * modal_mass * 40 * math.pi), rel=1e-3)


def test_speed_diagram_lists_every_crossing():
    tube = Tube(**THICK)
    first = tube.bending_modes(1)[0].frequency
    diagram = tube.speed_diagram(first / 4, "600 rpm", span=(0.7, 1.5), harmonics=6)
    assert [(c.harmonic, c.mode.name) for c in diagram.crossings] == [(k, "bending 1") for k in (5, 4, 3)]
    assert [c.speed for c in diagram.crossings] == pytest.approx(20 * math.pi * 4 / np.array([5, 4, 3]))


@pytest.mark.parametrize(
    "keys",
    [{"inner_diameter": 0.2}, {"outer_diameter": 200}, {"supports": "glued"}, {"material": "cheese"}, {"damping": 2}],
)
def test_bad_keys_are_named(keys):
    with pytest.raises(ModelError, match=next(iter(keys))):
        Tube(**THICK | keys)
