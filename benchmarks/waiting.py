"""How long a user waits for a command, on the wall clock."""

import importlib.util
import os

from benchmarks.page import Section, duration, note, table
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
    cache = os.path.abspath("empty-cache")

    def warm(*arguments: str) -> float:
        return min(fresh_mechsim(*arguments, NUMBA_CACHE_DIR=cache).wall for _ in range(_REPEATS))

    note("  compiling")
    first = fresh_mechsim("run", "swager", NUMBA_CACHE_DIR=cache).wall
    bounce = warm("run", str(case_file("bounce")))
    rows = [
        ["the first `mechsim run swager`, which compiles the engine and two bearing laws", duration(first)],
        ["`mechsim run swager` after that", duration(warm("run", "swager"))],
        ["`mechsim --help`", duration(warm("--help"))],
        ["`mechsim run` on the bounce", duration(bounce)],
    ]
    rival = "a pymunk script of the bounce, at a step of 1 ms"
    if not importlib.util.find_spec("pymunk"):
        return Section(table(["command", "wait"], [*rows, [rival, "skipped: pymunk is not installed"]]))
    theirs = min(fresh_python("-c", _PYMUNK_BOUNCE).wall for _ in range(_REPEATS))
    rows.append([rival, duration(theirs) + " (**we lose**)" * (theirs < bounce)])
    return Section(table(["command", "wait"], rows), ["numba", "pymunk"])
