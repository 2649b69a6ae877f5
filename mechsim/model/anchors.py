"""Where joints and forces hold their bodies, with whatever the user left out filled in."""

import math

from mechsim.model.base_force import BaseForce
from mechsim.model.joints import Distance, Gear, Joint, Revolute
from mechsim.model.model import Model
from mechsim.model.values import GROUND, Point, Pose


def anchor_points(model: Model) -> dict[str, tuple[Point, Point]]:
    """Each joint's point on its first body and on its second, in the world at the start."""
    pins: dict[str, list[Point]] = {}
    for joint in model.joints.values():
        if isinstance(joint, Revolute):
            for body in joint.bodies:
                pins.setdefault(body, []).append(joint.at)

    def centre(body: str, other: str) -> Point:
        position = model.bodies[other if body == GROUND else body].position
        return min(pins.get(body, [position]), key=lambda pin: math.dist(pin, position))

    def points(joint: Joint) -> tuple[Point, Point]:
        first, second = joint.bodies
        if isinstance(joint, Distance):
            return joint.points
        if isinstance(joint, Gear):
            return joint.centers or (centre(first, second), centre(second, first))
        at = joint.at or model.bodies[first if second == GROUND else second].position
        return at, at

    return {name: points(joint) for name, joint in model.joints.items()}


def force_bodies(model: Model, force: BaseForce) -> tuple[str, str]:
    """Its own, or else its joint's."""
    joint = force._joint()
    bodies = force._bodies() if joint is None else model.joints[joint].bodies
    assert bodies, "a force acts between bodies or along a joint"
    return bodies


def force_poses(model: Model, force: BaseForce) -> tuple[Pose, Pose]:
    first, second = force_bodies(model, force)
    return model._pose(first), model._pose(second)


def force_anchors(model: Model, force: BaseForce) -> list[tuple[str, Point]]:
    """Each of its bodies with its point, in the world at the start. A force along a joint has none."""
    bodies = force._bodies()
    return list(zip(bodies, force._points(*force_poses(model, force)), strict=True)) if bodies else []
