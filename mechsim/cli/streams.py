"""Standard output and error that survive a closed pipe and any terminal's encoding."""

import codecs
import io
import json
import math
import sys
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from mechsim.errors import Notice

_PLAIN = {"µ": "u", "°": " deg", "×": "x", "·": "*", "−": "-", "–": "-", "²": "^2", "³": "^3"}


class _Pipe(io.FileIO):
    """Once the reader has gone, as `head` does, the command carries on, so that its files are still written."""

    failed = False

    def write(self, data: Any) -> int:
        try:
            return len(data) if self.failed else super().write(data)
        except OSError as error:
            self.failed = True  # a full disk is told once, and not again when Python flushes at exit
            if not isinstance(error, BrokenPipeError):
                raise
            return len(data)


def _nearest_ascii(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    bare = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    return _PLAIN.get(letter) or bare or ascii(letter)[1:-1], error.start + 1


def make_forgiving() -> None:
    codecs.register_error("nearest-ascii", _nearest_ascii)
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if not isinstance(stream, io.TextIOWrapper) or stream is not getattr(sys, f"__{name}__"):
            continue
        if stream.isatty():
            stream.reconfigure(errors="nearest-ascii")
        else:
            pipe = io.BufferedWriter(_Pipe(stream.fileno(), "w", closefd=False))
            setattr(sys, name, io.TextIOWrapper(pipe, stream.encoding, "nearest-ascii", line_buffering=True))


def tell(message: object) -> None:
    print(f"mechsim: {message}", file=sys.stderr)


@contextmanager
def notices_told() -> Iterator[None]:
    """For work whose notices are only warnings, and are kept in no result."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", Notice)
        warnings.showwarning = lambda message, *_, **__: tell(message)
        yield


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_json(document: Any) -> None:
    """Strict JSON: what is not finite becomes null."""
    print(json.dumps(_finite(document), allow_nan=False))
