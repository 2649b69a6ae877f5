"""Writes docs/validation.md: run `python tests/validation.py`."""

import itertools
import warnings
from pathlib import Path

from reference_cases import EXPECTED, FOLDER, look_up

import mechsim

PAGE = """# Validation

<!-- Made by `python tests/validation.py`. Edit that script or the cases, not this page. -->

Each case is a model in `tests/cases/` with answers that do not come from this engine. The table gives, for the
event-driven method at the case's own tolerance, the answer that comes nearest to its allowed error. Units are SI.
An allowed error as wide as that of `painleve` or `kane_guarded` states a bound, not a value.

| case | what it is, and where the answer comes from | answers | nearest to its limit | error | allowed |
|---|---|---|---|---|---|
{rows}

The tests also run every case moved, rotated, reordered, and rescaled a thousandfold each way. `galperin` is turned
only by quarter turns: round discs multiply any sideways offset at each hit, so rounding alone scatters them.

## Other checks

The tests in `tests/engine/` also check:

- every shape, joint, drive and law, and Hertz forces, against closed forms;
- that time-stepping converges at first order on the swager and the woodpecker, and ends where events do;
- on random shapes and linkages, by both methods: momenta, the friction cone, no gain of energy, no overlap, a closed
  ledger, and independence of frame, units and order;
- that a copy of the solver with one wrong sign fails those properties.

[pymunk](pymunk.md#comparing-the-engines) serves as an independent engine. The [bearings](bearings.md) and the
[studies](orbits.md#method-and-checks) list their own checks.
"""


def row(name):
    path = FOLDER / f"{name}.toml"
    comments = itertools.takewhile(lambda line: line.startswith("#"), path.read_text().splitlines())
    result = mechsim.simulate(mechsim.load(path))
    summary = result.summary()
    errors = [
        (quantity, abs(look_up(result, summary, quantity) - value), most) for quantity, value, most in EXPECTED[name]
    ]
    quantity, error, most = max(errors, key=lambda found: found[1] / (found[2] or 1e-300))
    words = " ".join(line[2:] for line in comments)
    verdict = "" if error <= most else " **fails**"
    return f"| `{name}` | {words} | {len(errors)} | `{quantity}` | {error:.1e}{verdict} | {most:.3g} |"


if __name__ == "__main__":
    warnings.simplefilter("ignore", mechsim.Notice)
    page = PAGE.format(rows="\n".join(map(row, sorted(EXPECTED))))
    (Path(__file__).parents[1] / "docs" / "validation.md").write_text(page, encoding="utf-8")
