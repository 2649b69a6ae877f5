"""Starts a run in such a way that Ctrl-C is obeyed at once, even while the engine compiles."""

import os
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TYPE_CHECKING, Any

from mechsim.cli.streams import tell

if TYPE_CHECKING:
    from mechsim.model import Model
    from mechsim.results.state import State
    from mechsim.running.simulation import Simulation

INTERRUPTED = 130


def started(model: "Model", start: "State | None" = None, **settings: Any) -> "Simulation":
    """The compiler is deaf to signals for many seconds and can swallow them, so it is kept off the main thread."""
    from mechsim.running.simulation import Simulation

    with ThreadPoolExecutor(1) as pool:
        try:
            future = pool.submit(Simulation, model, settings, start)
            while not future.done():
                wait([future], timeout=0.1)
        except KeyboardInterrupt:
            tell("Interrupted before the run began.")
            os._exit(INTERRUPTED)  # a thread cannot be stopped, and there is nothing to keep
    return future.result()
