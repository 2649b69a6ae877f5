"""Carries out numbered tasks on a Dask cluster. Dask itself runs again whatever a lost worker held."""

import functools
import itertools
import logging
import os
import pickle
import sys
import time
from collections.abc import Sequence
from typing import Any

from mechsim.errors import ModelError, RunError, missing_extra, shown
from mechsim.studies.workers import Answers, Failure, Task, attempt

_CONNECT = 10.0  # seconds
_IN_FLIGHT = 256


@functools.lru_cache(maxsize=2)
def _unpacked(packed: bytes) -> Task:
    task: Task = pickle.loads(packed)
    return task


def _carry_out(packed: bytes, number: int) -> Any:
    return attempt(_unpacked(packed), number)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise missing_extra("A sweep on a cluster", "cluster") from None
    if not address.strip():
        raise ModelError("scheduler: the address is empty; give the one that `dask scheduler` prints")
    try:
        return Client(address, timeout=_CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise ModelError(
            f"scheduler: cannot reach {shown(address)} ({error}); start one with `dask scheduler`, and give the "
            "address that it prints"
        ) from None


def on_cluster(task: Task, numbers: Sequence[int], address: str) -> Answers:
    client = _connect(address)
    import cloudpickle  # type: ignore[import-untyped]
    from distributed import KilledWorker, as_completed

    log = logging.getLogger("distributed.client")
    level = log.level
    log.setLevel(logging.CRITICAL + 1)  # what goes wrong is said once, below
    try:
        try:
            packed = cloudpickle.dumps(task)
        except (pickle.PicklingError, TypeError) as error:
            raise ModelError(
                f"the sweep cannot be sent to a cluster: {error}; keep that out of its functions"
            ) from None
        if not client.nthreads():
            print(f"mechsim: waiting for a worker; start one with `dask worker {address}`", file=sys.stderr)
        # The task is the result of a task, so that it is sent once and yet outlives any worker.
        shared = client.submit(bytes, packed, key=f"mechsim-sweep-{os.urandom(8).hex()}")
        waiting, running, finished = iter(numbers), dict[Any, int](), as_completed(loop=client.loop)
        while True:
            for number in itertools.islice(waiting, _IN_FLIGHT - len(running)):
                future = client.submit(_carry_out, shared, number, key=f"mechsim-run-{os.urandom(8).hex()}")
                running[future] = number
                finished.add(future)
            if not running:
                return
            while not finished.has_ready() and client.status == "running":
                time.sleep(0.005)
            try:
                if client.status != "running":
                    raise ConnectionError("the scheduler has gone")
                future = next(finished)
                answer = future.result()
            except KilledWorker:
                answer = Failure("its worker died each time it was tried; it may have run out of memory")
            except Exception as error:
                raise RunError(
                    f"The cluster at {address} cannot go on ({type(error).__name__}: {error}). Check that it is up, "
                    "and that its workers have this version of mechsim. The same command resumes the sweep."
                ) from None
            yield running.pop(future), answer
    finally:
        client.close()
        log.setLevel(level)
