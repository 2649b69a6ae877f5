"""Design checks and force laws for plain, wood, ball, journal and porous bearings. Everything is in SI and radians."""

from bearings.elements.ball import BallBearing, RollingCheck
from bearings.elements.journal import JournalBearing, PadBearing
from bearings.elements.law import Law
from bearings.elements.plain import PlainBearing, PlainCheck
from bearings.elements.porous import FirstOrder, PorousBearing
from bearings.elements.wood import WoodBearing, WoodCheck, guembel_friction
from bearings.film.point import OperatingPoint, friction_regime
from bearings.groove import Groove, GrooveContact
from bearings.materials import MATERIALS
from bearings.verdict import Duty, Limit, RangeWarning, Verdict

__all__ = [
    "MATERIALS",
    "BallBearing",
    "Duty",
    "FirstOrder",
    "Groove",
    "GrooveContact",
    "JournalBearing",
    "Law",
    "Limit",
    "OperatingPoint",
    "PadBearing",
    "PlainBearing",
    "PlainCheck",
    "PorousBearing",
    "RangeWarning",
    "RollingCheck",
    "Verdict",
    "WoodBearing",
    "WoodCheck",
    "friction_regime",
    "guembel_friction",
]
