"""A root record as one block of memory: its fields, then its tables. It is passed as one pointer.

A table that has grown, or is attached, lies outside the block.
"""

import copy
import functools
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from mechsim.kernel.runtime.layout import WISH, dtype_of, locate, tables_of

_ALIGNMENT = 64
_STRETCH = 2**21  # bytes


def _fill(blank: NDArray[Any], content: NDArray[Any]) -> None:
    """Long stretches of zeros are not written, so the system gives them no memory until the kernel uses them."""
    if content.nbytes <= _STRETCH or content.dtype != blank.dtype or not content.flags.c_contiguous:
        blank[: len(content)] = content
        return
    target, source = blank[: len(content)].view(np.uint8), content.view(np.uint8)
    for start in range(0, len(source), _STRETCH):
        if source[start : start + _STRETCH].max():
            target[start : start + _STRETCH] = source[start : start + _STRETCH]


@functools.cache
def _plan(root: type) -> tuple[list[str], NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]]:
    """The tables' names. For each: the size of an item, the offset of its record, and the word that points to it."""
    rows = [(dtype.itemsize, *locate(root, name)[:2]) for name, dtype in tables_of(root).items()]
    sizes, holders, fields = np.array(rows, np.int64).reshape(-1, 3).T
    return list(tables_of(root)), sizes, holders, fields // 8


class Memory:
    """Fields go by their dotted names, and everything but a scalar comes back as a NumPy view.

    memory = Memory(World, lengths={"state.work": 30}, contents={"model.bodies": bodies})
    memory["state.time"] = 2.0
    memory["model.bodies"]["mass"]    # a column of a table
    memory["state"]["time"] += 1.0    # a nested record; `memory.head` is the root
    """

    def __init__(
        self, root: type, lengths: Mapping[str, int] = {}, contents: Mapping[str, NDArray[Any]] = {}, head: Any = None
    ) -> None:
        """Tables start with `contents`, and are as long as those or as `lengths` says. Scalars start as in `head`."""
        self.root, self._tables = root, tables_of(root)
        self._names, sizes, holders, words = _plan(root)
        wanted = dict.fromkeys(self._names, 0) | {name: len(content) for name, content in contents.items()}
        wanted.update(lengths)
        if len(wanted) > len(self._names):
            raise KeyError(f"{root.__name__} has no table {min(wanted.keys() - self._tables.keys())}")
        counts = np.fromiter(wanted.values(), np.int64, len(wanted))
        # Each table is aligned, and has its wish just ahead of it.
        taken = np.concatenate(([dtype_of(root).itemsize], counts * sizes)) + WISH
        ends = (taken + -taken % _ALIGNMENT).cumsum()
        offsets = ends[:-1]
        self._spans = dict(zip(self._names, zip(offsets.tolist(), wanted.values(), strict=True), strict=True))
        self._wish_words = (offsets - WISH) // 8
        self._occupy(np.zeros(ends[-1], np.uint8), {})
        if head is not None:
            np.ndarray((), dtype_of(root), self._block)[()] = head
        pointers = self._block.view(np.int64)
        pointers[words], pointers[words + 1] = offsets - holders, counts
        for name, content in contents.items():
            if len(content):
                _fill(self[name], np.asarray(content))

    def _occupy(self, block: NDArray[np.uint8], attached: Mapping[str, NDArray[Any]]) -> None:
        self._block, self._words = block, block.data.cast("q")
        self.head: Any = np.ndarray((), dtype_of(self.root), block)[()]
        self.address: int = block.__array_interface__["data"][0]
        self._grown: dict[str, tuple[NDArray[Any], NDArray[np.int64]]] = {}  # the items, and the wish ahead of them
        self._attached: dict[str, NDArray[Any]] = {}
        for name, array in attached.items():
            self.attach(name, array)

    def _point(self, name: str, offset: int, length: int) -> None:
        holder, field, _ = locate(self.root, name)
        self._words[field // 8], self._words[field // 8 + 1] = offset - holder, length

    def _field(self, name: str) -> NDArray[Any]:
        _, offset, kind = locate(self.root, name)
        return np.ndarray((), dtype_of(kind), self._block, offset)

    def __getitem__(self, name: str) -> Any:
        if name in self._attached:
            return self._attached[name]
        if name in self._grown:
            return self._grown[name][0]
        if name not in self._spans:
            return self._field(name)[()]
        offset, length = self._spans[name]
        return np.ndarray(length, self._tables[name], self._block, offset)

    def __setitem__(self, name: str, value: Any) -> None:
        """Set a scalar, or fill a table."""
        if name not in self._spans and tables_of(locate(self.root, name)[2]):
            raise TypeError(f"{name} holds tables, so it cannot be assigned whole; set its fields")
        (self[name] if name in self._spans else self._field(name))[...] = value

    def attach(self, name: str, array: NDArray[Any]) -> None:
        """Let a table live in an array of its own, as the large outputs do. Attach it again after resizing it."""
        if array.dtype != self._tables[name] or not array.flags.c_contiguous:
            raise TypeError(f"the table {name} needs a contiguous array of {self._tables[name]}")
        self._attached[name] = array
        self._point(name, array.ctypes.data - self.address, array.size)

    def copy(self) -> Self:
        """The copy shares the attached arrays."""
        memory = copy.copy(self)
        block = np.zeros(len(self._block), np.uint8)
        _fill(block, self._block)
        memory._occupy(block, self._attached)
        for name in self._grown:
            memory._move(name, self[name], len(self[name]))
        return memory

    def wishes(self) -> dict[str, int]:
        """The lengths that `fits` has found lacking."""
        wishes = self._block.view(np.int64)[self._wish_words]
        found = {self._names[i]: int(wishes[i]) for i in wishes.nonzero()[0]}
        return found | {name: int(wish[0]) for name, (_, wish) in self._grown.items() if wish[0]}

    def _move(self, name: str, items: NDArray[Any], length: int) -> None:
        size = length * items.itemsize
        block = np.zeros(size + 2 * _ALIGNMENT, np.uint8)
        address = block.__array_interface__["data"][0]
        start = _ALIGNMENT + -address % _ALIGNMENT
        _fill(block[start:], items.view(np.uint8))
        self._grown[name] = np.ndarray(length, items.dtype, block, start), np.ndarray(1, np.int64, block, start - WISH)
        self._point(name, address + start - self.address, length)

    def grow(self, lengths: Mapping[str, int]) -> None:
        """Move these tables into longer arrays of their own. Views of them do not follow; all others stay good."""
        for name, length in lengths.items():
            self._words[(self._spans[name][0] - WISH) // 8] = 0
            self._move(name, self[name], max(length, len(self[name])))
