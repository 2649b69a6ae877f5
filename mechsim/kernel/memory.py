"""The memory of a `World`, from `runtime.memory`."""

from typing import Any, Self

from numpy.typing import NDArray

from mechsim.kernel.records import World
from mechsim.kernel.runtime import memory
from mechsim.kernel.runtime.layout import blank, dtype_of, tables_of

__all__ = ["TABLES", "Memory", "blank", "dtype_of"]

TABLES = tables_of(World)


class Memory(memory.Memory):
    @classmethod
    def build(cls, lengths: dict[str, int], contents: dict[str, NDArray[Any]], head: Any = None) -> Self:
        return cls(World, lengths, contents, head)
