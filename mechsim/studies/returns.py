"""Watches a run for the moments when it nearly repeats itself. They are the first guesses at an orbit."""

from dataclasses import dataclass

import numpy as np

from mechsim.model.bodies import POSE, VELOCITY
from mechsim.results.result import Result
from mechsim.studies.common import Array
from mechsim.studies.shooting import Guess
from mechsim.studies.symmetry import Symmetry

MOTION = (*POSE, *VELOCITY)
SAMPLES_A_CYCLE = 48
_STILL = 1e-7


@dataclass(frozen=True)
class Return:
    guess: Guess
    cycles: int
    error: float  # as a share of the motion's size


def sampled_motion(result: Result) -> Array:
    columns = [[result[f"bodies.{body}.{name}"] for name in MOTION] for body in result.model.bodies]
    return np.moveaxis(np.array(columns), -1, 0)


class Watch:
    """With a `period`, the run must have been sampled SAMPLES_A_CYCLE times in each."""

    def __init__(self, result: Result, symmetry: Symmetry, period: float | None, most_cycles: int) -> None:
        self.result, self.symmetry, self.period, self.most_cycles = result, symmetry, period, most_cycles
        self.times, self.motions = result.times, sampled_motion(result)
        self._arms = np.ones((len(symmetry.radii), 6))
        self._arms[:, 2] = self._arms[:, 5] = symmetry.radii
        self._fastest = float(np.abs(self.motions * self._arms)[..., 3:].max())
        events = np.concatenate([[-np.inf], result.events["time"], [np.inf]])
        following = np.searchsorted(events, self.times)
        self._calm = np.minimum(events[following] - self.times, self.times - events[following - 1])

    def _offsets(self, index: int, count: int) -> tuple[Array, Array] | None:
        """The samples from one on, as shares of their own range; None if nothing changes."""
        offsets = self.symmetry.offset(self.motions[index : index + count], self.motions[index]) * self._arms
        length, speed = float(np.abs(offsets[..., :3]).max()), float(np.abs(offsets[..., 3:]).max())
        duration = self.times[-1] - self.times[0]
        if speed <= _STILL * self._fastest and length <= _STILL * self._fastest * duration and not self.period:
            return None
        speed = max(speed, 1e-3 * self._fastest) or 1.0
        sizes = np.repeat([max(length, 1e-2 * speed * (self.times[1] - self.times[0])), speed], 3)
        return (offsets / sizes).reshape(len(offsets), -1), sizes / self._arms

    def is_steady(self) -> bool:
        """Whether the run has ended at rest, or in motion at a constant rate."""
        return self._offsets(len(self.times) * 9 // 10, len(self.times)) is None

    def _nearest(self, offsets: Array) -> list[tuple[float, float]]:
        """The places, counted in samples, where the path passes nearest to its start, and how near."""
        starts, chords = offsets[:-1], np.diff(offsets, axis=0)
        along = np.clip(-(starts * chords).sum(1) / np.maximum((chords**2).sum(1), 1e-300), 0, 1)
        # A jump at an impact is no part of the path.
        along = np.where(np.abs(chords).max(1) > 0.25, 0.0, along)
        distances = np.linalg.norm(starts + along[:, None] * chords, axis=1)
        near = distances < 0.4 * np.maximum.accumulate(distances)
        edges = np.flatnonzero(np.diff(near, prepend=False))[: 2 * self.most_cycles]
        best = [int(a + np.argmin(distances[a:b])) for a, b in zip(edges[::2], edges[1::2], strict=False)]
        return [(index + along[index], distances[index]) for index in best]

    def _returns(self, index: int) -> list[Return]:
        count = SAMPLES_A_CYCLE * self.most_cycles + 1 if self.period else len(self.times) // 2
        if (found := self._offsets(index, count)) is None:
            return []
        offsets, scale = found
        if self.period:
            errors = np.linalg.norm(offsets[SAMPLES_A_CYCLE::SAMPLES_A_CYCLE], axis=1)
            spans = [(cycles * self.period, error) for cycles, error in enumerate(errors, 1)]
        else:
            spans = [(place * (self.times[1] - self.times[0]), error) for place, error in self._nearest(offsets)]
        return [
            Return(Guess(float(self.times[index]), self.motions[index], float(span), scale), cycles, float(error))
            for cycles, (span, error) in enumerate(spans, 1)
        ]

    def returns_after(self, share: float) -> list[Return]:
        """The returns to a moment soon after this share of the run, chosen to lie far from any event."""
        index = int(share * len(self.times))
        if self.period:
            reach = SAMPLES_A_CYCLE
        else:  # as far as the next few events
            later = np.unique(self.result.events["time"])
            later = later[later > self.times[index]][:12]
            reach = int(np.searchsorted(self.times, later[-1])) - index + 1 if len(later) else 1
            reach = min(reach, len(self.times) // 8)
        calm = self._calm[index : index + reach]
        return self._returns(index + int(np.argmax(calm >= 0.9 * calm.max())))
