"""The kinds of machine code, and how each is loaded.

On x86-64 Linux it is an ordinary shared library, which needs neither Numba nor LLVM to load. Elsewhere it is compiled
for the machine at hand, and Numba loads it as it would its own cache.
"""

import ctypes
import hashlib
import pickle
import platform
import sys
from collections.abc import Callable
from pathlib import Path

BASELINE, WIDE, NUMBA = "x86-64", "x86-64-v3", "numba"
_WIDE_NEEDS = {"avx", "avx2", "bmi1", "bmi2", "f16c", "fma", "abm", "movbe", "xsave", "sse4_2", "popcnt"}


def shipped() -> tuple[str, ...]:
    """Those that a wheel for this platform holds. The markers in pyproject.toml say the same."""
    return (WIDE, BASELINE) if (sys.platform, platform.machine()) == ("linux", "x86_64") else ()


def best() -> str:
    if not shipped():
        return NUMBA
    try:
        with open("/proc/cpuinfo", encoding="ascii", errors="replace") as lines:
            flags = next((line for line in lines if line.startswith("flags")), "").split()
    except OSError:
        return BASELINE
    return WIDE if _WIDE_NEEDS.issubset(flags) else BASELINE


def suffix(target: str) -> str:
    if target != NUMBA:
        return f"{target}.so"
    from numba import __version__
    from numba.core.registry import cpu_target

    host = (__version__, cpu_target.target_context.codegen().magic_tuple())
    return f"{hashlib.sha256(repr(host).encode()).hexdigest()[:8]}.numba"


def load(target: str, path: Path, code: bytes) -> Callable[[str], int]:
    """A function that gives the address of an export."""
    if target != NUMBA:
        shared = ctypes.CDLL(str(path))
        return lambda name: ctypes.cast(shared[name], ctypes.c_void_p).value or 0
    from numba.core.compiler_lock import global_compiler_lock
    from numba.core.registry import cpu_target

    with global_compiler_lock:
        library = cpu_target.target_context.codegen().unserialize_library(pickle.loads(code))
    address: Callable[[str], int] = global_compiler_lock(library.get_pointer_to_function)
    return address
