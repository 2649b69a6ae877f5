"""Moves bodies, as their joints allow, until the contacts that ask for it just touch.

Each round measures the gaps, and takes one least step of Newton's method on them and the joints together.
"""

from __future__ import annotations

import cmath
from collections.abc import Mapping, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from mechsim.errors import ModelError, Problem, shown
from mechsim.model.assembly.closing import Holds
from mechsim.model.assembly.closure import ACROSS, Closure, Row, groups
from mechsim.model.assembly.ties import Tie, in_frame, in_world
from mechsim.model.joints import CoordinateJoint
from mechsim.model.pairing import NameIndex
from mechsim.model.separation import separation
from mechsim.model.shapes import Hole, Plane, Shape
from mechsim.model.values import GROUND, Pose
from mechsim.wording import quantity

MAX_SEATED_PAIRS = 10_000  # of shapes, in one contact
_MOST_ROUNDS = 200
_DAMPING = 1e-12
_PATIENCE = 12  # rounds without coming nearer


class Seat(NamedTuple):
    contact: str
    pairs: list[tuple[str, str]]  # of shapes


class _Gap(NamedTuple):
    gap: float
    shapes: tuple[str, str]
    row: Row


def seat_of(name: str, between: tuple[str, str], shapes: Mapping[str, Shape], index: NameIndex) -> Seat:
    first, second = (index.find(pattern) for pattern in between)
    if len(first) * len(second) > MAX_SEATED_PAIRS:
        message = f"the contact pairs over {MAX_SEATED_PAIRS:,} shapes; seat a contact of its own for those that touch"
        raise ModelError(Problem(message, f"contacts.{name}.seat"))
    pairs = {
        frozenset((one, other)): (one, other)
        for one in first
        for other in second
        if shapes[one].body != shapes[other].body
        and not (isinstance(shapes[one], Plane | Hole) and isinstance(shapes[other], Plane | Hole))
    }
    if not pairs:
        raise ModelError(Problem("the contact pairs no shapes that can touch; remove it", f"contacts.{name}.seat"))
    return Seat(name, list(pairs.values()))


class Seating:
    """`centres` are the bodies' centres of mass in their frames, from which the shapes are measured."""

    def __init__(
        self, shapes: Mapping[str, Shape], centres: Mapping[str, complex], sizes: Mapping[str, float], holds: Holds
    ) -> None:
        self._shapes, self._centres, self._sizes, self._holds = shapes, centres, sizes, holds

    def _gap(self, contact: str, pair: tuple[str, str], poses: Mapping[str, Pose]) -> _Gap:
        def centred(body: str) -> Pose:
            centre = in_world(poses[body], self._centres.get(body, 0j))
            return centre.real, centre.imag, poses[body][2]

        first, second = (self._shapes[name] for name in pair)
        a, b = first.body, second.body
        gap, point, normal = separation(first, centred(a), second, centred(b))
        on_a, on_b = in_frame(poses[a], point), in_frame(poses[b], point + gap * normal)
        return _Gap(gap, pair, Row(contact, ACROSS, a, b, on_a, on_b, normal * cmath.rect(1, -poses[a][2])))

    def _gaps(self, seat: Seat, poses: Mapping[str, Pose]) -> list[_Gap]:
        """Those that must become zero: the overlaps, or else the nearest."""
        gaps = [self._gap(seat.contact, pair, poses) for pair in seat.pairs]
        return [gap for gap in gaps if gap.gap < 0] or [min(gaps, key=lambda gap: gap.gap)]

    def _tried(
        self, seats: Sequence[Seat], joints: list[Row], holds: Holds, start: Mapping[str, Pose]
    ) -> dict[str, Pose] | _Gap:
        """The seated poses, or else the worst gap when they came nearest."""
        poses, before = dict(start), list[_Gap]()
        best, nearest, waited = np.inf, None, 0
        for _ in range(_MOST_ROUNDS):
            gaps = [gap for seat in seats for gap in self._gaps(seat, poses)]
            rows = [*joints, *(gap.row for gap in gaps)]
            closure = Closure(rows, self._sizes, holds, list(poses))
            now = closure.poses_from(poses)
            misses, jacobian = closure.misses(now)
            miss = float(np.abs(misses).max())
            if closure.is_closed(now, misses) and (miss <= 4 * closure.rounding(now) or miss > best / 2):
                return poses
            waited = 0 if miss < 0.999 * best else waited + 1
            if miss < best or nearest is None:
                best, nearest = miss, max(gaps, key=lambda gap: abs(gap.gap))
            if waited > _PATIENCE:
                break
            moved = closure.moved(now, closure.least(jacobian, -misses, _DAMPING))
            if flanks := _opposing(before, gaps):  # in a notch, leaving one flank means entering the other
                entered = Closure(flanks, self._sizes, holds, list(poses)).misses(moved)[0] < 0
                both = Closure([*rows, *compress(flanks, entered)], self._sizes, holds, list(poses))
                misses, jacobian = both.misses(now)
                moved = both.moved(now, both.least(jacobian, -misses, _DAMPING))
            before = gaps
            if joints:
                moved = Closure(joints, self._sizes, holds, list(poses)).closed(moved)[0]
            poses = dict(zip(closure.bodies, map(tuple, moved.tolist()), strict=True))
        assert nearest is not None
        return nearest

    def _seat_group(self, seats: Sequence[Seat], ties: Sequence[Tie], poses: dict[str, Pose]) -> None:
        """A drive keeps its phase, and a loose body its angle, unless the contacts cannot be seated so."""
        joints = [row for tie in ties for row in tie.rows()]
        joined = dict.fromkeys([GROUND, *(body for tie in ties for body in tie.joint.bodies)])
        loose = [b for seat in seats for pair in seat.pairs for b in self._bodies(pair) if b not in joined]
        start = {body: poses[body] for body in (*joined, *loose)}
        driven = [t for t in ties if isinstance(t.joint, CoordinateJoint) and t.joint._holds_coordinate()]
        drives = [tie.coordinate_row(poses) for tie in driven]
        upright = {**self._holds, **{body: (*self._holds.get(body, ()), "angle") for body in loose}}
        attempts = [(joints + drives, upright)] * bool(loose) + [(joints + drives, self._holds)] * bool(drives)
        for rows, holds in (*attempts, (joints, self._holds)):
            if isinstance(outcome := self._tried(seats, rows, holds, start), dict):
                poses |= outcome
                return
        assert isinstance(outcome, _Gap)
        state = f"stay {quantity(outcome.gap, 'm')} apart"
        if outcome.gap < 0:
            state = f"still overlap by {quantity(-outcome.gap, 'm')}"
        message = (
            f"the contact cannot be seated: {shown(outcome.shapes[0])} and {shown(outcome.shapes[1])} {state} "
            "where the joints and holds let them come nearest to touching; check the sizes, or start them closer"
        )
        raise ModelError(Problem(message, f"contacts.{outcome.row.owner}.seat"))

    def _bodies(self, pair: tuple[str, str]) -> tuple[str, str]:
        return self._shapes[pair[0]].body, self._shapes[pair[1]].body

    def seat(self, seats: Sequence[Seat], ties: Sequence[Tie], poses: dict[str, Pose]) -> None:
        """Changes the poses, in which the joints are closed."""
        links: list[tuple[tuple[str, str], Seat | Tie]] = [(tie.joint.bodies, tie) for tie in ties if tie.rows()]
        for seat in seats:
            moving = [body for pair in seat.pairs for body in self._bodies(pair) if body != GROUND]
            links += [((moving[0], body), seat) for body in dict.fromkeys(moving)]
        for group in groups([bodies for bodies, _ in links]):
            members = [links[k][1] for k in group]
            if own := {member.contact: member for member in members if isinstance(member, Seat)}:
                self._seat_group(list(own.values()), [member for member in members if isinstance(member, Tie)], poses)


def _opposing(before: Sequence[_Gap], now: Sequence[_Gap]) -> list[Row]:
    """The rows of the round before that pushed the same bodies the other way."""
    directions = {(gap.row.owner, gap.row.a, gap.row.b): gap.row.direction for gap in now}
    rows = (gap.row for gap in before if gap.gap < 0)
    return [row for row in rows if (row.direction.conjugate() * directions.get((row.owner, row.a, row.b), 0j)).real < 0]
