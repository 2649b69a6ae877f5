"""A world as one block of memory: a header, then its tables. Copying a run is one copy, and passing it one pointer."""

import functools
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from mechsim.kernel.records import Short, Single, World

_SCALARS: dict[Any, str] = {float: "f8", int: "i8", bool: "?", Single: "f4", Short: "i4"}
_ALIGNMENT = 64


@functools.cache
def dtype_of(kind: Any) -> np.dtype[Any]:
    """The layout of a scalar or of an annotated record class."""
    if kind in _SCALARS:
        return np.dtype(_SCALARS[kind])
    return np.dtype((np.record, [(name, dtype_of(field)) for name, field in kind.__annotations__.items()]), align=True)


_KINDS: dict[str, Any] = World.__annotations__
TABLES = {name: dtype_of(get_args(kind)[0]) for name, kind in _KINDS.items() if get_args(kind)}
# A table is held as its offset in bytes from the header, and its length.
HEADER = np.dtype(
    [(name, "i8", 2) if name in TABLES else (name, dtype_of(kind)) for name, kind in _KINDS.items()],
    align=True,
)


def blank(kind: type, count: int) -> NDArray[Any]:
    return np.zeros(count, dtype_of(kind))


class Memory:
    """`memory.head["time"]` is a scalar of the world, and `memory["bodies"]` a table, both as views."""

    def __init__(self, block: NDArray[np.uint8], spans: dict[str, tuple[int, int]]) -> None:
        self._block, self._spans = block, spans
        self._attached: dict[str, NDArray[Any]] = {}
        self.head: Any = np.ndarray((), HEADER, block)[()]
        self.address: int = block.__array_interface__["data"][0]

    @classmethod
    def build(cls, lengths: dict[str, int], contents: dict[str, NDArray[Any]], head: Any = None) -> "Memory":
        """Lay out tables that start with `contents`, and are as long as those or as `lengths` says."""
        spans, end = {}, HEADER.itemsize
        for name, dtype in TABLES.items():
            end += -end % _ALIGNMENT
            spans[name] = (end, lengths.get(name, len(contents.get(name, ()))))
            end += spans[name][1] * dtype.itemsize
        memory = cls(np.zeros(end, np.uint8), spans)
        if head is not None:
            np.ndarray((), HEADER, memory._block)[()] = head
        for name, span in spans.items():
            memory.head[name] = span
        for name, content in contents.items():
            memory[name][: len(content)] = content
        return memory

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name in self._attached:
            return self._attached[name]
        offset, length = self._spans[name]
        return np.ndarray(length, TABLES[name], self._block, offset)

    def attach(self, name: str, array: NDArray[Any]) -> None:
        """Let a table live in an array of its own, as the large outputs do. Attach it again after resizing it."""
        self._attached[name] = array
        self.head[name] = (array.__array_interface__["data"][0] - self.address, array.size)

    def copy(self) -> "Memory":
        return Memory(self._block.copy(), self._spans)

    def grown(self, lengths: dict[str, int]) -> "Memory":
        memory = Memory.build(lengths, {name: self[name] for name in TABLES if name not in self._attached}, self.head)
        for name, array in self._attached.items():
            memory.attach(name, array)
        return memory
