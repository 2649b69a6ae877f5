"""The equations that tie bodies together, and the least movement that meets them.

With poses q scaled so that a body's turn counts as the travel of its rim, each step solves J dq = -r with the least
|dq|, damped as by Levenberg and Marquardt:  dq = -J' (J J' + damping I)^-1 r.
"""

from __future__ import annotations

import copy
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mechsim.model.values import GROUND, Pose

Array = NDArray[np.float64]
ALONG, ACROSS, APART, TURN = range(4)

CLOSED = 1e-11  # of the size: the largest gap that counts as none
_ROUNDING = 4e-16  # of the coordinates
_LEAST_DAMPING = 1e-14  # lets rows repeat one another
_LONGEST_TURN = 0.3  # rad in one step, so that the nearest branch is not jumped over
MOST_STEPS = 300
_MOST_DENSE = 200  # rows


class Row(NamedTuple):
    """One equation between the point `on_a` of the body `a` and `on_b` of `b`, whose value must be `target`.

    ALONG:   (B - A) . direction, with the direction fixed in the world
    ACROSS:  the same, with the direction fixed in a
    APART:   |B - A|
    TURN:    (angle_b - angle_c) - ratio (angle_a - angle_c), where c carries two wheels
    """

    owner: str
    kind: int
    a: str
    b: str
    on_a: complex = 0j
    on_b: complex = 0j
    direction: complex = 0j
    target: float = 0.0
    ratio: float = 1.0
    c: str = GROUND


def groups(pairs: Sequence[tuple[str, str]]) -> Iterator[list[int]]:
    """The places of the pairs, in sets that share no moving body."""
    leaders: dict[str, str] = {}

    def leader(body: str) -> str:
        while (above := leaders.setdefault(body, body)) != body:
            leaders[body] = body = leaders[above]
        return body

    for a, b in pairs:
        if GROUND not in (a, b):
            leaders[leader(a)] = leader(b)
    found: dict[str, list[int]] = {}
    for place, (a, b) in enumerate(pairs):
        found.setdefault(leader(b if a == GROUND else a), []).append(place)
    yield from found.values()


class Closure:
    """Poses are arrays with a row of x, y and angle for each of `bodies`, of which the first is the ground."""

    def __init__(
        self,
        rows: Sequence[Row],
        sizes: Mapping[str, float],
        holds: Mapping[str, Collection[str]],
        bodies: Sequence[str] = (),
    ) -> None:
        self.rows = rows
        self.bodies = list(dict.fromkeys([GROUND, *bodies, *(body for row in rows for body in (row.a, row.b, row.c))]))
        index = {body: k for k, body in enumerate(self.bodies)}
        self._a, self._b, self._c = (np.array([index[getattr(row, end)] for row in rows], int) for end in "abc")
        self._kind, self._on_a, self._on_b, self._direction, self.targets, self._ratio = (
            np.array([getattr(row, key) for row in rows])
            for key in ("kind", "on_a", "on_b", "direction", "target", "ratio")
        )
        self.size = max(sizes[body] for body in self.bodies[1:])
        self.scales = np.array([(1.0, 1.0, sizes.get(body, 1.0)) for body in self.bodies])
        free = [[body != GROUND and key not in holds.get(body, ()) for key in ("x", "y", "angle")] for body in index]
        self.freedom = np.array(free) / self.scales
        self.weights = np.where(self._kind == TURN, self.size, 1.0)
        ends = (3 * body + k for body in (self._a, self._b) for k in range(3))
        self._columns = np.column_stack([*ends, 3 * self._c + 2])

    def poses_from(self, poses: Mapping[str, Pose]) -> Array:
        return np.array([poses[body] for body in self.bodies], float)

    def misses(self, poses: Array) -> tuple[Array, Any]:
        """Each row's miss as a length, and their Jacobian in the scaled poses."""
        kind, places, angles = self._kind, poses[:, 0] + 1j * poses[:, 1], poses[:, 2]
        turn_a = np.exp(1j * angles[self._a])
        arm_a, arm_b = self._on_a * turn_a, self._on_b * np.exp(1j * angles[self._b])
        between = places[self._b] + arm_b - places[self._a] - arm_a
        direction = np.where(kind == APART, np.exp(1j * np.angle(between)), self._direction)
        direction = np.where(kind == ACROSS, direction * turn_a, direction)
        turning, seen = kind == TURN, between * direction.conj()
        twist = angles[self._b] - self._ratio * angles[self._a] + (self._ratio - 1) * angles[self._c]
        by_a = (arm_a * direction.conj()).imag + (kind == ACROSS) * seen.imag - turning * self._ratio
        by_b = turning - (arm_b * direction.conj()).imag
        x, y = direction.real, direction.imag
        slopes = np.column_stack([-x, -y, by_a, x, y, by_b, turning * (self._ratio - 1)])
        slopes *= self.weights[:, None] * self.freedom.ravel()[self._columns]
        return self.weights * (np.where(turning, twist, seen.real) - self.targets), self._matrix(slopes)

    def _matrix(self, slopes: Array) -> Any:
        count, width = len(slopes), self.freedom.size
        rows = np.repeat(np.arange(count), slopes.shape[1])
        if count <= _MOST_DENSE and width <= 3 * _MOST_DENSE:
            return np.bincount(rows * width + self._columns.ravel(), slopes.ravel(), count * width).reshape(count, -1)
        from scipy.sparse import csr_matrix

        return csr_matrix((slopes.ravel(), (rows, self._columns.ravel())), (count, width))

    def least(self, jacobian: Any, change: Array, damping: float = _LEAST_DAMPING) -> Array:
        """The least scaled movement that changes the rows by so much."""
        square = jacobian @ jacobian.T
        damping *= max(1.0, float(square.diagonal().max(initial=0.0)))
        if isinstance(square, np.ndarray):
            return np.asarray(jacobian.T @ np.linalg.solve(square + damping * np.eye(len(change)), change))
        from scipy.sparse import identity
        from scipy.sparse.linalg import splu

        return np.asarray(jacobian.T @ splu((square + damping * identity(len(change))).tocsc()).solve(change))

    def moved(self, poses: Array, movement: Array) -> Array:
        """By a scaled movement, which is cut short if it would turn a body far."""
        step = movement.reshape(-1, 3) * self.freedom
        return np.asarray(poses + step * (_LONGEST_TURN / max(np.abs(step[:, 2]).max(), _LONGEST_TURN)))

    def rounding(self, poses: Array) -> float:
        return _ROUNDING * float(np.abs(poses * self.scales).max() + self.size)

    def is_closed(self, poses: Array, misses: Array) -> bool:
        return bool(np.abs(misses).max(initial=0.0) <= CLOSED * self.size + 16 * self.rounding(poses))

    def closed(self, poses: Array, steps: int = MOST_STEPS) -> tuple[Array, Array]:
        """Poses that meet the rows, or that miss them least, and the misses."""
        (misses, jacobian), damping = self.misses(poses), _LEAST_DAMPING
        for _ in range(steps):
            if np.abs(misses).max(initial=0.0) <= self.rounding(poses) or damping > 1e3:
                break
            tried = self.moved(poses, self.least(jacobian, -misses, damping))
            new_misses, new_jacobian = self.misses(tried)
            gain = 1 - (new_misses @ new_misses) / (misses @ misses)
            if gain > 0:
                poses, misses, jacobian, damping = tried, new_misses, new_jacobian, max(damping / 10, _LEAST_DAMPING)
            else:
                damping *= 100 if damping < 1e-6 else 4
            if 0 < gain < 1e-10 or (gain < 0.1 and self.is_closed(poses, misses)):
                break
        return poses, misses

    def stiffened(self) -> Closure:
        """The same rows, met by shifting the bodies rather than by turning them."""
        stiff = copy.copy(self)
        stiff.freedom = self.freedom / (1, 1, 10 * len(self.bodies))
        return stiff

    def distance(self, poses: Array, others: Array) -> float:
        return float(np.linalg.norm((poses - others) * self.scales))

    def nearest(self, poses: Array, guess: Array) -> Array:
        """From closed poses, along whatever freedom the rows leave, to those nearest the guess."""
        share = 1.0
        for _ in range(100 if len(self.rows) <= _MOST_DENSE else 20):
            back, jacobian = ((guess - poses) * self.scales).ravel(), self.misses(poses)[1]
            back -= self.least(jacobian, jacobian @ back)
            if share * np.abs(back).max() <= 1e-8 * self.size:
                break
            tried, misses = self.closed(self.moved(poses, share * back), 15)
            if self.is_closed(tried, misses) and self.distance(tried, guess) < self.distance(poses, guess):
                poses, share = tried, min(1.0, 2 * share)
            else:
                share /= 4
        return poses
