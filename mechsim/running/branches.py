"""Leaving a singular position, as of a parallelogram drawn flat.

There the joints' rates allow more velocities than the mechanism has. With J v = 0 and J a + b(v) = 0, a real one also
has y . b(v) = 0 for every y with y J = 0. Each root of those quadratics is a branch, and the nearest one is taken.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mechsim.kernel.data import codes
from mechsim.running.world import World

Array = NDArray[np.float64]
_TRIES, _ITERATIONS = 12, 60


def _jacobian(world: World, group: Any) -> Array:
    """With a column for each place of the group's bodies."""
    rows = world.memory["kin.rows"][group["first_row"] : group["last_row"]]
    jacobian = np.zeros((len(rows), 3 * (group["last_body"] - group["first_body"])))
    for side in "ab":
        for k, axis in enumerate("xyw"):
            jacobian[np.arange(len(rows)), rows[side] - group["first"] + k] += rows[side + axis]
    return jacobian


def _nearest_root(miss: Callable[[Array], Array], count: int, scale: float) -> Array | None:
    """Of quadratics, whose central differences are exact. Each step goes to the nearest root of their tangents."""
    roots, random = [], np.random.default_rng(0)
    for attempt in range(_TRIES):
        at: Array = scale * random.normal(size=count) * (attempt > 0)
        for _ in range(_ITERATIONS):
            slopes = np.array([miss(at + step) - miss(at - step) for step in scale * np.eye(count)]).T / (2 * scale)
            before, at = at, np.asarray(np.linalg.lstsq(slopes, slopes @ at - miss(at), rcond=1e-7)[0], float)
            if np.linalg.norm(at - before) <= 1e-13 * scale:
                break
        if np.linalg.norm(miss(at)) <= 1e-8 * np.linalg.norm(miss(0 * at)):
            roots.append(at)
    return min(roots, key=lambda root: float(np.linalg.norm(root)), default=None)


def _branch_of(world: World, group: Any, dropped: int) -> Array | None:
    memory, jacobian = world.memory, _jacobian(world, group)
    masses, geometric = (
        np.sqrt(memory[name][group["first"] :][: jacobian.shape[1]])
        for name in ("model.inverse_masses", "model.geometric_weights")
    )
    sizes = np.linalg.norm(jacobian * geometric, axis=1)
    left, _, right = np.linalg.svd(jacobian * geometric / sizes[:, None])
    rank = len(jacobian) - dropped
    # Free velocities, as columns of unit kinetic energy.
    free = masses[:, None] * np.linalg.qr((right[rank:] * geometric / masses).T)[0]
    velocities = world.motion[group["first_body"] : group["last_body"], 3:]
    given = velocities.ravel().copy()

    def miss(change: Array) -> Array:
        velocities[:] = (given + free @ change).reshape(-1, 3)
        world.perform(codes.PLACE)
        return np.asarray(
            left[:, rank:].T @ (memory["kin.rows"]["bias"][group["first_row"] : group["last_row"]] / sizes)
        )

    scale = float(np.linalg.norm(given / masses))
    root = _nearest_root(miss, free.shape[1], scale) if scale and free.size else None
    return None if root is None else (given + free @ root).reshape(-1, 3)


def choose_branch(world: World) -> None:
    """For a world whose velocities agree with its joints' rates."""
    kept = world.memory
    for index in np.flatnonzero(kept["kin.dropped"]):
        group = kept["model.groups"][index]
        world.memory = kept.copy()  # trials must not raise the run's scales
        velocities = _branch_of(world, group, kept["kin.dropped"][index])
        world.memory = kept
        if velocities is not None:
            world.motion[group["first_body"] : group["last_body"], 3:] = velocities
    world.notices.append(
        "The mechanism starts in a singular position, where its branches meet. It takes the branch nearest to the "
        "start velocities, by kinetic energy; to choose another, give the bodies the velocities of that branch."
    )
