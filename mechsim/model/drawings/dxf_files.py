"""Opening a DXF file. Many programs write less than the standard asks, so its text is mended before ezdxf reads it."""

from __future__ import annotations

import io
import logging
import math
import re
from collections.abc import Iterator
from pathlib import Path

from ezdxf import recover
from ezdxf.document import Drawing
from ezdxf.filemanagement import readfile
from ezdxf.lldxf.const import DXFError

from mechsim.errors import ModelError, Problem, shown
from mechsim.model.text_files import UNDECODED, first_bytes, read_text

Tag = tuple[int, str]

DRAWN = {"LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE", "INSERT", "HATCH"}
_KEPT = DRAWN | {"VERTEX", "SEQEND", "ATTRIB", "BLOCK", "ENDBLK", "ENDSEC", "SECTION", "EOF"}
_SOLIDS = {"REGION", "3DSOLID", "BODY", "SURFACE", "MESH", "3DFACE", "ACAD_PROXY_ENTITY"}
# ezdxf reads these only with their subclass marks, before which the tags of all entities must stand.
_SUBCLASSES = {"LWPOLYLINE": "AcDbPolyline", "SPLINE": "AcDbSpline", "ELLIPSE": "AcDbEllipse", "HATCH": "AcDbHatch"}
_COMMON = {6, 8, 48, 60, 62, 67, 370}
# Metres in each value of $INSUNITS.
_UNITS = {1: 0.0254, 2: 0.3048, 3: 1609.344, 4: 1e-3, 5: 1e-2, 6: 1.0, 7: 1e3, 8: 2.54e-8, 9: 2.54e-5, 10: 0.9144}
_UNITS |= {11: 1e-10, 12: 1e-9, 13: 1e-6, 14: 0.1, 15: 10.0, 16: 100.0, 21: 1200 / 3937, 22: 100 / 3937}

logging.getLogger("ezdxf").addHandler(logging.NullHandler())  # or it prints what it mends


def _records(path: Path) -> Iterator[list[Tag]]:
    """Its tags, from each of code 0 to the next."""
    text = read_text(path)
    lines, record = text.rstrip().split("\n"), list[Tag]()
    number = 0
    while number + 1 < len(lines):
        code, value = lines[number].strip(), lines[number + 1].strip()
        if not code:
            number += 1
            continue
        if not re.fullmatch(r"-?[0-9]{1,4}", code):
            message = f"{shown(code)} is not a DXF group code, so the file is damaged or no DXF; export it again"
            raise ModelError(Problem(message, file=str(path), line=number + 1))
        number += 2
        if (tag := int(code)) == 0:
            yield record
            record, value = [], value.upper()
        elif (10 <= tag < 60 or 210 <= tag < 240) and record and record[0][1] in DRAWN | {"VERTEX", "BLOCK"}:
            value = _number(value, path, number)
        if tag != 999:
            record.append((tag, value))
        if record == [(0, "EOF")]:
            break
    yield record


def _number(text: str, path: Path, line: int) -> str:
    try:
        if math.isfinite(float(number := text.replace(",", "."))):  # some exporters follow the locale
            return number
    except ValueError:
        pass
    raise ModelError(Problem(f"{shown(text)} is not a number; export the drawing again", file=str(path), line=line))


def _marked(record: list[Tag]) -> list[Tag]:
    subclass = _SUBCLASSES.get(record[0][1])
    if subclass is None or {(100, "AcDbEntity"), (100, subclass)} <= set(record):
        return record
    own = [tag for tag in record[1:] if tag[0] not in {5, 100, 330, *_COMMON}]
    return [record[0], (100, "AcDbEntity"), *(tag for tag in record if tag[0] in _COMMON), (100, subclass), *own]


def _with_fitting_version(tags: list[Tag]) -> list[Tag]:
    """A file that claims to be of release 12, or of none, would lose the marks of its newer entities."""
    if not any(code == 0 and kind in _SUBCLASSES for code, kind in tags):
        return tags
    if (9, "$ACADVER") not in tags:
        return [(0, "SECTION"), (2, "HEADER"), (9, "$ACADVER"), (1, "AC1015"), (0, "ENDSEC"), *tags]
    at = tags.index((9, "$ACADVER")) + 1
    return [*tags[:at], (1, max(tags[at][1].upper(), "AC1015")), *tags[at + 1 :]]


def _mended(path: Path, notes: dict[str, None]) -> tuple[bytes, int]:
    """Its text without the entities that are skipped anyway, and its $INSUNITS."""
    tags, section, unit, sections = list[Tag](), "", 0, set[str]()
    for record in filter(None, _records(path)):
        kind = record[0][1]
        if kind in ("SECTION", "ENDSEC", "EOF"):
            section = dict(record[1:2]).get(2, "").upper()
            sections.add(section)
        if (9, "$INSUNITS") in record[:-1]:
            value = record[record.index((9, "$INSUNITS")) + 1][1]
            unit = int(value) if value.isdecimal() else 0
        if kind in _SOLIDS:
            notes[f"its {kind} entities are not read; explode them into lines and arcs if they are the part"] = None
        if section not in ("ENTITIES", "BLOCKS") or kind in _KEPT:
            tags += _marked(record)
    if "ENTITIES" not in sections or section == "ENTITIES":
        raise ValueError("it has no whole ENTITIES section, so it is cut short or no DXF; export it again")
    tags = _with_fitting_version(tags if tags[-1] == (0, "EOF") else [*tags, (0, "EOF")])
    text = "".join(f"{code}\n{value}\n" for code, value in tags)
    if not UNDECODED.search(text):  # it is Unicode, whatever code page it claims
        text = re.sub("[\x80-\uffff]", lambda letter: f"\\U+{ord(letter[0]):04X}", text)
    return text.encode("utf-8", "surrogateescape"), unit


def opened(path: Path, notes: dict[str, None]) -> tuple[Drawing, float | None]:
    """The document, and the metres in its unit. What had to be left out is added to `notes`."""
    start = first_bytes(path, 22)
    if re.match(rb"AC10\d\d", start):
        raise ValueError("this is a DWG file; save it as DXF")
    text, unit = (None, 0) if start.startswith(b"AutoCAD Binary DXF") else _mended(path, notes)
    try:
        if text is None:
            document = readfile(path)
            return document, _UNITS.get(document.header.get("$INSUNITS", 0))
        document, auditor = recover.read(io.BytesIO(text))
    except (DXFError, ArithmeticError, AssertionError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise ValueError(f"it cannot be read as DXF ({error}); export it again") from None
    for fix in auditor.fixes:
        if fix.message.startswith(("Deleted", "Removed")) and DRAWN & set(re.findall(r"[A-Z]+", fix.message)):
            notes[f"a damaged entity is left out ({fix.message.rstrip('.')})"] = None
    return document, _UNITS.get(unit)
