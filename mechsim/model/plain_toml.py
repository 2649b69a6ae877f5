"""A quick reader for the plain TOML that large models are written in: `[table.NAME]` and `key = value`.

tomllib walks the text letter by letter, and keeps a kilobyte of notes on each table. Here a statement is one match, and
a value that is also JSON is read as that. Whatever else the text holds, mistakes included, is left to tomllib.
"""

from __future__ import annotations

import json
import re
import sys
import tomllib
from typing import Any

_KEY = r"[A-Za-z0-9_-]++"
_ATOM = r'"[^"\\\]\x00-\x1f\x7f]*+"|[-+.0-9eE]++|true|false'
_ROW = rf"\[(?:{_ATOM}|[ \t\n,])*+\]"
_VALUE = rf"{_ATOM}|\[(?:{_ATOM}|[ \t\n,]|{_ROW})*+\]"
_END = r"[ \t]*+(?:#[^\x00-\x08\n-\x1f\x7f]*+)?(?:\n|\Z)"
_STATEMENT = re.compile(
    rf"[ \t\n]*+(?:\[({_KEY}(?:\.{_KEY})*+)\]{_END}|({_KEY})[ \t]*+=[ \t]*+(?:({_VALUE}){_END}|([^\r\n]++))|{_END}|(.))"
)
_LAST_COMMA = re.compile(r"(?<=[^\s\[,]),\s*+\]")
_DECODER = json.JSONDecoder()


def _value(text: str) -> Any:
    if "\n" in text:
        text = _LAST_COMMA.sub("]", text)
    try:
        value, end = _DECODER.raw_decode(text)
    except json.JSONDecodeError:
        return _any_value(text)
    return value if end == len(text) else _any_value(text)


def _any_value(text: str) -> Any:
    return tomllib.loads(f"key = {text}")["key"]


def read_plain(text: str) -> dict[str, Any] | None:
    """What tomllib would return, or None if the text is not plain or not right."""
    root: dict[str, Any] = {}
    table, headed = root, {id(root)}  # a header may not add to an inline table
    try:
        for match in _STATEMENT.finditer(text):
            header, key, value, other_value, unknown = match.groups()
            if header:
                *path, key = header.split(".")
                table = root
                for name in path:
                    if name not in table:
                        table[name] = {}
                        headed.add(id(table[name]))
                    if id(table := table[name]) not in headed:
                        return None
            if unknown or key in table:
                return None
            if header:
                table[key] = {}
                headed.add(id(table := table[key]))
            elif key:
                table[sys.intern(key)] = _value(value) if value else _any_value(other_value)
    except (ValueError, RecursionError):
        return None
    return root
