"""The `mechsim` command. Each command has a module, which imports its heavy parts only when it runs."""

import sys
import warnings

import typer

from mechsim.errors import ModelError, Notice, RunError

app = typer.Typer(
    help="Simulate planar machines whose parts strike, rattle and rub.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def main() -> None:
    """Exit status: 0 done, 1 a run that could not go on, 2 bad input, 130 interrupted."""
    warnings.simplefilter("ignore", Notice)  # the commands print notices themselves
    try:
        app(prog_name="mechsim")
    except (ModelError, RunError) as error:
        print(f"mechsim: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, ModelError) else 1)
