"""`mechsim run`."""

from typing import TYPE_CHECKING, Annotated

import typer

from mechsim.cli.options import Changes, Json, Source, Until, load_model, parse_changes, saved_result
from mechsim.cli.outputs import Outputs
from mechsim.cli.starting import INTERRUPTED, started
from mechsim.cli.streams import print_json, tell
from mechsim.errors import Interrupted, ModelError, RunError

if TYPE_CHECKING:
    from mechsim.results.result import Result


def _result(source: str, changes: list[str] | None, until: str | None, outputs: Outputs) -> tuple["Result", int]:
    """The result, whole or in part, and the exit status that it deserves."""
    keys = parse_changes(changes, until)
    saved = saved_result(source)
    if saved is not None and "run.until" not in keys:
        if keys:
            raise ModelError(f"{source}: --set cannot change a run that is over; add --until to continue it so changed")
        outputs.check_recorded(saved.model)
        return saved, 0
    model, start = (
        (load_model(source, changes, until), None) if saved is None else (saved.model.updated(keys), saved.state)
    )
    outputs.check_recorded(model)
    started(model, start)

    from mechsim.running.simulation import simulate

    try:
        return simulate(model, start=start), 0
    except RunError as error:
        return error.result, 1
    except Interrupted as error:
        return error.result, INTERRUPTED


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
    result, status = _result(source, changes, until, outputs)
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
