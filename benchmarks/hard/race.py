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
from benchmarks.timing import in_turn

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
_LOWERING = ", with lowering"
_HEADER = ["problem, error asked", "engine", "setting", "error", "CPU time", "times faster", "with lowering"]


def _climb(problem: str, engine: str, settings: Sequence[Setting]) -> list[Point]:
    """A run that was given up ends the ladder, since tighter ones take longer still. It counts only if it is alone."""
    points: list[Point] = []
    for setting in settings:
        points.append(measured(problem, engine, setting))
        if points[-1].cpu > with_mechsim.PATIENCE:
            return points[:-1] or points
    return points


def missed_row(engine: str, tightest: Point) -> list[str]:
    """A miss gets no ratio."""
    error = tightest.trial.error
    text = f"**{scientific(error)}, missed**" if error < math.inf else "**did not finish**"
    return [engine, tightest.setting.label, text, duration(tightest.cpu), "–", "–"]


def _final(problem: str, settings: dict[str, Setting]) -> dict[str, Point]:
    """The chosen settings, timed again side by side."""
    works = [partial(measured, problem, engine, setting) for engine, setting in settings.items()]
    return dict(zip(settings, in_turn(works, lambda point: point.cpu), strict=True))


def _rows(problem: str, present: bool) -> list[list[str]]:
    error, peer = RACES[problem]
    goal, settings = Goal(problem, error), {}
    if present:
        ladder = importlib.import_module(f"benchmarks.hard.with_{peer.lower()}").LADDERS[problem]
        settings[peer] = peer_choice([measured(problem, peer, setting) for setting in ladder], goal).setting
    climbed = {ours: _climb(problem, ours, each[problem]) for ours, each in OUR_LADDERS.items() if problem in each}
    for ours, points in climbed.items():
        if chosen := our_choice(points, goal):
            settings[ours] = chosen.setting
            settings[ours + _LOWERING] = Setting(chosen.setting.label, partial(chosen.setting.run, default=True))
    final = _final(problem, settings)

    def cells(engine: str) -> list[str]:
        point = final[engine]
        reached = scientific(point.trial.error) + " †" * (not meets(point.trial, goal))
        return [engine, point.setting.label, reached, duration(point.cpu)]

    def ratio(engine: str) -> str:
        return times_faster(final[peer].cpu, final[engine].cpu) if present else "–"

    rows = [[*cells(peer), "", ""] if present else [peer, "not installed", "–", "–", "", ""]]
    rows += [
        [*cells(ours), ratio(ours), ratio(ours + _LOWERING)] if ours in final else missed_row(ours, points[-1])
        for ours, points in climbed.items()
    ]
    return [["" if i else f"{problem}, {scientific(error, 0)}", *row] for i, row in enumerate(rows)]


def measure() -> Section:
    peers = sorted({peer for _, peer in RACES.values()})
    present = [peer for peer in peers if importlib.util.find_spec(peer.lower())]
    if absent := [peer for peer in peers if peer not in present]:
        note(f"Not installed, so skipped: {', '.join(absent)}. The `peers` extra has them.")
    rows = [row for problem, (_, peer) in RACES.items() for row in _rows(problem, peer in present)]
    return Section(table(_HEADER, rows), ["numba", *present])
