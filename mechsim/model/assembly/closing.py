"""Closes the joints of bodies in rough poses, or says which loop stays open and by how much."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from mechsim.errors import ModelError, Problem, shown
from mechsim.model.assembly.closure import MOST_STEPS, TURN, Array, Closure, Row, groups
from mechsim.model.values import GROUND, Pose
from mechsim.wording import quantity

Holds = Mapping[str, Collection[str]]

_SHAKES = (0.1, 0.1, 0.5, 0.5, 1.5, 1.5, 3.0, 3.0)  # rad: guesses that lie in line give no hint which way to fold
_MANY_GROUPS = 50  # more are first tried as one
_MANY_ROWS = 200  # more are given fewer steps, and shaken only twice
_MOST_NAMED = 12


def _listed(names: Sequence[str], joiner: str) -> str:
    return joiner.join(names if len(names) <= _MOST_NAMED else [*names[: _MOST_NAMED - 2], "...", names[-1]])


def _loop_through(opened: Row, strained: Sequence[Row]) -> tuple[list[str], list[str]]:
    """The bodies and joints of the shortest way round. Where there is none, something is held."""
    beside: dict[str, list[tuple[str, str]]] = {}
    for row in strained:
        if row.owner != opened.owner:
            beside.setdefault(row.a, []).append((row.b, row.owner))
            beside.setdefault(row.b, []).append((row.a, row.owner))
    reached, order = {opened.a: (opened.b, opened.owner)}, [opened.a]
    for body in order:
        for other, joint in beside.get(body, ()):
            if other not in reached:
                reached[other] = body, joint
                order.append(other)
    if opened.b not in reached:
        bodies = dict.fromkeys(body for row in strained for body in (row.a, row.b))
        return list(bodies), list(dict.fromkeys(row.owner for row in strained))
    steps = [(opened.b, reached[opened.b][1])]
    while (body := reached[steps[-1][0]][0]) != opened.b:
        steps.append((body, reached[body][1]))
    start = next((k for k, (body, _) in enumerate(steps) if body == GROUND), 0)
    steps = steps[start:] + steps[:start]
    return [body for body, _ in steps], [joint for _, joint in steps]


def _open_loop(closure: Closure, poses: Array, misses: Array, holds: Holds) -> Problem:
    """The misses are spread round the loop. With one joint made slack, they gather there as the gap."""
    worst = np.abs(misses).max()
    strained = [row for row, miss in zip(closure.rows, misses, strict=True) if abs(miss) > 1e-3 * worst]
    sizes: dict[str, float] = {}
    for row, miss in zip(closure.rows, misses.tolist(), strict=True):
        sizes[row.owner] = math.hypot(sizes.get(row.owner, 0.0), miss)
    most = max(sizes.values())
    opened = max(strained[::-1], key=lambda row: (sizes[row.owner] > 0.99 * most, GROUND not in (row.a, row.b)))
    own = np.array([row.owner == opened.owner for row in closure.rows])
    for _ in range(3):
        closure.weights = np.where(own, closure.weights / 10, closure.weights)
        poses, misses = closure.closed(poses)
    turning, gaps = np.array([row.kind == TURN for row in closure.rows]), misses / closure.weights
    gap, twist = (float(np.linalg.norm(gaps[own & (turning == kind)])) for kind in (False, True))
    left = quantity(gap, "m") if gap >= 1e-3 * twist * closure.size else f"{math.degrees(twist):.4g} deg"
    bodies, joints = _loop_through(opened, strained)
    held = [f"the {' and '.join(holds[body])} of {shown(body)}" for body in bodies if holds.get(body)]
    remedy = "check its lengths" + (f", or change or free {_listed(held, ', ')}" if held else "")
    return Problem(
        f"the loop {_listed(bodies, ' - ')} (joints {_listed(joints, ', ')}) cannot close: a gap of {left} "
        f"remains at {shown(opened.owner)}; {remedy}",
        f"joints.{opened.owner}",
    )


def _solved(closure: Closure, guess: Array, holds: Holds, shakes: Sequence[float]) -> Array:
    """Either the angles or the places may be the better part of a guess, so each is trusted in turn."""
    stiff, random = closure.stiffened(), np.random.default_rng(0)
    steps = MOST_STEPS if len(closure.rows) <= _MANY_ROWS else MOST_STEPS // 6
    tries = [stiff.closed(guess, steps), closure.closed(guess, steps)]
    for shake in () if any(closure.is_closed(*tried) for tried in tries) else shakes:
        turns = random.uniform(-shake, shake, guess.shape) * (0, 0, 1) * (closure.freedom > 0)
        tries.append(stiff.closed(guess + turns, steps))
    found: list[Array] = []
    for poses, misses in tries:
        if closure.is_closed(poses, misses) and all(
            closure.distance(poses, one) > 1e-6 * closure.size for one in found
        ):
            found.append(poses)
    if not found:
        raise ModelError(_open_loop(stiff, *min(tries, key=lambda tried: tried[1] @ tried[1]), holds))
    return min((closure.nearest(one, guess) for one in found), key=lambda one: closure.distance(one, guess))


def close_joints(rows: Sequence[Row], poses: dict[str, Pose], sizes: Mapping[str, float], holds: Holds) -> None:
    """Changes the poses. Bodies whose joints are all closed stay exactly as they are."""
    if not rows:
        return

    def close(some: Sequence[Row], shakes: Sequence[float]) -> None:
        closure = Closure(some, sizes, holds)
        solved = _solved(closure, closure.poses_from(poses), holds, shakes)
        poses.update(zip(closure.bodies, map(tuple, solved.tolist()), strict=True))

    whole = Closure(rows, sizes, holds)
    guess = whole.poses_from(poses)
    is_open = np.abs(whole.misses(guess)[0]) > 4 * whole.rounding(guess)
    sets = [[rows[k] for k in group] for group in groups([(row.a, row.b) for row in rows]) if is_open[group].any()]
    if len(sets) > _MANY_GROUPS:
        try:
            return close([row for some in sets for row in some], ())
        except ModelError:
            pass
    for some in sets:
        close(some, _SHAKES if len(some) <= _MANY_ROWS else _SHAKES[:2])
