"""`[parameters]`: named values that may use one another, in any order."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterator, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

from bearings.units import is_quantity, split_quantity
from mechsim.errors import MOST_SHOWN, ModelError, Problem, shown
from mechsim.model.expressions.dimensions import Value, measured
from mechsim.model.expressions.evaluation import CONSTANTS, Row
from mechsim.model.expressions.scope import INDEX, Scope
from mechsim.model.expressions.tree import KEYWORDS, Name, is_expression, nodes, parse
from mechsim.model.limits import LARGEST, MAX_NAME_LENGTH, MAX_ROWS
from mechsim.model.values import in_si, is_list

MAX_PARAMETERS = 100_000
_RESERVED = (INDEX, *KEYWORDS, *CONSTANTS)


def as_text(quantity: Any) -> str:
    """A Pint quantity in a form that a file can hold, and that needs no unit of the user's own registry."""
    value = quantity.to_base_units()
    parts = dict(value.unit_items())
    if hertz := sum(power for name, power in quantity.unit_items() if name.endswith("hertz")):
        parts |= {"hertz": hertz, "second": parts.get("second", 0) + hertz}
    unit = "*".join(name + f"^{power:g}" * (power != 1) for name, power in parts.items() if power)
    return f"{float(f'{value.magnitude:.15g}')!r} {unit}".strip()


def _leaves(typed: Any, depth: int = 0) -> Iterator[Any]:
    if is_list(typed) and depth < 2:
        for item in typed:
            yield from _leaves(item, depth + 1)
    else:
        yield typed


def _names_used(typed: Any) -> Iterator[str]:
    for text in filter(is_expression, _leaves(typed)):
        try:
            yield from (node.name for node in nodes(parse(text)) if isinstance(node, Name))
        except ValueError:
            continue  # told when it is evaluated


def constant(typed: Any, scope: Scope | None = None) -> Value:
    if isinstance(typed, bool) or type(typed).__name__ == "bool":
        return Value(float(typed))
    if isinstance(typed, numbers.Real):
        return Value(in_si(typed, ""), bare=True)
    if not (isinstance(typed, str) or (is_quantity(typed) and not typed.ndim)):
        raise ValueError(f'{shown(typed)} is not a value; give a number, one with a unit such as "2 mm", or a list')
    try:
        number, unit = split_quantity(typed if isinstance(typed, str) else as_text(typed))
        return measured(number, unit)._replace(bare=not unit)
    except ValueError as error:
        if isinstance(typed, str) and scope and scope.would_compute(typed):
            raise ValueError(f"{shown(typed)} is not a quantity; to compute it, write {shown('=' + typed)}") from None
        reason = str(error).partition(";")[0]
        raise ValueError(f"cannot read {shown(typed)}: {reason}; give a number and its unit, as in '2.5 mm'") from None


def _value(typed: Any, scope: Scope, depth: int = 0) -> Value | Row:
    if is_list(typed) and depth < 2:
        if not 0 < len(typed) <= MAX_ROWS:
            raise ValueError(f"the list has {len(typed):,} items; give 1 to {MAX_ROWS:,}")
        return Row(_value(item, scope, depth + 1) for item in typed)
    value = scope.value(typed) if is_expression(typed) else constant(typed, scope)
    if isinstance(value, Row):
        if depth:  # lists of lists of lists would grow without bound
            raise ValueError(f"{shown(typed)} is a list inside a list; give its items one by one")
        return value
    if not math.isfinite(value.number) or abs(value.number) > LARGEST:
        raise ValueError(f"{shown(typed)} is too large or not a number; give a finite one below {LARGEST:g} in size")
    return value._replace(bare=True) if value.dimension.is_pure and not value.dimension.radians else value


def _in_order(uses: Mapping[str, list[str]]) -> list[str]:
    try:
        return list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        circle = error.args[1][::-1]
        shortened = circle if len(circle) <= 8 else [*circle[:4], "...", *circle[-3:]]
        message = f"its definition is circular: {' uses '.join(shortened)}; give one of them a value"
        raise ModelError(Problem(message, f"parameters.{circle[0]}")) from None


def _check_names(typed: Mapping[Any, Any]) -> None:
    problems = []
    for name in typed:
        if not (isinstance(name, str) and name.isidentifier() and len(name) <= MAX_NAME_LENGTH):
            message = f"{shown(name)} cannot name a parameter; use letters, digits and _, and start with a letter"
            problems.append(Problem(message, f"parameters.{str(name)[:MAX_NAME_LENGTH]}"))
        elif name in _RESERVED:
            problems.append(
                Problem(f"{shown(name)} has a meaning of its own; choose another name", f"parameters.{name}")
            )
    if problems:
        raise ModelError(problems)


def evaluated(typed: object) -> dict[str, Value | Row]:
    """Each parameter's value, in the order given."""
    if not isinstance(typed, Mapping):
        raise ModelError(Problem(f'{shown(typed)} is not a table; write [parameters], then R = "2 mm"', "parameters"))
    if len(typed) > MAX_PARAMETERS:
        raise ModelError(Problem(f"{len(typed):,} are past the limit; use at most {MAX_PARAMETERS:,}", "parameters"))
    _check_names(typed)
    uses = {name: [used for used in _names_used(value) if used in typed] for name, value in typed.items()}
    scope, problems, failed = Scope(dict.fromkeys(typed, Value(math.nan))), list[Problem](), set[str]()
    items = 0
    for name in _in_order(uses):
        if failed.intersection(uses[name]) or len(problems) > MOST_SHOWN:
            failed.add(name)
            continue
        try:
            scope.names[name] = _value(typed[name], scope)
        except ValueError as error:
            failed.add(name)
            problems.append(Problem(str(error), f"parameters.{name}"))
        if isinstance(row := scope.names[name], Row):
            items += sum(len(item) if isinstance(item, Row) else 1 for item in row)
            if items > MAX_ROWS:
                message = f"the lists hold over {MAX_ROWS:,} numbers in all; use fewer"
                raise ModelError(Problem(message, f"parameters.{name}"))
    if problems:
        raise ModelError(problems)
    return {name: scope.names[name] for name in typed}


def in_numbers(value: Value | Row) -> Any:
    return tuple(map(in_numbers, value)) if isinstance(value, Row) else value.number


def with_unit_of(old: Value | Row, new: Any) -> Any:
    """A bare number that replaces a value with a unit is SI, and keeps the dimension for what is computed from it."""
    if isinstance(old, Row):
        alike = is_list(new) and len(new) == len(old)
        return [with_unit_of(*pair) for pair in zip(old, new, strict=True)] if alike else new
    if not old.dimension.unit or isinstance(new, bool) or not isinstance(new, numbers.Real | str):
        return new
    try:
        return f"{float(new)!r} {old.dimension.unit}"
    except (ValueError, OverflowError):
        return new
