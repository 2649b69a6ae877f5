"""The reference cases: models in `cases/` with known answers, and how to read an answer from a result."""

import json
from pathlib import Path

FOLDER = Path(__file__).parent / "cases"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())


def look_up(result, summary, quantity):
    """A dotted path into the summary, or `impacts.NAME.count` or `impacts.NAME.INDEX.COLUMN`."""
    steps = quantity.split(".")
    if steps[0] == "impacts":
        impacts = result.impacts(steps[1])
        return len(impacts) if steps[2] == "count" else float(impacts[int(steps[2])][steps[3]])
    value = summary
    for step in steps:
        value = value[int(step)] if isinstance(value, list) else value[step]
    return value
