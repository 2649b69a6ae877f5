"""The files that a command is asked for: judged before the run, and written after it whatever became of it."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import mechsim
from mechsim.cli.streams import notices_told, tell
from mechsim.errors import ModelError, Problem
from mechsim.files import check_writable
from mechsim.viz.formats import check_output

if TYPE_CHECKING:
    from mechsim.model import Model
    from mechsim.results.result import Result

_PICTURES: tuple[Literal["animate", "plot", "draw"], ...] = ("animate", "plot", "draw")


class Outputs:
    """Paths by the name of their option. `--out` is a table, or with `page` the report."""

    def __init__(self, source: str, paths: Mapping[str, str | None], page: bool = False) -> None:
        self._page = page
        self._paths = {option: path for option, path in paths.items() if path is not None}
        taken = {os.path.realpath(os.path.expanduser(source)): "MODEL"} if os.path.isfile(source) else {}
        errors = []
        for option, path in self._paths.items():
            try:
                self._check(option, path, taken)
            except ModelError as error:
                errors.append(error)
        if errors:
            raise ModelError(errors)

    def _check(self, option: str, path: str, taken: dict[str, str]) -> None:
        for picture in _PICTURES:
            if option == picture:
                check_output(picture, path)
        if option == "out" and self._page:
            check_output("report", path)
        elif option in ("events", "csv", "out") and Path(path).suffix.lower() not in (".csv", ".txt", ""):
            raise ModelError(Problem(f"--{option} writes a CSV table; end the name with .csv", file=path))
        target = check_writable(path)
        other = taken.setdefault(os.path.realpath(target), f"--{option}")
        if other != f"--{option}" and not target.is_char_device():
            raise ModelError(Problem(f"--{option} would overwrite the file of {other}; choose another name", file=path))

    def check_recorded(self, model: "Model") -> None:
        """Refuse to run for a file that would have nothing in it."""
        run = model.run
        if "events" in self._paths and not run.record_events:
            raise model.error("run.record_events", "false, so --events would be empty; set it to true")
        for option in ("csv", "plot", "animate"):
            if option in self._paths and not run.samples and not run.sample_interval:
                raise model.error("run.samples", f"0, so --{option} would be empty; give 2 or more")

    def write(self, result: "Result", *options: str) -> bool:
        """Whether all were written. One that fails does not cost the others."""
        complete = True
        for option in filter(self._paths.__contains__, options):
            path = self._paths[option]
            try:
                if option == "animate":
                    from mechsim.cli.retake import animate

                    animate(result, path)
                elif option in _PICTURES:
                    with notices_told():
                        getattr(mechsim, option)(result, path)
                else:
                    {"save": result.save, "csv": result.to_csv, "events": result.events_to_csv}[option](path)
            except ModelError as error:
                tell(error)
                complete = False
        return complete
