"""Times whole `simulate` calls. It imports only mechsim, so that it can run as a script on an older release.

python stopwatch.py MODEL SECONDS [UNTIL]
"""

import json
import sys
import time
import warnings
from typing import Any

import mechsim


def simulate_within(seconds: float, model: mechsim.Model, **settings: Any) -> tuple[float, mechsim.Result]:
    """CPU seconds and the result. That has a `failure` if the run failed, or was given up after so many seconds."""
    start = time.process_time()

    def watch(_: float) -> None:
        if time.process_time() - start > seconds:
            raise KeyboardInterrupt

    try:
        result = mechsim.simulate(model, progress=watch, **settings)
    except (mechsim.RunError, mechsim.Interrupted) as error:
        if error.result is None or (isinstance(error, KeyboardInterrupt) and time.process_time() - start <= seconds):
            raise
        result = error.result
    return time.process_time() - start, result


def _forget_shapes() -> None:
    """Some geometry is remembered from one model to the next, and a user's first run has none of that."""
    for name, module in list(sys.modules.items()):
        for member in vars(module).values() if name.startswith(("mechsim.model", "mechsim.lowering")) else ():
            if hasattr(member, "cache_clear") and member.__module__ == name:
                member.cache_clear()


def _report(source: str, seconds: float, until: float | None = None) -> dict[str, Any]:
    """The best of three calls, or of as many as fill 2 s. Each is on a model that has just been loaded."""
    mechsim.simulate(mechsim.load(source), progress=False, until=1e-9)  # imports and compiles
    times: list[float] = []
    while len(times) < 3 and sum(times) < 2.0:
        _forget_shapes()
        cpu, result = simulate_within(seconds, mechsim.load(source), until=until)
        times.append(cpu)
    return {
        "package": mechsim.__file__,
        "cpu": min(times),
        "reached": result.end_time,
        "finished": result.failure is None,
        "steps": result.effort["steps"],
        "impacts": sum(result.impact_counts.values()),
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore", mechsim.Notice)
    print(json.dumps(_report(sys.argv[1], *map(float, sys.argv[2:]))))
