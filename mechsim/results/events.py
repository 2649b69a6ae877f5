"""Tables of events, made from the kernel's log."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mechsim import hertz
from mechsim.model import Model
from mechsim.results.recording import Recording

KINDS = ("impact", "rest", "lift", "stick", "slip")
EVENT = np.dtype(
    [
        ("time", "f8"),
        ("name", "O"),
        ("kind", "O"),
        ("normal_impulse", "f8"),
        ("friction_impulse", "f8"),
        ("energy_change", "f8"),
        ("guarded", "?"),
        ("event", "i4"),
        *((name, "f4") for name in ("x", "y", "nx", "ny", "approach_speed", "peak_force", "duration", "pressure")),
    ]
)
JOINT_IMPULSE = np.dtype([("time", "f8"), ("joint", "O"), ("x", "f8"), ("y", "f8"), ("moment", "f8"), ("event", "i4")])


def _compliance(model: Model, material: str | None) -> float:
    if material is None:
        return math.nan
    found = model.material(material)
    return (1 - found.poisson_ratio**2) / found.youngs_modulus


def _add_hertz(points: NDArray[Any], log: NDArray[Any], model: Model, recording: Recording) -> None:
    rows = np.flatnonzero((log["kind"] == KINDS.index("impact")) & (log["first"] >= 0))
    hits = log[rows]
    owners = [
        model.shapes.get(name) if i < len(model.shapes) else model.joints[name]
        for i, name in enumerate(recording.shapes)
    ]
    compliances = np.array([_compliance(model, getattr(owner, "material", None)) for owner in owners])
    contacts = [model.contacts[name] if key.startswith("contacts.") else None for name, key, *_ in recording.rules]
    width = np.array([(contact and contact.width) or 0.0 for contact in contacts])[hits["rule"]]
    stiffness = np.array([(contact and contact.stiffness) or 0.0 for contact in contacts])[hits["rule"]]
    compliance = compliances[hits["first"]] + compliances[hits["second"]]
    speed, mass, curvature = (hits[name].astype(float) for name in ("speed", "mass", "curvature"))
    force, duration = hertz.pulse(speed, mass, curvature, compliance, width, stiffness)
    measured = ~np.isnan(hits["peak_force"])  # a compliant contact's pulse was followed
    force, duration = np.where(measured, hits["peak_force"], force), np.where(measured, hits["duration"], duration)
    points["peak_force"][rows], points["duration"][rows] = force, duration
    points["pressure"][rows] = hertz.peak_pressure(force, curvature, compliance, width)


def point_table(log: NDArray[Any], model: Model, recording: Recording) -> NDArray[Any]:
    """A row for each point, with its friction impulse signed."""
    points = np.zeros(len(log), EVENT)
    for name in (
        "time",
        "normal_impulse",
        "friction_impulse",
        "energy_change",
        "guarded",
        "event",
        "x",
        "y",
        "nx",
        "ny",
    ):
        points[name] = log[name]
    points["name"] = np.array([rule[0] for rule in recording.rules], object)[log["rule"]]
    points["kind"] = np.array(KINDS, object)[log["kind"]]
    points["approach_speed"] = log["speed"]
    points["peak_force"] = points["duration"] = points["pressure"] = math.nan
    _add_hertz(points, log, model, recording)
    return points


def event_table(log: NDArray[Any], model: Model, recording: Recording) -> NDArray[Any]:
    """A row for each contact and kind in each event. The hardest hit of several points stands for them all."""
    points = point_table(log, model, recording)
    keys = (log["event"].astype(np.int64) * len(KINDS) + log["kind"]) * len(recording.rules) + log["rule"]
    order = np.lexsort((-log["normal_impulse"], keys))
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    events = points[order[firsts]]
    if len(log):
        events["normal_impulse"] = np.add.reduceat(log["normal_impulse"][order], firsts)
        events["friction_impulse"] = np.abs(np.add.reduceat(log["friction_impulse"][order], firsts))
        events["guarded"] = np.logical_or.reduceat(log["guarded"][order], firsts)
    return events


def joint_table(model: Model, recording: Recording) -> NDArray[Any]:
    log = recording.joint_log
    table = np.zeros(len(log), JOINT_IMPULSE)
    for name in ("x", "y", "moment", "event"):
        table[name] = log[name]
    table["joint"] = np.array(list(model.joints), object)[log["joint"]]
    table["time"] = recording.log["time"][np.searchsorted(recording.log["event"], log["event"])]
    return table
