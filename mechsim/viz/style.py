"""Colours, and the wording of numbers and names, shared by every picture."""

import functools
import math
from typing import Any

from matplotlib import font_manager

from mechsim import wording

PAPER, INK, MUTED, RULE = "#ffffff", "#1f2933", "#66727f", "#d5dbe1"
GROUND_FILL, GROUND_EDGE, FIXED_FILL = "#dde1e5", "#5b6670", "#7a6a5d"
FLASH, GLOW, REACTION = "#d92b1c", "#ffd23f", "#6b3fa0"
FAINT = 0.7  # how far toward the paper's colour a trace is, where its point has yet to go
BODY_COLOURS = ("#3f7cbf", "#a9b8c0", "#f0a23b", "#4fae8b", "#b583c4", "#d9776b", "#5fbfd3", "#b5b04a")
SERIES_COLOURS = ("#d92b1c", "#1f5fa8", "#1b8a66", "#d98a00", "#8a4fb0", "#2aa5bd", "#8c6239", "#66727f")
TRACE_COLOURS = ("#c2185b", "#1b8a66", "#1f5fa8", "#d98a00")


def mixed(colour: str, other: str, share: float) -> str:
    """`colour`, moved a share of the way to `other`."""
    channels = ((int(colour[i : i + 2], 16), int(other[i : i + 2], 16)) for i in (1, 3, 5))
    return "#" + "".join(f"{round(one + share * (two - one)):02x}" for one, two in channels)


def body_colour(index: int) -> str:
    return GROUND_FILL if index < 0 else BODY_COLOURS[index % len(BODY_COLOURS)]


def curve_colour(number: int) -> str:
    return SERIES_COLOURS[(number + 1) % len(SERIES_COLOURS)]


def quantity(value: float, unit: str) -> str:
    """Three digits are enough in a picture."""
    return wording.quantity(value, unit, 3)


def round_below(value: float) -> float:
    """The largest of 1, 2, 5, 10, 20 ... that is no more than the value."""
    decade = 10.0 ** math.floor(math.log10(value) + 1e-9)
    return max(step * decade for step in (1, 2, 5) if step * decade <= value * (1 + 1e-8))


def speed_text(slow: float) -> str:
    if math.isclose(slow, 1):
        return "real time"
    return f"{slow:,.6g}× slower than life" if slow > 1 else f"{1 / slow:,.6g}× faster than life"


@functools.cache
def _letters(file: str) -> frozenset[int]:
    try:
        return frozenset(font_manager.get_font(file).get_charmap())
    except (OSError, RuntimeError):  # a listed font may since have been removed
        return frozenset()


@functools.cache
def _family_with(letter: str) -> str | None:
    if ord(letter) in _letters(font_manager.findfont("DejaVu Sans")):
        return "DejaVu Sans"
    # The Last Resort font claims every letter, and draws each as a box.
    fonts = (font for font in font_manager.fontManager.ttflist if not font.name.startswith("Last Resort"))
    upright = (font for font in fonts if font.style == "normal" and font.weight == 400)
    return next((font.name for font in upright if ord(letter) in _letters(font.fname)), None)


def legible(name: str, most: int = 28) -> str:
    """A name on one short line. A letter that no installed font has is spelt by its code, so names stay apart."""
    text = "".join(one if one.isprintable() and _family_with(one) else ascii(one)[1:-1] for one in name)
    return text if len(text) <= most else f"{text[: most - 9]}…{text[-8:]}"


def settings(names: list[str]) -> dict[Any, Any]:
    """Matplotlib's settings for a picture with these names in it. No text is read as mathematics."""
    families = {_family_with(letter) for letter in set("".join(names)) if letter.isprintable()} - {None, "DejaVu Sans"}
    return {
        "font.family": ["DejaVu Sans", *sorted(filter(None, families))],
        "font.size": 9,
        "text.parse_math": False,
        "text.usetex": False,
        "text.color": INK,
        "figure.facecolor": PAPER,
        "axes.facecolor": PAPER,
        "axes.edgecolor": MUTED,
        "axes.labelcolor": MUTED,
        "axes.grid": False,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.formatter.use_mathtext": False,
        "axes.formatter.limits": (-4, 6),
        "xtick.color": MUTED,
        "ytick.color": MUTED,
        "legend.frameon": False,
        "savefig.bbox": None,
    }
