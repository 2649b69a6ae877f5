"""Forces, as records, from what their classes declare."""

import math
from typing import Any

from mechsim.kernel.data import codes
from mechsim.lowering.draft import Draft
from mechsim.model.anchors import force_poses
from mechsim.model.base_force import BaseForce, Entry


def add_force(draft: Draft, key: str, signals: dict[str, str], entry: Entry | None, **fields: Any) -> None:
    """Its signals and its entry in the ledger are named under the model's `key`."""
    draft.force_signals.append((key, signals))
    ledger = draft.add_ledger(f"{key}.{entry.name}", entry.source) if entry else 0
    draft.add("forces", **{"start": -math.inf, "stop": math.inf, "joint": -1, "ledger": ledger, **fields})


def _add_declared(draft: Draft, key: str, force: BaseForce) -> None:
    model, fields, turning = draft.model, dict[str, Any](), False
    poses = force_poses(model, force)
    if bodies := force._bodies():
        fields.update(draft.anchors(bodies, force._points(*poses)))
    if joint := force._joint():
        fields["joint"], turning = draft.joint_index[joint], model.joints[joint]._turning
    if during := force._during():
        fields["start"], fields["stop"] = during
    if notice := force._notice(*poses, draft.extent):
        draft.notices.append(f"{key}: {notice}")
    fields["kind"] = codes.force_kinds().index(force._kernel_law)
    fields["numbers"], fields["variables"] = draft.add_numbers(force._parameters(*poses).values()), len(draft.variables)
    draft.variables += [(f"{key}.{name}", *numbers) for name, numbers in force._variables().items()]
    add_force(draft, key, force._signals(turning), force._entry(), **fields)


def add_forces(draft: Draft) -> None:
    """The model's forces keep their own indices, so call this before adding any other."""
    for name, force in draft.model.forces.items():
        _add_declared(draft, f"forces.{name}", force)
