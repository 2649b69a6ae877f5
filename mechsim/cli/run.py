"""`mechsim run`."""

import json
import sys
from typing import Annotated

import typer

from mechsim.cli.options import Changes, Json, Source, Until, load_model
from mechsim.files import check_writable


def run(
    source: Source,
    until: Until = None,
    changes: Changes = None,
    as_json: Json = False,
    events: Annotated[str | None, typer.Option(metavar="FILE.csv", help="Write every event.")] = None,
) -> None:
    """Run a model and report on it."""
    from mechsim.results.export import write_events
    from mechsim.running.simulation import simulate

    if events is not None:
        check_writable(events)
    result = simulate(load_model(source, changes, until))
    for notice in result.notices:
        print(f"mechsim: {notice}", file=sys.stderr)
    print(json.dumps(result.summary()) if as_json else result)
    if events is not None:
        write_events(result, events)
