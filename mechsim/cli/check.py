"""`mechsim check`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

import mechsim
from mechsim.cli.options import Changes, Json, Source, load_model
from mechsim.cli.outputs import Outputs
from mechsim.cli.starting import started
from mechsim.cli.streams import notices_told, print_json, tell
from mechsim.cli.text import MOST_ROWS
from mechsim.wording import counted

if TYPE_CHECKING:
    from mechsim.running.simulation import Simulation

_TABLES = {"bodies": "body", "shapes": "shape", "joints": "joint", "forces": "force", "contacts": "contact"}


def _findings(simulation: "Simulation") -> dict[str, Any]:
    from mechsim.running.mobility import mobility

    model, world = simulation.model, simulation.world
    return {
        **{table: len(getattr(model, table)) for table in _TABLES},
        **mobility(world)._asdict(),
        "until": model.run.until,
        "notices": world.notices,
    }


def _text(source: str, found: dict[str, Any]) -> str:
    parts = ", ".join(counted(found[table], one, table) for table, one in _TABLES.items() if found[table])
    driven = f", besides {counted(found['drives'], 'drive')}" if found["drives"] else ""
    names, redundant = found["redundant_joints"], "none"
    if names:
        more = f" and {len(names) - MOST_ROWS:,} more" if len(names) > MOST_ROWS else ""
        repeated = counted(found["redundant_constraints"], "constraint")
        redundant = f"{', '.join(names[:MOST_ROWS])}{more} ({repeated} too many among them)"
    lines = [
        f"{source} is valid: {parts}.",
        f"Degrees of freedom: {found['degrees_of_freedom']:,}{driven}",
        f"Redundant joints: {redundant}",
    ]
    return "\n".join(lines if found["until"] is not None else [*lines, "It has no end time, so run it with --until."])


def check(
    source: Source,
    changes: Changes = None,
    as_json: Json = False,
    draw: Annotated[str | None, typer.Option(metavar="FILE", help="Draw the model: .png, .pdf or .svg.")] = None,
) -> None:
    """Check a model without running it.

    Reports its degrees of freedom and its redundant joints.
    """
    Outputs(source, {"draw": draw})
    model = load_model(source, changes)
    if draw is not None:
        with notices_told():  # first, because a picture is the best help with an overlap
            mechsim.draw(model, draw)
    found = _findings(started(model, until=model.run.until or 0.0))
    for notice in found["notices"]:
        tell(notice)
    if as_json:
        print_json(found)
    else:
        print(_text(source, found))
