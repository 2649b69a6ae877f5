"""What a model keeps of an element that holds expressions, to build it again and to save it."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

from bearings.units import is_quantity
from mechsim.model.element import REPEAT, Element, expressions_in, given, is_waiting
from mechsim.model.parameters import as_text
from mechsim.model.source import FOLDER
from mechsim.model.values import is_list


def _table(typed: Mapping[str, Any], built: Any) -> dict[str, Any]:
    """A file gives way to its numbers, unless an expression says how to read it."""
    typed = {key: value for key, value in typed.items() if value is not None}
    known = given(built) if isinstance(built, Element) else {}
    for key, value in typed.items():
        if isinstance(known.get(key), tuple) and not is_list(value) and not any(expressions_in(value)):
            typed[key] = known[key]  # the name of a file may stand for a list
    if isinstance(typed.get("file"), str | os.PathLike):
        used_up = {key: value for key, value in typed.items() if key not in known and key != REPEAT}
        if known and not any(expressions_in(used_up)):
            typed = known | {key: value for key, value in typed.items() if key not in used_up}
        else:
            typed["file"] = str((FOLDER.get() / os.fspath(typed["file"])).absolute())
    return {key: kept(value, known.get(key)) for key, value in typed.items()}


def kept(typed: Any, built: Any = None) -> Any:
    """A copy of what was typed that a file can hold. `built` is what it became."""
    if typed is None or type(typed) in (str, float, int, bool):
        return typed
    if isinstance(typed, Element):
        return _table(given(typed), built) if is_waiting(typed) else typed
    if isinstance(typed, Mapping):
        return _table(typed, built)
    if is_list(typed):
        return tuple(kept(item) for item in typed)
    if is_quantity(typed):
        return as_text(typed) if built is None else built
    if hasattr(typed, "item") and not callable(typed):  # one of NumPy's numbers
        return typed.item()
    return typed if built is None else built


def kept_parameters(typed: Mapping[str, Any]) -> dict[str, Any]:
    return {name: kept(value) for name, value in typed.items()}


def kept_element(typed: Any, built: Element | None) -> Any:
    """As a waiting element, which knows its defaults, so that part of one can be set."""
    keys = _table(given(typed) if isinstance(typed, Element) else typed, built)
    return keys if built is None else type(built)._waiting(keys)
