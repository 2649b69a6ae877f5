"""The motion of every body at one instant."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

POSE, VELOCITY = ("x", "y", "angle"), ("vx", "vy", "angular_velocity")  # a body's signals, in a state's order


class State(NamedTuple):
    """Where a run ended, or may start. Rows follow `bodies`: x, y and angle, and their rates."""

    time: float
    bodies: tuple[str, ...]
    positions: NDArray[np.float64]
    velocities: NDArray[np.float64]
