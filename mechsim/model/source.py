"""Where a model came from: its file, the folder of its tables, and the line of each key."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from mechsim.errors import Problem

OF_A_DRAWING = ("file", "layer", "loop", "unit", "tolerance")
FOLDER: ContextVar[Path] = ContextVar("folder of the model file", default=Path())

STRING_OR_COMMENT = "|".join(
    [r'"""(?:[^\\]|\\.)*?"{3,5}', r"'''.*?'{3,5}", r'"(?:[^"\\\n]|\\.)*"', r"'[^'\n]*'", r"#[^\n]*"]
)
# The numbers of a very long list are passed over in one go, and are placed at the list's own line.
_LONG_RUN = r"""(?P<run>(?<=\[)[^][{}"'#=]{100000,}+)"""
_TOKEN = re.compile(f"{_LONG_RUN}|{STRING_OR_COMMENT}" + r"|[\w+:-]+|[][{}=,\n]", re.DOTALL)


def key_lines(text: str) -> dict[str, int]:
    """The line of each table, key and list item in valid TOML, by dotted path. tomllib keeps no positions."""
    lines: dict[str, int] = {}
    line, in_header, in_value = 1, False, False
    table: list[str] = []
    path: list[str] = []
    nests: list[tuple[list[str], int | None]] = []  # open lists with their current index, and open inline tables
    for match in _TOKEN.finditer(text):
        token = match.group()
        if match["run"] and nests:
            nests[-1] = nests[-1][0], token.count(",")
            path = [*nests[-1][0], str(nests[-1][1])]
        elif token == "\n":
            if not nests:
                path, in_header, in_value = table, False, False
        elif token[0] == "#":
            pass
        elif token == "=":
            in_value = True
        elif token == "[" and not in_value:
            path, in_header = [], True
        elif token == "]" and in_header:
            table = path
        elif token in "]}":
            path, in_value = nests.pop()[0], True
        elif token == ",":
            outer, index = nests[-1]
            nests[-1] = outer, None if index is None else index + 1
            path, in_value = (outer, False) if index is None else ([*outer, str(index + 1)], True)
        else:
            if not in_value:
                path = [*path, tomllib.loads(f"key = {token}")["key"] if token[0] in "\"'" else token]
            lines.setdefault(".".join(path), line)
            if token in "[{":
                nests.append((path, 0 if token == "[" else None))
                path, in_value = ([*path, "0"], True) if token == "[" else (path, False)
        line += token.count("\n")
    return lines


@dataclass(frozen=True)
class Source:
    """A model's file and text, and the keys changed since, which the file no longer speaks for."""

    file: str | None = None
    folder: Path = field(default_factory=Path)
    text: str = field(default="", repr=False)
    overridden: tuple[str, ...] = ()
    drawings: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # by shape, the keys that chose its loop

    def noting_drawings(self, shapes: object) -> Source:
        """An outline keeps only its steps, so what it was read from is kept here, to choose another loop later."""
        found = {
            name: {key: keys[key] for key in (*OF_A_DRAWING, "holes") if key in keys}
            for name, keys in (shapes.items() if isinstance(shapes, Mapping) else ())
            if isinstance(keys, dict) and "file" in keys and keys.get("kind") == "outline"
        }
        return replace(self, drawings={**self.drawings, **found}) if found else self

    def overriding(self, keys: Iterable[object]) -> Source:
        return replace(self, overridden=tuple({*self.overridden, *(key for key in keys if isinstance(key, str))}))

    @contextmanager
    def as_folder(self) -> Iterator[None]:
        """Within this block, the names of CSV tables are relative to the model file."""
        token = FOLDER.set(self.folder)
        try:
            yield
        finally:
            FOLDER.reset(token)

    @cached_property
    def _lines(self) -> dict[str, int]:
        return key_lines(self.text)

    def located(self, problems: Iterable[Problem]) -> list[Problem]:
        """The problems, each at its key's line, or else at the table that lacks the key."""
        return [self._placed(problem) for problem in problems]

    def _placed(self, problem: Problem) -> Problem:
        key = problem.key or ""
        if problem.file or not self.file or any(f"{key}.".startswith(f"{other}.") for other in self.overridden):
            return problem
        while key and key not in self._lines:
            key = key.rpartition(".")[0]
        return replace(problem, file=self.file, line=self._lines.get(key))
