"""The arguments that several commands share."""

from typing import TYPE_CHECKING, Annotated

import typer

from mechsim.errors import ModelError, shown

if TYPE_CHECKING:
    from mechsim.model import Model

Source = Annotated[str, typer.Argument(metavar="MODEL", help="A TOML file, or a built-in machine such as swager.")]
Changes = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a dotted key, or a built-in machine's parameter."),
]
Until = Annotated[str | None, typer.Option(metavar="T", help="The end time, such as 0.5 or 20ms.")]
Json = Annotated[bool, typer.Option("--json", help="Print only JSON on standard output.")]


def parse_changes(changes: list[str] | None, until: str | None = None) -> dict[str, str]:
    parsed = {}
    for change in changes or []:
        key, equals, value = change.partition("=")
        if not equals or not key.strip():
            raise ModelError(
                f"--set {shown(change)} is not KEY=VALUE; write it like --set contacts.hit.restitution=0.5"
            )
        parsed[key.strip()] = value.strip()
    return parsed if until is None else {**parsed, "run.until": until}


def load_model(source: str, changes: list[str] | None, until: str | None = None) -> "Model":
    from mechsim.loading import load

    return load(source, parse_changes(changes, until))
