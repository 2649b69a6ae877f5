"""The pymunk classes that `to_pymunk` extends."""

from collections.abc import Callable

import pymunk


class Rail(pymunk.PinJoint):
    """A straight guide, as a rod so long that its end moves in a line.

    A GrooveJoint solves for a pivot's impulse and keeps the part across the groove. Unless the groove runs through
    both centres of mass, sliding then leaks across it, and no shorter step cures that.
    """


class NamedSpace(pymunk.Space):
    """A Space that knows its bodies and points by name, and what was left out of it."""

    def __init__(self, threaded: bool = False) -> None:
        super().__init__(threaded)
        self.named_bodies: dict[str, pymunk.Body] = {}
        self.named_points: dict[str, tuple[pymunk.Body, pymunk.Vec2d]] = {}  # each in its body's frame
        self.notices: list[str] = []


class ForcedSpace(NamedSpace):
    """pymunk forgets forces after each step and has no clock, so this one applies them and sets the drives anew."""

    def __init__(self, threaded: bool = False) -> None:
        super().__init__(threaded)
        self.time = 0.0
        self.actions: list[Callable[[float, float], None]] = []  # each is given the time and the step

    def step(self, dt: float) -> None:
        if dt > 0:
            for action in self.actions:
                action(self.time, dt)
        super().step(dt)
        self.time += dt
