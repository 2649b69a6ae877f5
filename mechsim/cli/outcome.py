"""The result that a command works on: a new run, a saved one, or a saved one continued."""

from contextlib import closing
from typing import TYPE_CHECKING, NamedTuple

from mechsim.cli.options import load_model, parse_changes, saved_result
from mechsim.cli.outputs import Outputs
from mechsim.cli.starting import INTERRUPTED, started
from mechsim.cli.stopping import Stop
from mechsim.errors import Interrupted, ModelError

if TYPE_CHECKING:
    from mechsim.results.result import Result
    from mechsim.results.state import State


class Outcome(NamedTuple):
    result: "Result"  # whole or in part
    status: int  # the exit status that it deserves
    start: "State | None" = None  # where it was continued from


def outcome(source: str, changes: list[str] | None, until: str | None, outputs: Outputs, stop: Stop) -> Outcome:
    keys = parse_changes(changes, until)
    saved = saved_result(source)
    if saved is not None and "run.until" not in keys:
        if keys:
            raise ModelError(f"{source}: --set cannot change a run that is over; add --until to continue it so changed")
        outputs.check_recorded(saved.model)
        return Outcome(saved, 0)
    model, start = (
        (load_model(source, changes, until), None) if saved is None else (saved.model.updated(keys), saved.state)
    )
    outputs.check_recorded(model)
    simulation = started(model, start)

    from mechsim.running.progress import Progress

    def between_slices(share: float) -> None:
        if stop.asked:  # in case the memory was growing when it was halted
            simulation.halt()
        bar(share)
        outputs.keep(simulation.so_far)

    with stop.held(simulation.halt), closing(Progress("simulating")) as bar:
        simulation.crossings.announce = bar.explain
        result, error = simulation.finish(between_slices)
    return Outcome(result, 0 if error is None else INTERRUPTED if isinstance(error, Interrupted) else 1, start)
