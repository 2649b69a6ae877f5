"""Where each field of a record lies, derived from its annotations."""

import functools
import operator
from collections.abc import Iterable, Iterator
from typing import Annotated, Any, Generic, TypeVar, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

Item = TypeVar("Item")
Single = Annotated[float, "f4"]  # stored in four bytes, to keep the logs of long runs small
Short = Annotated[int, "i4"]
OUTSIDE = "the mechsim kernel indexed outside a table"


class Table(Generic[Item]):
    """A run of items in a record's memory. Every index is checked."""

    def __getitem__(self, index: int) -> Item:
        raise NotImplementedError

    def __setitem__(self, index: int, value: Item) -> None:
        raise NotImplementedError

    def __len__(self) -> int:
        raise NotImplementedError


class Roster:
    """A list of indices, which a `for` loop can walk. The loop ends at the count with which it began."""

    items: Table[int]
    count: int

    def __iter__(self) -> Iterator[int]:
        return (self.items[i] for i in range(self.count))


class Quad:
    """Four floats as one value. Quads add, subtract and multiply, and a float before one scales it."""

    __slots__ = ("lanes",)

    def __init__(self, lanes: Iterable[float]) -> None:
        self.lanes = tuple(lanes)

    def __add__(self, other: "Quad") -> "Quad":
        return Quad(map(operator.add, self.lanes, other.lanes))

    def __sub__(self, other: "Quad") -> "Quad":
        return Quad(map(operator.sub, self.lanes, other.lanes))

    def __mul__(self, other: "Quad") -> "Quad":
        return Quad(map(operator.mul, self.lanes, other.lanes))

    def __rmul__(self, factor: float) -> "Quad":
        return Quad(factor * lane for lane in self.lanes)


WISH = 8  # bytes ahead of a table's items, where `fits` notes the length that it lacked
SCALARS: dict[Any, str] = {float: "f8", int: "i8", bool: "?", Single: "f4", Short: "i4", Quad: "4f8"}
# A table is held as its distance in bytes from the record that declares it, and its length. So a block can be copied,
# and a nested record finds its tables without knowing the root.
_SPAN = np.dtype(("i8", 2))


def item_of(kind: Any) -> Any:
    """What a table holds; None for any other type."""
    return get_args(kind)[0] if get_origin(kind) is Table else None


@functools.cache
def fields_of(kind: Any) -> dict[str, Any]:
    fields = get_type_hints(kind, include_extras=True) if isinstance(kind, type) else {}
    if not fields:
        raise TypeError(f"{kind!r} is no type of the kernel; use float, int, bool, a Table or a class of annotations")
    return fields


@functools.cache
def dtype_of(kind: Any) -> np.dtype[Any]:
    """The layout of a scalar or of a record."""
    if kind in SCALARS:
        return np.dtype(SCALARS[kind])
    if item := item_of(kind):
        if tables_of(item):
            raise TypeError(f"the items of {kind} hold tables; give them a range of indices into one table")
        return _SPAN
    return np.dtype([(name, dtype_of(field)) for name, field in fields_of(kind).items()], align=True)


def offset_of(kind: type, name: str) -> int:
    fields: Any = dtype_of(kind).fields
    return int(fields[name][1])


@functools.cache
def tables_of(kind: Any) -> dict[str, np.dtype[Any]]:
    """The layout of the items of every table in a record or the records within it, by dotted name."""
    if kind in SCALARS:
        return {}
    tables = {}
    for name, field in fields_of(kind).items():
        if item := item_of(field):
            tables[name] = dtype_of(item)
        else:
            tables |= {f"{name}.{inner}": dtype for inner, dtype in tables_of(field).items()}
    return tables


@functools.cache
def locate(root: Any, name: str) -> tuple[int, int, Any]:
    """By dotted name: the offsets, from the root, of the field's record and of the field; and the field's type."""
    holder, offset, kind = 0, 0, root
    for step in name.split("."):
        if kind in SCALARS or item_of(kind) or step not in fields_of(kind):
            raise KeyError(f"{root.__name__} has no field {name}")
        holder, offset, kind = offset, offset + offset_of(kind, step), fields_of(kind)[step]
    return holder, offset, kind


def blank(kind: type, count: int) -> NDArray[Any]:
    return np.zeros(count, dtype_of(kind))
