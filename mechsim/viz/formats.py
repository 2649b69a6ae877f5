"""Which files each picture can be written to. Nothing heavy is imported, so a command can check before it runs."""

import importlib.util
import os
from pathlib import Path
from typing import Literal

from mechsim.errors import ModelError, Problem, missing_extra
from mechsim.files import check_writable

_STILL = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
_SUFFIXES = {"animate": (".gif", ".mp4", ".html"), "plot": _STILL, "draw": _STILL, "report": (".html", ".htm")}


def check_output(picture: Literal["animate", "plot", "draw", "report"], path: str | os.PathLike[str]) -> str:
    """The suffix of `path` in lower case. Raises ModelError unless that picture can be written there."""
    if not isinstance(path, str | os.PathLike):
        raise ModelError(f"{picture} needs the name of a file to write, not a {type(path).__name__}")
    suffix, known = Path(path).suffix.lower(), _SUFFIXES[picture]
    if suffix not in known:
        found = f"{suffix} files cannot be made" if suffix else "the name has no suffix"
        raise ModelError(Problem(f"{found}; end it with {', '.join(known[:-1])} or {known[-1]}", file=os.fspath(path)))
    if suffix == ".mp4" and importlib.util.find_spec("imageio_ffmpeg") is None:
        raise missing_extra("An MP4 animation", "mp4")
    check_writable(path)
    return suffix
