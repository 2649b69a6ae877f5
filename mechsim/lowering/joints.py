"""Joints: their records, and the laws and pairs of their limits, friction and play."""

import math
from typing import Any

from mechsim.kernel.data import codes
from mechsim.lowering.draft import Draft, LawName, Play
from mechsim.lowering.drives import drive_fields
from mechsim.model import (
    Circle,
    Contact,
    Distance,
    Fixed,
    Gear,
    Hole,
    Joint,
    Plane,
    Prismatic,
    Revolute,
    Shape,
)
from mechsim.model.joints import CoordinateJoint, SlidingJoint
from mechsim.model.values import GROUND, Point


def play_of(draft: Draft, name: str, joint: CoordinateJoint, clearance: float) -> Play:
    first, second = joint.bodies
    outer: list[Shape]
    inner: list[Shape]
    if isinstance(joint, SlidingJoint):
        (x, y), (ux, uy) = joint.at, joint.axis
        length = width = 0.0
        if isinstance(joint, Prismatic):
            mass, inertia = draft.model.mass_properties(first if second == GROUND else second)
            length, width = joint.length or math.sqrt(12 * inertia / mass), joint.width
        corners = {
            (x + along * ux - across * uy, y + along * uy + across * ux): None
            for along in (-length / 2, length / 2)
            for across in (-width / 2, width / 2)
        }
        inner = [Circle(body=second, radius=0.0, center=draft.point_in(second, corner)) for corner in corners]
        outer = [
            Plane(
                body=first,
                point=draft.point_in(
                    first, (x - side * uy * (width / 2 + clearance), y + side * ux * (width / 2 + clearance))
                ),
                normal=draft.direction_in(first, (side * uy, -side * ux)),
            )
            for side in (-1, 1)
        ]
    else:
        assert isinstance(joint, Revolute)
        radius, material = joint.radius, joint.material
        outer = [Hole(body=first, radius=radius + clearance, center=draft.point_in(first, joint.at), material=material)]
        inner = [Circle(body=second, radius=radius, center=draft.point_in(second, joint.at), material=material)]
    contact = Contact(
        between=(name, name), restitution=joint.clearance_restitution, friction=joint.friction, law=joint.law
    )
    return Play(name, outer, inner, contact)


def _add_limits(draft: Draft, name: str, record: dict[str, Any], joint: CoordinateJoint | Gear) -> None:
    if isinstance(joint, Gear):
        limits, impact_law = (-joint.backlash / 2, joint.backlash / 2), "newton"
    else:
        assert joint.limits is not None
        limits, impact_law = joint.limits, joint.law
    restitutions = joint._restitutions()
    index, key = draft.joint_index[name], f"joints.{name}"
    for end, sign, stop, restitution in zip(("lower", "upper"), (1, -1), limits, restitutions, strict=True):
        law = draft.add_law(
            LawName(f"{name}:{end}", key, f"{key}.{end}_force"),
            impact_law,
            restitution=restitution,
            joint=index,
            ledger=draft.add_ledger(f"{key}.{end}"),
        )
        draft.add("pairs", kind=codes.LIMIT, law=law, joint=index, side=sign, stop=stop, a=record["a"], b=record["b"])


def add_joint_friction(draft: Draft, name: str, record: dict[str, Any], entry: str, **fields: Any) -> None:
    """Friction along a joint's coordinate, bounded by its load."""
    index, key = draft.joint_index[name], f"joints.{name}"
    ledger = draft.add_ledger(f"{key}.{entry}")
    law = draft.add_law(
        LawName(name, key, "", f"{key}.friction"), joint=index, ledger=ledger, friction_ledger=ledger, **fields
    )
    draft.add("pairs", kind=codes.JOINT_FRICTION, law=law, joint=index, a=record["a"], b=record["b"])
    record["watched"] = True


def _geometry(draft: Draft, joint: Joint, points: tuple[Point, Point]) -> dict[str, Any]:
    first, second = (draft.pose(body)[2] for body in joint.bodies)
    fields = {"angle": second - first, "scale": draft.extent, **draft.anchors(joint.bodies, points)}
    if isinstance(joint, SlidingJoint):
        ux, uy = draft.direction_in(joint.bodies[0], joint.axis)
        fields.update(ux=ux, uy=uy, scale=1.0)
    elif isinstance(joint, Distance):
        fields.update(zero=math.dist(*points), scale=1.0)
    elif isinstance(joint, Gear):
        apart = math.dist(*points) > 1e-9 * draft.extent
        heading = math.atan2(points[1][1] - points[0][1], points[1][0] - points[0][0]) if apart else 0.0
        zero = second - heading - joint.ratio * (first - heading)
        fields.update(ratio=joint.ratio, has_pitch_point=apart, heading=heading, last_heading=heading, zero=zero)
    return fields


def add_joints(
    draft: Draft, points: dict[str, tuple[Point, Point]], first_rows: dict[str, int], rows: int, until: float
) -> None:
    motored = {force._joint() for force in draft.model.forces.values()}
    for index, (name, joint) in enumerate(draft.model.joints.items()):
        locks, held = joint._locked_rows(), joint._holds_coordinate()
        record = {
            "kind": getattr(codes, joint.kind.upper()),
            "lock0": first_rows[name] if locks > 0 else -1,
            "lock1": first_rows[name] + 1 if locks > 1 else -1,
            "free": first_rows[name] + locks if held else rows + index,
            "drive": codes.STEADY if held else codes.NO_DRIVE,
            "watched": held or name in motored,
            **dict.fromkeys(("least_speed", "least_speed_per_load", "least_measure"), math.inf),
            **_geometry(draft, joint, points[name]),
        }
        draft.records["joints"].append(record)
        if isinstance(joint, Fixed | Distance):
            continue
        if joint.backlash if isinstance(joint, Gear) else joint.limits:
            _add_limits(draft, name, record, joint)
            record["watched"] = True
        if isinstance(joint, Gear):
            continue
        if held:
            record.update(
                drive_fields(draft, name, joint, until), ledger=draft.add_ledger(f"joints.{name}.drive", source=True)
            )
        if joint.clearance:
            draft.plays.append(play_of(draft, name, joint, joint.clearance))
        elif joint.friction:
            if isinstance(joint, Prismatic) and joint.length:
                record["lever"] = 2 / joint.length
            arm = joint.radius if isinstance(joint, Revolute) else 1.0
            add_joint_friction(draft, name, record, "friction", friction=joint.friction * arm)
