"""The arguments that the studies' commands share."""

from typing import TYPE_CHECKING, Annotated

import typer

from mechsim.cli.options import parse_changes, saved_result
from mechsim.errors import ModelError, shown

if TYPE_CHECKING:
    from mechsim.model import Model

Vary = Annotated[
    list[str],
    typer.Option(metavar="KEY=VALUES", help="FROM:TO:COUNT, a list a,b,c, or 'normal(MEAN,DEVIATION)' and the like."),
]
Settle = Annotated[str | None, typer.Option(metavar="T", help="Leave out the motion before this time.")]
Workers = Annotated[int | None, typer.Option(metavar="N", help="How many cores to use (all).")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")]
Plot = Annotated[str | None, typer.Option(metavar="FILE", help="Write a picture: .png, .pdf or .svg.")]
Table = Annotated[str | None, typer.Option("--out", metavar="FILE.csv", help="Write the numbers.")]


def pairs(option: str, texts: list[str] | None, example: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in texts or []:
        key, equals, value = (part.strip() for part in text.partition("="))
        if not equals or not key:
            raise ModelError(f"{option} {shown(text)} lacks a name or its '='; write it like {option} {example}")
        if key in found:
            raise ModelError(f"{option} names {shown(key)} twice; give it once")
        found[key] = value
    return found


def family_of(
    source: str, vary: list[str], changes: list[str] | None, until: str | None
) -> tuple["Model | str", dict[str, str], dict[str, str]]:
    """The model or its name, what is varied, and what is set."""
    varied, saved = pairs("--vary", vary, "contacts.hit.restitution=0:1:11"), saved_result(source)
    return source if saved is None else saved.model, varied, parse_changes(changes, until)
