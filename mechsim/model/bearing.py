"""A joint's bearing. Its keys, units and checks are those of the `bearings` package, which is loaded on first use."""

from __future__ import annotations

import dataclasses
import functools
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

from pydantic import Field, create_model

from mechsim.errors import ModelError, Problem
from mechsim.model.element import Element, Part, given, is_waiting
from mechsim.model.values import Count, Flag, Many, Quantity, Rule, Text

if TYPE_CHECKING:
    import bearings

    AnyBearing = (
        bearings.PlainBearing
        | bearings.WoodBearing
        | bearings.BallBearing
        | bearings.JournalBearing
        | bearings.PorousBearing
    )

KINDS = ("plain", "wood", "ball", "journal", "porous")
SUPPORTS = ("ball", "journal", "porous")
_NO_TEXT = "none"  # a file has no null, so this word turns off a name that has a default


class Bearing(Element):
    """The keys of a bearing. Each kind is a subclass, made from the dataclass of its calculator."""

    kind: str
    _calculator: ClassVar[type[Any]]

    def __init__(self, /, *positional: object, **keys: Any) -> None:
        super().__init__(*positional, **keys)
        if is_waiting(self):
            return
        try:
            self.calculator()
        except ValueError as error:
            first_word = str(error).split()[0]
            raise ModelError(Problem(str(error), first_word if first_word in vars(self) else None)) from None

    def calculator(self) -> AnyBearing:
        """The same bearing as an object of the `bearings` package."""
        keys = {key: None if value == _NO_TEXT else value for key, value in given(self).items() if key != "kind"}
        return self._calculator(**keys)  # type: ignore[no-any-return]

    def __reduce__(self) -> tuple[Any, ...]:
        return _bearing, (given(self),)


def _bearing(keys: dict[str, Any]) -> Bearing:
    return bearing_classes()[keys["kind"]](**keys)


def _rule(field: dataclasses.Field[Any]) -> Rule:
    if "unit" not in field.metadata:
        rules: dict[object, Rule] = {int: Count(1, 1_000_000), bool: Flag()}
        return rules.get(field.type, Text(name=True))
    unit, sign = field.metadata["unit"], field.metadata["sign"]
    rule = Quantity(unit, least=0) if sign == "not negative" else Quantity(unit, positive=sign == "positive")
    return Many(rule, "[first, second]") if str(field.type).startswith("tuple") else rule


@functools.cache
def bearing_classes() -> dict[str, type[Bearing]]:
    import bearings

    classes = {}
    for kind in KINDS:
        calculator = getattr(bearings, f"{kind.title()}Bearing")
        keys: dict[str, Any] = {"kind": (Literal[kind], kind)}
        for field in dataclasses.fields(calculator):
            default = ... if field.default is dataclasses.MISSING else field.default
            description = f"A {kind} bearing needs it."
            keys[field.name] = (Annotated[Any, _rule(field)], Field(default, description=description))
        classes[kind] = create_model(calculator.__name__, __base__=Bearing, __doc__=calculator.__doc__, **keys)
        classes[kind]._calculator = calculator
    return classes


class AsBearing(Rule):
    """A table of keys with a `kind`, or a bearing from the `bearings` package."""

    def check(self, value: Any) -> Any:
        classes = bearing_classes()
        for kind, option in classes.items():
            if type(value) is option._calculator:
                pairs = ((field, getattr(value, field.name)) for field in dataclasses.fields(value))
                keys = {field.name: _NO_TEXT if one is None else one for field, one in pairs if one != field.default}
                return option(kind=kind, **keys)
        return Part(tuple(classes.values())).check(value)

    def describe(self) -> str:
        return "{`kind`, and that kind's keys}"
