"""Ctrl-C, SIGTERM and SIGHUP all ask a command to stop, and to keep what it has."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


class Stop:
    """Raises KeyboardInterrupt for a signal, or only notes it while it is `held`."""

    def __init__(self) -> None:
        self.asked = False
        self._held: Callable[[], None] | None = None

    def _hear(self, number: int, _: object) -> None:
        again, self.asked = self.asked, True
        # Shells and `timeout` send their signal twice, so only a second Ctrl-C means "at once".
        if number == signal.SIGINT if again else not self._held:
            raise KeyboardInterrupt
        if self._held:
            self._held()

    @contextmanager
    def held(self, hasten: Callable[[], None] = lambda: None) -> Iterator[None]:
        """A signal calls `hasten`, to end the work that is held."""
        before, self._held = self._held, hasten
        try:
            yield
        finally:
            self._held = before


@contextmanager
def listening() -> Iterator[Stop]:
    """A signal that is ignored, as under `nohup`, stays so."""
    stop, usual = Stop(), (signal.SIG_DFL, signal.default_int_handler)
    numbers = _SIGNALS if threading.current_thread() is threading.main_thread() else []
    before = {number: signal.signal(number, stop._hear) for number in numbers if signal.getsignal(number) in usual}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
