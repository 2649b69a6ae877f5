"""Plane vectors, and turning them between a body's frame and the world."""

import math

from mechsim.kernel.data.kinematics import Frame
from mechsim.kernel.linalg.circle import cos_sin
from mechsim.kernel.runtime.language import routine


@routine
def norm(x: float, y: float) -> float:
    return math.sqrt(x * x + y * y)


@routine
def orient(frame: Frame) -> None:
    if frame.oriented:
        frame.cos, frame.sin = cos_sin(frame.angle)


@routine
def turned(frame: Frame, x: float, y: float) -> tuple[float, float]:
    """A vector of the body's frame, in the world's."""
    return frame.cos * x - frame.sin * y, frame.sin * x + frame.cos * y


@routine
def unturned(frame: Frame, x: float, y: float) -> tuple[float, float]:
    return frame.cos * x + frame.sin * y, frame.cos * y - frame.sin * x
