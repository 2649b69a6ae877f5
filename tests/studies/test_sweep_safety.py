"""A sweep loses no rows and mixes none, on any system."""

import errno
import functools
import os
import signal
import subprocess
import sys
import threading
import time
import types
import warnings

import numpy as np
import pytest
from reference_cases import FOLDER

import mechsim
from mechsim import ModelError
from mechsim.running.simulation import Simulation
from mechsim.studies import journal, sweep, workers

BOUNCE = mechsim.load(FOLDER / "bounce.toml").updated({"run.until": 0.1})
VARY = {"gravity.1": [-9, -10, -11]}


def scaled(result, factor):
    return factor * result.end_time


def closing_over(value):
    return lambda result: len(str(value))


class Gauge:
    def __init__(self, factor):
        self.factor = factor

    @functools.cached_property
    def twice(self):
        return 2 * self.factor

    def __call__(self, result):
        return self.twice


def typed(source):
    exec(source, names := {"__name__": "__main__"})
    return names["measure"]


MEASURES = {
    "partial": lambda k: functools.partial(scaled, factor=k),
    "partial's function": lambda k: functools.partial([scaled, lambda result, factor: 0][k], factor=1),
    "keyword default": lambda k: lambda result, *, factor=k: factor,
    "list default": lambda k: lambda result, factors=(1, [k]): factors[0],
    "list": lambda k: closing_over([1, k]),
    "dict": lambda k: closing_over({(1, 2): {"a", k}}),
    "long array": lambda k: closing_over(np.arange(5000) == 2500 + k),
    "model": lambda k: closing_over(BOUNCE.updated({"run.until": 1 + k})),
    "object": Gauge,
    "method": lambda k: Gauge(k).__call__,
    "global": lambda k: typed(f"K = [{k}]\ndef measure(result): return sum(k for k in K)"),
    "helper": lambda k: typed(f"import functools\n@functools.cache\ndef f(): return {k}\nmeasure = lambda r: f()"),
    "set": lambda k: typed(f"def measure(result): return measure and 1 in {{{k}, 7}}"),
}


@pytest.mark.parametrize("make", MEASURES.values(), ids=MEASURES)
def test_a_changed_measure_is_refused_and_an_equal_one_resumes(tmp_path, make):
    run, used = functools.partial(sweep, BOUNCE, VARY, out=tmp_path / "s.csv", workers=1), make(0)
    assert not run({"m": used}).failures
    assert run({"m": used}).resumed == run({"m": make(0)}).resumed == 3
    with pytest.raises(ModelError, match="another sweep"):
        run({"m": make(1)})


def test_a_global_that_a_measure_does_not_read_may_change(tmp_path):
    for value, resumed in ((1, 0), (2, 3)):
        measure = typed(f"end_time = {value}\ndef measure(result): return result.end_time")
        assert sweep(BOUNCE, VARY, measure, out=tmp_path / "s.csv", workers=1).resumed == resumed


def push(time, first, second, size):
    return 0, size


def test_a_changed_law_is_refused(tmp_path):
    def pushed(size):
        law = functools.partial(push, size=size)
        force = mechsim.CustomForce(bodies=("ground", "ball"), law=law)
        return sweep(BOUNCE.updated({"forces.push": force}), VARY, out=tmp_path / "s.csv", workers=1)

    assert (pushed(1).resumed, pushed(1).resumed) == (0, 3)
    with pytest.raises(ModelError, match="another sweep"):
        pushed(2)


def test_a_fingerprint_is_the_same_in_another_process():
    script = """
import logging, threading, numpy as np, pint, scipy.stats
from mechsim.studies.fingerprint import fingerprint
u = pint.UnitRegistry()
class Own:
    def __init__(self): self.me, self.words = self, {"a", "b", "c"}
held = [Own(), object(), threading.Lock(), logging.getLogger("a"), scipy.stats.norm(1, 2), 3 * u.mm, np.sin, np.mean]
print(fingerprint(lambda result: (held, u, np)))
"""
    runs = [
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": s}) for s in "12"
    ]
    assert runs[0] == runs[1]


@pytest.mark.parametrize("lines", [0, 2])
def test_a_full_disk_is_named_and_the_rows_are_kept(tmp_path, monkeypatch, lines):
    path, write = tmp_path / "s.csv", journal.Journal._write

    def filling(self, data):
        if path.read_bytes().count(b"\n") >= lines:
            write(self, data[:3])
            raise OSError(errno.ENOSPC, "No space left on device")
        write(self, data)

    with monkeypatch.context() as patch, pytest.raises(ModelError, match=r"s\.csv: cannot be written: No space"):
        patch.setattr(journal.Journal, "_write", filling)
        sweep(BOUNCE, VARY, out=path, workers=1)
    assert path.exists() == bool(lines)
    assert sweep(BOUNCE, VARY, out=path, workers=1).resumed == max(lines - 1, 0)


def test_the_file_is_locked_on_windows_where_it_hides_no_row(tmp_path, monkeypatch):
    locked = set()

    def locking(descriptor, mode, length):
        if (place := os.lseek(descriptor, 0, os.SEEK_CUR)) in locked:
            raise PermissionError(errno.EACCES, "Permission denied")
        locked.add(place)

    monkeypatch.setitem(sys.modules, "msvcrt", types.SimpleNamespace(locking=locking, LK_NBLCK=2))
    monkeypatch.setattr(journal, "sys", types.SimpleNamespace(platform="win32"))
    first = journal.Journal(tmp_path / "s.csv", ["run", "sweep"], "mark", 2)
    first.add(["0", "mark"])
    with pytest.raises(ModelError, match="writing it now"):
        journal.Journal(tmp_path / "s.csv", ["run", "sweep"], "mark", 2)
    first.close(complete=False)
    assert (tmp_path / "s.csv").read_text() == "run,sweep\n0,mark\n" and min(locked) > 2**30


def test_ctrl_c_stops_the_runs_of_threads(monkeypatch):
    monkeypatch.setattr(workers, "_in_forks", workers._in_threads)
    advance, both = Simulation.advance, threading.Barrier(2, lambda: signal.raise_signal(signal.SIGINT))

    def interrupting(simulation, progress):
        if threading.current_thread() is not threading.main_thread():
            both.wait(120)
        return advance(simulation, progress)

    monkeypatch.setattr(Simulation, "advance", interrupting)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            sweep("swager", {"rollers": [10, 12, 14]}, changes={"run.until": 1e4}, workers=2)
    finally:
        signal.signal(signal.SIGINT, before)
    for thread in [thread for thread in threading.enumerate() if thread.name == "mechsim-sweep"]:
        thread.join(60)  # a whole run would take a quarter of an hour
        assert not thread.is_alive()


def test_threads_leave_the_warning_filters_alone(monkeypatch):
    monkeypatch.setattr(workers, "_in_forks", workers._in_threads)
    pinned = BOUNCE.updated({"bodies.ball.velocity": [1, 1], "joints.j": mechsim.Fixed(bodies=("ground", "ball"))})
    with warnings.catch_warnings(action="error", category=mechsim.Notice):
        filters = list(warnings.filters)
        found = sweep(pinned, VARY, {"same": lambda _: warnings.filters == filters}, workers=2)
    assert found["same"].all() and all(found["notices"]) and not found.failures


@pytest.fixture
def cluster():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None, processes=True) as cluster:
        yield cluster


def worker(cluster, folder, preparation="pass"):
    script = f"{preparation}; from distributed.cli.dask_worker import main; main()"
    options = ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard", "--local-directory", folder]
    return subprocess.Popen(
        [sys.executable, "-c", script, cluster.scheduler_address, *options], stderr=subprocess.DEVNULL
    )


@pytest.mark.parametrize(
    ("preparation", "found"),
    [
        ("import mechsim; mechsim.__version__ = '0.0.9'", "mechsim 0.0.9"),
        ("import mechsim.studies.cluster as c; c.source_fingerprint = lambda: 'edited'", "source edited"),
        ("import mechsim.studies.cluster as c; del c._edition", "another mechsim"),
        ("import sys; sys.modules['mechsim'] = None", "no mechsim"),
    ],
)
def test_a_worker_with_another_mechsim_is_refused(cluster, tmp_path, preparation, found):
    with worker(cluster, tmp_path, preparation) as process:
        try:
            with pytest.raises(ModelError, match=f"a worker .*{found}"):
                sweep(BOUNCE, VARY, out=tmp_path / "s.csv", scheduler=cluster.scheduler_address)
        finally:
            process.kill()
    assert not (tmp_path / "s.csv").exists()


def test_the_loss_of_the_last_worker_is_told_and_another_takes_over(cluster, tmp_path, capsys):
    def dying(result):
        if os.environ.get("DOOMED"):
            os._exit(1)
        return 1

    processes, found, told = [worker(cluster, tmp_path, "import os; os.environ['DOOMED'] = '1'")], [], ""
    thread = threading.Thread(
        target=lambda: found.append(sweep(BOUNCE, VARY, dying, scheduler=cluster.scheduler_address)), daemon=True
    )
    try:
        cluster.wait_for_workers(1, timeout=120)
        thread.start()
        deadline = time.monotonic() + 120
        while "the last worker has gone" not in (told := told + capsys.readouterr().err):
            assert time.monotonic() < deadline
            time.sleep(0.05)
        processes.append(worker(cluster, tmp_path))
        thread.join(120)
    finally:
        for process in processes:
            process.kill()
            process.wait()
    assert found[0]["dying"].tolist() == [1, 1, 1]
