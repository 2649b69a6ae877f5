"""Runs and judges mechanisms in long-lived processes, which are ended and replaced when one overruns or dies."""

import functools
import multiprocessing
import re
import signal
import sys
import time
import warnings
from collections.abc import Iterable, Iterator
from multiprocessing.connection import Connection, wait
from typing import Any, NamedTuple

from benchmarks.mechanisms import linked
from benchmarks.mechanisms.families import model_of
from benchmarks.mechanisms.judges import Fault, faults
from mechsim import Model, Notice, RunError, simulate

# Notices that tell of a choice which the manual describes, and so warn of no fault.
_ROUTINE = re.compile(r"start velocities|are redundant|energy guard|followed Newton's law|had to be shortened|bearing")
_TIMER = hasattr(signal, "setitimer")
_GLANCE = 0.2  # s between looks at a process that is busy


class Job(NamedTuple):
    family: str
    seed: int
    method: str
    model: Model | None = None  # in place of the seed's


class Outcome(NamedTuple):
    job: Job
    faults: list[Fault]
    notices: list[str]
    seconds: float

    @property
    def warned(self) -> bool:
        """Whether the run itself gave any cause for doubt."""
        return any(not _ROUTINE.search(notice) for notice in self.notices)


def try_out(job: Job) -> Outcome:
    start, notices = time.process_time(), []
    try:
        with warnings.catch_warnings(action="ignore", category=Notice):
            result = simulate(job.model or model_of(job.family, job.seed, job.method), progress=False)
        found, notices = faults(result), result.notices
    except RunError as error:
        found, notices = [Fault("false jam", str(error))], [str(error)]
    except Exception as error:
        found = [Fault("crash", f"{type(error).__name__}: {' '.join(str(error).split())}")]
    return Outcome(job, found, notices, time.process_time() - start)


@functools.cache
def warm_up() -> None:
    """Compile the engine and the bearings' laws before any clock runs."""
    fits = [(kind, False) for kind in linked.BEARINGS] + [(kind, True) for kind in linked.SUPPORTS]
    with warnings.catch_warnings(action="ignore", category=Notice):
        for fit in fits:
            simulate(linked.shaft(*fit).model("", "events"), until=1e-6, progress=False)


def _serve(pipe: Connection, limit: float) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    warm_up()
    pipe.send(None)
    while job := pipe.recv():
        if _TIMER:  # its signal has no handler, so it ends the process even inside compiled code
            signal.setitimer(signal.ITIMER_PROF, limit)
        pipe.send(try_out(job))


class Worker:
    """One process at a time, started when a job needs it."""

    def __init__(self, limit: float) -> None:
        self.limit = limit
        self.process: Any = None

    def _start(self) -> None:
        warm_up()  # here too, so that a forked process inherits the compiled code
        context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(far_end, self.limit), daemon=True)
        self.process.start()
        far_end.close()
        self.pipe.recv()

    def begin(self, job: Job) -> None:
        if self.process is None:
            self._start()
        self.job, self.since = job, time.monotonic()
        self.pipe.send(job)

    def outcome(self) -> Outcome | None:
        """None while the job is still running. Where the system has no CPU timer, the clock on the wall stands in."""
        if self.pipe.poll():
            try:
                outcome: Outcome = self.pipe.recv()
                return outcome
            except (EOFError, OSError):
                self.process.join()
        elif _TIMER or time.monotonic() - self.since < self.limit:
            return None
        status = self.process.exitcode
        self.end()
        if status == (-signal.SIGPROF if _TIMER else None):
            return Outcome(self.job, [Fault("too slow", f"not done in {self.limit:g} s of CPU time")], [], self.limit)
        return Outcome(self.job, [Fault("crash", f"the process died with status {status}")], [], 0.0)

    def run(self, job: Job) -> Outcome:
        self.begin(job)
        while (outcome := self.outcome()) is None:
            self.pipe.poll(_GLANCE)
        return outcome

    def end(self) -> None:
        if self.process is not None:
            self.process.kill()
            self.process.join()
            self.pipe.close()
            self.process = None


def outcomes(jobs: Iterable[Job], processes: int, limit: float) -> Iterator[Outcome]:
    """In the order in which they end."""
    waiting, busy, idle = iter(jobs), list[Worker](), [Worker(limit) for _ in range(processes)]
    try:
        while True:
            while idle and (job := next(waiting, None)):
                busy.append(idle.pop())
                busy[-1].begin(job)
            if not busy:
                return
            wait([worker.pipe for worker in busy], _GLANCE)
            for worker in list(busy):
                if outcome := worker.outcome():
                    busy.remove(worker)
                    idle.append(worker)
                    yield outcome
    finally:
        for worker in busy + idle:
            worker.end()
