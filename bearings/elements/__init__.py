"""Bearings as frozen dataclasses in SI. Each is a calculator (`check`) and hands its laws to a simulator.

The metadata of each numeric field holds its SI unit under "unit", as `bearings.units.to_si` takes it.
"""

from bearings.elements.ball import BallBearing
from bearings.elements.journal import JournalBearing
from bearings.elements.law import Law
from bearings.elements.plain import PlainBearing
from bearings.elements.porous import PorousBearing
from bearings.elements.wood import WoodBearing
from bearings.verdict import Duty, Limit, Verdict

__all__ = [
    "BallBearing",
    "Duty",
    "JournalBearing",
    "Law",
    "Limit",
    "PlainBearing",
    "PorousBearing",
    "Verdict",
    "WoodBearing",
]
