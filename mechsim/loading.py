"""`load`: a model from a file, or a built-in machine by its name."""

import os
from collections.abc import Mapping
from typing import Any

from mechsim.model import Model, read_model


def load(source: str | os.PathLike[str], changes: Mapping[str, Any] | None = None) -> Model:
    """`changes` overrides keys by their dotted paths, or a built-in machine's parameters, as `--set` does."""
    model = read_model(source)
    return model.updated(changes) if changes else model
