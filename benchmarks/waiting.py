"""How long a user waits for a command, on the wall clock."""

import importlib.util
import os

from benchmarks.page import ROOT, Section, duration, note, table
from benchmarks.problems import case_file
from benchmarks.timing import fresh_mechsim, fresh_python

_REPEATS = 5
_PYMUNK_BOUNCE = """
import pymunk
space, ball = pymunk.Space(), pymunk.Body(1, 0.005)
space.gravity, ball.position = (0, -9.81), (0, 1.1)
skin, floor = pymunk.Circle(ball, 0.1), pymunk.Segment(space.static_body, (-5, -1), (5, -1), 1)
skin.elasticity, floor.elasticity = 0.9, 1
space.add(ball, skin, floor)
for _ in range(5000):
    space.step(1e-3)
print(ball.position.y)
"""


def measure() -> Section:
    note("  building and installing a wheel")
    site = os.path.abspath("installed")
    install = fresh_python("-m", "pip", "install", "--quiet", "--no-deps", "--target", site, str(ROOT)).wall
    fresh = {"PYTHONPATH": site, "MECHSIM_CACHE_DIR": os.path.abspath("empty-cache")}

    def warm(*arguments: str) -> float:
        return min(fresh_mechsim(*arguments, **fresh).wall for _ in range(_REPEATS))

    first = fresh_mechsim("run", "swager", **fresh).wall
    bounce = warm("run", str(case_file("bounce")))
    note("  compiling")
    checkout = fresh_mechsim("run", "swager", MECHSIM_CACHE_DIR=os.path.abspath("another-cache")).wall
    rows = [
        ["`pip install .`, which builds the wheel", duration(install)],
        ["the first `mechsim run swager`", duration(first)],
        ["`mechsim run swager` after that", duration(warm("run", "swager"))],
        ["the first `mechsim run swager` in an editable checkout, which compiles", duration(checkout)],
        ["`mechsim --help`", duration(warm("--help"))],
        ["`mechsim run` on the bounce", duration(bounce)],
    ]
    rival = "a pymunk script of the bounce, at a step of 1 ms"
    if not importlib.util.find_spec("pymunk"):
        return Section(table(["command", "wait"], [*rows, [rival, "skipped: pymunk is not installed"]]))
    theirs = min(fresh_python("-c", _PYMUNK_BOUNCE).wall for _ in range(_REPEATS))
    rows.append([rival, duration(theirs) + " (**we lose**)" * (theirs < bounce)])
    return Section(table(["command", "wait"], rows), ["numba", "pymunk"])
