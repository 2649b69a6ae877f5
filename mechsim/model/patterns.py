"""Patterns: a table with `repeat = N` stands for N tables, and braces in a name hold an expression.

`[overrides.TABLE.NAME]` changes one element that a pattern, a link or a pin made.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from mechsim.errors import ModelError, Problem, shown, suggestion
from mechsim.model.checks import REFERENCES, TABLES, keys_of, most_in
from mechsim.model.element import REPEAT, Element, given
from mechsim.model.expressions.dimensions import Value
from mechsim.model.expressions.evaluation import Row
from mechsim.model.expressions.scope import Scope
from mechsim.model.values import Count, is_list, problems_of

REMOVE = "remove"
MAX_PATTERN_WORK = 20_000_000  # values that all patterns stand for; an expression counts by its length
_FILE_WORK = 10_000  # each member reads its file


class Origin(NamedTuple):
    """What was written to make an element."""

    table: str
    name: str
    i: int | None = None


Origins = dict[str, dict[str, Origin]]
Overrides = Mapping[str, Mapping[str, Mapping[str, Any]]]  # by table and name


class Description(NamedTuple):
    """The keys of a model as they were written, its parameters' values, and what made each element that was not."""

    written: Mapping[str, Any]
    parameters: Mapping[str, Value | Row]
    origins: Origins


def is_pattern(entry: object) -> bool:
    return keys_of(entry).get(REPEAT) is not None


def is_removed(overrides: Overrides, table: str, name: str) -> bool:
    return overrides.get(table, {}).get(name, {}).get(REMOVE) is True


def typed_keys(entry: object) -> dict[str, Any]:
    return given(entry) if isinstance(entry, Element) else dict(keys_of(entry))


def _work(value: object, depth: int = 0) -> int:
    if isinstance(value, str):
        return 1 + len(value) // 4
    if depth < 8 and isinstance(value, Mapping):
        return _FILE_WORK * ("file" in value) + _work(list(value.values()), depth + 1)
    if depth < 8 and isinstance(value, list | tuple):
        return sum(_work(item, depth + 1) for item in value)
    return int(getattr(value, "size", 1)) if is_list(value) else 1


def _has_braces(value: object) -> bool:
    return any(
        isinstance(name, str) and "{" in name for name in (value if isinstance(value, list | tuple) else [value])
    )


class Expansion:
    """Turns the tables as they were written into one entry for each element."""

    def __init__(self, written: Mapping[str, Mapping[Any, Any]], scope: Scope, origins: Origins) -> None:
        self._written, self._scope, self._origins = written, scope, origins
        self._problems: list[Problem] = []
        self._counts = {table: dict(self._counted(table)) for table in written}
        self._refuse_runaway()

    def _counted(self, table: str) -> Iterator[tuple[str, int]]:
        for name, entry in self._written[table].items():
            if is_pattern(entry):
                try:
                    count = Count(0, most_in(table)).check(keys_of(entry)[REPEAT])
                    if count > 1 and not _has_braces(name):
                        raise ValueError(f'its {count:,} tables would share one name; write [{table}."{name}{{i}}"]')
                    yield name, count
                except ValueError as error:
                    self._problems.append(Problem(str(error), f"{table}.{name}.{REPEAT}"))

    def _refuse_runaway(self) -> None:
        work = 0
        for table, counts in self._counts.items():
            total = len(self._written[table]) - len(counts)
            for name, count in counts.items():
                total, work = total + count, work + count * _work(typed_keys(self._written[table][name]))
                if total > most_in(table):
                    message = f"it brings the {table} to {total:,}, past the limit of {most_in(table):,}; repeat fewer"
                elif work > MAX_PATTERN_WORK:
                    message = f"the patterns stand for over {MAX_PATTERN_WORK:,} values; repeat fewer or smaller tables"
                else:
                    continue
                raise ModelError([*self._problems, Problem(message, f"{table}.{name}.{REPEAT}")])
        if self._problems:
            raise ModelError(self._problems)

    def entries(self, overrides: Overrides) -> dict[str, dict[Any, Any]]:
        """A name that cannot be made would make each use of it a mistake too, so those are raised at once."""
        tables = {table: self._table(table, overrides) for table in self._written}
        self._scope.count(None)
        if self._problems:
            raise ModelError(self._problems)
        return tables

    def _table(self, table: str, overrides: Overrides) -> dict[Any, Any]:
        entries: dict[Any, Any] = {}
        counts, origins = self._counts[table], self._origins[table]
        for written, entry in self._written[table].items():
            keys = keys_of(entry)
            braced = [key for key in REFERENCES if _has_braces(keys.get(key))]
            made = written in counts or bool(braced) or _has_braces(written)
            typed = {key: value for key, value in typed_keys(entry).items() if key != REPEAT} if made else {}
            for i in range(counts[written]) if written in counts else [None]:
                self._scope.count(i)
                key = None
                try:
                    name = self._scope.filled(written) if isinstance(written, str) else written
                    if name != written and is_removed(overrides, table, name):
                        continue
                    if name in entries:
                        raise ValueError(_taken(table, name, origins.get(name)))
                    member = dict(typed)
                    for key in braced:
                        member[key] = self._scope.filled(typed[key])
                except ValueError as error:
                    for problem in problems_of(error):
                        message = problem.message + ("" if i is None else f" (for i = {i})")
                        self._problems.append(Problem(message, key).under(table, written))
                    break
                entries[name] = member if made and keys else entry
                if made:
                    origins[name] = Origin(table, written, i)
        return entries


def _taken(table: str, name: str, origin: Origin | None) -> str:
    if origin is None:
        return f"another table has the name {shown(name)} too; rename one"
    return (
        f"{shown(origin.name)} makes the name {shown(name)} too; rename one, or change it in [overrides.{table}.{name}]"
    )


def checked_overrides(overrides: object) -> dict[str, dict[str, dict[str, Any]]]:
    form = "write [overrides.bodies.NAME], then the keys to change"
    if not isinstance(overrides, Mapping):
        raise ModelError(Problem(f"{shown(overrides)} is not a table; {form}", "overrides"))
    checked = {}
    for table, entries in overrides.items():
        if table not in TABLES:
            raise ModelError(Problem(f"unknown table; {suggestion(table, TABLES)}", f"overrides.{table}"))
        if not isinstance(entries, Mapping | None) or not all(
            isinstance(keys, Mapping | None) for keys in (entries or {}).values()
        ):
            raise ModelError(Problem(f"{shown(entries)} is not a table of names; {form}", f"overrides.{table}"))
        checked[table] = {name: dict(keys) for name, keys in (entries or {}).items() if keys is not None}
    return checked


def override(
    table: str, entries: dict[str, Any], overrides: Mapping[str, Mapping[str, Any]], origins: dict[str, Origin]
) -> Iterator[Problem]:
    """`remove` is true to leave the element out, or a list of the keys that go back to their defaults."""
    for name, keys in overrides.items():
        key, removed = f"overrides.{table}.{name}", keys.get(REMOVE, False) or []
        if removed is True:
            continue  # it was never made
        if name not in origins:
            remedy = (
                "change its own table" if name in entries else f"remove this override, or {suggestion(name, origins)}"
            )
            yield Problem(f"no pattern, link or pin makes {shown(name)}; {remedy}", key)
        elif not isinstance(removed, list | tuple):
            yield Problem(f"{shown(removed)} is not allowed; write true, or a list of keys", f"{key}.{REMOVE}")
        elif entries[name] is not None:
            merged = {**keys_of(entries[name]), **keys}
            entries[name] = {k: value for k, value in merged.items() if k != REMOVE and k not in removed}


def as_written(problem: Problem, origins: Origins, overrides: Mapping[str, Mapping[str, Any]]) -> Problem:
    """A problem with an element that was made, moved to what made it."""
    table, _, path = (problem.key or "").partition(".")
    name, made = path, origins.get(table, {})
    while name and name not in made:
        name = name.rpartition(".")[0]
    if not name or problem.file:
        return problem
    origin, rest = made[name], path[len(name) :]
    if rest[1:].partition(".")[0] in overrides.get(table, {}).get(name, ()):
        return problem.under("overrides")
    moved = replace(problem, key=f"{origin.table}.{origin.name}{rest}")
    if origin.table != table:
        return as_written(moved, origins, overrides)
    return moved if origin.i is None else replace(moved, message=f"{moved.message} (for i = {origin.i})")
