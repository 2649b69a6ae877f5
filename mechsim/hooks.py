"""What users' own force laws and impact laws are given, and what they give back. All of it is in world axes and SI."""

from collections.abc import Mapping
from typing import NamedTuple

from mechsim.model.values import Point


class Frame(NamedTuple):
    """A point of a body: where it is and how it moves, with that body's angle and spin."""

    position: Point
    angle: float
    velocity: Point
    angular_velocity: float


class Impact(NamedTuple):
    """A point of a contact that is about to strike. `normal` points from the first body into the second."""

    time: float
    name: str
    bodies: tuple[str, str]  # in the order of the contact's `between`
    point: Point
    normal: Point
    approach_speed: float
    slip_speed: float  # of the second body, along the normal turned left
    restitution: float
    friction: float
    frames: Mapping[str, Frame]  # every body's centre of mass, by name


class Impulse(NamedTuple):
    """An impulse `value` (N s) on the second body at the point `at`, and the opposite one on the first."""

    bodies: tuple[str, str]
    at: Point
    value: Point
