"""A run's impacts, drives and bearings in a few rows, for the command's report and the web page alike."""

import math
from typing import NamedTuple

import numpy as np

from mechsim.model import Model
from mechsim.results.export import event_blocks
from mechsim.results.result import Result


class Struck(NamedTuple):
    """What was not recorded, or needs materials that were not given, is NaN."""

    name: str
    impacts: int
    unit: str
    mean_impulse: float
    peak_impulse: float
    pulse: tuple[float, float, float]  # Hertz's force, duration and pressure, of the hit with the greatest force


def impulse_unit(model: Model, name: str) -> str:
    """A stop on a turning joint takes an angular impulse."""
    joint = None if name in model.contacts else model.joints.get(name.rpartition(":")[0])
    return "N m s" if joint and joint._turning else "N s"


def most_struck(result: Result, most: int) -> tuple[list[Struck], int]:
    """The contacts and limits that were struck (of too many, the most often), and how many are left out."""
    counts = {name: count for name, count in result.impact_counts.items() if count}
    names = sorted(counts, key=lambda name: -counts[name])[:most] if len(counts) > most else list(counts)
    sums, peaks = dict.fromkeys(names, (0.0, 0)), dict.fromkeys(names, math.nan)
    pulses = dict.fromkeys(names, (math.nan, math.nan, math.nan))
    for block in event_blocks(result._model, result._recording):
        impacts = block[block["kind"] == "impact"]
        for name, (total, number) in sums.items():
            if len(hits := impacts[impacts["name"] == name]):
                sums[name] = total + hits["normal_impulse"].sum(), number + len(hits)
                peaks[name] = np.fmax(peaks[name], hits["normal_impulse"].max())
                hardest = hits[np.nan_to_num(hits["peak_force"]).argmax()]
                if not hardest["peak_force"] <= pulses[name][0] and np.isfinite(hardest["peak_force"]):
                    pulses[name] = hardest["peak_force"], hardest["duration"], hardest["pressure"]
    rows = [
        Struck(name, counts[name], impulse_unit(result.model, name), total / (n or math.nan), peaks[name], pulses[name])
        for name, (total, n) in sums.items()
    ]
    return rows, len(counts) - len(rows)


class DriveLoad(NamedTuple):
    """A drive's own torque or force, from the samples. Impulses are left out."""

    name: str
    unit: str
    peak: float
    rms: float


def drive_loads(result: Result) -> list[DriveLoad]:
    loads, units = [], result.signals
    for name in result.model.joints:
        if (signal := f"joints.{name}.drive") in units and len(values := result[signal]):
            # The two ends count half, so that a whole number of cycles gives the exact mean.
            squares = (values[1:] ** 2 + values[:-1] ** 2) / 2 if len(values) > 1 else values**2
            loads.append(DriveLoad(name, units[signal], float(abs(values).max()), math.sqrt(squares.mean())))
    return loads


def bearing_rows(result: Result) -> list[tuple[str, str, str, str]]:
    """Each limit's name, worst value, limit and verdict. Bearings that fail come first."""
    if not result.bearings:
        return []
    from bearings.display import readable

    rows = [
        (f"{joint}: {name}", readable(value, unit), readable(limit, unit), "ok" if ok else "FAILS")
        for joint, verdict in sorted(result.bearings.items(), key=lambda item: item[1].ok)
        for name, value, limit, unit, ok in verdict.limits
    ]
    return rows + [(joint, "", "", "no limits") for joint, verdict in result.bearings.items() if not verdict.limits]
