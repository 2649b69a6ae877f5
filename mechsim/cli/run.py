"""`mechsim run`."""

from typing import Annotated

import typer

from mechsim.cli.options import Changes, Json, Source, Until
from mechsim.cli.outcome import outcome
from mechsim.cli.outputs import Outputs
from mechsim.cli.streams import print_json, tell


def run(
    source: Source,
    until: Until = None,
    changes: Changes = None,
    as_json: Json = False,
    events: Annotated[str | None, typer.Option(metavar="FILE.csv", help="Write every event.")] = None,
    csv: Annotated[str | None, typer.Option(metavar="FILE.csv", help="Write the time series.")] = None,
    animate: Annotated[
        str | None, typer.Option(metavar="FILE", help="Write an animation: .gif, .mp4 or .html.")
    ] = None,
    plot: Annotated[
        str | None, typer.Option(metavar="FILE", help="Write a one-page figure: .png, .pdf or .svg.")
    ] = None,
    save: Annotated[str | None, typer.Option(metavar="FILE", help="Save the result, with its model.")] = None,
) -> None:
    """Run a model and report on it.

    MODEL may be a saved result. It is then reported, drawn or exported as it is, or continued with --until.
    """
    outputs = Outputs(source, {"save": save, "events": events, "csv": csv, "plot": plot, "animate": animate})
    result, status = outcome(source, changes, until, outputs)
    # The data go first and the slow pictures last, so that a second Ctrl-C costs the least.
    written = outputs.write(result, "save", "events", "csv")
    for notice in result.notices:
        tell(notice)
    if as_json:
        print_json(result.summary())
    else:
        from mechsim.cli.overview import overview

        print(overview(result, source))
    if result.failure:
        tell(result.failure if status else f"The saved run ended early. {result.failure}")
    written &= outputs.write(result, "plot", "animate")
    raise typer.Exit(status or (0 if written else 2))
