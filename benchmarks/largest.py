"""The largest models that a file may hold, through a whole `mechsim run` with the default recording."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.page import Section, duration, note, table
from benchmarks.problems import GRAVITY, PACKING, RADIUS
from benchmarks.timing import fresh_mechsim
from mechsim.model.limits import MAX_BODIES

_LINK = 0.01  # m long, and kg


def _table(name: str, **keys: Any) -> str:
    """Written directly, since building the model and saving it would take longer than the run."""
    return f"[{name}]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items())


def discs(count: int) -> Iterator[str]:
    """Elastic discs on a shaken grid, which cover a fifth of their box."""
    random, columns = np.random.default_rng(0), math.ceil(math.sqrt(count))
    pitch = RADIUS * math.sqrt(math.pi / PACKING)
    centres = pitch * (np.column_stack(np.divmod(np.arange(count), columns)) + 0.5)
    centres += 0.99 * (pitch / 2 - RADIUS) * random.uniform(-1, 1, (count, 2))
    for i, (centre, velocity) in enumerate(zip(centres.tolist(), random.normal(size=(count, 2)).tolist(), strict=True)):
        yield _table(f"bodies.disc{i}", mass=1, inertia=RADIUS**2 / 2, position=centre, velocity=velocity)
        yield _table(f"shapes.disc{i}", body=f"disc{i}", kind="circle", radius=RADIUS)
    side = pitch * columns
    for i, (corner, normal) in enumerate([(0, [1, 0]), (0, [0, 1]), (side, [-1, 0]), (side, [0, -1])]):
        yield _table(f"shapes.wall{i}", body="ground", kind="plane", point=[corner, corner], normal=normal)
    for other in ("disc", "wall"):
        yield _table(f"contacts.{other}", between=["disc*", f"{other}*"], restitution=1)


def links(count: int) -> Iterator[str]:
    """A chain, pinned at one end and let go level."""
    yield f"gravity = [0, {-GRAVITY}]\n"
    for i in range(count):
        yield _table(f"bodies.link{i}", mass=_LINK, inertia=_LINK**3 / 12, position=[(i + 0.5) * _LINK, 0])
        ends = [f"link{i - 1}" if i else "ground", f"link{i}"]
        yield _table(f"joints.pin{i}", kind="revolute", bodies=ends, at=[i * _LINK, 0])


RUNS: dict[str, tuple[Any, dict[str, Any]]] = {
    "discs, `events`": (discs, {"until": 2e-3}),
    "discs, `moreau`": (discs, {"until": 2e-3, "method": "moreau", "step": 2e-5}),
    "links, `events`": (links, {"until": 2e-4}),
}


def row(name: str, bodies: int) -> list[str]:
    build, run = RUNS[name]
    file = Path("model.toml")
    file.write_text("".join([*build(bodies), _table("run", **run)]), encoding="utf-8")
    process = fresh_mechsim("run", str(file))
    sizes = f"{file.stat().st_size / 1e6:.0f} MB", duration(run["until"])
    return [name, f"{bodies:,}", *sizes, duration(process.cpu), f"{process.megabytes:,.0f} MB"]


def measure() -> Section:
    rows = []
    for name in RUNS:
        note(f"  {name}")
        rows.append(row(name, MAX_BODIES))
    return Section(table(["model", "bodies", "file", "simulated", "CPU time", "peak memory"], rows))
