"""The result that a command works on: a new run, a saved one, or a saved one continued."""

from typing import TYPE_CHECKING

from mechsim.cli.options import load_model, parse_changes, saved_result
from mechsim.cli.outputs import Outputs
from mechsim.cli.starting import INTERRUPTED, started
from mechsim.errors import Interrupted, ModelError, RunError

if TYPE_CHECKING:
    from mechsim.results.result import Result


def outcome(source: str, changes: list[str] | None, until: str | None, outputs: Outputs) -> tuple["Result", int]:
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
