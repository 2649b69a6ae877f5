"""CPU time against error, for mechsim and each peer on each problem."""

import importlib
import importlib.util
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from benchmarks.engines import Ladders, Setting, Trial, with_mechsim
from benchmarks.page import Section, duration, note, rounded, scientific, table, times_faster
from benchmarks.plot import draw
from benchmarks.problems import ERRORS, GAS, GAS_DRIFT, GOALS, OURS, OURS_STEPPING, Goal
from benchmarks.timing import least

PEERS = ("Exudyn", "MuJoCo", "pymunk", "SciPy")
OUR_LADDERS = {OURS: with_mechsim.LADDERS, OURS_STEPPING: with_mechsim.STEPPING}


@dataclass(frozen=True)
class Point:
    setting: Setting
    trial: Trial

    @property
    def cpu(self) -> float:
        """For the problem's whole duration."""
        return self.trial.cpu / self.trial.share


Curves = dict[str, dict[str, list[Point]]]  # by problem, then by engine
Choices = dict[Goal, dict[str, Point]]  # the run that stands for each engine


def meets(trial: Trial, goal: Goal) -> bool:
    return trial.error <= goal.error and (trial.drift or 0.0) <= GAS_DRIFT


def our_choice(points: Sequence[Point], goal: Goal) -> Point | None:
    """The cheapest setting that meets the goal as all tighter ones do, so that a lucky error does not count."""
    safe = [point for i, point in enumerate(points) if all(meets(later.trial, goal) for later in points[i:])]
    return min(safe, key=lambda point: point.cpu, default=None)


def peer_choice(points: Sequence[Point], goal: Goal) -> Point:
    """A peer may be lucky. If it never meets the error, its most exact run stands for it."""
    good = [point for point in points if point.trial.error <= goal.error]
    return min(good, key=lambda point: point.cpu) if good else min(points, key=lambda point: point.trial.error)


def measured(problem: str, engine: str, setting: Setting) -> Point:
    trial = setting.run()
    point = Point(setting, replace(trial, cpu=least(lambda: setting.run().cpu, trial.cpu)))
    note(f"  {problem}: {engine}, {setting.label}: error {scientific(trial.error)} in {duration(point.cpu)}")
    return point


def _chosen(curves: Curves, goal: Goal) -> dict[str, Point]:
    found = curves[goal.problem]
    ours = our_choice(found[goal.ours], goal)
    if ours is None:
        raise SystemExit(f"{goal.ours} does not meet an error of {goal.error:g} on the {goal.problem}.")
    return {goal.ours: ours} | {peer: peer_choice(found[peer], goal) for peer in PEERS if peer in found}


def _cells(goal: Goal, ours: Point, chosen: dict[str, Point]) -> list[str]:
    """How many times faster than each peer."""
    cells = dict.fromkeys(PEERS, "–")
    for peer in cells.keys() & chosen.keys():
        point = chosen[peer]
        text = times_faster(point.cpu, ours.cpu)
        extrapolated = point.trial.share < 1
        cells[peer] = text + " †" * (not meets(point.trial, goal)) + " ‡" * extrapolated
    return list(cells.values())


def _title(goal: Goal) -> str:
    return goal.problem + (f", `{goal.ours.split()[-1]}`" if goal.problem == GAS else "")


def _ratios(goal: Goal, chosen: dict[str, Point]) -> list[str]:
    return [_title(goal), scientific(goal.error, 0), *_cells(goal, chosen[goal.ours], chosen)]


def _details(choices: Choices) -> list[list[str]]:
    groups: dict[str, dict[str, Point]] = {}
    for goal, chosen in choices.items():
        groups.setdefault(f"{goal.problem}, {scientific(goal.error, 0)}", {}).update(chosen)
    rows = []
    for title, chosen in groups.items():
        for i, engine in enumerate(sorted(chosen, key=lambda engine: engine in PEERS)):
            point = chosen[engine]
            trial = point.trial
            error = scientific(trial.error) + ("" if trial.drift is None else f"; energy {scientific(trial.drift, 0)}")
            cpu = duration(point.cpu) + (f", from {trial.share:.0%} of the run" if trial.share < 1 else "")
            rows.append(["" if i else title, engine, point.setting.label, error, cpu])
    return rows


def _default_calls(choices: Choices) -> dict[Goal, Point]:
    """The call does not depend on the error asked, so a problem with two goals is timed once."""
    calls = {
        (goal.problem, goal.ours): with_mechsim.default_call(goal.problem, chosen[goal.ours].setting)
        for goal, chosen in choices.items()
    }
    points = {key: measured(*key, setting) for key, setting in calls.items()}
    return {goal: points[goal.problem, goal.ours] for goal in choices}


def _default_row(goal: Goal, ours: Point, chosen: dict[str, Point]) -> list[str]:
    error = scientific(ours.trial.error) + ("" if meets(ours.trial, goal) else ", **missed**")
    return [_title(goal), scientific(goal.error, 0), error, duration(ours.cpu), *_cells(goal, ours, chosen)]


def headline(choices: Choices, defaults: dict[Goal, Point]) -> str:
    """The README's claim, against the fastest engine on each problem. SciPy's scripts are no engine."""
    rivals = {goal: [chosen[peer].cpu for peer in PEERS[:-1] if peer in chosen] for goal, chosen in choices.items()}
    usual = {goal: min(rivals[goal]) / point.cpu for goal, point in defaults.items()}
    bare = [min(rivals[goal]) / choices[goal][goal.ours].cpu for goal in defaults]
    losses = [f"{_title(goal)} at an error of {scientific(goal.error, 0)}" for goal in usual if usual[goal] < 1]
    scripts = [
        goal.problem
        for goal, ours in defaults.items()
        if "SciPy" in choices[goal] and choices[goal]["SciPy"].cpu < ours.cpu
    ]
    text = (
        f"A first `simulate(model)`, with its default recording, runs at {rounded(min(usual.values()))} to "
        f"{rounded(max(usual.values()))} times the [speed](docs/performance.md) of the fastest of Exudyn, MuJoCo and "
        f"pymunk on six problems, each peer tuned to the error asked. Repeated with `samples=0` and a tolerance to "
        f"suit, as the peers run, that is {rounded(min(bare))} to {rounded(max(bare))} times. "
        f"It loses on {', and on '.join(['start-up time', *losses]).replace(', `', ' under `')}."
    )
    if scripts:
        beaten = " and the ".join(dict.fromkeys(scripts))
        text += f" A SciPy script with equations reduced by hand beats the default call on the {beaten}."
    return text


def measure() -> Section:
    present = [peer for peer in PEERS if importlib.util.find_spec(peer.lower())]
    absent = ", ".join(peer for peer in PEERS if peer not in present)
    skipped = [f"Not installed, so skipped: {absent}. The `peers` extra has them."] if absent else []
    for line in skipped:
        note(line)
    engines: dict[str, Ladders] = OUR_LADDERS | {
        peer: importlib.import_module(f"benchmarks.engines.with_{peer.lower()}").LADDERS for peer in present
    }
    curves: Curves = {
        problem: {
            engine: [measured(problem, engine, setting) for setting in ladders[problem]]
            for engine, ladders in engines.items()
            if problem in ladders
        }
        for problem in ERRORS
    }
    choices = {goal: _chosen(curves, goal) for goal in GOALS}
    defaults = _default_calls(choices)
    blocks = [
        "**The default call.**",
        table(
            ["problem", "error asked", "our error", "our CPU time", *PEERS],
            [_default_row(goal, point, choices[goal]) for goal, point in defaults.items()],
        ),
        "**Like for like:** no samples, a model that has run before, and the cheapest setting that meets the error.",
        table(["problem", "error", *PEERS], [_ratios(goal, chosen) for goal, chosen in choices.items()]),
        *skipped,
        table(["problem, error asked", "engine", "setting", "error", "CPU time"], _details(choices)),
    ]
    lines = {
        problem: {
            engine: [(p.trial.error, p.cpu, p.trial.share < 1) for p in points] for engine, points in found.items()
        }
        for problem, found in curves.items()
    }
    claim = None if absent else headline(choices, defaults)
    return Section("\n\n".join(blocks), ["numba", "numpy", *present], partial(draw, lines), claim)
