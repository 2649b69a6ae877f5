"""Quantities and tables as a person reads them."""

import math
import unicodedata
from collections.abc import Sequence

MOST_ROWS = 12
_PREFIXES = {-3: "n", -2: "µ", -1: "m", 0: "", 1: "k", 2: "M", 3: "G"}
_NEVER_MULTIPLIED = ("s", "m", "m/s")


def quantity(value: float, unit: str) -> str:
    """Four digits and an SI prefix. What is not known is blank."""
    if math.isnan(value):
        return ""
    rounded = float(f"{value:.4g}") + 0.0
    power = math.floor(math.log10(abs(rounded)) / 3) if rounded and math.isfinite(rounded) else 0
    if power not in _PREFIXES or unit.startswith("rad") or (power > 0 and unit in _NEVER_MULTIPLIED):
        power = 0
    return f"{rounded / 1000.0**power:.4g} {_PREFIXES[power]}{unit}"


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def _width(text: str) -> int:
    return len(text) + sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)


def table(header: Sequence[str], rows: Sequence[Sequence[str]], most: int = MOST_ROWS) -> str:
    """Names to the left and numbers to the right. Empty columns are left out, and rows past `most` only counted."""
    if not rows:
        return ""
    lines = [header, *([f"  {name}", *cells] for name, *cells in rows[:most])]
    columns = [column for column in zip(*lines, strict=True) if any(column[1:])]
    padded = []
    for place, column in enumerate(columns):
        width = max(map(_width, column))
        gaps = [" " * (width - _width(cell)) for cell in column]
        padded.append([gap + cell if place else cell + gap for gap, cell in zip(gaps, column, strict=True)])
    text = ["   ".join(cells).rstrip() for cells in zip(*padded, strict=True)]
    return "\n".join(text if len(rows) <= most else [*text, f"  and {len(rows) - most:,} more"])
