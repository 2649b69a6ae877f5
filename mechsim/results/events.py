"""Tables of events, made from the kernel's log."""

import math
from collections.abc import Iterator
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
_ROWS_AT_ONCE = 5_000  # bounds the working memory, however long the run


def _compliance(model: Model, material: str | None) -> float:
    return math.nan if material is None else model.material(material).compliance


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


def _point_rows(log: NDArray[Any], model: Model, recording: Recording) -> NDArray[Any]:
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


def log_blocks(recording: Recording, chosen: NDArray[np.bool_] | None = None) -> Iterator[NDArray[Any]]:
    """The log, or its chosen rows, some thousands of whole events at a time."""
    log, start = recording.log, 0
    while start < len(log):
        end = min(start + _ROWS_AT_ONCE, len(log))
        while end < len(log) and log["event"][end] == log["event"][end - 1]:
            end += 1
        yield log[start:end] if chosen is None else log[start:end][chosen[start:end]]
        start = end


def _keys(log: NDArray[Any], recording: Recording) -> NDArray[Any]:
    return np.asarray((log["event"].astype(np.int64) * len(KINDS) + log["kind"]) * len(recording.rules) + log["rule"])


def event_rows(log: NDArray[Any], model: Model, recording: Recording) -> NDArray[Any]:
    """A row for each contact and kind in each event. The hardest hit of several points stands for them all."""
    points, keys = _point_rows(log, model, recording), _keys(log, recording)
    order = np.lexsort((-log["normal_impulse"], keys))
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    events = points[order[firsts]]
    if len(log):
        events["normal_impulse"] = np.add.reduceat(log["normal_impulse"][order], firsts)
        events["friction_impulse"] = np.abs(np.add.reduceat(log["friction_impulse"][order], firsts))
        events["guarded"] = np.logical_or.reduceat(log["guarded"][order], firsts)
    return events


def _joined(blocks: Iterator[NDArray[Any]], length: int) -> NDArray[Any]:
    """Unlike `np.concatenate`, it never holds the rows twice."""
    table, end = np.zeros(length, EVENT), 0
    for block in blocks:
        table[end : (end := end + len(block))] = block
    return table


def event_table(model: Model, recording: Recording, chosen: NDArray[np.bool_] | None = None) -> NDArray[Any]:
    length = sum(len(np.unique(_keys(log, recording))) for log in log_blocks(recording, chosen))
    return _joined((event_rows(log, model, recording) for log in log_blocks(recording, chosen)), length)


def point_table(model: Model, recording: Recording, chosen: NDArray[np.bool_]) -> NDArray[Any]:
    return _joined((_point_rows(log, model, recording) for log in log_blocks(recording, chosen)), int(chosen.sum()))


def joint_table(model: Model, recording: Recording) -> NDArray[Any]:
    log = recording.joint_log
    table = np.zeros(len(log), JOINT_IMPULSE)
    for name in ("x", "y", "moment", "event"):
        table[name] = log[name]
    table["joint"] = np.array(list(model.joints), object)[log["joint"]]
    table["time"] = recording.log["time"][np.searchsorted(recording.log["event"], log["event"])]
    return table
