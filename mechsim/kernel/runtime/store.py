"""Where machine code is kept. Each file ends with its own checksum, since loading a damaged one would crash."""

import contextlib
import hashlib
import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

SHIPPED = Path(__file__).parent / "built"  # only a wheel has it
_KEPT = 12  # versions of a program, so that going back to another branch costs nothing
_SEAL = hashlib.sha256().digest_size


def caches() -> list[Path]:
    if chosen := os.environ.get("MECHSIM_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen).absolute()]
    usual = {"win32": "~/AppData/Local", "darwin": "~/Library/Caches"}.get(sys.platform, "~/.cache")
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser(usual)
    return [Path(__file__).parent / "__pycache__", Path(home, "mechsim").absolute()]


def read(path: Path) -> bytes | None:
    """None if it is missing or damaged."""
    try:
        data = path.read_bytes()
    except OSError:
        return None
    return data[:-_SEAL] if hashlib.sha256(data[:-_SEAL]).digest() == data[-_SEAL:] else None


def write(path: Path, code: bytes) -> None:
    temporary = path.with_name(f".{path.name}-{os.urandom(6).hex()}")
    try:
        temporary.write_bytes(code + hashlib.sha256(code).digest())
        os.replace(temporary, path)
    finally:
        temporary.unlink(missing_ok=True)


def prune(folder: Path, stem: str) -> None:
    with contextlib.suppress(OSError):
        versions = [path for path in folder.glob(f"{stem}-*") if path.suffix in (".so", ".numba")]
        for path in sorted(versions, key=os.path.getmtime)[:-_KEPT]:
            path.unlink()


@contextlib.contextmanager
def locked(stem: str) -> Iterator[Path]:
    """A folder to write to, for one process at a time. Without a lock, each compiles and the last one's file stays."""
    for folder in caches():
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            lock = (folder / f"{stem}.lock").open("ab")
        except OSError:
            continue
        with lock:
            if sys.platform != "win32":
                import fcntl

                with contextlib.suppress(OSError):
                    fcntl.lockf(lock, fcntl.LOCK_EX)
            yield folder
        return
    print("mechsim: no folder for the compile cache is writable; set MECHSIM_CACHE_DIR to one.", file=sys.stderr)
    with tempfile.TemporaryDirectory() as spare:
        yield Path(spare)
