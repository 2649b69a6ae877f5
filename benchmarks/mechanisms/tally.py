"""The outcomes as a table, and as lines."""

import json
from collections import Counter

from benchmarks.mechanisms.families import FAMILIES
from benchmarks.mechanisms.workers import Outcome

VERDICTS = (
    *("too slow", "false jam", "assembly", "overlap", "gain", "source"),
    *("ledger", "momentum", "law", "false impact", "crash"),
)


def _row(name: str, outcomes: list[Outcome]) -> list[str]:
    found = Counter((fault.verdict, outcome.warned) for outcome in outcomes for fault in outcome.faults)
    cells = [name, str(len(outcomes)), str(sum(not outcome.faults for outcome in outcomes))]
    for verdict in VERDICTS:
        warned = found[verdict, True]
        cells.append(f"{found[verdict, False] + warned or '.'}{f' ({warned})' if warned else ''}")
    return [*cells, f"{sum(outcome.seconds for outcome in outcomes) / max(len(outcomes), 1):.3f}"]


def table(outcomes: list[Outcome]) -> str:
    groups = {family: [outcome for outcome in outcomes if outcome.job.family == family] for family in FAMILIES}
    rows = [["family", "runs", "ok", *VERDICTS, "mean s"]]
    rows += [_row(family, group) for family, group in groups.items() if group] + [_row("all", outcomes)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows]
    return "\n".join([*lines, "A run may have several faults. In brackets: how many of those runs gave a warning."])


def line(outcome: Outcome) -> str:
    (verdict, reason), *others = outcome.faults
    also = f"; also {', '.join(fault.verdict for fault in others)}" if others else ""
    return f"{outcome.job.family} {outcome.job.seed}: {verdict}{' (warned)' * outcome.warned}: {reason}{also}"


def record(outcome: Outcome) -> str:
    details = {"faults": dict(outcome.faults), "warned": outcome.warned, "notices": outcome.notices}
    family, seed, method, _ = outcome.job
    return json.dumps(
        {"family": family, "seed": seed, "method": method, **details, "seconds": round(outcome.seconds, 4)}
    )
