"""Poses at any time, from evenly spaced samples and the exact times of the impacts.

Between two samples the pose is the cubic with their positions and velocities. Where impacts fall between them, the
earlier sample is carried forward to the first impact and the later one back to the last, so the corner stays sharp.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mechsim.errors import ModelError, shown
from mechsim.model import Model
from mechsim.model.bodies import ACCELERATION, POSE, VELOCITY
from mechsim.model.values import GROUND
from mechsim.results.result import Result
from mechsim.viz.parts import Array

_SIGNALS = (POSE, VELOCITY, ACCELERATION)


class Knots(NamedTuple):
    """Poses and velocities, each of shape (times, bodies, 3). A time is given twice where the velocity jumps."""

    times: Array
    poses: Array
    velocities: Array

    def at(self, times: Array) -> Array:
        last = len(self.times) - 1
        before = np.clip(np.searchsorted(self.times, times, side="right") - 1, 0, last)
        after = np.minimum(before + 1, last)
        span = (self.times[after] - self.times[before])[:, None, None]
        s = np.clip((times - self.times[before])[:, None, None] / np.where(span > 0, span, np.inf), 0, 1)
        bend = span * s * (1 - s) * ((1 - s) * self.velocities[before] - s * self.velocities[after])
        return np.asarray(self.poses[before] + s * s * (3 - 2 * s) * (self.poses[after] - self.poses[before]) + bend)


def start_poses(model: Model) -> Array:
    """A row of x, y and angle for each body, and a last one for the ground."""
    return np.array([model._pose(body) for body in (*model.bodies, GROUND)])


def require_result(result: object, picture: str) -> None:
    if not isinstance(result, Result):
        raise ModelError(f"{picture} needs a Result, not a {type(result).__name__}; make one with mechsim.simulate")


class Motion:
    def __init__(self, result: Result) -> None:
        model = result.model
        self._result, self._bodies = result, list(model.bodies)
        self.start, self.end = result.start_time, result.end_time
        if self.end > self.start:
            if model.run.samples < 2 and model.run.sample_interval is None:
                raise ModelError(
                    f"run.samples: {model.run.samples} leaves no motion to show; remove the key and run again"
                )
            for name in (f"bodies.{body}.{signal}" for body in self._bodies for signal in POSE | VELOCITY):
                if name not in result:
                    raise ModelError(
                        f'run.record: showing the motion needs {shown(name)}; add "bodies.*" and run again'
                    )
        earlier = result.times[result.times < self.end - 1e-9 * (self.end - self.start)]
        self.times: Array = np.append(earlier, self.end)  # the final state closes a run that stopped between samples
        self._impacts = np.unique(result.impact_points["time"])
        # A sample inside a compliant pulse, or a step of time-stepping, has an acceleration that does not last.
        self._lasting = model.run.method == "events" and not any(one.compliant for one in model.contacts.values())

    def _sampled(self, order: int, index: NDArray[np.intp], bodies: list[int]) -> Array:
        result, values = self._result, np.zeros((len(index), len(bodies), 3))
        final = index == len(self.times) - 1
        inside = index[~final]
        for i, body in enumerate(bodies if order < 2 or self._lasting else ()):
            for k, signal in enumerate(_SIGNALS[order] if body >= 0 else ()):
                if (name := f"bodies.{self._bodies[body]}.{signal}") in result:
                    values[~final, i, k] = result[name][inside]
                values[final, i, k] = result.final(name)
        return np.nan_to_num(values, posinf=0.0, neginf=0.0)

    def intervals(self, times: ArrayLike) -> NDArray[np.intp]:
        """The number of the sample before each time."""
        return np.clip(np.searchsorted(self.times, np.asarray(times), side="right") - 1, 0, max(len(self.times) - 2, 0))

    def knots(self, intervals: NDArray[np.intp], bodies: list[int] | None = None) -> Knots:
        """The motion over these intervals between samples, which are in rising order."""
        bodies = bodies or [*range(len(self._bodies)), -1]
        following = np.minimum(intervals + 1, len(self.times) - 1)
        t0, t1 = self.times[intervals], self.times[following]
        (p0, p1), (v0, v1), (a0, a1) = (
            np.split(self._sampled(order, np.concatenate([intervals, following]), bodies), 2) for order in range(3)
        )
        margin = 1e-9 * (t1 - t0)  # a sample at an impact may show either side of it
        first, last = np.searchsorted(self._impacts, t0 - margin), np.searchsorted(self._impacts, t1 + margin) - 1
        struck, impacts = last >= first, np.append(self._impacts, 0.0)
        ta, tb = np.clip(impacts[first], t0, t1), np.clip(impacts[last], t0, t1)
        ahead, between, back = (span[:, None, None] for span in (ta - t0, tb - ta, t1 - tb))
        pa, va = p0 + ahead * (v0 + a0 * ahead / 2), v0 + a0 * ahead
        pb, vb = p1 - back * (v1 - a1 * back / 2), v1 - a1 * back
        # At a single impact the two sides must meet; the nearer sample is the better guide.
        share = ahead**3 / np.maximum(ahead**3 + back**3, 1e-300)
        meeting, single = pa + share * (pb - pa), between <= margin[:, None, None]
        pa, pb = np.where(single, meeting, pa), np.where(single, meeting, pb)
        mean = (pb - pa) / np.where(single, 1.0, between)
        several, always = struck & ~single[:, 0, 0], np.ones_like(struck)
        joined = np.append(intervals[1:] == following[:-1], False) & ~struck
        keep = np.stack([always, struck, several, several, struck, ~joined], axis=1)
        columns = ((t0, ta, ta, tb, tb, t1), (p0, pa, pa, pb, pb, p1), (v0, va, mean, mean, vb, v1))
        return Knots(*(np.stack(column, axis=1)[keep] for column in columns))

    def poses(self, times: ArrayLike, bodies: list[int] | None = None) -> Array:
        """Of shape (times, bodies, 3): x, y and angle. Unless `bodies` are chosen, all of them and then the ground."""
        wanted = np.asarray(times, dtype=float)
        batches = np.array_split(wanted, 1 + len(wanted) * len(bodies or self._bodies) // 100_000)
        return np.concatenate(
            [self.knots(np.unique(self.intervals(batch)), bodies).at(batch) for batch in batches if len(batch)]
        )

    def glimpses(self, start: float, end: float) -> Array:
        """Enough poses over a stretch to see where the bodies go."""
        return self.poses(np.linspace(start, end, int(np.clip(100_000 // (len(self._bodies) + 1), 8, 241))))
