"""How much faster a sweep is on two cores than on one. Run it on an idle machine: python benchmarks/sweep_speed.py"""

import sys
import tempfile
import time
from pathlib import Path

from mechsim.studies import sweep

WANTED, REPEATS = 1.7, 3
CASES = {
    "60 swager runs of 0.5 s": ("swager", {"stop_restitution": "0.05:0.6:60"}, {"run.until": 0.5}),
    "1,000 short table runs": (
        Path(__file__).parents[1] / "tests/cases/vibrating_table.toml",
        {"contacts.hit.restitution": "0.45:0.55:1000"},
        {},
    ),
}


def seconds(case: str, workers: int) -> float:
    """Everything counts: starting the workers, and writing each row."""
    model, vary, changes = CASES[case]
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        found = sweep(model, vary, changes=changes, workers=workers, out=Path(folder, "rows.csv"), progress=False)
        assert not found.failures
        return time.perf_counter() - start


def main() -> int:
    sweep("swager", {"rollers": [12]}, progress=False)  # loads the engine
    ratios = []
    for case in CASES:
        one, two = map(min, zip(*((seconds(case, 1), seconds(case, 2)) for _ in range(REPEATS)), strict=True))
        ratios.append(one / two)
        print(f"{case}: {one:.2f} s on one core, {two:.2f} s on two, {one / two:.2f} times faster")
    return int(min(ratios) < WANTED)


if __name__ == "__main__":
    sys.exit(main())
