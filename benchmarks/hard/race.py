"""CPU time at a stated error, for both of mechsim's methods and the best peer, in one run."""

import importlib
import importlib.util
import math
from collections.abc import Sequence
from functools import partial

from benchmarks.engines import Setting
from benchmarks.hard import with_mechsim
from benchmarks.hard.scenes import DOMINOES, HEAP, LIMITED_CHAIN, PYRAMID, STIFF_PENDULUM
from benchmarks.page import Section, duration, note, scientific, table, times_faster
from benchmarks.problems import GAS, OURS, OURS_STEPPING, Goal
from benchmarks.race import Point, measured, meets, our_choice, peer_choice

# The error asked, and the peer.
RACES = {
    DOMINOES: (1e-3, "pymunk"),
    HEAP: (1e-2, "pymunk"),
    PYRAMID: (1e-3, "pymunk"),
    LIMITED_CHAIN: (1e-3, "MuJoCo"),
    STIFF_PENDULUM: (1e-6, "Exudyn"),
    GAS: (1e-2, "pymunk"),
}
OUR_LADDERS = {OURS_STEPPING: with_mechsim.STEPPING, OURS: with_mechsim.LADDERS}
_HEADER = ["problem, error asked", "engine", "setting", "error", "CPU time", "times faster", "with lowering"]


def _climb(problem: str, engine: str, settings: Sequence[Setting]) -> list[Point]:
    """A run that was given up ends the ladder, since tighter ones take longer still. It counts only if it is alone."""
    points: list[Point] = []
    for setting in settings:
        points.append(measured(problem, engine, setting))
        if points[-1].cpu > with_mechsim.PATIENCE:
            return points[:-1] or points
    return points


def our_row(goal: Goal, points: Sequence[Point], peer: Point | None) -> list[str]:
    """A miss is shown by the tightest run, and gets no ratio."""
    chosen = our_choice(points, goal)
    if chosen is None:
        last = points[-1]
        error = f"**{scientific(last.trial.error)}, missed**" if last.trial.error < math.inf else "**did not finish**"
        return [goal.ours, last.setting.label, error, duration(last.cpu), "–", "–"]
    first = measured(goal.problem, goal.ours, Setting("with lowering", partial(chosen.setting.run, default=True)))
    ratios = [times_faster(peer.cpu, point.cpu) if peer else "–" for point in (chosen, first)]
    return [goal.ours, chosen.setting.label, scientific(chosen.trial.error), duration(chosen.cpu), *ratios]


def _rows(problem: str, present: bool) -> list[list[str]]:
    error, name = RACES[problem]
    goal, peer = Goal(problem, error), None
    rows = [[name, "not installed", "–", "–", "", ""]]
    if present:
        settings = importlib.import_module(f"benchmarks.hard.with_{name.lower()}").LADDERS[problem]
        peer = peer_choice([measured(problem, name, setting) for setting in settings], goal)
        reached = scientific(peer.trial.error) + " †" * (not meets(peer.trial, goal))
        rows = [[name, peer.setting.label, reached, duration(peer.cpu), "", ""]]
    rows += [
        our_row(Goal(problem, error, ours), _climb(problem, ours, ladders[problem]), peer)
        for ours, ladders in OUR_LADDERS.items()
        if problem in ladders
    ]
    return [["" if i else f"{problem}, {scientific(error, 0)}", *row] for i, row in enumerate(rows)]


def measure() -> Section:
    peers = sorted({peer for _, peer in RACES.values()})
    present = [peer for peer in peers if importlib.util.find_spec(peer.lower())]
    if absent := [peer for peer in peers if peer not in present]:
        note(f"Not installed, so skipped: {', '.join(absent)}. The `peers` extra has them.")
    rows = [row for problem, (_, peer) in RACES.items() for row in _rows(problem, peer in present)]
    return Section(table(_HEADER, rows), ["numba", *present])
