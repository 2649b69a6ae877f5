"""Standard output and error that survive a closed pipe and any terminal's encoding, and JSON that any reader takes."""

import codecs
import io
import math
import sys
import unicodedata
from typing import Any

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


def for_json(value: Any) -> Any:
    """Strict JSON has no infinity and no NaN, so they become null."""
    if isinstance(value, dict):
        return {key: for_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [for_json(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
