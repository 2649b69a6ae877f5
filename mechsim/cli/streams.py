"""What the commands write to standard output and error."""

import json
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from bearings.streams import for_json
from mechsim.errors import Notice


def tell(message: object) -> None:
    print(f"mechsim: {message}", file=sys.stderr)


@contextmanager
def notices_told() -> Iterator[None]:
    """For work whose notices are only warnings, and are kept in no result."""
    told: set[str] = set()

    def tell_once(message: object, *_: object, **__: object) -> None:
        if str(message) not in told:
            told.add(str(message))
            tell(message)

    with warnings.catch_warnings():
        warnings.simplefilter("always", Notice)
        warnings.showwarning = tell_once
        yield


def print_json(document: Any) -> None:
    """Strict JSON: what is not finite becomes null."""
    print(json.dumps(for_json(document), allow_nan=False))
