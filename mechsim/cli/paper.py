"""`mechsim paper`."""

from typing import Annotated

import typer

from mechsim.cli.options import Json, parse_changes
from mechsim.cli.streams import print_json
from mechsim.cli.text import table
from mechsim.errors import ModelError

_ROWS = (
    "S12x, roller on slider (N s)",
    "S12y, its friction (N s)",
    "S34x, slot on slider (N s)",
    "S34y (N s)",
    "U2x, slider after (m/s)",
    "U2y (m/s)",
    "w1, outer spindle after (rad/s)",
    "w3, inner spindle after (rad/s)",
    "kinetic energy gained (J)",
)
_WHY = """\
x is along the line of impact. No strike can gain energy.

printed     The paper's result for its own inputs.
solved      Its system (11). As printed it has no solution; the sign of its last row is mended.
consistent  The engine's first strike of the built-in swager, coasting. It takes the inertias, speeds,
            friction and restitution given here; its points and slider velocity follow from its geometry.

Why they differ: system (11) applies Newton's restitution to the slider's sideways speed, and not to
the approach along the line of impact. That gives S12x = m (1 - R) Vy / f, which ignores how fast the
roller arrives and grows without bound as friction vanishes. Its first row also counts one roller,
though two strike at once."""


def paper(
    changes: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change an input, such as friction=0.1.")
    ] = None,
    json: Json = False,
) -> None:
    """Solve the swager paper's impact equations, beside its printed result and a consistent one."""
    from mechsim.machines.first_strike import consistent_impact
    from mechsim.machines.paper import Inputs, paper_impact, printed
    from mechsim.model.changes import changed

    keys, problems = changed(Inputs(), parse_changes(changes))
    if problems:
        raise ModelError(problems)
    solved, consistent = paper_impact(**keys), consistent_impact(Inputs(**keys))
    if json:
        others = {"printed": printed()._asdict(), "consistent": consistent and consistent._asdict()}
        print_json({**solved._asdict(), **others})
        return
    columns = [
        [f"{round(value, 9) + 0.0:.5g}" for value in column] if column else [""] * len(_ROWS)
        for column in (printed(), solved, consistent)
    ]
    print(table(("One strike", "printed", "solved", "consistent"), list(zip(_ROWS, *columns, strict=True))))
    print(f"\n{_WHY}")
