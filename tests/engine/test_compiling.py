"""The compile cache, and that the property tests can fail. Each works in a copy of the package."""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from reference_cases import FOLDER

import bearings
import mechsim
from mechsim.kernel.runtime import targets

TESTS = Path(__file__).parents[1]
WITHOUT_NUMBA = "import sys; sys.modules['numba'] = sys.modules['llvmlite'] = None; "
RIGHT = "slope = -row.x.direction * row.coefficient"


def start(folder, *arguments, **settings):
    environment = {**os.environ, "PYTHONPATH": f"{folder}{os.pathsep}{TESTS}", "XDG_CACHE_HOME": str(folder / "home")}
    environment["PYTHONDONTWRITEBYTECODE"] = "1"  # Python misses an edit that keeps a file's size, within a second
    for name in ("NUMBA_CACHE_DIR", "MECHSIM_CACHE_DIR", "MECHSIM_PLAIN_PYTHON"):
        environment.pop(name, None)
    return subprocess.Popen(
        [sys.executable, *arguments],
        cwd=folder,
        env=environment | settings,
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
    solver = copy / "mechsim" / "kernel" / "dynamics" / "direct.py"
    assert RIGHT in solver.read_text()
    solver.write_text(solver.read_text().replace(RIGHT, RIGHT.replace("-", "+")))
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


# A small program, which compiles in a moment. Its answer is 2 * 3 + 7.
TOY = {
    "toy/top.py": """
from mechsim.kernel.runtime.language import routine
from toy.deep import inner
from toy.deep.inner import Pair, product

@routine
def top(pair: Pair, task: int) -> int:
    return product(pair) + inner.EXTRA

def exports():
    return {"top": top}
""",
    "toy/deep/inner.py": """
from mechsim.kernel.runtime.language import routine
EXTRA = 7
FACTORS = (1, 0)

class Pair:
    first: int
    second: int

@routine
def product(pair: Pair) -> int:
    return FACTORS[0] * pair.first * pair.second
""",
    "main.py": """
from pathlib import Path
from mechsim.kernel.runtime.memory import Memory
from mechsim.kernel.runtime.program import Program
from toy.deep.inner import Pair
program = Program("toy", "toy.top:exports", [Path("toy")])
memory = Memory(Pair)
memory["first"], memory["second"] = 2, 3
print(program.entry("top")(memory.address, 0))
""",
}
native = pytest.mark.skipif(not targets.shipped(), reason="here Numba loads the machine code")


@pytest.fixture
def toy(tmp_path):
    shutil.copytree(Path(mechsim.__file__).parent, tmp_path / "mechsim", ignore=shutil.ignore_patterns("__pycache__"))
    for name, text in TOY.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    return tmp_path


def answer(folder, before="", **settings):
    """The toy's answer, and whether it was compiled."""
    status, out, err = outcome(start(folder, "-c", before + "import main", **settings))
    assert status == 0, err
    return int(out), "compiling the toy" in err


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_every_kind_of_edit_in_a_subfolder_is_compiled(toy):
    """Each leaves some routine's own text as it was, so a stale translation would show."""
    inner = toy / "toy/deep/inner.py"
    assert answer(toy) == (13, True)
    assert answer(toy) == (13, False)
    for old, new, expected in [
        ("first * pair", "first + pair", 12),
        ("EXTRA = 7", "EXTRA = 8", 13),
        ("(1, 0)", "(2, 0)", 15),
        ("    first: int", "    ahead: float\n    first: int", 15),
    ]:
        edit(inner, old, new)
        assert answer(toy) == (expected, True)


def test_a_damaged_cache_is_made_again(toy):
    answer(toy)
    for damage in (lambda data: data[: len(data) // 2], lambda data: data[:300] + bytes(4000) + data[4300:]):
        files = list(toy.rglob("mechsim-toy*"))
        assert len(files) == 3
        for path in files:
            path.write_bytes(damage(path.read_bytes()))
        assert answer(toy) == (13, True)
    assert answer(toy) == (13, False)


def test_numbas_own_settings_change_nothing(toy):
    assert answer(toy, NUMBA_DISABLE_JIT="1", NUMBA_CPU_NAME="none") == (13, True)
    assert answer(toy, NUMBA_DISABLE_JIT="1") == (13, False)


def test_other_platforms_compile_on_first_use(toy):
    elsewhere = "from mechsim.kernel.runtime import targets; targets.shipped = tuple; "
    assert answer(toy, elsewhere) == (13, True)
    assert answer(toy, elsewhere, NUMBA_DISABLE_JIT="1") == (13, False)
    assert len(list(toy.rglob("*.numba"))) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache folder is set here as on Linux")
def test_processes_share_a_cache_outside_an_unwritable_install(toy):
    (toy / "mechsim/kernel/runtime/__pycache__").touch()  # a file in the folder's place stops even root
    edit(toy / "toy/top.py", "def exports():", "def exports():\n    print(file=open('compiles', 'a'))")
    together = [start(toy, "main.py") for _ in range(3)]
    assert [outcome(process)[:2] for process in together] == [(0, "13\n")] * 3
    assert (toy / "compiles").read_text() == "\n"
    assert answer(toy) == (13, False)
    assert list((toy / "home/mechsim").glob("mechsim-toy-*"))


def test_it_runs_with_no_cache_at_all(toy):
    status, out, err = outcome(start(toy, "main.py", MECHSIM_CACHE_DIR=str(toy / "main.py" / "cache")))
    assert (status, out) == (0, "13\n")
    assert "set MECHSIM_CACHE_DIR" in err


@native
def test_shipped_code_needs_no_numba_on_any_processor(toy):
    (toy / "ship.py").write_text(TOY["main.py"].split("memory = ")[0] + "program.ship()")
    assert outcome(start(toy, "ship.py"))[0] == 0
    oldest = "from mechsim.kernel.runtime import targets; targets.best = lambda: targets.BASELINE; "
    assert answer(toy, WITHOUT_NUMBA) == answer(toy, WITHOUT_NUMBA + oldest) == (13, False)
    edit(toy / "toy/deep/inner.py", "EXTRA = 7", "EXTRA = 70")
    assert "pip install 'mechsim[compile]'" in outcome(start(toy, "-c", WITHOUT_NUMBA + "import main"))[2]
    assert answer(toy, WITHOUT_NUMBA, MECHSIM_PLAIN_PYTHON="1") == (76, False)


@native
def test_a_warm_run_imports_neither_numba_nor_the_kernels_source():
    run = "import mechsim; mechsim.simulate(mechsim.load('swager'), until=0.01); "
    mechsim.simulate(mechsim.load("swager"), until=0)
    done = subprocess.run([sys.executable, "-c", WITHOUT_NUMBA + run + "print(*sys.modules)"], capture_output=True)
    assert done.returncode == 0, done.stderr
    assert b"mechsim.kernel.runtime.language" not in done.stdout.split()


def test_a_mistake_in_a_routine_names_its_line(toy):
    edit(toy / "toy/deep/inner.py", "* pair.second", "* pair.third")
    status, _, err = outcome(start(toy, "main.py"))
    assert status == 1
    assert "'third'" in err
    assert 'inner.py", line 12' in err


def test_numba_is_installed_exactly_where_no_machine_code_is_shipped(monkeypatch):
    settings = tomllib.loads((TESTS.parent / "pyproject.toml").read_text(encoding="utf-8"))
    project = settings["project"]
    lists = settings["build-system"]["requires"], project["dependencies"], project["optional-dependencies"]["compile"]
    build, run, extra = (next(Requirement(line) for line in lines if line.startswith("numba")) for lines in lists)
    assert build.specifier == run.specifier == extra.specifier
    for system, machine in [("linux", "x86_64"), ("linux", "aarch64"), ("darwin", "x86_64"), ("win32", "AMD64")]:
        with monkeypatch.context() as patch:
            patch.setattr(targets.sys, "platform", system)
            patch.setattr(targets.platform, "machine", lambda machine=machine: machine)
            shipped = bool(targets.shipped())
        there = {"sys_platform": system, "platform_machine": machine}
        assert build.marker.evaluate(there) == shipped != run.marker.evaluate(there)
