"""The compile cache, and that the property tests can fail. These compile the kernel once, in a copy of the package."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from reference_cases import FOLDER

import bearings
import mechsim

TESTS = Path(__file__).parents[1]
RUN = ["-m", "mechsim", "run", str(FOLDER / "bounce.toml"), "--json"]
RIGHT = "miss = slot.weight * (slot.force + slot.direction * slot.bound)"


def start(folder, *arguments):
    environment = {**os.environ, "PYTHONPATH": f"{folder}{os.pathsep}{TESTS}", "XDG_CACHE_HOME": str(folder / "home")}
    environment.pop("NUMBA_CACHE_DIR", None)
    return subprocess.Popen(
        [sys.executable, *arguments],
        cwd=folder,
        env=environment,
        text=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    )


def outcome(process):
    out, err = process.communicate(timeout=600)
    return process.returncode, out, err


@pytest.fixture
def copy(tmp_path):
    """The packages with their warm cache."""
    mechsim.simulate(mechsim.load(FOLDER / "bounce.toml"))
    for package in (mechsim, bearings):
        shutil.copytree(Path(package.__file__).parent, tmp_path / package.__name__)
    return tmp_path


def test_a_wrong_sign_in_the_solver_is_compiled_and_fails_the_properties(copy):
    """Numba's own cache would miss this edit, which is in a callee in another module."""
    solver = copy / "mechsim" / "kernel" / "dense.py"
    assert RIGHT in solver.read_text()
    solver.write_text(solver.read_text().replace(RIGHT, RIGHT.replace("+", "-")))
    shutil.copy(TESTS / "engine" / "test_properties.py", copy)
    shutil.copytree(TESTS.parent / "benchmarks", copy / "benchmarks")
    (copy / "conftest.py").write_text(
        (TESTS / "conftest.py").read_text().replace("database=None", "database=None, phases=['generate']")
    )
    status, out, _ = outcome(
        start(copy, "-m", "pytest", "-xq", "test_properties.py", "-k", "obey and free_bodies and events and not soft")
    )
    assert status == 1
    assert "AssertionError" in out or "assert " in out
    assert "1 failed" in out


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache folder is set here as on Linux")
def test_two_processes_share_a_cache_outside_an_unwritable_install(copy):
    cache = copy / "mechsim" / "kernel" / "__pycache__"
    shutil.rmtree(cache, ignore_errors=True)
    cache.touch()  # a file in the folder's place stops even root from writing there
    first, second = map(outcome, [start(copy, *RUN), start(copy, *RUN)])
    status, out, err = outcome(start(copy, *RUN))
    assert first[0] == second[0] == status == 0
    assert first[1] == second[1] == out
    assert "compiling" in first[2] + second[2]
    assert "compiling" not in err
