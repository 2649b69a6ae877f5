"""Records and tables as plain Python sees them: the same bytes, read as Python's own floats, ints and bools."""

import ctypes
import functools
from collections.abc import Mapping
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from mechsim.kernel.runtime.layout import (
    OUTSIDE,
    SCALARS,
    WISH,
    Quad,
    Roster,
    Table,
    dtype_of,
    fields_of,
    item_of,
    locate,
    offset_of,
    tables_of,
)
from mechsim.kernel.runtime.memory import Memory

Record = TypeVar("Record")


class TableView(Table[Any]):
    """Unlike a list, it takes no negative index. `np.asarray` gives a view of it, and `list` its items."""

    def __init__(self, kind: Any, items: Any, first: int, length: int) -> None:
        self._kind, self._items, self._first, self._length = kind, items, first, length

    def _place(self, index: int) -> int:
        if not 0 <= index < self._length:
            raise IndexError(f"{OUTSIDE}: item {index} of {self._length}")
        return self._first + index

    def __getitem__(self, index: int) -> Any:
        return self._items[self._place(index)]

    def __setitem__(self, index: int, value: Any) -> None:
        self._items[self._place(index)] = value

    def __len__(self) -> int:
        return self._length

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        whole = np.frombuffer(self._items, dtype_of(self._kind))
        return np.array(whole[self._first : self._first + self._length], dtype, copy=copy)

    def __repr__(self) -> str:
        return f"Table({self._items[self._first : self._first + self._length]})"

    def fits(self, length: int) -> bool:
        if length > self._length:
            ctypes.c_int64.from_address(ctypes.addressof(self._items) - WISH).value = length
        return length <= self._length

    def part(self, first: int, length: int) -> "TableView":
        if first < 0 or length < 0 or first + length > self._length:
            raise IndexError(f"{OUTSIDE}: {length} items from item {first} of {self._length}")
        return TableView(self._kind, self._items, self._first + first, length)


class _RecordView(ctypes.Structure):
    __slots__ = ()
    _kind: type

    def __repr__(self) -> str:
        return f"{self._kind.__name__}({', '.join(f'{name}={value!r}' for name, value in _values(self).items())})"


def _values(source: Any) -> Mapping[str, Any]:
    return source if isinstance(source, Mapping) else {name: getattr(source, name) for name in fields_of(source._kind)}


def _has_tables(kind: Any) -> bool:
    return bool(item_of(kind) or tables_of(kind))


def _by_value(name: str) -> property:
    """A field that holds a quad."""
    return property(lambda self: Quad(getattr(self, name)), lambda self, value: setattr(self, name, value.lanes))


@functools.cache
def _ctype(kind: Any) -> Any:
    if kind in SCALARS or item_of(kind):
        return np.ctypeslib.as_ctypes_type(dtype_of(kind))
    # `view` puts attributes in the place of the fields that lead to tables.
    fields = [
        (f"_{name}" if _has_tables(field) or field is Quad else name, _ctype(field))
        for name, field in fields_of(kind).items()
    ]
    quads = {name: _by_value(f"_{name}") for name, field in fields_of(kind).items() if field is Quad}
    slots = {} if tables_of(kind) else {"__slots__": ()}
    bases = (_RecordView, Roster) if kind is Roster else (_RecordView,)
    return type(kind.__name__, bases, {"_fields_": fields, "_kind": kind, **slots, **quads})


def _items(kind: Any, address: int, length: int, owner: object) -> Any:
    items = (_ctype(kind) * length).from_address(address)
    items.owner = owner
    return items


def view(kind: type, address: int, owner: object = None) -> Any:
    """The record at an address, such as `memory.address`. It keeps `owner` alive, and is stale once a table moves."""
    seen = _items(kind, address, 1, owner)[0]
    for name, field in fields_of(kind).items():
        if item := item_of(field):
            offset, length = getattr(seen, f"_{name}")
            setattr(seen, name, TableView(item, _items(item, address + offset, length, owner), 0, length))
        elif tables_of(field):
            setattr(seen, name, view(field, address + offset_of(kind, name), owner))
    return seen


def _flattened(kind: Any, values: Any, prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in _values(values).items():
        field = locate(kind, prefix + name)[2]
        if field in SCALARS or item_of(field):
            flat[prefix + name] = value
        elif field is Roster and isinstance(value, list | range):
            flat |= {f"{prefix}{name}.items": value, f"{prefix}{name}.count": len(value)}
        else:
            flat |= _flattened(kind, value, f"{prefix}{name}.")
    return flat


def _array(kind: Any, items: Any) -> NDArray[Any]:
    if isinstance(items, int):
        return np.zeros(items, dtype_of(kind))
    if kind in SCALARS or isinstance(items, np.ndarray | TableView):
        return np.array(items, dtype_of(kind), order="C").ravel()
    return np.array([_memory(kind, item).head for item in items], dtype_of(kind))


def _memory(kind: type, values: Any) -> Memory:
    flat, tables = _flattened(kind, values), tables_of(kind)
    contents = {name: _array(item_of(locate(kind, name)[2]), flat[name]) for name in flat.keys() & tables.keys()}
    memory = Memory(kind, contents=contents)
    for name in flat.keys() - tables.keys():
        memory[name] = flat[name]
    return memory


def record(kind: type[Record], /, **values: Any) -> Record:
    """A record alone, to hand to a routine. What is not given is zero or empty.

    A nested record is given as a dict or as another record, which is copied. A table is given as to `table`,
    and a roster may be a list.
    """
    memory = _memory(kind, values)
    return cast(Record, view(kind, memory.address, memory))


def table(items: Any, kind: Any = float) -> Table[Any]:
    """A table alone: from a length, from numbers (a matrix goes row by row), or from a dict or record for each item."""
    array = _array(kind, items)
    block = np.concatenate([np.zeros(WISH, np.uint8), array.view(np.uint8)])
    return TableView(kind, _items(kind, block.ctypes.data + WISH, len(array), block), 0, len(array))
