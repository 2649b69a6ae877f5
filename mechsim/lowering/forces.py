"""Forces, as records."""

import math
from typing import Any

from mechsim.kernel import codes
from mechsim.lowering.draft import Draft
from mechsim.model import AnyForce, Force, Motor, Spring, Torque, TorsionSpring
from mechsim.model.values import GROUND

_NO_LENGTH = 1e-6  # of the model's size


def add_force(draft: Draft, signals: tuple[str, str], entry: str | None, **fields: Any) -> None:
    """`entry` names its work in the ledger; a force that only stores energy has none."""
    draft.force_signals.append(signals)
    ledger = draft.add_ledger(entry, source=not entry.endswith(".damping")) if entry else 0
    draft.add("forces", **{"start": -math.inf, "stop": math.inf, "joint": -1, "ledger": ledger, **fields})


def _fields(draft: Draft, force: AnyForce) -> dict[str, Any]:
    if isinstance(force, Motor):
        return {
            "kind": codes.MOTOR,
            "joint": draft.joint_index[force.joint],
            "torque": math.copysign(force.stall_torque, force.no_load_speed),
            "damping": force.stall_torque / abs(force.no_load_speed),
        }
    if isinstance(force, Force | Torque):
        start, stop = force.during or (-math.inf, math.inf)
        at = (force.at if isinstance(force, Force) else None) or draft.pose(force.body)[:2]
        fields = {"start": start, "stop": stop, **draft.anchors((GROUND, force.body), (at, at))}
        if isinstance(force, Torque):
            return {"kind": codes.TORQUE, "torque": force.value, **fields}
        return {"kind": codes.FORCE, "fx": force.value[0], "fy": force.value[1], **fields}
    first, second = map(draft.pose, force.bodies)
    points = (None if isinstance(force, TorsionSpring) else force.points) or (first[:2], second[:2])
    fields = draft.anchors(force.bodies, points)
    if isinstance(force, Spring):
        fields.update(kind=codes.SPRING, relaxed=math.dist(*points) if force.length is None else force.length)
    elif isinstance(force, TorsionSpring):
        fields.update(kind=codes.TORSION_SPRING, relaxed=second[2] - first[2] if force.angle is None else force.angle)
    else:
        return {"kind": codes.OUTSIDE_LAW, **fields}
    return {"stiffness": force.stiffness, "damping": force.damping, **fields}


def add_forces(draft: Draft) -> None:
    """The model's forces keep their own indices, so call this before adding any other."""
    for name, force in draft.model.forces.items():
        entry: str | None = f"forces.{name}.work"
        if isinstance(force, Spring | TorsionSpring):
            entry = f"forces.{name}.damping" if force.damping else None
        fields = _fields(draft, force)
        if isinstance(force, Spring) and force.damping and fields["relaxed"] <= _NO_LENGTH * draft.extent:
            draft.notices.append(
                f"forces.{name}: a spring of zero length damps only motion towards and away from its anchor, not "
                "motion round it, so it does not damp a whirl. For a mount, use two long springs at right angles."
            )
        add_force(draft, (f"forces.{name}.value", ""), entry, **fields)
