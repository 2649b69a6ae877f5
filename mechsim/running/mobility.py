"""How freely a started model can move, from the rank that the kernel found for its joints."""

from typing import NamedTuple

import numpy as np

from mechsim.running.world import World


class Mobility(NamedTuple):
    degrees_of_freedom: int
    drives: int
    redundant_constraints: int
    redundant_joints: list[str]


def _redundant_joints(world: World) -> list[str]:
    """The joints that can carry reactions which cancel one another, as in a statically indeterminate frame.

    With J M^-1 J' = L D L', such reactions are L'^-1 times any vector on the rows that the engine dropped.
    """
    memory = world.memory
    rows, entries = memory["rows"][: world.head["joint_rows"]], memory["entries"]
    reactions = rows["dropped"] * np.random.default_rng(0).uniform(1, 2, len(rows))  # uneven, so that none cancel
    for k in reversed(range(len(rows))):
        column = entries[rows["first"][k] : rows["last"][k]]
        reactions[k] -= column["value"] @ reactions[column["row"]]
    loaded = set(np.flatnonzero(abs(reactions) > 1e-7 * abs(reactions).max()).tolist())
    places = memory["joints"][["lock0", "lock1", "free"]].tolist()
    return [name for name, own in zip(world.lowered.joints, places, strict=True) if loaded.intersection(own)]


def mobility(world: World) -> Mobility:
    repeated = int(world.memory["groups"]["dropped"].sum())
    return Mobility(
        3 * len(world.lowered.bodies) - int(world.head["joint_rows"]) + repeated,
        int(np.count_nonzero(world.memory["joints"]["ledger"])),
        repeated,
        _redundant_joints(world) if repeated else [],
    )
