"""The one door into the compiled kernel. On a warm start none of the kernel's source is even imported."""

import functools
import hashlib
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from numba import njit, types
from numba.extending import intrinsic


def stamp(function: Callable[..., Any], sources: Iterable[Path], label: str = "") -> None:
    """Name a function after its sources: Numba's cache ignores edits to a callee in another module."""
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(sources))).hexdigest()[:16]
    function.__qualname__ = f"{function.__name__}_{label}{digest}"


def compile_cached(compiler: Callable[..., Any], function: Callable[..., Any], **options: Any) -> Any:
    try:
        return compiler(cache=True, error_model="numpy", **options)(function)
    except RuntimeError as error:
        if "cannot cache" not in str(error):
            raise
        print("mechsim: no folder for the compile cache is writable; set NUMBA_CACHE_DIR to one.", file=sys.stderr)
        return compiler(error_model="numpy", **options)(function)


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
    return compile_cached(njit, _enter, nogil=True)  # type: ignore[no-any-return]
