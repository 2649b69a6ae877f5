"""Two bodies in steady acceleration, on which a row's Jacobian and bias are checked by finite differences."""

import math

import numpy as np
from hypothesis import strategies as st
from pytest import approx

from mechsim.kernel.data.kinematics import Frame
from mechsim.kernel.runtime.views import record

seeds = st.integers(0, 2**32 - 1).map(np.random.default_rng)


def frame(pose=(0, 0, 0), velocity=(0, 0, 0), offset=-1):
    values = dict(zip(("x", "y", "angle", "vx", "vy", "spin"), map(float, (*pose, *velocity)), strict=True))
    return record(Frame, **values, cos=math.cos(pose[2]), sin=math.sin(pose[2]), offset=offset, oriented=True)


def spot(frame, x, y):
    """A point of a body in the world, as a complex number."""
    return complex(frame.x, frame.y) + complex(x, y) * np.exp(1j * frame.angle)


def derivatives(function, step=2e-3):
    """The first two at zero, to fourth order."""
    values = np.array([function(step * k) for k in range(-2, 3)])
    return np.dot([1, -8, 0, 8, -1], values) / (12 * step), np.dot([-1, 16, -30, 16, -1], values) / (12 * step**2)


def jacobian(row, size=6):
    dense = np.zeros(size)
    dense[row.a : row.a + 3] += row.ax, row.ay, row.aw
    dense[row.b : row.b + 3] += row.bx, row.by, row.bw
    return dense


class Motion:
    """Near the given poses. `ground` is the one of the two, if any, that stands still."""

    def __init__(self, random, ground=None, poses=(0, 0, 0.4, 2, 1, -0.9)):
        self.poses = poses + random.uniform(-0.2, 0.2, 6)
        self.offsets = [-1 if k == ground else 3 * k for k in range(2)]
        self.velocities, self.accelerations = random.uniform(-1, 1, (2, 6)) * (np.repeat(self.offsets, 3) >= 0)

    def frames(self, time=0.0):
        poses = self.poses + time * self.velocities + 0.5 * time**2 * self.accelerations
        velocities = self.velocities + time * self.accelerations
        return list(map(frame, poses.reshape(2, 3), velocities.reshape(2, 3), self.offsets))

    def rates(self, row):
        """The first two derivatives of its value, as the row has them."""
        return jacobian(row) @ self.velocities, jacobian(row) @ self.accelerations + row.bias

    def check(self, row, value):
        """`value` is a function of the two frames."""
        assert self.rates(row) == approx(derivatives(lambda time: value(*self.frames(time))), abs=1e-7)


grounds = st.sampled_from([None, 0, 1])
motions = st.builds(Motion, seeds, grounds)
