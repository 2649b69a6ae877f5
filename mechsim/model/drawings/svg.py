"""The strokes of an SVG drawing, in its user units and with y flipped about their origin. Text is skipped."""

from __future__ import annotations

import cmath
import io
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import svgelements

from mechsim.errors import ModelError, Problem, shown
from mechsim.model.drawings.strokes import Sheet, Stroke, conic
from mechsim.model.text_files import UNDECODED, read_text

PIXEL = 0.0254 / 96
_UNITS = {"mm": 1e-3, "cm": 1e-2, "in": 0.0254, "pt": 0.0254 / 72, "pc": 0.0254 / 6, "q": 2.5e-4, "m": 1.0}
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_LABEL = "{http://www.inkscape.org/namespaces/inkscape}label"
_UNSEEN = {"text", "marker", "mask", "metadata", "foreignObject", "image", "flowRoot", "clipPath", "pattern"}
_SHAPES = {"path", "rect", "circle", "ellipse", "line", "polyline", "polygon"}
_MARK = "mechsim-layer-"  # attributes are inherited, so this tells each shape the groups that it is drawn in


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _root(path: Path) -> Element:
    text = re.sub(r"^\s*<\?xml[^>]*\?>", lambda head: "\n" * head.group().count("\n"), read_text(path))
    try:
        root = ElementTree.fromstring(UNDECODED.sub(lambda byte: chr(ord(byte.group()) - 0xDC00), text))
    except ElementTree.ParseError as error:
        message = f"it cannot be read as SVG ({str(error).partition(':')[0]}); save it again as plain SVG"
        raise ModelError(Problem(message, file=str(path), line=error.position[0])) from None
    if _tag(root) != "svg":
        raise ValueError(f"it starts with <{_tag(root)}>, so it is no SVG; save it again as plain SVG")
    return root


def _metres(length: str) -> float | None:
    """Pixels do not count: programs disagree on their size."""
    found = re.fullmatch(rf"\s*({_NUMBER})\s*([a-zA-Z]+)\s*", length)
    return float(found[1]) * _UNITS[found[2].lower()] if found and found[2].lower() in _UNITS else None


def _user_unit(root: Element) -> tuple[float | None, float]:
    """The metres in one unit along x, and how much longer one along y is. The page is then taken off the root."""
    page = [_metres(root.attrib.pop(key, "")) for key in ("width", "height")]
    box = [float(number) for number in re.findall(_NUMBER, root.attrib.pop("viewBox", ""))]
    if len(box) != 4 or min(box[2:]) <= 0:
        return PIXEL if any(page) else None, 1.0
    root.attrib.update(width=repr(box[2]), height=repr(box[3]))
    scales = [length / size for length, size in zip(page, box[2:], strict=True) if length and length > 0]
    if len(scales) == 2 and "none" in root.get("preserveAspectRatio", ""):
        return scales[0], scales[1] / scales[0]
    return (max if "slice" in root.get("preserveAspectRatio", "") else min)(scales, default=None), 1.0


def _prepare(parent: Element, wanted: set[str], sheet: Sheet, depth: int = 0) -> None:
    """Remove what is never part of an outline, and mark the groups and shapes that have a name."""
    for index, element in reversed(list(enumerate(parent))):
        if _tag(element) in _UNSEEN:
            del parent[index]
            continue
        names = [name for name in (element.get(_LABEL), element.get("id")) if name]
        if _tag(element) in ("g", *_SHAPES) and names:
            element.set(f"{_MARK}{depth}-{id(element)}", "\t".join(names))
            if _tag(element) == "g":
                sheet.layers[names[0]] = None
        if wanted & {name.casefold() for name in names}:
            sheet.layers |= dict.fromkeys(names)
            element.set("style", f"{element.get('style', '')};display:inline")
        _prepare(element, wanted, sheet, depth + 1)
        if _tag(element) == "symbol":  # shown only where it is used
            if element.get("viewBox"):
                sheet.notes["a symbol's own viewBox is not followed; unlink its clones if it is the part"] = None
            element.tag, parent[index] = "g", Element("defs")
            parent[index].append(element)


def _count_copies(element: Element, by_id: dict[str, Element], sheet: Sheet) -> None:
    """A few lines of clones of clones can ask for gigabytes."""
    sheet.spend(1)
    link = next((value for key, value in element.items() if key.endswith("href")), "") if _tag(element) == "use" else ""
    for child in (*element, *([by_id[link[1:]]] if link[1:] in by_id else [])):
        _count_copies(child, by_id, sheet)


def _arc(arc: Any) -> tuple[complex, complex, complex, float, float]:
    center = complex(arc.center)
    u, v = complex(arc.prx) - center, complex(arc.pry) - center

    def parameter(point: complex) -> float:
        return math.atan2(((point - center) / v).real, ((point - center) / u).real)

    first = parameter(complex(arc.start))
    turned = arc.sweep * math.copysign(1, cmath.phase(v / u))
    # The library's sweep comes from an arc cosine, which is good to only eight digits near half a turn.
    return center, u, v, first, turned + math.remainder(parameter(complex(arc.end)) - first - turned, math.tau)


def _subpaths(shape: Any, stretch: float) -> Iterator[list[Stroke]]:
    m = shape.transform

    def turned(z: complex) -> complex:
        return complex(m.a * z.real + m.c * z.imag, -stretch * (m.b * z.real + m.d * z.imag))

    def placed(point: Any) -> complex:
        return turned(complex(point)) + complex(m.e, -stretch * m.f)

    if isinstance(shape, svgelements.Circle | svgelements.Ellipse):
        yield list(conic(placed(complex(shape.cx, shape.cy)), turned(shape.rx), turned(1j * shape.ry), 0.0, math.tau))
        return
    strokes: list[Stroke] = []
    for segment in shape.segments(transformed=False):
        if isinstance(segment, svgelements.Move) or segment.start is None:
            yield strokes
            strokes = []
        elif isinstance(segment, svgelements.Arc) and segment.sweep and segment.rx and segment.ry:
            center, u, v, first, sweep = _arc(segment)
            strokes += conic(placed(center), turned(u), turned(v), first, sweep)
        else:
            inner = [getattr(segment, key) for key in ("control", "control1", "control2") if hasattr(segment, key)]
            strokes.append(Stroke(tuple(map(placed, (segment.start, *inner, segment.end)))))
            if isinstance(segment, svgelements.Close):
                yield strokes
                strokes = []
    yield strokes


def read_svg(path: Path, layers: Sequence[str]) -> Sheet:
    """Only these layers, if any are named. A layer is any group or shape with that label or id."""
    root, sheet, wanted = _root(path), Sheet(), {layer.casefold() for layer in layers}
    sheet.unit, stretch = _user_unit(root)
    try:
        _prepare(root, wanted, sheet)
        _count_copies(root, {name: element for element in root.iter() if (name := element.get("id"))}, sheet)
    except RecursionError:
        raise ValueError("a clone in it holds itself; unlink its clones, and save it again") from None
    try:
        document = svgelements.SVG.parse(io.BytesIO(ElementTree.tostring(root)), reify=False, on_error="raise")
        shapes = [element for element in document.elements() if isinstance(element, svgelements.Shape)]
        drawn = [(shape.values, list(_subpaths(shape, stretch))) for shape in shapes]
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        detail = f" ({shown(str(error))})" if str(error) else ""
        raise ValueError(f"a path or a transform in it is damaged{detail}; save it again as plain SVG") from None
    for values, subpaths in drawn:
        names = [value.split("\t") for key, value in values.items() if key.startswith(_MARK)]
        if wanted and not wanted & {name.casefold() for both in names for name in both}:
            continue
        dashed = values.get("stroke-dasharray", "none") not in ("none", "0") and values.get("fill") == "none"
        if wanted or not (dashed or values.get("visibility") in ("hidden", "collapse")):
            # Black is the fill of a shape that names none, such as a stroke that was meant as a line.
            filled = values.get("fill", "black") not in ("none", "black", "transparent")
            for strokes in subpaths:
                sheet.add(strokes, tuple(both[0] for both in names if both[0] in sheet.layers)[:1], filled)
    return sheet
