"""The names and units of the signals, in the order in which `mechsim.kernel.output.signals` writes them."""

from collections.abc import Iterator
from itertools import chain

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
    yield _under("energy", dict.fromkeys(ENERGIES, "J"))
    yield [(entry and f"work.{entry}", "J") for entry in draft.ledger]


def name_signals(draft: Draft) -> dict[str, tuple[int, str]]:
    """Each signal's place among the kernel's, and its unit."""
    found = chain.from_iterable(_by_element(draft))
    return {name: (index, unit) for index, (name, unit) in enumerate(found) if name}
