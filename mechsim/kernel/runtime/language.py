"""All that kernel code imports from the runtime. These bodies are the plain Python; `translation` has the rest."""

import ctypes
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from mechsim.kernel.runtime import ieee
from mechsim.kernel.runtime.layout import Roster, Table
from mechsim.kernel.runtime.views import TableView

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Reals = NDArray[np.float64]  # in compiled code a bare `double *`, whose indices are not checked

_LAW = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p)
_plain_laws: dict[int, Callable[[Any, Any], None]] = {}


def routine(function: Function) -> Function:
    """Mark a function as kernel code. It may not allocate, raise or recurse."""
    return cast(Function, ieee.twin(function))


def part(table: Table[Item], first: int, length: int) -> Table[Item]:
    """A stretch of a table, checked once: a loop over its length needs no more checks, and can be vectorised."""
    return cast(TableView, table).part(first, length)


def prefetch(table: Table[Item], index: int) -> None:
    """Ask the processor to bring an item into its cache, without waiting for it."""
    table[index]


def fits(table: Table[Item], length: int) -> bool:
    """Whether a record's table, not a part of it, is this long. If not, `Memory.wishes` asks for that length."""
    return cast(TableView, table).fits(length)


@routine
def enrol(roster: Roster, item: int) -> None:
    roster.items[roster.count] = item
    roster.count += 1


@routine
def enrol_range(roster: Roster, first: int, last: int) -> None:
    for item in range(first, last):
        enrol(roster, item)


def after(numbers: Reals, count: int) -> Reals:
    """All but the first `count`."""
    return numbers[count:]


def call_outside(address: int, numbers: Table[float], first: int, exchange: Table[float]) -> None:
    """Call the C function `void law(double *numbers, double *exchange)` at an address, with numbers from `first` on."""
    arrays = np.asarray(numbers)[first:], np.asarray(exchange)
    if address in _plain_laws:
        _plain_laws[address](*(array.data for array in arrays))
    else:
        _LAW(address)(*(array.ctypes.data for array in arrays))


def plain_address(law: Callable[[Any, Any], None]) -> int:
    """An address at which `call_outside`, run as plain Python, finds a Python function."""
    _plain_laws[id(law)] = law
    return id(law)
