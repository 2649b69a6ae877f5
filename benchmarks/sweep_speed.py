"""How much faster a sweep is on two cores than on one. It needs an idle machine."""

import multiprocessing
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.page import Section, duration, table
from benchmarks.problems import case_file
from mechsim import load, simulate
from mechsim.studies import sweep

REPEATS = 2
CASES: dict[str, tuple[str | Path, dict[str, str], dict[str, float]]] = {
    "60 swager runs of 0.5 s": ("swager", {"stop_restitution": "0.05:0.6:60"}, {"run.until": 0.5}),
    "1,000 short runs of a ball on a vibrating table": (
        case_file("vibrating_table"),
        {"contacts.hit.restitution": "0.45:0.55:1000"},
        {},
    ),
}


def seconds(case: str, workers: int) -> float:
    """Everything counts: starting the workers, and writing each row."""
    model, vary, changes = CASES[case]
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        found = sweep(model, vary, changes=changes, workers=workers, out=Path(folder, "rows.csv"), progress=False)
        if found.failures:
            raise SystemExit(f"{case}: {found.failures[0]['error']}")
        return time.perf_counter() - start


def _plain_run(until: float) -> None:
    simulate(load("swager"), until=until, samples=0, progress=False)


def ceiling(workers: int) -> float:
    """Two long runs in processes that are already warm, as a control."""
    with multiprocessing.Pool(workers, _plain_run, (0.01,)) as pool:
        pool.map(_plain_run, [0.2] * 2 * workers, chunksize=1)
        start = time.perf_counter()
        pool.map(_plain_run, [8.0, 8.0], chunksize=1)
        return time.perf_counter() - start


def measure() -> Section:
    sweep("swager", {"rollers": [12]}, progress=False)  # loads the engine
    clocks: dict[str, Callable[[int], float]] = {case: partial(seconds, case) for case in CASES}
    rows = []
    for name, clock in (clocks | {"a control: two swager runs of 8 s, without a sweep": ceiling}).items():
        pairs = [(clock(1), clock(2)) for _ in range(REPEATS)]
        one, two = (min(times) for times in zip(*pairs, strict=True))
        rows.append([name, duration(one), duration(two), f"{one / two:.2f}"])
    return Section(table(["sweep", "one worker", "two workers", "times faster"], rows))
