"""Shows how far a long run has come, on standard error. A short run shows nothing, and imports nothing for it."""

import contextlib
import sys
import time
from typing import Any

_QUIET = 1.5  # seconds before anything is shown
_LINE_EVERY = 5.0  # where there is no terminal to redraw
_UNITS = (("years", 365.25 * 86400), ("days", 86400.0), ("h", 3600.0), ("min", 60.0))


def time_left(seconds: float) -> str:
    unit, length = next((pair for pair in _UNITS if seconds >= 2 * pair[1]), ("s", 1.0))
    return f"about {max(float(f'{seconds / length:.2g}'), 1.0):,.0f} {unit} left"


class Progress:
    def __init__(self, label: str) -> None:
        self._label = label
        self._first: tuple[float, float] | None = None  # the time and the share; the pace is measured from there
        self._next = 0.0
        self._bar: Any = None
        self._reasons: list[str] = []

    def __call__(self, share: float) -> None:
        now = time.monotonic()
        if self._first is None:
            self._first, self._next = (now, share), now + _QUIET
        if now < self._next:
            return
        since, done = now - self._first[0], share - self._first[1]
        with contextlib.suppress(OSError):  # a terminal that has gone must not cost the work
            self._show(share, time_left(since * (1 - share) / done) if done > 0 else "", now)

    def explain(self, reason: str) -> None:
        """Say why the run is slow, beside the next progress that is shown."""
        self._reasons.append(reason)

    def _show(self, share: float, left: str, now: float) -> None:
        while self._reasons:
            print(f"{self._label}: {self._reasons.pop(0)}", file=sys.stderr, flush=True)
        if not sys.stderr.isatty():
            self._next = now + _LINE_EVERY
            print(f"{self._label}: {share:.0%}{left and ', '}{left}", file=sys.stderr, flush=True)
            return
        self._next = now + 0.1
        if self._bar is None:
            from rich.console import Console
            from rich.progress import BarColumn
            from rich.progress import Progress as Bar

            columns = "{task.description}", BarColumn(), "{task.percentage:.0f}%", "{task.fields[left]}"
            self._bar = Bar(*columns, console=Console(stderr=True), transient=True, auto_refresh=False)
            self._bar.add_task(self._label, total=1.0, left=left)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], completed=share, left=left, refresh=True)

    def close(self) -> None:
        if self._bar is not None:
            with contextlib.suppress(OSError):
                self._bar.stop()
