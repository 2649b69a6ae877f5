"""What the commands write to standard output and error."""

import json
import math
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from mechsim.errors import Notice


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
