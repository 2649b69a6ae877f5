"""The motion of every body at one instant."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class State(NamedTuple):
    """Where a run ended, or may start. Rows follow `bodies`: x, y and angle, and their rates."""

    time: float
    bodies: tuple[str, ...]
    positions: NDArray[np.float64]
    velocities: NDArray[np.float64]
