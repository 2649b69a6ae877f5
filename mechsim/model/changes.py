"""Changing a model's keys by their dotted paths."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

from mechsim.errors import ModelError, Problem, shown, suggestion
from mechsim.model.checks import REFERENCES, TABLES
from mechsim.model.element import Element, Table, given
from mechsim.model.limits import MAX_KEY_PARTS
from mechsim.model.syntax import size_problem
from mechsim.model.values import is_list

_TEXT_KEYS = {"name", "file", "record", *REFERENCES}
_FROM_FILE = ("points", "times", "values")
_BARE_ITEM = re.compile(r"[^][,\s][^][,]*")


def _typed(text: str, is_text: bool) -> Any:
    """What a string typed on a command line stands for. A shell strips quotes, so `[1 mm, 2]` needs none."""
    bare = text.strip()
    if is_text and not bare.startswith(("[", '"', "'")):
        return text
    if bare.startswith("[") and not set(bare) & set("\"'{"):
        bare = _BARE_ITEM.sub(lambda item: f"'{item.group().strip()}'", bare)
    if size_problem(f"value = {bare}"):
        return text
    try:
        parsed = tomllib.loads(f"value = {bare}")
    except (ValueError, RecursionError):
        return text
    return parsed["value"] if len(parsed) == 1 else text


class _Opened(dict[str, Any]):
    """The keys of an element or table that is being changed, with its defaults at hand."""

    def __init__(self, original: Element | Mapping[str, Any]) -> None:
        super().__init__(given(original) if isinstance(original, Element) else original)
        self.defaults = vars(original) if isinstance(original, Element) else {}
        self.holds_names = isinstance(original, Table)


def _with(holder: Any, path: list[str], value: Any) -> Any:
    """`holder` with the value at `path` replaced. Only what lies on the path is opened; the rest is shared."""
    if not path:
        return value
    key, rest = path[0], path[1:]
    if is_list(holder):
        if key not in map(str, range(len(holder))):
            raise ValueError(f"{shown(key)} is not a place in {shown(holder)}; count from 0 to {len(holder) - 1}")
        items = list(holder)
        items[int(key)] = _with(items[int(key)], rest, value)
        return items
    if not isinstance(holder, Element | Mapping) and (holder is not None or key.isdigit()):
        now = "not set" if holder is None else shown(holder)
        raise ValueError(f"there is no part {shown(key)}, as the key is {now}; set the whole key")
    opened = holder if isinstance(holder, _Opened) else _Opened({} if holder is None else holder)
    if opened.holds_names:
        # A name may itself hold dots.
        count = next((count for count in range(len(path), 0, -1) if ".".join(path[:count]) in opened), 0)
        if count:
            key, rest = ".".join(path[:count]), path[count:]
        elif isinstance(value, Element | Mapping) and not rest:
            pass
        else:
            raise ValueError(f"nothing is named {shown(key)}; {suggestion(key, opened)}")
    elif key == "file" and value is not None:
        for replaced in _FROM_FILE:
            opened.pop(replaced, None)
    if value is None and not rest:
        if opened.defaults and key not in opened.defaults:
            raise ValueError(f"unknown key; {suggestion(key, opened.defaults)}")
        opened[key] = None
        if opened.holds_names:
            del opened[key]
    else:
        opened[key] = _with(opened.get(key, opened.defaults.get(key)), rest, value)
    return opened


Changes = Mapping[str, Any] | Iterable[tuple[str, Any] | str]


def as_changes(changes: Changes | None) -> Mapping[str, Any]:
    """Changes by key, from a dict, from pairs, or from "KEY=VALUE" as typed after `--set`."""
    if changes is None or isinstance(changes, Mapping):
        return changes or {}
    found = {}
    single = isinstance(changes, str | Element) or not isinstance(changes, Iterable) or getattr(changes, "ndim", 1) == 0
    items: Iterable[Any] = [changes] if single else changes
    for item in items:
        pair = [part.strip() for part in item.split("=", 1)] if isinstance(item, str) else item
        if not (is_list(pair) and len(pair) == 2 and isinstance(pair[0], str)):
            example = '{"bodies.NAME.mass": 2, "bodies.NEW": Body(...)}'
            raise ModelError(f"changes: {shown(item)} is not a key with its value; give a dict such as {example}")
        found[pair[0]] = pair[1]
    return found


def changed(model: Element, changes: Mapping[str, Any]) -> tuple[dict[str, Any], list[Problem]]:
    """The model's keys with the changes made, and the paths that lead nowhere."""
    keys, problems = _Opened(model), []
    for dotted, value in changes.items():
        path = str(dotted).split(".")
        if isinstance(value, str):
            last = next((part for part in reversed(path) if not part.isdigit()), "")
            value = _typed(value, last in _TEXT_KEYS and not (len(path) <= 2 and path[0] in TABLES))
        try:
            if len(path) > MAX_KEY_PARTS:
                raise ValueError("the path is too long; give one such as bodies.NAME.mass")
            _with(keys, path, value)
        except ValueError as error:
            problems.append(Problem(str(error), str(dotted)))
    return keys, problems
