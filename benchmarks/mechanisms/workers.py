"""Runs and judges mechanisms in long-lived processes, which are ended and replaced when one overruns or dies."""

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
from mechsim import Notice, RunError, simulate

# Notices that tell of a choice which the manual describes, and so warn of no fault.
_ROUTINE = re.compile(r"start velocities|are redundant|energy guard|followed Newton's law|had to be shortened|bearing")
_TIMER = hasattr(signal, "setitimer")


class Job(NamedTuple):
    family: str
    seed: int
    method: str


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
            result = simulate(model_of(*job), progress=False)
        found, notices = faults(result), result.notices
    except RunError as error:
        found, notices = [Fault("false jam", str(error))], [str(error)]
    except Exception as error:
        found = [Fault("crash", f"{type(error).__name__}: {' '.join(str(error).split())}")]
    return Outcome(job, found, notices, time.process_time() - start)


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


class _Worker:
    def __init__(self, limit: float) -> None:
        context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(far_end, limit), daemon=True)
        self.process.start()
        far_end.close()
        self.pipe.recv()
        self.limit = limit

    def begin(self, job: Job) -> None:
        self.job, self.since = job, time.monotonic()
        self.pipe.send(job)

    @property
    def overdue(self) -> bool:
        """Where the system has no CPU timer, the clock on the wall stands in."""
        return not _TIMER and time.monotonic() - self.since > self.limit

    def outcome(self) -> Outcome:
        if self.pipe.poll():
            try:
                outcome: Outcome = self.pipe.recv()
                return outcome
            except (EOFError, OSError):
                self.process.join()
        self.end()
        if self.overdue or (_TIMER and self.process.exitcode == -signal.SIGPROF):
            return Outcome(self.job, [Fault("too slow", f"not done in {self.limit:g} s of CPU time")], [], self.limit)
        return Outcome(self.job, [Fault("crash", f"the process died with status {self.process.exitcode}")], [], 0.0)

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def outcomes(jobs: Iterable[Job], processes: int, limit: float) -> Iterator[Outcome]:
    """In the order in which they end."""
    warm_up()
    waiting, busy, idle = iter(jobs), list[_Worker](), list[_Worker]()
    try:
        while True:
            while len(busy) < processes and (job := next(waiting, None)):
                busy.append(idle.pop() if idle else _Worker(limit))
                busy[-1].begin(job)
            if not busy:
                return
            ready = wait([worker.pipe for worker in busy], timeout=0.2)
            for worker in [worker for worker in busy if worker.pipe in ready or worker.overdue]:
                outcome = worker.outcome()
                busy.remove(worker)
                idle += [worker] * worker.process.is_alive()
                yield outcome
    finally:
        for worker in busy + idle:
            worker.end()
