import math
import os
import subprocess
import sys

import pytest

from bearings.units import to_si


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        (3, "m", 3.0),
        (" -2.5e-3 ", "m", -2.5e-3),
        ("100mm", "m", 0.1),
        ("50 \u00b5m", "m", 50e-6),
        ("50 \u03bcm", "m", 50e-6),
        ("2 in", "m", 0.0508),
        ("600 rpm", "rad/s", 20 * math.pi),
        ("600 rpm", "Hz", 10),
        ("10 Hz", "rad/s", 20 * math.pi),
        ("1 kHz", "rad/s", 2000 * math.pi),
        ("6 rad/s", "Hz", 3 / math.pi),
        ("10 1/s", "Hz", 10),
        ("20 deg", "rad", math.pi / 9),
        ("20°", "rad", math.pi / 9),
        ("2 N m", "N*m", 2),
        ("2 Nm", "N*m", 2),
        ("2 g cm^2", "kg*m^2", 2e-7),
        ("2 kg m²", "kg*m**2", 2),
        ("9.8 m s⁻²", "m/s^2", 9.8),
        ("1 kgf/cm2", "Pa", 98066.5),
        ("30 cP", "Pa*s", 0.03),
        ("3 kN/(mm/s)", "N*s/m", 3e6),
        ("1 N m/deg", "N*m/rad", 180 / math.pi),
        ("1 kN m", "N*m/rad", 1000),
        ("10 degC", "K", 10),
        ("9 °F", "K", 5),
        ("5 %", "", 0.05),
        ("1e5 N/mm^1.5", "N/m^1.5", 1e5 * 1000**1.5),
        ("2 kN/m**(3/2)", "N/m^1.5", 2000),
    ],
)
def test_conversion(text, unit, expected):
    assert to_si(text, unit) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    ("text", "unit", "complaint"),
    [
        ("3 kg", "m", "wrong dimension"),
        ("20 deg", "", "wrong dimension"),
        ("20 deg", "m", "wrong dimension"),
        ("20 %", "rad", "wrong dimension"),
        ("600 1/min", "rad/s", "turns or radians"),
        ("3 furlongz", "m", "not a known unit"),
        ("3 dB", "", "not a plain multiple"),
        ("1,5 mm", "m", "comma"),
        ("1 000 mm", "m", "not one number"),
        ("9**9**9 m", "m", "not one number"),
        ("1 m**9**9", "m", "not one number"),
        ("1 (m", "m", "not one number"),
        ("1 ((km^9)^9)^9", "m", "too large"),
        ("mm", "m", "number"),
        ("", "m", "number"),
        ("nan", "m", "finite"),
        ("1e5 N/mm", "N/m^1.5", "wrong dimension"),
        ("1e999 mm", "m", "finite"),
        (math.inf, "m", "finite"),
        (True, "m", "not a number"),
    ],
)
def test_refusal(text, unit, complaint):
    with pytest.raises(ValueError, match=complaint):
        to_si(text, unit)


def test_import_is_light_and_units_need_no_writable_cache(tmp_path):
    (tmp_path / "file").touch()
    script = """
import sys, bearings, bearings.cli
from bearings.units import to_si
assert to_si("0.5", "m") == 0.5
assert not {"scipy", "matplotlib", "pint", "numba", "mechsim"} & set(sys.modules)
assert to_si("5 mm", "m") == 0.005
"""
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "file" / "cache")}
    subprocess.run([sys.executable, "-c", script], env=environment, check=True)
