"""Whether an event costs only what it touches, and the search for collisions only the edges that are near."""

import math
from functools import partial
from typing import Any

import mechsim
from benchmarks.page import Section, duration, note, rounded, table
from benchmarks.problems import gas
from benchmarks.stopwatch import simulate_within
from benchmarks.timing import in_turn, least

DISCS, EDGES = (100, 1_000, 10_000), (16, 128, 1_024)
GAPS = (1e-2, 5e-4)  # m, between the circles round the wheels
_DISC_SECONDS = 2_000  # discs times simulated seconds, so that each size has about as many collisions
_PATIENCE = 10.0  # CPU seconds, after which the collisions so far are counted


def wheels(edges: int, gap: float) -> mechsim.Model:
    """Two regular polygons of radius 0.1 m on pins, which turn ten times in a second."""
    rim = [[0.1 * math.cos(math.tau * i / edges), 0.1 * math.sin(math.tau * i / edges)] for i in range(edges)]
    places = {"left": (0.0, 10 * math.tau), "right": (0.2 + gap, -10 * math.tau)}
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
    works = [partial(_warm_cost, gas(discs, until=_DISC_SECONDS / discs, samples=0)) for discs in DISCS]
    for discs, (cpu, result) in zip(DISCS, in_turn(works, lambda answer: answer[0]), strict=True):
        count = len(result.impact_points)
        costs.append(cpu / max(count, 1))
        simulated = f"{rounded(result.end_time)} s" + ", **ended early**" * bool(result.failure)
        rows.append([f"{discs:,}", simulated, f"{count:,}", duration(costs[-1]), rounded(costs[-1] / costs[0])])
    return table(["discs", "simulated", "collisions", "CPU time a collision", f"÷ {DISCS[0]}'s"], rows)


def _wheels_cost(edges: int, gap: float) -> float:
    note(f"  {edges:,} edges, {1e3 * gap:g} mm apart")
    cpu, result = _warm_cost(wheels(edges, gap))
    if result.failure or any(result.impact_counts.values()):
        raise SystemExit(f"The wheels of {edges} edges touched, or did not finish.")
    return cpu


def _edges() -> str:
    rows = [[f"{edges:,}", *(duration(_wheels_cost(edges, gap)) for gap in GAPS)] for edges in EDGES]
    return table(["edges on each wheel", *(f"CPU time, {1e3 * gap:g} mm apart" for gap in GAPS)], rows)


def measure() -> Section:
    return Section(f"{_collisions()}\n\n{_edges()}")
