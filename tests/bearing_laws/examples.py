"""The bearings and tables that several tests share."""

from pathlib import Path

import numpy as np
import pytest

from bearings import BallBearing, JournalBearing, PlainBearing, PorousBearing, WoodBearing

BORE = {"diameter": 0.05, "length": 0.05, "clearance": 50e-6, "viscosity": 0.03}
JOURNAL = JournalBearing(**BORE)
POROUS = PorousBearing(
    **BORE, insert_length=0.025, layers=(2.5e-3, 2.5e-3), exponents=(2, 1), permeability=5e-14, feed_pressure=375e3
)
# The worked example of Hamrock, NASA RP-1105, section 14.2.
BALL = BallBearing(ball=12.7e-3, count=9, pitch=65e-3, clearance=7.5e-6, modulus=200e9)
PLAIN = PlainBearing(diameter=0.08, length=0.08)
WOOD = WoodBearing(diameter=0.08, length=0.048, least_friction=0.002)

beyond_range = pytest.mark.filterwarnings("ignore::bearings.RangeWarning")


def table(name):
    return np.loadtxt(Path(__file__).parent / "tables" / f"{name}.csv", delimiter=",").tolist()
