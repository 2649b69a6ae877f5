"""`mechsim examples`."""

import os
import re
import shutil
from pathlib import Path
from typing import Annotated

import typer

from mechsim.errors import ModelError, Problem, shown, suggestion
from mechsim.files import atomic_write

_RUNNERS = {".toml": "mechsim run", ".py": "python"}


def shipped() -> dict[str, Path]:
    """A wheel has the scenarios inside the package, and a checkout beside it."""
    package = Path(__file__).parents[1]
    folder = package / "scenarios" if (package / "scenarios").is_dir() else package.parent / "scenarios"
    return {path.name: path for path in sorted(folder.glob("[!._]*")) if path.is_file()}


def _first_line(path: Path) -> str:
    return path.read_text(encoding="utf-8").partition("\n")[0].strip('#" ')


def _with_companions(chosen: list[str], files: dict[str, Path]) -> list[str]:
    """A scenario needs the tables and models that it names in quotes."""
    for name in chosen:
        quoted = re.findall(r"""["']([\w.-]+)["']""", files[name].read_text(encoding="utf-8"))
        chosen += [other for other in dict.fromkeys(quoted) if other in files and other not in chosen]
    return chosen


def examples(
    name: Annotated[str | None, typer.Argument(metavar="NAME", help="The scenario to copy to this folder.")] = None,
) -> None:
    """List the shipped scenarios, or copy one out to edit."""
    files = shipped()
    scenarios = {file: path for file, path in files.items() if path.suffix in _RUNNERS}
    if name is None:
        width = max(map(len, scenarios), default=0)
        print(*(f"{file:<{width}}  {_first_line(path)}" for file, path in scenarios.items()), sep="\n")
        print("\nCopy one to this folder with: mechsim examples NAME")
        return
    chosen = [file for file, path in scenarios.items() if name in (file, path.stem)]
    if not chosen:
        raise ModelError(f"no scenario is named {shown(name)}; {suggestion(name, scenarios)}")
    commands = [f"{_RUNNERS[files[file].suffix]} {file}" for file in chosen]
    if present := [file for file in chosen if os.path.lexists(file)]:
        raise ModelError(Problem("is here already, and is left as it is; move it away first", file=f) for f in present)
    for file in _with_companions(chosen, files):
        if os.path.lexists(file):
            print(f"Kept your own {file}.")
            continue
        with atomic_write(file) as temporary:
            shutil.copyfile(files[file], temporary)
        print(f"Copied {file}.")
    print(f"Run it with: {' or '.join(commands)}")
