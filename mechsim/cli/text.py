"""Tables for a terminal."""

import unicodedata
from collections.abc import Sequence

MOST_ROWS = 12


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
