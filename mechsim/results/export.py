"""Time series and events as tables for other programs."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mechsim.errors import missing_extra
from mechsim.files import Destination, text_output
from mechsim.model import Model
from mechsim.results.events import EVENT, event_rows, log_blocks
from mechsim.results.recording import Recording

_CELLS_AT_ONCE = 100_000  # bounds the memory that an export takes, however long the run
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_text(cell: str) -> str:
    """Text for a CSV cell. What a spreadsheet would take for a formula gets a leading apostrophe."""
    return f"'{cell}" if cell.startswith(_FORMULA_STARTS) or cell.lstrip().startswith(_FORMULA_STARTS) else cell


def write_csv(path: Destination, header: Sequence[str], rows: Iterable[Sequence[Any]], names: str) -> None:
    # Excel reads UTF-8 only after a byte-order mark, which other readers trip over; so plain ASCII goes without.
    encoding = "utf-8" if names.isascii() else "utf-8-sig"
    with text_output(path, encoding) as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(as_text, header))
        writer.writerows(rows)


def _headings(recording: Recording) -> list[str]:
    return ["time (s)", *(f"{name} ({unit.replace('²', '^2')})" for name, unit in recording.units().items())]


def write_series(recording: Recording, path: Destination) -> None:
    header, times, samples = _headings(recording), recording.times(), recording.samples
    stride = max(_CELLS_AT_ONCE // len(header), 1)
    blocks = (np.column_stack([times[i : i + stride], samples[i : i + stride]]) for i in range(0, len(samples), stride))
    write_csv(path, header, (row for block in blocks for row in block.tolist()), "".join(header))


def series_frame(recording: Recording) -> Any:
    try:
        import pandas
    except ImportError:
        raise missing_extra("to_pandas", "pandas") from None
    time, *columns = _headings(recording)
    return pandas.DataFrame(recording.samples, pandas.Index(recording.times(), name=time), columns, copy=True)


def _cells(column: NDArray[Any]) -> list[Any]:
    if column.dtype == object:
        texts = {text: as_text(text) for text in set(column)}
        return [texts[text] for text in column]
    if column.dtype == bool:
        return ["true" if value else "false" for value in column]
    if column.dtype == np.float32:  # estimates and places: no more digits than they hold, and blank where unknown
        return [f"{value:.7g}" if value == value else "" for value in column.tolist()]
    return list(column.tolist())


def event_blocks(model: Model, recording: Recording) -> Iterator[NDArray[Any]]:
    """`Result.events`, a few thousand whole events at a time."""
    return (event_rows(log, model, recording) for log in log_blocks(recording))


def write_events(model: Model, recording: Recording, path: Destination) -> None:
    header = EVENT.names or ()
    rows = (
        row
        for block in event_blocks(model, recording)
        for row in zip(*(_cells(block[key]) for key in header), strict=True)
    )
    write_csv(path, header, rows, "".join(rule[0] for rule in recording.rules))
