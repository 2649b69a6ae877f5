"""Puts the kernel's outcomes and counters into words."""

import math
from collections.abc import Iterable

import numpy as np

from mechsim.errors import ModelError
from mechsim.kernel import codes
from mechsim.model import Model, Run
from mechsim.model.values import GROUND
from mechsim.running.world import World

CROSSED = {
    codes.PILE_UP: "events piled up",
    codes.NO_FORCE: "friction left no finite contact force (Painlevé's paradox)",
    codes.TINY_STEP: "the steps shrank to nothing (with friction, that is Painlevé's paradox)",
}
_OPEN_LEDGER = 0.05  # of the energy in play
_OVERLAP = 4.0  # times the touching distance, as in the kernel


def _listed(names: Iterable[str]) -> str:
    found = [repr(name) for name in dict.fromkeys(names) if name != GROUND]
    return ", ".join(found[:8]) + (f" and {len(found) - 8} more" if len(found) > 8 else "")


def _joint_of_row(world: World) -> int:
    joints, row = world.memory["joints"], world.head["culprit"]
    return int(np.argmax((joints["lock0"] == row) | (joints["lock1"] == row) | (joints["free"] == row)))


def start_error(model: Model, world: World, outcome: int, given_state: bool) -> ModelError | None:
    lowered, memory = world.lowered, world.memory
    if outcome != codes.DONE:
        name = lowered.joints[_joint_of_row(world)]
        if given_state:
            return ModelError(f"start: the state does not fit the joint {name!r}; use a state from a run of this model")
        return model.error(
            f"joints.{name}", "it and the other joints and drives contradict each other; free one of them"
        )
    allowed = _OVERLAP * world.head["touch"]
    overlaps = [overlap for overlap in lowered.overlaps if overlap[0] > allowed]
    if world.head["overlapping"]:
        pairs = memory["pairs"][world.head["joint_pairs"] : world.head["pair_count"]]
        owners = memory["pieces"]["owner"]
        overlaps += [
            (-p["gap"], p["rule"], owners[p["first"]], owners[p["second"]])
            for p in pairs[pairs["gap"] < -allowed]
            if p["use"]
        ]
    if given_state or not overlaps:
        return None
    deepest = {(rule, *sorted((one, other))): depth for depth, rule, one, other in sorted(overlaps)}
    return ModelError(
        model.error(
            lowered.rules[rule].key,
            f"the shapes {lowered.shapes[one]!r} and {lowered.shapes[other]!r} overlap by {depth:.3g} m at the start; "
            "move them apart, so that they touch at most",
        )
        for (rule, one, other), depth in list(deepest.items())[:1000]
    )


def failure(world: World, outcome: int) -> str:
    lowered, memory, head = world.lowered, world.memory, world.head
    bodies = [*lowered.bodies, GROUND]
    when = f"at t = {head['time']:.9g} s"
    if outcome == codes.JAM:
        islands = memory["islands"][: head["island_count"]]
        slots = memory["slots"][: head["slot_count"]]
        for island in islands[(islands["first"] <= head["culprit"]) & (head["culprit"] < islands["last"])]:
            slots = slots[island["first"] : island["last"]]
        pairs = memory["pairs"][slots["pair"]]
        pairs = pairs[pairs["kind"] != codes.RUB] if (pairs["kind"] != codes.RUB).any() else pairs
        parts = _listed(bodies[index] for pair in pairs for index in (pair["a"], pair["b"]))
        contacts = _listed(lowered.rules[rule].event for rule in pairs["rule"])
        if not head["driven"]:
            return f"Jam {when}: {parts} are wedged in one another at {contacts}. Shorten the time step."
        return (
            f"Jam {when}: {parts} cannot move as driven, held by {contacts}. "
            "Give the parts more room, or drive them with a motor that can stall."
        )
    if outcome == codes.LOCKED:
        index = _joint_of_row(world)
        joint = memory["joints"][index]
        return (
            f"Jam {when}: the joint {lowered.joints[index]!r} of {_listed([bodies[joint['a']], bodies[joint['b']]])} "
            "cannot stay together. A drive has reached a dead position, or the time step is too long."
        )
    if outcome == codes.NOT_FINITE:
        return f"The forces are not finite {when}. Check the force laws; with method 'moreau', shorten the step."
    return f"The steps shrank to nothing {when}. Check for a force without bound, or loosen the tolerance."


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def start_notices(world: World, given_state: bool) -> list[str]:
    head, notices = world.head, []
    if head["start_correction"] > 1e-14 * head["energy"] and not given_state:
        notices.append(
            "The start velocities disagreed with the joints or drives, and were corrected by the least change of "
            f"kinetic energy (the correction alone has {head['start_correction']:.3g} J)."
        )
    if head["redundant"]:
        notices.append(
            f"The joints are redundant, or in a singular position, by {_count(head['redundant'], 'constraint')}, "
            "so their reactions are not unique; the least-norm ones are given."
        )
    return notices


def _ledger_notices(world: World, run: Run) -> list[str]:
    head = world.head
    kinetic, height, stored, *works = world.memory["signals"][-3 - len(world.lowered.ledger) :].tolist()
    residual = kinetic + height + stored - head["start_energy"] - sum(works)
    # Height is known only to the touching distance, which matters for a heavy machine that barely moves.
    weight = math.hypot(head["gravity_x"], head["gravity_y"]) * world.lowered.mass
    in_play = head["energy"] + stored + max(map(abs, works)) + 100 * weight * head["touch"] / _OPEN_LEDGER
    if abs(residual) <= _OPEN_LEDGER * in_play:
        return []
    remedy = "shorten the step" if run.method == "moreau" else "tighten the tolerance"
    return [
        f"The energy ledger is open by {residual:.3g} J, {abs(residual) / in_play:.0%} of the energy in play; {remedy}."
    ]


def end_notices(world: World, run: Run, crossings: list[tuple[int, float, float]]) -> list[str]:
    head, notices = world.head, _ledger_notices(world, run)
    for reason, words in CROSSED.items():
        if stretches := [(start, end) for why, start, end in crossings if why == reason]:
            notices.append(
                f"At t = {stretches[0][0]:.9g} s {words}. The run crossed {_count(len(stretches), 'such interval')} "
                f"by time-stepping, {math.fsum(end - start for start, end in stretches):.3g} s in all, "
                "where a contact lifts if it can and else takes an impulse without rebound."
            )
    if head["guarded"]:
        notices.append(
            f"The energy guard solved {_count(head['guarded'], 'impact')} again, because the law would have created "
            "energy. They are marked in the events."
        )
    if head["gained"]:
        notices.append(
            f"{_count(head['gained'], 'impact')} created energy, {head['gain']:.4g} J in all. That is not physical: "
            "the law stands because energy_guard is false."
        )
    elif head["lively"]:
        notices.append(
            f"In {_count(head['lively'], 'impact')} by a law of your own the parts rebounded faster than they came. "
            f"That is not physical: it created energy along the normal, {head['lively_gain']:.4g} J in all, "
            "though friction took more."
        )
    if head["endless_rounds"]:
        notices.append(
            f"In {_count(head['endless_rounds'], 'event')} the rounds of impacts did not settle, so all touching "
            f"contacts (those within {head['touch']:.2g} m, by the tolerance) were solved together with restitution 0."
        )
    if head["merged"]:
        notices.append(
            f"{_count(head['merged'], 'impact')} in large heaps under load followed Newton's law, not their own."
        )
    if head["overruled"]:
        notices.append(
            f"After {_count(head['overruled'], 'impact')} by a law of your own the parts were still approaching, "
            "so Newton's law finished them."
        )
    if head["shortened"] and run.method == "moreau":
        notices.append(
            f"{_count(head['shortened'], 'time step')} had to be shortened, so that no shape passed through another."
        )
    if head["unconverged"]:
        notices.append(
            f"In {_count(head['unconverged'], 'contact problem')} the iteration stopped more than 1 % short; "
            f"the deepest overlap was {head['deepest']:.3g} m. A shorter step helps."
        )
    return notices
