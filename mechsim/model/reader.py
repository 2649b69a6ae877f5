"""Reading a model file."""

from __future__ import annotations

import os
import tomllib
from pathlib import Path

from mechsim.errors import ModelError, Problem
from mechsim.model.model import Model, built
from mechsim.model.source import Source
from mechsim.model.text_files import read_text


def read_model(path: str | os.PathLike[str]) -> Model:
    """Read and check a model file. A ModelError lists every mistake, each with its line."""
    file = Path(os.path.expanduser(path))
    text = read_text(file)
    try:
        keys = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise ModelError(Problem(str(error), file=str(file))) from None
    return built(keys, Source(str(file), file.absolute().parent, text))
