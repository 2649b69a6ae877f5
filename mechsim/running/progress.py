"""Shows how far a long run has come, on standard error. A short run shows nothing, and imports nothing for it."""

import sys
import time
from typing import Any

_QUIET = 1.5  # seconds before anything is shown
_LINE_EVERY = 5.0  # where there is no terminal to redraw


class Progress:
    def __init__(self, label: str) -> None:
        self._label = label
        self._next: float | None = None
        self._bar: Any = None

    def __call__(self, share: float) -> None:
        now = time.monotonic()
        self._next = self._next or now + _QUIET
        if now < self._next:
            return
        if not sys.stderr.isatty():
            print(f"{self._label}: {share:.0%}", file=sys.stderr, flush=True)
            self._next = now + _LINE_EVERY
            return
        if self._bar is None:
            from rich.console import Console
            from rich.progress import Progress as Bar

            self._bar = Bar(console=Console(stderr=True), transient=True, auto_refresh=False)
            self._bar.add_task(self._label, total=1.0)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], completed=share, refresh=True)
        self._next = now + 0.1

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()
