"""Clocks: for a call in this process, and for a command in a fresh one."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from benchmarks.page import ROOT

Answer = TypeVar("Answer")
_ROUNDS = 5

# A child's peak memory starts at its parent's, so a small process stands in between.
_METER = """
import json, resource, subprocess, sys, time
start = time.perf_counter()
output = subprocess.run(sys.argv[1:], stdout=subprocess.PIPE, text=True, check=True).stdout
wall, used = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
peak = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(json.dumps([wall, used.ru_utime + used.ru_stime, peak / 1e6, output]))
"""


def timed(work: Callable[[], Answer]) -> tuple[float, Answer]:
    """CPU seconds, and what the call returned."""
    start = time.process_time()
    answer = work()
    return time.process_time() - start, answer


def least(seconds: Callable[[], float], first: float | None = None) -> float:
    """The best of 30 timings, or of as many as fill 0.3 s. There are three unless they pass 2 s."""
    times = [seconds() if first is None else first]
    while len(times) < 30 and sum(times) < (2.0 if len(times) < 3 else 0.3):
        times.append(seconds())
    return min(times)


def in_turn(works: Sequence[Callable[[], Answer]], cost: Callable[[Answer], float]) -> list[Answer]:
    """Each one's answer of median cost. They take turns, so that a drift in the machine's speed meets them all."""
    answers = [[work() for work in works] for _ in range(_ROUNDS)]
    return [sorted(own, key=cost)[_ROUNDS // 2] for own in zip(*answers, strict=True)]


def least_cpu(work: Callable[[], object]) -> float:
    return least(lambda: timed(work)[0])


@dataclass(frozen=True)
class Process:
    wall: float
    cpu: float
    megabytes: float
    output: str


def fresh_python(*arguments: str, **environment: str) -> Process:
    path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    done = subprocess.run(
        [sys.executable, "-c", _METER, sys.executable, *arguments],
        env={**os.environ, "PYTHONPATH": path, **environment},
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise SystemExit(f"python {' '.join(arguments)} failed:\n{done.stderr}")
    return Process(*json.loads(done.stdout))


def fresh_mechsim(*arguments: str, **environment: str) -> Process:
    return fresh_python("-m", "mechsim", *arguments, **environment)
