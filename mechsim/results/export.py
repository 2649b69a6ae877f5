"""Time series and events as tables for other programs."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mechsim.errors import missing_extra
from mechsim.files import Destination, text_output
from mechsim.results.events import EVENT, event_rows, log_blocks

if TYPE_CHECKING:
    from mechsim.results.result import Result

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


def _headings(result: Result) -> list[str]:
    return ["time (s)", *(f"{name} ({unit.replace('²', '^2')})" for name, unit in result.signals.items())]


def write_series(result: Result, path: Destination) -> None:
    header, samples = _headings(result), result._recording.samples
    stride = max(_CELLS_AT_ONCE // len(header), 1)
    blocks = (
        np.column_stack([result.times[i : i + stride], samples[i : i + stride]]) for i in range(0, len(samples), stride)
    )
    write_csv(path, header, (row for block in blocks for row in block.tolist()), "".join(header))


def series_frame(result: Result) -> Any:
    try:
        import pandas
    except ImportError:
        raise missing_extra("to_pandas", "pandas") from None
    time, *columns = _headings(result)
    return pandas.DataFrame(result._recording.samples, pandas.Index(result.times, name=time), columns, copy=True)


def _cells(column: NDArray[Any]) -> list[Any]:
    if column.dtype == object:
        texts = {text: as_text(text) for text in set(column)}
        return [texts[text] for text in column]
    if column.dtype == bool:
        return ["true" if value else "false" for value in column]
    if column.dtype == np.float32:  # estimates and places: no more digits than they hold, and blank where unknown
        return [f"{value:.7g}" if value == value else "" for value in column.tolist()]
    return list(column.tolist())


def event_blocks(result: Result) -> Iterator[NDArray[Any]]:
    """`result.events`, a few thousand whole events at a time."""
    return (event_rows(log, result._model, result._recording) for log in log_blocks(result._recording))


def write_events(result: Result, path: Destination) -> None:
    header = EVENT.names or ()
    rows = (row for block in event_blocks(result) for row in zip(*(_cells(block[key]) for key in header), strict=True))
    write_csv(path, header, rows, "".join(rule[0] for rule in result._recording.rules))
