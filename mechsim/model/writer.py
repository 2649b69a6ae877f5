"""A model as plain data, and as the text of a model file."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any

from mechsim.errors import ModelError, Problem
from mechsim.model.checks import TABLES
from mechsim.model.element import REPEAT, Element
from mechsim.model.values import AnyFunction, MissingFunction


def _plain(value: Any) -> Any:
    if isinstance(value, Element):
        keys = value._written()
        value = {key: keys[key] for key in sorted(keys, key=lambda key: (key != REPEAT, key != "kind"))}
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    if isinstance(value, MissingFunction):
        return {"python_function": value.name}
    return {"python_function": getattr(value, "__name__", type(value).__name__)} if callable(value) else value


def to_data(model: Element) -> dict[str, Any]:
    """Data fit for JSON, which `Model(**data)` loads again. Each Python function becomes a named placeholder."""
    return {"format": vars(model)["format"]} | {key: value for key, value in _plain(model).items() if value != {}}


def _functions(model: Element) -> Iterator[tuple[str, AnyFunction]]:
    for table in (table for table in TABLES if table != "pins"):  # a pin's function is its joint's
        for name, element in getattr(model, table).items():
            if any(map(callable, (keys := vars(element)).values())):
                yield from ((f"{table}.{name}.{key}", value) for key, value in keys.items() if callable(value))


def require_functions(model: Element) -> None:
    """Refuse a model that lost its Python functions when it was stored. Call it before a run."""
    lost = [Problem(value.complaint, key) for key, value in _functions(model) if isinstance(value, MissingFunction)]
    if lost:
        raise ModelError(lost)


def to_toml(model: Element) -> str:
    message = "a Python function cannot be written to a model file; keep this model as a script, or replace it"
    if problems := [Problem(message, key) for key, _ in _functions(model)]:
        raise ModelError(problems)
    import tomli_w

    text = tomli_w.dumps(to_data(model), indent=0)
    # tomli-w gives each number a line of its own; a point reads better on one.
    return re.sub(r"\[\n([^][\n]+),\n([^][\n]+),\n\]", r"[\1, \2]", text)
