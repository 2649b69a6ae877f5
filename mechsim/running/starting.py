"""Brings a world to its first instant, or says why it cannot start."""

import numpy as np

from mechsim.errors import ModelError
from mechsim.kernel.data import codes, tolerances
from mechsim.model import Model
from mechsim.results.state import State
from mechsim.running import continuing
from mechsim.running.branches import choose_branch
from mechsim.running.messages import joint_at_fault
from mechsim.running.mobility import misfits
from mechsim.running.world import World
from mechsim.wording import counted


def _agree_with_joints(model: Model, world: World, given_state: bool) -> None:
    joined = world.constants["joint_rows"] > 0
    typed = world.motion[:, 3:].copy() if joined else 0.0
    outcome = world.perform(codes.AGREE)
    if outcome == codes.DONE and world.trouble["off_branch"]:
        choose_branch(world)
        outcome = world.perform(codes.AGREE)
    if outcome != codes.DONE:
        name = world.lowered.joints[joint_at_fault(world)]
        if given_state:
            raise ModelError(f"start: the state does not fit the joint {name!r}; use a state from a run of this model")
        raise model.error(
            f"joints.{name}", "it and the other joints and drives contradict each other; free one of them"
        )
    if not joined:
        return
    correction = 0.5 * np.vdot(world.lowered.typed, (world.motion[:, 3:] - typed) ** 2)
    if correction > 1e-14 * world.scales["energy"] and not given_state:
        world.notices.append(
            "The start velocities disagreed with the joints or drives, and were corrected by the least change of "
            f"kinetic energy (the correction alone has {correction:.3g} J)."
        )
    if world.kin["redundant"]:
        world.notices.append(
            "The joints are redundant, or in a singular position, by "
            f"{counted(int(world.kin['redundant']), 'constraint')}, "
            "so their reactions are not unique; the least-norm ones are given."
        )
    if world.trouble["nearly_repeated"]:
        world.misfits = misfits(world)
        world.notices += [text for _, text in world.misfits]


def _refuse_overlaps(model: Model, world: World) -> None:
    lowered, memory = world.lowered, world.memory
    allowed = tolerances.OVERLAP * world.scales["gap_tolerance"]
    overlaps = [overlap for overlap in lowered.overlaps if overlap[0] > allowed]
    if world.trouble["overlapping"]:
        pairs = memory["state.pairs"][world.constants["joint_pairs"] : world.state["pair_count"]]
        owners = memory["model.pieces"]["owner"]
        overlaps += [
            (-p["meet"]["gap"], p["law"], owners[p["first"]], owners[p["second"]])
            for p in pairs[pairs["meet"]["gap"] < -allowed]
            if p["event"]["touching"]
        ]
    if not overlaps:
        return
    deepest = {(law, *sorted((one, other))): depth for depth, law, one, other in sorted(overlaps)}
    raise ModelError(
        model.error(
            lowered.laws[law].key,
            f"the shapes {lowered.shapes[one]!r} and {lowered.shapes[other]!r} overlap by {depth:.3g} m at the start; "
            "move them apart"
            + (", or set seat = true on the contact," if lowered.laws[law].key.startswith("contacts.") else ",")
            + " so that they touch at most",
        )
        for (law, one, other), depth in list(deepest.items())[:1000]
    )


def begin(model: Model, world: World, start: State | None) -> None:
    if start is not None:
        continuing.place(world, start)
    _agree_with_joints(model, world, start is not None)
    world.perform(codes.START)
    if start is None:
        _refuse_overlaps(model, world)
    else:
        continuing.check_overlaps(world, start)
