"""The one door into the compiled kernel. On a warm start none of the kernel's source is even imported."""

import functools
import hashlib
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from numba import njit, types
from numba.core.caching import FunctionCache
from numba.core.ccallback import CFunc
from numba.extending import intrinsic

_OPTIONS = {"error_model": "numpy", "_nrt": False}


def stamp(function: Callable[..., Any], sources: Iterable[Path], label: str = "") -> None:
    """Name a function after its sources: Numba's cache ignores edits to a callee in another module."""
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(sources))).hexdigest()[:16]
    function.__qualname__ = f"{function.__name__}_{label}{digest}"


class _QuickCache(FunctionCache):  # type: ignore[misc]
    """Numba loads its whole compiler, and SciPy, before it reads its cache. Code that never allocates needs neither."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


def _cached(compilable: Any, function: Callable[..., Any]) -> Any:
    try:
        compilable._cache = _QuickCache(function)
    except RuntimeError:
        print("mechsim: no folder for the compile cache is writable; set NUMBA_CACHE_DIR to one.", file=sys.stderr)
    return compilable


def compile_law(function: Callable[..., None]) -> Any:
    """Make a stamped function into the C function `void law(double *numbers, double *exchange)`, at its `address`."""
    reals = types.CPointer(types.float64)
    law = _cached(CFunc(function, ((reals, reals), types.void), {}, dict(_OPTIONS)), function)
    law.compile()
    return law


@intrinsic  # type: ignore[untyped-decorator]
def _perform(_: Any, address: Any, task: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        print(
            "mechsim: compiling the engine. This happens once, and takes under a minute.", file=sys.stderr, flush=True
        )
        from mechsim.kernel import jit, tasks

        return jit.emit_entry(tasks.perform, context, builder, arguments)

    return types.int64(types.int64, types.int64), emit


def _enter(address: int, task: int) -> int:
    return _perform(address, task)  # type: ignore[no-any-return]


@functools.cache
def kernel() -> Callable[[int, int], int]:
    """`kernel()(address, task)` works on the world at that address and returns an outcome."""
    stamp(_enter, Path(__file__).parent.glob("*.py"))
    return _cached(njit(nogil=True, **_OPTIONS)(_enter), _enter)  # type: ignore[no-any-return]
