"""`mechsim check`."""

from dataclasses import asdict
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

import mechsim
from mechsim.cli.drawings import check_drawing
from mechsim.cli.options import Changes, Json, Source, load_model, parse_changes
from mechsim.cli.outputs import Outputs
from mechsim.cli.profiles import profile_findings, profile_lines
from mechsim.cli.starting import started
from mechsim.cli.streams import notices_told, print_json, tell
from mechsim.cli.text import MOST_ROWS
from mechsim.errors import ModelError
from mechsim.wording import counted

if TYPE_CHECKING:
    from mechsim.running.simulation import Simulation

_TABLES = {"bodies": "body", "shapes": "shape", "joints": "joint", "forces": "force", "contacts": "contact"}


def _findings(simulation: "Simulation") -> dict[str, Any]:
    from mechsim.running.mobility import mobility
    from mechsim.studies.linkage_checks import each_linkage

    model, world = simulation.model, simulation.world
    return {
        **{table: len(getattr(model, table)) for table in _TABLES},
        **mobility(world)._asdict(),
        "linkages": [asdict(linkage) for linkage in islice(each_linkage(model), MOST_ROWS)],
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
        *(str(mechsim.studies.Linkage(**linkage)) for linkage in found["linkages"]),
    ]
    return "\n".join(lines if found["until"] is not None else [*lines, "It has no end time, so run it with --until."])


class CheckCommand(TyperCommand):
    """Lets `--draw` go without a file's name."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        following = [*args[1:], "--"]
        named = [f"{a}=" if a == "--draw" and b.startswith("--") else a for a, b in zip(args, following, strict=False)]
        return super().parse_args(ctx, named)


def check(
    source: Source,
    changes: Changes = None,
    as_json: Json = False,
    draw: Annotated[
        str | None, typer.Option(metavar="[FILE]", help="Draw it: .png, .pdf or .svg; NAME.check.png if left out.")
    ] = None,
    zoom: Annotated[
        str | None,
        typer.Option(metavar="PLACE", help="Draw only this body, shape, joint, contact or point; or X,Y; or a factor."),
    ] = None,
    span: Annotated[str | None, typer.Option(metavar="LENGTH", help="The height of the view that is drawn.")] = None,
    dxf: Annotated[str | None, typer.Option(metavar="FILE", help="Write the shapes as a DXF drawing.")] = None,
) -> None:
    """Check a model without running it, or list the loops of a DXF or SVG drawing.

    Reports a model's degrees of freedom and redundant joints, the figures of its cams and gears, and for a linkage
    whether its input turns fully and its least transmission angle.
    """
    if draw is None and (zoom is not None or span is not None):
        raise ModelError("--zoom and --span choose the view of a picture; add --draw FILE")
    if draw == "":
        draw = f"{Path(source).stem}.check.png"
        tell(f"The picture is {draw}.")
    Outputs(source, {"draw": draw, "dxf": dxf})
    if Path(source).suffix.lower() in (".dxf", ".svg", ".dwg"):
        if dxf is not None:
            raise ModelError("--dxf writes the shapes of a model; name the drawing in one, as an outline's file")
        check_drawing(source, parse_changes(changes), as_json, draw, zoom=zoom, span=span)
        return
    model = load_model(source, changes)
    if draw is not None:
        with notices_told():  # first, because a picture is the best help with an overlap
            mechsim.draw(model, draw, zoom=zoom, span=span)
    if dxf is not None:
        from mechsim.model.drawings.export import write_dxf

        write_dxf(dxf, model)
    found = _findings(started(model, until=model.run.until or 0.0)) | profile_findings(model)
    for notice in found["notices"]:
        tell(notice)
    if as_json:
        print_json(found)
    else:
        print(_text(source, found), *profile_lines(model, found), sep="\n")
