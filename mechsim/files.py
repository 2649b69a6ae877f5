"""Writing files so that a failure never leaves half of one, or destroys the one before."""

from __future__ import annotations

import codecs
import io
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, cast

from mechsim.errors import ModelError, Problem, shown

__all__ = ["Destination", "as_path", "atomic_write", "check_writable", "text_output"]

Destination = str | os.PathLike[str] | IO[str] | IO[bytes]


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise ModelError(f"{shown(path)} is not the name of a file; give it as text or as a Path")
    return Path(os.path.expanduser(path))


def _refusal(path: str | os.PathLike[str], reason: object) -> ModelError:
    return ModelError(Problem(f"cannot be written: {reason}; choose another path", file=os.fspath(path)))


def _is_stream(path: Path) -> bool:
    """A pipe or a device such as /dev/stdout is written in place: renaming over it would remove it."""
    return path.exists() and not path.is_file() and not path.is_dir()


def check_writable(path: str | os.PathLike[str]) -> Path:
    """Raise ModelError unless a file can be written at `path`. Call it before long work; it changes nothing."""
    target = as_path(path)
    try:
        folder = Path(os.path.realpath(target)).parent
        if target.is_dir():
            reason = "it is a folder"
        elif target.exists() and not os.access(target, os.W_OK):
            reason = "it is read-only"
        elif _is_stream(target):
            return target
        elif not folder.is_dir():
            reason = f"the folder {target.parent} does not exist"
        else:
            tempfile.TemporaryFile(dir=folder).close()
            return target
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
    raise _refusal(path, reason)


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, which replaces `path` only if the block succeeds.

    with atomic_write("plot.png") as temporary:
        figure.savefig(temporary)
    """
    target = check_writable(path)
    try:
        if _is_stream(target):
            yield target
            return
        suffix, target = target.suffix, Path(os.path.realpath(target))
        temporary = target.with_name(f".mechsim-{os.urandom(6).hex()}{suffix}")
        try:
            yield temporary
            with temporary.open("rb+") as written:
                os.fsync(written.fileno())
            if target.exists():
                shutil.copymode(target, temporary)
            os.replace(temporary, target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise _refusal(path, error.strerror or error) from error


@contextmanager
def text_output(destination: Destination, encoding: str = "utf-8") -> Iterator[IO[str]]:
    """Text for a path, as by `atomic_write`, or for the caller's open file, which is left open."""
    stream: Any = destination
    if isinstance(stream, os.PathLike) or not hasattr(stream, "write"):
        with atomic_write(stream) as temporary, temporary.open("w", encoding=encoding, newline="") as file:
            yield file
        return
    if getattr(stream, "closed", False) or not getattr(stream, "writable", lambda: True)():
        raise ModelError(f"{shown(stream)} is not open for writing; open it with the mode 'w', or give its name")
    binary = isinstance(stream, io.RawIOBase | io.BufferedIOBase) or "b" in str(getattr(stream, "mode", ""))
    yield cast(IO[str], codecs.getwriter(encoding)(stream) if binary else stream)
