"""How cost grows with the number of bodies. Each size is measured in a process of its own."""

import json
import sys
from functools import partial

import mechsim
from benchmarks.page import Section, duration, note, rounded, table
from benchmarks.problems import chain, gas
from benchmarks.timing import fresh_mechsim, fresh_python, least, timed
from mechsim.lowering import lower
from mechsim.running.simulation import Simulation

SIZES = (100, 1_000, 10_000)


def _costs(file: str) -> list[float]:
    """CPU seconds for each body: of a step, of loading the file, and of lowering the model."""
    loading: list[float] = []
    lowering, steps = [], 0
    while len(loading) < 2 or sum(loading[1:]) < 0.3:  # the first pays for imports; a model is lowered only once
        cpu, model = timed(partial(mechsim.load, file))
        loading.append(cpu)
        lowering.append(timed(partial(lower, model, model.run.until or 0.0))[0])

    def stepping() -> float:
        nonlocal steps
        simulation = Simulation(model, {})
        cpu, _ = timed(lambda: simulation.advance(lambda _: None))
        result = simulation.result()
        if result.end_time != model.run.until:
            raise SystemExit(f"{file} stopped at {result.end_time:g} s.")
        steps = result.effort["steps"] + result.effort["rejected"]
        return cpu

    costs = least(stepping) / steps, min(loading), min(lowering)
    return [cost / len(model.bodies) for cost in costs]


def measure() -> Section:
    models = {
        "links, `events`": partial(chain, until=2e-3, max_step=2e-5),
        "links, `moreau`": partial(chain, until=1e-3, method="moreau", step=2e-6),
        "discs, `moreau`": partial(gas, until=0.05, method="moreau", step=2e-5),
    }
    rows = []
    for name, build in models.items():
        costs = []
        for size in SIZES:
            note(f"  {size:,} {name}")
            build(size, samples=0).save("model.toml")
            costs.append(json.loads(fresh_python("-m", "benchmarks.growth", "model.toml").output))
            memory = fresh_mechsim("run", "model.toml", "--json").megabytes
            rows.append([name if size == SIZES[0] else "", f"{size:,}", *map(duration, costs[-1]), f"{memory:.0f} MB"])
        rises = (f"**{rounded(max(column) / column[0])}**" for column in zip(*costs, strict=True))
        rows.append(["", f"worst ÷ {SIZES[0]}'s", *rises, ""])
    return Section(table(["model", "bodies", "a step", "loading", "lowering", "peak memory"], rows))


if __name__ == "__main__":
    print(json.dumps(_costs(sys.argv[1])))
