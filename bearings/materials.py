"""Published limits of bush materials. They differ many times over between regimes, so each row names its own."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType


@dataclass(frozen=True)
class Material:
    """Allowable pressure (Pa), sliding speed (m/s), their product, and temperature (°C). None if not published."""

    name: str
    regime: str
    pressure: float | None
    sliding_speed: float | None
    pv: float
    temperature: float | None
    source: str


_SHIGLEY = "Shigley, table of boundary-lubricated materials (as transcribed in MecaPy)"
_MOTT = "Mott, Machine Elements in Mechanical Design, table 16-1 (web copy)"
_GOST = "GOST 1320-74, appendix 1 (web copy), converted from kgf/cm^2"
_OIL = "oil film (inferred)"
_ROWS = (
    Material("cast-bronze", "boundary", 31e6, 7.6, 1.75e6, 163, _SHIGLEY),
    Material("sintered-bronze", "boundary", 31e6, 7.6, 1.75e6, 66, _SHIGLEY),
    Material("sintered-iron", "boundary", 55e6, 4.1, 1.75e6, 66, _SHIGLEY),
    Material("phenolic", "boundary", 41e6, 12.7, 0.525e6, 93, _SHIGLEY),
    Material("nylon", "boundary", 6.9e6, 5.1, 0.105e6, 93, _SHIGLEY),
    Material("solid-wood", "boundary", 13.8e6, 10.2, 0.525e6, 66, _SHIGLEY),
    Material("filled-ptfe", "boundary", 17.2e6, 5.1, 0.35e6, 260, _SHIGLEY),
    Material("leaded-tin-bronze", "boundary", None, None, 2.625e6, None, _MOTT),
    Material("aluminium-bronze", "boundary", None, None, 4.375e6, None, _MOTT),
    Material("manganese-bronze", "boundary", None, None, 5.25e6, None, _MOTT),
    Material("high-tin-babbitt", "boundary", None, None, 1.05e6, None, _MOTT),
    Material("low-tin-babbitt", "boundary", None, None, 0.63e6, None, _MOTT),
    Material("babbitt-b83", _OIL, 14.7e6, 50, 73.5e6, 70, _GOST),
    Material("babbitt-b83-shock", _OIL, 9.8e6, 50, 49e6, 70, _GOST),
    Material("babbitt-b16", _OIL, 9.8e6, 30, 29.4e6, 70, _GOST),
    Material("reinforced-thermoset", "dry", 35e6, None, 0.35e6, 200, "The Tribology Handbook, dry rubbing bearings"),
)
MATERIALS: Mapping[str, Material] = MappingProxyType({row.name: row for row in _ROWS})
_SHORT_NAMES = {"bronze": "cast-bronze", "wood": "solid-wood", "ptfe": "filled-ptfe"}


def find_material(name: str) -> Material:
    key = re.sub(r"[\s_]+", "-", str(name).strip().lower())
    key = _SHORT_NAMES.get(key, key)
    if key not in MATERIALS:
        raise ValueError(
            f"material {name!r} is not in the table; give your own limits, or one of {', '.join(MATERIALS)}"
        )
    return MATERIALS[key]
