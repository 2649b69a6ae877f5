"""The names and units of the signals, in the order in which `mechsim.kernel.signals` writes them."""

from mechsim.lowering.draft import Draft
from mechsim.model.values import GROUND

BODY_SIGNALS = {
    "x": "m",
    "y": "m",
    "angle": "rad",
    "vx": "m/s",
    "vy": "m/s",
    "angular_velocity": "rad/s",
    "ax": "m/s²",
    "ay": "m/s²",
    "angular_acceleration": "rad/s²",
}
ENERGIES = ("kinetic", "gravitational", "spring")


def name_signals(draft: Draft) -> dict[str, tuple[int, str]]:
    """Each signal's place among the kernel's, and its unit."""
    model = draft.model
    turning = [joint.kind in ("revolute", "fixed", "gear") for joint in model.joints.values()]
    found = [
        (f"bodies.{body}.{name}", unit)
        for body in draft.body_index
        if body != GROUND
        for name, unit in BODY_SIGNALS.items()
    ]
    for joint, turns in zip(model.joints, turning, strict=True):
        units = {"fx": "N", "fy": "N", "moment": "N m", "coordinate": "rad" if turns else "m"}
        found += [
            (f"joints.{joint}.{name}", unit) for name, unit in (*units.items(), ("speed", units["coordinate"] + "/s"))
        ]
        drive = f"joints.{joint}.drive"
        found.append(
            (drive if draft.records["joints"][draft.joint_index[joint]].get("ledger") else "", "N m" if turns else "N")
        )
    along = {pair["rule"] for pair in draft.records["pairs"] if turning[pair["first"]]}
    for index, rule in enumerate(draft.rule_names):
        found += [(name, "N m" if index in along else "N") for name in (rule.normal_signal, rule.friction_signal)]
    forces = list(model.forces.values())
    for index, (value, measure) in enumerate(draft.force_signals):
        kind, joint_index = forces[index].kind if index < len(forces) else "", draft.records["forces"][index]["joint"]
        torque = kind in ("torque", "torsion-spring") or (kind == "motor" and turning[joint_index])
        found += [(value, "N m" if torque else "N"), (measure, "m" if measure.endswith("film") else "N")]
    found += [(f"energy.{name}", "J") for name in ENERGIES]
    found += [(entry and f"work.{entry}", "J") for entry in draft.ledger]
    return {name: (index, unit) for index, (name, unit) in enumerate(found) if name}
