"""Columns of numbers from CSV as spreadsheets save it: any separator, decimal commas, titles, units in the header."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from mechsim.errors import MOST_SHOWN, ModelError, Problem, shown
from mechsim.model.limits import MAX_ROWS
from mechsim.model.text_files import read_text
from mechsim.model.values import Quantity

Row = tuple[int, list[str]]  # a line number and its cells

_SEPARATORS = "\t;|, "
_CELL = re.compile(r"([-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?) ?([a-zA-Zµμ°]*)", re.ASCII)
_NUMERIC = re.compile(r"[-+(]?[.,]?\d[\d.,' ]*(?:[eE][-+]?\d+)?\)? ?[a-zA-Zµμ°%]{0,7}")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_HEADINGS = (
    re.compile(r"(.*?) ?[(\[](?:in )?(.*)[)\]]"),
    re.compile(r"(.*?)(?: ?/ ?| in |, ?)(\S+)"),
    re.compile(r"(.*?)[ _]?(°)"),
    re.compile(r"(?:(.*)[ _])?((?:[kcmuµμn]?m|[muµμ]?s|sec|min|in|inch|ft|deg|rad|rev)|degrees|radians|seconds)", re.I),
)


@dataclass
class Column:
    """A column's lower-case name and unit as headed, and its cells: each a line, a number and the cell's own unit."""

    path: Path
    line: int
    name: str
    unit: str
    cells: list[tuple[int, float, str]]

    def error(self, message: str) -> ModelError:
        return ModelError(Problem(message, file=str(self.path), line=self.line))

    def unit_of(self, row: int) -> str:
        return self.cells[row][2] or self.unit

    def typed(self, row: int) -> str:
        return f"{self.cells[row][1]!r} {self.unit_of(row)}".strip()

    def in_si(self, quantity: Quantity) -> list[float]:
        numbers: list[float] = []
        factors = {"": 1.0}
        for line, number, unit in self.cells:
            if (unit := unit or self.unit) not in factors:
                try:
                    factors[unit] = quantity.check(f"1 {unit}")
                except ValueError as error:
                    raise self.error(f"the unit of the column {shown(self.name)} is wrong: {error}") from None
            try:
                numbers.append(quantity.check(number * factors[unit]))
            except ValueError as error:
                raise ModelError(Problem(str(error), file=str(self.path), line=line)) from None
        return numbers


def _clean(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("\u200b", "").replace("\ufeff", "")
    return " ".join(cell.split()).removeprefix("'").removeprefix('="').removesuffix('"')


def _rows(text: str, separator: str, limit: int) -> list[Row]:
    """The rows that hold anything, without their empty last cells."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows = []
    for raw in reader:
        cells = [_clean(cell) for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append((reader.line_num, cells))
            if len(rows) >= limit:
                break
    return rows


def _numbers_in(cells: list[str]) -> int:
    return sum(len(cell) < 60 and _NUMERIC.fullmatch(cell) is not None for cell in cells)


def _separator(text: str) -> str:
    """The first separator that splits most rows into numbers. A comma comes late, as it may be the decimal mark."""
    scores = {mark: sum(_numbers_in(cells) >= 2 for _, cells in _rows(text, mark, 200)) for mark in _SEPARATORS}
    return next(mark for mark in _SEPARATORS if 2 * scores[mark] >= max(scores.values()))


def _heading(cell: str) -> tuple[str, str]:
    cell = cell.lstrip("# ")[:200]
    for form in _HEADINGS:
        if match := form.fullmatch(cell):
            unit = match[2].strip()
            return (match[1] or "").lower(), unit.lower() if unit.isupper() else unit
    return cell.lower(), ""


def _headings(above: list[Row], width: int) -> tuple[int, list[tuple[str, str]]]:
    """The line of the header, and each column's name and unit. The units may have a row of their own."""
    last = [(line, [_heading(cell) for cell in [*cells, *[""] * width][:width]]) for line, cells in above[-2:]]
    if not last or sum(heading != ("", "") for heading in last[-1][1]) < 2:
        return 0, [("", "")] * width
    line, headings = last[-1]
    if len(last) == 2 and not any(name for name, _ in headings):
        return last[0][0], [(name, unit) for (name, _), (_, unit) in zip(last[0][1], headings, strict=True)]
    return line, headings


def _decimal_problem(rows: list[Row], separator: str) -> tuple[int, str] | None:
    """Where a comma or a point might group thousands instead of marking decimals."""
    numbers = [(line, match[1]) for line, cells in rows for cell in cells if (match := _CELL.fullmatch(cell))]
    commas = [(line, number) for line, number in numbers if "," in number]
    point = next((number for _, number in numbers if "." in number), None)
    if commas and point:
        return commas[0][0], f"{shown(commas[0][1])} has a comma but {shown(point)} has a point; use one decimal mark"
    if commas and separator != ";" and all(_GROUPED.fullmatch(number) for _, number in commas):
        return commas[0][0], f"the comma in {shown(commas[0][1])} may mark decimals or thousands; write decimal points"
    return None


def read_columns(path: Path) -> list[Column]:
    """The columns of numbers in a CSV file; there are two or more."""

    def refusal(message: str, line: int | None = None) -> Problem:
        return Problem(message, file=str(path), line=line)

    text = read_text(path)
    if text.count("\n") > 2 * MAX_ROWS:
        raise ModelError(refusal(f"the table is past the limit; use at most {MAX_ROWS:,} rows"))
    try:
        separator = _separator(text)
        rows = _rows(text, separator, MAX_ROWS + 100)
    except csv.Error as error:
        raise ModelError(refusal(f"this is not CSV ({error}); look for a quote that is not closed")) from None
    start = next((i for i, (_, cells) in enumerate(rows) if _numbers_in(cells) >= 2), None)
    if start is None:
        raise ModelError(refusal("no row holds two numbers; separate the columns by commas, semicolons or tabs"))
    # A damaged first row is data too: taking it for a title would lose a point silently.
    while start and _numbers_in(rows[start - 1][1]) and not rows[start - 1][1][0].startswith("#"):
        start -= 1
    data = [row for row in rows[start:] if not row[1][0].startswith("#") or _numbers_in(row[1][1:])]
    width = max(len(cells) for _, cells in data)
    if width > 100:
        raise ModelError(refusal(f"a row has {width} cells; put each quantity in a column, in at most 100 columns"))
    line, headings = _headings(rows[:start], width)
    if line and not all(any(headings[i]) for i in range(width) if i and any(headings[i - 1])) and separator == ",":
        wide = next((at for at, cells in data if _numbers_in(cells[len(rows[start - 1][1]) :])), None)
        if wide:
            message = "there are more numbers than headings; with decimal commas, separate the columns by semicolons"
            raise ModelError(refusal(message, wide))
    if ambiguous := _decimal_problem(data, separator):
        raise ModelError(refusal(ambiguous[1], ambiguous[0]))

    columns, problems = [], []
    for index, (name, unit) in enumerate(headings):
        cells = [(at, row[index] if index < len(row) else "") for at, row in data]
        if not _numbers_in([cell for _, cell in cells]):
            continue  # empty, or notes
        column = Column(path, line or data[0][0], name, unit, [])
        for at, cell in cells:
            if match := _CELL.fullmatch(cell):
                column.cells.append((at, float(match[1].replace(",", ".")), match[2]))
            else:
                what = f"{shown(cell)} is not a plain number" if cell else "the cell is empty"
                remedy = "write a number such as 1234.5, or remove the row"
                problems.append(refusal(f"column {shown(name or index + 1)}: {what}; {remedy}", at))
        columns.append(column)
    if problems:
        raise ModelError(islice(sorted(problems, key=lambda problem: problem.line or 0), MOST_SHOWN))
    if len(columns) < 2:
        raise ModelError(refusal("there are not two columns of numbers; remove the # before the rows"))
    return columns
