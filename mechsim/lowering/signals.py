"""The names and units of the signals, in the order in which `mechsim.kernel.output.signals` writes them."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from mechsim.kernel.data.output import Spot
from mechsim.kernel.runtime.layout import blank
from mechsim.kernel.runtime.memory import Memory
from mechsim.lowering.draft import Draft
from mechsim.model.model import ENERGIES
from mechsim.model.values import GROUND

Named = list[tuple[str, str]]
_UNNAMED = ("", "")  # a place that the kernel writes, and nobody reads


def _under(key: str, signals: dict[str, str]) -> Named:
    return [(f"{key}.{name}", unit) for name, unit in signals.items()]


def _by_element(draft: Draft) -> Iterator[Named]:
    model = draft.model
    for body in draft.body_index:
        yield _under(f"bodies.{body}", model.bodies[body]._signals()) if body != GROUND else []
    for (name, joint), record in zip(model.joints.items(), draft.records["joints"], strict=True):
        *others, drive = _under(f"joints.{name}", joint._signals())
        yield [*others, drive if record.get("ledger") else _UNNAMED]
    joints = list(model.joints.values())
    along = {pair["law"]: joints[pair["joint"]]._signals()["drive"] for pair in draft.records["pairs"]}
    for index, law in enumerate(draft.law_names):
        yield [(name, along.get(index, "N")) for name in (law.normal_signal, law.friction_signal)]
    for key, signals in draft.force_signals:
        yield _under(key, signals) + [_UNNAMED] * (2 - len(signals))
    for name, point in model.points.items():
        yield _under(f"points.{name}", point._signals())
    yield _under("energy", dict.fromkeys(ENERGIES, "J"))
    yield [(entry and f"work.{entry}", "J") for entry in draft.ledger]


def name_signals(draft: Draft) -> dict[str, tuple[int, str]]:
    """Each signal's place among the kernel's, and its unit."""
    found = chain.from_iterable(_by_element(draft))
    return {name: (index, unit) for index, (name, unit) in enumerate(found) if name}


def add_points(draft: Draft, memory: Memory, signals: dict[str, tuple[int, str]]) -> None:
    """Named points play no part in the motion, so only the sampler knows of them."""
    points = sorted(draft.model.points.items(), key=lambda item: draft.body_index[item[1].body])
    if not points:
        return
    spots, bodies = blank(Spot, len(points)), [draft.body_index[point.body] for _, point in points]
    spots["x"], spots["y"] = np.transpose([draft.point_in(point.body, point.at) for _, point in points])
    spots["signal"] = [signals[f"points.{name}.x"][0] for name, _ in points]
    memory.attach("output.sampler.spots", spots)
    memory.attach(
        "output.sampler.first_spots", np.searchsorted(bodies, range(len(draft.body_index) + 1)).astype(np.int64)
    )
    added = sum(len(point._signals()) for _, point in points)
    memory.grow({"output.sampler.signals": len(memory["output.sampler.signals"]) + added})
