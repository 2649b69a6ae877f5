"""What must hold for any run, measured from the result alone."""

import numpy as np
from matplotlib.path import Path


def _column(result, name):
    return np.array([result[f"bodies.{body}.{name}"] for body in result.model.bodies])


def momenta(result):
    """Linear momentum in x and y and angular momentum at each sample, and the size that their errors refer to."""
    mass, inertia = np.array([result.model.mass_properties(body) for body in result.model.bodies]).T[..., None]
    x, y, vx, vy, spin = (_column(result, name) for name in ("x", "y", "vx", "vy", "angular_velocity"))
    parts = np.array([mass * vx, mass * vy, inertia * spin + mass * (x * vy - y * vx)])
    return parts.sum(axis=1), max(np.abs(parts).sum(axis=(0, 1)).max(), 1e-3)


def energy_scale(result):
    return max(result["energy.kinetic"].max(), np.ptp(result["energy.gravitational"]), 1e-3)


def ledger_error(result):
    """The worst imbalance at any sample, as a share of the energy in play."""
    stored = sum(result[f"energy.{kind}"] for kind in ("kinetic", "gravitational", "spring"))
    balance = stored - sum(result[f"work.{entry}"] for entry in result.ledger)
    return max(np.ptp(balance), abs(result.summary()["energy"]["residual"])) / energy_scale(result)


def _placed(result, shape):
    """Its corners at each sample, as complex numbers, and its radius."""
    if shape.kind in ("circle", "hole"):
        points = [shape.center]
    else:
        points = [shape.start, shape.end] if shape.kind == "segment" else shape.vertices
    local = np.array([complex(*point) for point in points])
    if shape.body == "ground":
        return np.tile(local, (len(result.times), 1)), getattr(shape, "radius", 0.0)
    x, y, angle = (result[f"bodies.{shape.body}.{name}"][:, None] for name in ("x", "y", "angle"))
    return x + 1j * y + np.exp(1j * angle) * local, getattr(shape, "radius", 0.0)


def _depth_in(result, points, shape):
    """How far each point lies inside a shape."""
    if shape.kind == "plane":
        turns = np.exp(2j * np.pi * np.arange(shape.copies) / shape.copies)
        return -((points[..., None] / turns - complex(*shape.point)) / complex(*shape.normal)).real.min(axis=-1)
    corners, radius = _placed(result, shape)
    if shape.kind == "hole":
        return np.abs(points - corners) - radius
    starts, runs = corners[:, None], (np.roll(corners, -1, axis=1) - corners)[:, None]
    offsets = points[..., None] - starts
    shares = np.clip((offsets * runs.conj()).real / np.maximum(np.abs(runs) ** 2, 1e-300), 0, 1)
    distance = np.abs(offsets - shares * runs).min(axis=-1)
    if corners.shape[1] < 3:
        return radius - distance
    inside = [
        Path(np.column_stack([outline.real, outline.imag])).contains_points(np.column_stack([probe.real, probe.imag]))
        for outline, probe in zip(corners, points, strict=True)
    ]
    return np.where(inside, distance, -distance)


def deepest_overlap(result):
    model, deepest = result.model, -np.inf
    for contact in model.contacts.values():
        for names in (contact.between, contact.between[::-1]):
            firsts, seconds = ([model.shapes[name] for name in model.matching_shapes(side)] for side in names)
            for first in (shape for shape in firsts if shape.kind not in ("plane", "hole")):
                points, radius = _placed(result, first)
                for second in (shape for shape in seconds if shape.body != first.body):
                    deepest = max(deepest, _depth_in(result, points, second).max() + radius)
    for name, joint in model.joints.items():
        if getattr(joint, "limits", None):
            travel = result[f"joints.{name}.coordinate"]
            deepest = max(deepest, joint.limits[0] - travel.min(), travel.max() - joint.limits[1])
    return deepest


def cone_excess(result):
    """The most by which any point's impulse pulls, or leaves its friction cone, as a share of the largest impulse."""
    points = result.impact_points
    model = result.model
    owners = [model.contacts.get(name) or model.joints.get(name) for name in points["name"]]
    allowed = np.array([owner.friction if owner else 0.0 for owner in owners]) * points["normal_impulse"]
    excess = np.maximum(np.abs(points["friction_impulse"]) - allowed, -points["normal_impulse"])
    return excess.max(initial=0.0) / points["normal_impulse"].max(initial=1e-30)


def greatest_gain(result):
    """The most kinetic energy that any impact adds, as a share of the energy in play. For machines without drives."""
    return result.impacts()["energy_change"].max(initial=0.0) / energy_scale(result)
