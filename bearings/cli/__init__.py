"""The `bearings` command."""

import re
import sys
import warnings

from bearings.cli.commands import app
from bearings.cli.options import flag
from bearings.streams import make_forgiving
from bearings.verdict import RangeWarning

__all__ = ["main"]


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 for an answer, whether or not the design passes; 2 for bad input; 1 if the solver finds no answer."""
    make_forgiving()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RangeWarning)  # the report prints its own, once
            app(arguments, prog_name="bearings", windows_expand_args=False)
    except (ValueError, ArithmeticError, OSError) as error:
        # The library names its fields; here they are options.
        message = re.sub(r"(?<![\w'/.-])[a-z]+(?:_[a-z]+)+(?![\w'/.])", lambda name: flag(name.group()), str(error))
        print(f"error: {message}", file=sys.stderr)
        sys.exit(2 if isinstance(error, ValueError) else 1)
