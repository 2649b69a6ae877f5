"""Routines that Python or C calls: found as machine code, compiled if need be, or run as plain Python."""

import ctypes
import functools
import hashlib
import importlib
import importlib.util
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, get_type_hints

from mechsim.kernel.runtime import store, targets
from mechsim.kernel.runtime.layout import OUTSIDE

FAULT = -(2**63)  # what compiled code returns in place of raising IndexError
_ENTRY = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, ctypes.c_int64)  # it releases the GIL


class CompileError(OSError):
    """There is no machine code for the source at hand, and none could be made."""


def is_plain() -> bool:
    return os.environ.get("MECHSIM_PLAIN_PYTHON", "") not in ("", "0")


def digest_of(sources: Iterable[Path], constants: object) -> str:
    digest = hashlib.sha256(repr(constants).encode())
    for source in sources:
        for path in sorted(source.rglob("[!.]*.py")) if source.is_dir() else [source]:
            digest.update(path.relative_to(source).as_posix().encode() + b"\0" + path.read_bytes())
    return digest.hexdigest()[:16]


class Program:
    """Routines that are compiled together.

    `exports` is "module:function". That function returns the routines by name, and is imported only to compile them or
    to run them as plain Python. A `functools.partial` fixes a routine's leading `Callable` arguments. The code is made
    again whenever a file in `sources` (or below, for a folder), the runtime or `constants` changes.
    """

    def __init__(self, name: str, exports: str, sources: Iterable[Path], constants: object = None) -> None:
        self.name, self._stem, self._exports = name, f"mechsim-{name}".replace(" ", "-"), exports
        self._version = functools.partial(digest_of, [Path(__file__).parent, *sources], constants)
        self._imported = self._version()
        self._lock = threading.Lock()
        self._addresses: Callable[[str], int] | None = None

    def entry(self, export: str) -> Callable[[int, int], int]:
        """For a routine `(root: Record, task: int) -> int`: a function of the root's address and the task."""
        if is_plain():
            from mechsim.kernel.runtime.views import view

            top = exported(self._exports)[export]
            root = next(iter(get_type_hints(top).values()))
            return lambda address, task: top(view(root, address), task)
        compiled = _ENTRY(self.address(export))

        def enter(address: int, task: int) -> int:
            answer: int = compiled(address, task)
            if answer == FAULT:
                raise IndexError(OUTSIDE)
            return answer

        return enter

    def address(self, export: str) -> int:
        """Of a routine as a C function, for `call_outside`."""
        if is_plain():
            from mechsim.kernel.runtime import ieee, language

            law = exported(self._exports)[export]
            if isinstance(law, functools.partial):
                law = functools.partial(law.func, *map(ieee.twin_with_callees, law.args))
            return language.plain_address(law)
        with self._lock:
            self._addresses = self._addresses or self._load(targets.best())
        return self._addresses(export)

    def ship(self) -> None:
        """Put the machine code into the package, as a wheel holds it."""
        store.SHIPPED.mkdir(exist_ok=True)
        for target, code in self._compile(targets.shipped()).items():
            store.write(store.SHIPPED / self._file(target), code)

    def _file(self, target: str) -> str:
        return f"{self._stem}-{self._imported}-{targets.suffix(target)}"

    def _load(self, target: str) -> Callable[[str], int]:
        file = self._file(target)
        try:
            for folder in (store.SHIPPED, *store.caches()):
                if code := store.read(folder / file):
                    return targets.load(target, folder / file, code)
            if importlib.util.find_spec("numba") is None:
                raise self._error("its machine code is damaged or older than its source, and Numba is not installed")
            notice = f"mechsim: compiling the {self.name}. This happens once, and takes about a minute."
            print(notice, file=sys.stderr, flush=True)
            with store.locked(self._stem) as folder:
                if not (code := store.read(folder / file)):  # or another process made it meanwhile
                    code = self._compile([target], folder / f"{self._stem}.memo")[target]
                    store.write(folder / file, code)
                    store.prune(folder, self._stem)
                return targets.load(target, folder / file, code)
        except CompileError:
            raise
        except OSError as error:
            remedy = "set MECHSIM_CACHE_DIR to a folder that has room, and from which programs may run"
            raise CompileError(f"cannot load the {self.name}: {error}; {remedy}") from None

    def _error(self, reason: str, details: str = "") -> CompileError:
        remedy = "install mechsim again, or get the Numba that compiles it with: pip install 'mechsim[compile]'"
        return CompileError(f"cannot load the {self.name}: {reason}; {remedy}{details}")

    def _compile(self, wanted: Sequence[str], memo: Path | None = None) -> dict[str, bytes]:
        """In a process of its own, so that the user's Numba settings and ours never meet."""
        environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
        environment["PYTHONPATH"] = os.pathsep.join([str(Path(__file__).parents[3]), *map(os.path.abspath, sys.path)])
        with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+", errors="replace") as log:
            arguments = [self._exports, str(memo or Path(folder, "memo")), folder, *wanted]
            command = [sys.executable, "-P", "-m", f"{__package__}.compiler", *arguments]
            with subprocess.Popen(command, env=environment, stdin=subprocess.PIPE, stdout=log, stderr=log) as compiler:
                status = compiler.wait()
            if self._version() != self._imported:
                raise CompileError(f"the source of the {self.name} changed after it was imported; start Python again")
            if status:
                log.seek(0)
                report = f"\n\nThe compiler said:\n{log.read()}"
                raise self._error("it does not compile", report)
            return {target: Path(folder, target).read_bytes() for target in wanted}


@functools.cache
def exported(place: str) -> Mapping[str, Any]:
    module, function = place.split(":")
    exports: Mapping[str, Any] = getattr(importlib.import_module(module), function)()
    return exports
