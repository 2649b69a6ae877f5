"""Which of a machine's periodic orbits is meant, and where to start looking for it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from mechsim.results.result import Result
from mechsim.results.state import State
from mechsim.studies import common
from mechsim.studies.common import run_quietly
from mechsim.studies.drive_period import NoOrbit
from mechsim.studies.returns import SAMPLES_A_CYCLE, Return, Watch
from mechsim.studies.shooting import Guess, Shooter
from mechsim.studies.symmetry import Symmetry

_MOST_CYCLES = 16
_FIRST_CYCLES = 80  # each further look is four times as long
_LOOKS = 3
_MOST_VALUES = 4_000_000
_REPEATS = 5e-3  # a return this near, as a share of the motion's size, counts as a repeat
_NEAR = 0.5
_MOST_EFFORT = 1_500_000  # some ten seconds; counted, so that the answer is the same on any machine


class Search:
    def __init__(self, symmetry: Symmetry, period: float | None, cycles: int | None) -> None:
        self.symmetry, self.model, self.period, self.cycles = symmetry, symmetry.model, period, cycles
        self.shooter = Shooter(symmetry, timed=period is not None)
        self.settled: Return | None = None  # how the latest look ended, if it repeated
        self.nearest, self._step_rate = np.inf, 0.0

    def watch(self, start: State, duration: float) -> Watch:
        until, most = start.time + duration, _MOST_VALUES // (9 * len(start.bodies))
        if self.period:
            sampling = {"sample_interval": self.period / SAMPLES_A_CYCLE}
        else:
            self._step_rate = (
                self._step_rate or run_quietly(self.model, start=start, until=until).effort["steps"] / duration
            )
            sampling = {"samples": min(max(round(6 * self._step_rate * duration), 2000), most, 100_000)}
        result = run_quietly(self.model, start=start, until=until, record="bodies.*", **sampling)
        return Watch(result, self.symmetry, self.period, max(_MOST_CYCLES, self.cycles or 0))

    def run(self, guess: Guess, **settings: Any) -> Result:
        start = self.shooter.state(guess.time, guess.motion)
        return run_quietly(self.model, start=start, until=guess.time + guess.period, **settings)

    def _blows(self, guess: Guess) -> int:
        """The hard impacts in a period. Their number tells one kind of motion from another."""
        result = self.run(guess)
        return len(common.hard_impacts(result, common.hardest_contact(result)))

    def _closed(self, seed: Return) -> Return | None:
        """The orbit that a return leads to, with its least period."""
        if self.shooter.effort > _MOST_EFFORT and seed is not self.settled and seed.error:
            return None
        if (self.cycles and seed.cycles != self.cycles) or not (found := self.shooter.close(seed.guess)):
            return None
        for parts in range(seed.cycles, 1, -1):
            if seed.cycles % parts == 0 and np.abs(self.shooter.miss(found, found.period / parts)).max() < 1e-5:
                shorter = Guess(found.time, found.motion, found.period / parts, found.scale)
                return None if self.cycles else self._closed(Return(shorter, seed.cycles // parts, 0.0))
        return Return(found, seed.cycles, seed.error)

    def at_start(self, watch: Watch, or_beside: bool) -> Return | None:
        """The orbit that the model starts on, or the one of the same kind that it starts beside."""
        returns = watch.returns_after(0.0)
        for seed in [seed for seed in returns if seed.error < _REPEATS][:3]:
            if found := self._closed(seed):
                return found
        longest = self.settled.cycles if self.settled else 4
        seeds = [seed for seed in returns[:longest] if seed.error < 0.1 or seed.cycles == 1]
        for seed in seeds[:2] if or_beside else []:
            if (found := self._closed(seed)) and self._blows(found.guess) == self._blows(seed.guess):
                moved = self.symmetry.offset(found.guess.motion, seed.guess.motion) / seed.guess.scale
                # The run would reach a stable one by itself, if at all. A saddle only divides two other motions.
                largest = [*self.shooter.stability(found.guess).multipliers, 0.0][0]
                if np.abs(moved).max() < 2 * _NEAR and abs(largest) > 0.9 and (largest.real < 1 or largest.imag):
                    return found
        return None

    def note_end(self, watch: Watch) -> list[Return]:
        last = watch.returns_after(0.75)
        self.settled = next((seed for seed in last if seed.error < _REPEATS), None)
        return last

    def at_end(self, last: list[Return]) -> Return | None:
        """The orbit that the run has settled on or, if that has doubled, the one that it doubled from."""
        if (settled := self.settled) is None:
            return None
        for seed in last[: settled.cycles // 2]:
            doublings = settled.cycles / seed.cycles
            if doublings in (2, 4, 8, 16) and (found := self._closed(seed)):
                moved = self.symmetry.offset(found.guess.motion, seed.guess.motion) / seed.guess.scale
                alike = self._blows(found.guess) * doublings == self._blows(settled.guess)
                if alike and np.linalg.norm(moved) < 2 * seed.error:
                    return found
        return self._closed(settled)

    def anywhere(self, watch: Watch) -> Return | None:
        """The shortest orbit that the run passes near."""
        seeds = [seed for share in np.linspace(0, 0.75, 31) for seed in watch.returns_after(share)]
        seeds.sort(key=lambda seed: seed.error)
        self.nearest = min([self.nearest, *(seed.error for seed in seeds[:1])])
        for cycles in [self.cycles] if self.cycles else range(1, 9):
            tries = 8 if cycles in (1, self.cycles) else 2
            for seed in [seed for seed in seeds if seed.cycles == cycles and seed.error < 2 * _NEAR][:tries]:
                if found := self._closed(seed):
                    return found
        return None

    def looks(self, start: State, count: int) -> Iterator[Watch]:
        first = max(_FIRST_CYCLES, 5 * (self.cycles or 0))
        duration = first * self.period if self.period else self.model.run.until or 1.0
        for _ in range(count):
            watch = self.watch(start, duration)
            yield watch
            start, duration = watch.result.state, 4 * duration

    def find(self, start: State, from_start: bool, thorough: bool) -> Return:
        watches: list[Watch] = []
        for watch in self.looks(start, _LOOKS if thorough else _LOOKS - 1):
            last = self.note_end(watch)
            if from_start and not watches and (found := self.at_start(watch, thorough)):
                return found
            watches.append(watch)
            if watch.is_steady():
                break
            if found := self.at_end(last):
                return found
            if self.settled or watch.result.effort["steps"] > 200_000:
                break
        for watch in watches[::-1][:2] if thorough and not self._runs_down(watches[0]) else []:
            if found := self.anywhere(watch):
                return found
        raise NoOrbit(self._why_not(watches[-1]))

    def _runs_down(self, watch: Watch) -> bool:
        """Whether the machine loses energy that nothing, not even a fall, can make up for."""
        work = list(watch.result.ledger.values())
        falls = any(abs(np.dot(slide.vector, self.model.gravity)) > 1e-9 for slide in self.symmetry.slides)
        return not (falls or self.period) and sum(work) < 0 and max(work) < -1e-6 * sum(work)

    def _why_not(self, watch: Watch) -> str:
        result = watch.result
        if watch.is_steady():
            return (
                f"No periodic orbit: by t = {result.end_time:.4g} s the machine is at rest, or moves at a steady rate."
            )
        opening = f"No periodic orbit{f' of {self.cycles} cycles' if self.cycles else ''} was found"
        if self.settled and self.cycles and self.settled.cycles != self.cycles:
            return f"{opening}. The run itself repeats after {self.settled.cycles}; leave out --cycles to get that."
        if self._runs_down(watch):
            return f"{opening}: the machine is running down, as nothing makes up for its losses. Give it a drive."
        came = (
            f"it came no nearer to repeating than {self.nearest:.2g} of its size"
            if np.isfinite(self.nearest)
            else "it never came back towards an earlier state"
        )
        if self.shooter.effort > _MOST_EFFORT:
            opening += " before the search reached its limit of work"
        return (
            f"{opening}: up to t = {result.end_time:.4g} s {came}. The motion may be chaotic, drifting or still "
            "settling. Try --settle, --cycles, --period or --pitch, or look at `mechsim poincare`."
        )
