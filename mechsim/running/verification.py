"""`verify`: repeats a run much more finely, and tells its error from chaos."""

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from mechsim.errors import Interrupted, ModelError, shown
from mechsim.results.differences import AGREEMENT, Moved, Yardstick
from mechsim.results.result import Result, state_of
from mechsim.results.state import EndState, State
from mechsim.running.continuing import carried_by
from mechsim.running.progress import Progress
from mechsim.running.simulation import CUT_SHORT, Simulation

Cause = Literal["error", "chaos", "both"]

_USABLE_SAMPLES = range(500, 20_002)
_TIGHTER, _LOOSEST, _TIGHTEST = 1e-3, 1e-9, 1e-14  # the finer tolerance
_SHORTER, _FEWEST_STEPS = 10, 1000
_NUDGE = 1e-7  # of a coordinate's scale: how far the nudge alone would carry it in the whole run
_GAIN, _GAIN_IN_A_DOUBLING = 300, 12  # regular motions drift apart no faster than the cube of the time


@dataclass(frozen=True)
class Verification:
    """How far a much finer run bears a result out."""

    until: float
    """The motions agree up to this time. It is the result's end time if they agree throughout."""
    moved: dict[str, Moved]
    """The reported figures that differ, each with its `value` and its `finer` one, the worst first."""
    cause: Cause | None
    """Why they differ: `error` that a finer setting cures, `chaos` that none does, or `both`."""
    horizon: float | None
    """In chaos, the time by which a tiny nudge at the start has parted the finer run from itself, if it has."""
    finer: dict[str, float]
    """The finer run's settings."""
    verdict: str
    """All this in words, with the remedy."""

    def summary(self) -> dict[str, Any]:
        """What `mechsim run --verify --json` prints as `verified`."""
        moved = {name: {"value": figure.value, "finer": figure.finer} for name, figure in self.moved.items()}
        return {**vars(self), "moved": moved}


def _finer(result: Result) -> dict[str, float]:
    run, duration = result.model.run, result.end_time - result.start_time
    if run.step and run.method == "moreau":
        return {"step": run.step / _SHORTER}
    # Shorter steps find what the error control cannot see, and still refine a tolerance that is at its floor.
    longest = duration / max(2 * result.effort["steps"], _FEWEST_STEPS) or 1.0
    tolerance = min(max(run.tolerance * _TIGHTER, _TIGHTEST), _LOOSEST)
    return {"tolerance": float(f"{tolerance:.3g}"), "max_step": float(f"{longest:.2g}")}


def _is_chaotic(distances: NDArray[np.float64], seed: float) -> bool:
    """Whether a difference that began as `seed` grew far, and faster than any low power of the time."""
    grown = np.maximum.accumulate(np.maximum(np.append(0.0, distances[1:]), seed))
    halfway = grown[np.arange(len(grown)) // 2]
    return bool(((grown > min(_GAIN * seed, 0.1)) & (grown > _GAIN_IN_A_DOUBLING * halfway)).any())


def _verdict(result: Result, fine: Result, found: dict[str, Any]) -> str:
    until, moved, cause, horizon = (found[key] for key in ("until", "moved", "cause", "horizon"))
    key, value = next(iter(found["finer"].items()))
    agreement = "throughout" if until == result.end_time else f"until {until:.6g} s of {result.end_time:g} s"
    count = {0: "No reported figure", 1: "1 reported figure"}.get(len(moved), f"{len(moved):,} reported figures")
    lines = [f"A finer run ({key} {value:g}) agrees {agreement}. {count} moved by more than {100 * AGREEMENT:g} %."]
    if fine.failure:
        lines.append(f"The finer run ended early. {fine.failure}")
    if cause in ("error", "both"):
        remedy = f"Set run.{key} = {value:g}, and verify again."
        if key == "tolerance" and value > result.model.run.tolerance / _SHORTER:
            remedy = f"Set run.max_step = {found['finer']['max_step']:g}, and verify again."
        lines.append(f"The {'difference' if cause == 'error' else 'early parting'} is this run's error. {remedy}")
    if cause in ("chaos", "both"):
        shows = "" if horizon is None else f", and shows by {horizon:.3g} s"
        lines.append(
            f"The motion is chaotic: a tiny nudge at the start grows exponentially{shows}. "
            "A finer setting only puts the parting off, so beyond it trust averages and not single values."
        )
    if moved and cause is None:
        lines.append("The counts differ only by impacts too faint to matter, as at the end of a bounce.")
    return "\n".join(lines)


class _Repeats:
    """Runs of one model from one start, all sampled at the same times."""

    def __init__(self, result: Result, start: State | None, stop_after: Any, progress: Any) -> None:
        self._start, self._stop_after, self._progress = start, stop_after, progress
        self._until, span = result.end_time, result.end_time - result.start_time
        if stop_after or (result.failure and not result.failure.startswith(CUT_SHORT)):
            # A count of impacts or a jam ends each run in its own time.
            self._until = min(result.model.run.until or 0.0, result.end_time + (span or math.inf))
        self.model = result.model.updated(dict.fromkeys(("run.samples", "run.sample_interval", "run.record")))
        self._sampling: dict[str, float] = {}
        usable = len(result.times) in _USABLE_SAMPLES and result.model.run.record == ("*",)
        self.sampled = result if usable else self.run("sampling", {})
        self._sampling = {"sample_interval": self.sampled._recording.sample_interval}

    def run(self, label: str, settings: dict[str, float], start: State | None = None) -> Result:
        keys = {"until": self._until, **self._sampling, **settings}
        simulation = Simulation(self.model, keys, start or self._start, self._stop_after)
        with closing(Progress(label)) as bar:
            show = self._progress if callable(self._progress) else bar if self._progress else lambda _: None
            result, error = simulation.finish(show)
        if isinstance(error, Interrupted):
            raise KeyboardInterrupt
        return result

    def nudged_start(self, yardstick: Yardstick, duration: float) -> State:
        start = self._start or Simulation(self.model, {"until": 0.0, "samples": 0}).result().state
        scales = np.array([yardstick.pose_scales(body) for body in start.bodies])
        nudge = np.random.default_rng(0).uniform(-1, 1, scales.shape) * scales * _NUDGE / duration
        nudged = start._replace(velocities=start.velocities + nudge)
        if carried := carried_by(start):
            nudged = EndState(*nudged)
            nudged.carried = carried
        return nudged


def _chaos(repeats: _Repeats, fine: Result, finer: dict[str, float], yardstick: Yardstick) -> tuple[bool, float | None]:
    """Whether a tiny nudge grows exponentially at the finer setting, and when it has parted the runs."""
    duration, seed = fine.end_time - fine.start_time, _NUDGE
    if not duration:
        return False, None
    if "step" in finer and any(fine.impact_counts.values()):
        # Impacts snap to the steps, which hides a nudge or magnifies it. So the steps are shifted too.
        seed, finer = max(seed, finer["step"] * yardstick.pace), {"step": 1.01 * finer["step"]}
    nudged = repeats.run("looking for chaos", finer, repeats.nudged_start(yardstick, duration))
    distances = yardstick.distances(fine, nudged)
    if not _is_chaotic(distances, seed):
        return False, None
    parted = np.flatnonzero(distances > max(AGREEMENT, 30 * seed))
    return True, float(fine.times[parted[0]]) if len(parted) else None


def verify(
    result: Result,
    *,
    start: Result | State | None = None,
    stop_after: tuple[str, int] | None = None,
    progress: bool | Callable[[float], None] = True,
) -> Verification:
    """Repeat a run much more finely. Say until when the two agree, which reported figures moved, and why.

    `start` and `stop_after` are those that `simulate` was given, if any.
    """
    if not isinstance(result, Result):
        raise ModelError(f"verify needs a Result, not {shown(result)}; give it what mechsim.simulate returns")
    elsewhere = ModelError(
        f"the run began from another state, at {result.start_time:g} s, which it does not hold; "
        "give verify the same start, or --verify to the command that continues the run"
    )
    state = state_of(start)
    if getattr(state, "time", 0.0) != result.start_time:
        raise elsewhere
    repeats, finer = _Repeats(result, state, stop_after, progress), _finer(result)
    fine = repeats.run("verifying", finer)
    yardstick = Yardstick(fine, repeats.sampled)
    if yardstick.start_apart(result, fine):
        raise elsewhere
    until, moved = min(yardstick.agreed_until(repeats.sampled, fine), result.end_time), yardstick.moved(result, fine)
    cause: Cause | None = None
    horizon = None
    if until < result.end_time or not all(figure.faint for figure in moved.values()):
        chaotic, horizon = _chaos(repeats, fine, finer, yardstick)
        early = until - result.start_time < 0.3 * ((horizon or fine.end_time) - result.start_time)
        early &= horizon is None or horizon > fine.times[:10][-1]  # or the samples are too far apart to tell
        cause = "error" if not chaotic else "both" if early else "chaos"
    found: dict[str, Any] = {"until": until, "moved": moved, "cause": cause, "horizon": horizon, "finer": finer}
    return Verification(**found, verdict=_verdict(result, fine, found))
