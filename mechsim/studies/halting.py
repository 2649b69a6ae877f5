"""Stops the runs of worker threads, which Ctrl-C does not reach."""

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar

from mechsim.running.simulation import Simulation


class Halt:
    """Shared by the threads of one study."""

    def __init__(self) -> None:
        self.called = False
        self.running: set[Simulation] = set()

    def call(self) -> None:
        self.called = True
        for simulation in self.running.copy():
            simulation.world.head["halt"] = True

    def heed(self, share: float = 0.0) -> None:
        if self.called:
            raise KeyboardInterrupt


HALT: ContextVar[Halt] = ContextVar("halt of this thread's study")


@contextlib.contextmanager
def heeding(simulation: Simulation) -> Iterator[Callable[[float], None]]:
    """Gives the function for the run to call with its progress."""
    halt = HALT.get(Halt())
    halt.running.add(simulation)
    try:
        halt.heed()
        yield halt.heed
    finally:
        halt.running.discard(simulation)
