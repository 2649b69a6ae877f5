"""Whether an event costs only what it touches, and the search for collisions only the edges that are near."""

import math
from typing import Any

import mechsim
from benchmarks.page import Section, duration, note, rounded, table
from benchmarks.problems import gas
from benchmarks.stopwatch import simulate_within
from benchmarks.timing import least

DISCS, EDGES = (100, 1_000, 10_000), (16, 128, 1_024)
_DISC_SECONDS = 2_000  # discs times simulated seconds, so that each size has about as many collisions
_PATIENCE = 10.0  # CPU seconds, after which the collisions so far are counted


def wheels(edges: int) -> mechsim.Model:
    """Two regular polygons of radius 0.1 m on pins, 10 mm apart, that turn ten times in a second."""
    rim = [[0.1 * math.cos(math.tau * i / edges), 0.1 * math.sin(math.tau * i / edges)] for i in range(edges)]
    places = {"left": (0.0, 10 * math.tau), "right": (0.21, -10 * math.tau)}
    keys: dict[str, Any] = {
        "bodies": {
            name: {"mass": 1, "inertia": 0.005, "position": [x, 0], "angular_velocity": spin}
            for name, (x, spin) in places.items()
        },
        "shapes": {name: {"body": name, "kind": "polygon", "vertices": rim} for name in places},
        "joints": {
            name: {"kind": "revolute", "bodies": ["ground", name], "at": [x, 0]} for name, (x, _) in places.items()
        },
        "contacts": {"rims": {"between": list(places)}},
    }
    return mechsim.Model(run=mechsim.Run(until=1, samples=0), **keys)


def _warm_cost(model: mechsim.Model) -> tuple[float, mechsim.Result]:
    mechsim.simulate(model, progress=False, until=0)
    cpu, result = simulate_within(_PATIENCE, model)
    return least(lambda: simulate_within(_PATIENCE, model)[0], cpu), result


def _collisions() -> str:
    rows, costs = [], []
    for discs in DISCS:
        note(f"  {discs:,} discs")
        cpu, result = _warm_cost(gas(discs, until=_DISC_SECONDS / discs, samples=0))
        count = len(result.impact_points)
        costs.append(cpu / max(count, 1))
        simulated = f"{rounded(result.end_time)} s" + ", **ended early**" * bool(result.failure)
        rows.append([f"{discs:,}", simulated, f"{count:,}", duration(costs[-1]), rounded(costs[-1] / costs[0])])
    return table(["discs", "simulated", "collisions", "CPU time a collision", f"÷ {DISCS[0]}'s"], rows)


def _edges() -> str:
    rows, costs = [], []
    for edges in EDGES:
        note(f"  {edges:,} edges")
        cpu, result = _warm_cost(wheels(edges))
        if result.failure or any(result.impact_counts.values()):
            raise SystemExit(f"The wheels of {edges} edges touched, or did not finish.")
        costs.append(cpu)
        rows.append([f"{edges:,}", f"{result.effort['steps']:,}", duration(cpu), rounded(cpu / costs[0])])
    return table(["edges on each wheel", "steps", "CPU time", f"÷ {EDGES[0]}'s"], rows)


def measure() -> Section:
    return Section(f"{_collisions()}\n\n{_edges()}")
