"""`mechsim orbit`, `mechsim poincare` and `mechsim bifurcation`."""

from typing import TYPE_CHECKING, Annotated

import typer

from mechsim.cli.options import Changes, Json, Source, Until, load_model
from mechsim.cli.outputs import Outputs
from mechsim.cli.streams import print_json, tell
from mechsim.cli.study_options import Plot, Scheduler, Settle, Table, Vary, Workers, family_of, pairs
from mechsim.cli.text import table
from mechsim.wording import counted, quantity

if TYPE_CHECKING:
    from mechsim.studies.orbits import Orbit
    from mechsim.studies.sections import Section

Where = Annotated[
    str | None,
    typer.Option(
        metavar="WHERE", help="A contact or limit, 'drive', a period, or SIGNAL=LEVEL (the contact struck hardest)."
    ),
]
Show = Annotated[
    list[str] | None, typer.Option(metavar="NAME", help="A signal, normal_impulse, approach_speed, interval or phase.")
]


def _described(found: "Orbit") -> str:
    lines = [
        f"Period {found.period:.9g} s ({1 / found.period:.6g} Hz, {counted(found.cycles, 'cycle')}): {found.verdict}."
    ]
    if struck := [f"{name} {count}" for name, count in found.result.impact_counts.items() if count]:
        lines.append(f"Impacts in a period: {', '.join(struck)}.")
    moved = [
        [
            name,
            *(
                quantity(value if abs(value) > 1e-8 else 0.0, unit)
                for value, unit in zip(shift, ("m", "m", "rad"), strict=True)
            ),
        ]
        for name, shift in found.advance.items()
        if max(map(abs, shift)) > 1e-8
    ]
    rows = [
        [f"{m.real:.6g}" + f" {m.imag:+.6g}i" * bool(m.imag), f"{abs(m):.6g}"] for m in found.multipliers.round(7) + 0
    ]
    neutral = f", and {found.neutral} of quantities that are conserved" * bool(found.neutral)
    parts = [
        "\n".join(lines),
        table(["moved in a period", "x", "y", "angle"], moved),
        table(["multiplier", "modulus"], rows),
        f"Multipliers that must be 1 are left out: those of time and of symmetries{neutral}.",
    ]
    return "\n\n".join(filter(None, parts))


def orbit(
    source: Source,
    changes: Changes = None,
    as_json: Json = False,
    cycles: Annotated[int | None, typer.Option(metavar="N", help="Find an orbit of so many cycles.")] = None,
    period: Annotated[str | None, typer.Option(metavar="T", help="The forcing's period, if no drive shows it.")] = None,
    pitch: Annotated[
        list[str] | None, typer.Option(metavar="BODY=ANGLE", help="The turn after which a body looks the same.")
    ] = None,
    settle: Settle = None,
    exact: Annotated[bool, typer.Option("--exact", help="Never leave out gravity to make a rotor repeat.")] = False,
    plot: Plot = None,
) -> None:
    """Find a periodic motion, stable or not, and its Floquet multipliers."""
    Outputs(source, {"plot": plot})
    model, pitches = load_model(source, changes), pairs("--pitch", pitch, "wheel=30deg")

    from mechsim.studies.orbits import find_orbit

    found = find_orbit(model, cycles=cycles, period=period, settle=settle, pitches=pitches, exact=exact)
    for notice in found.notices:
        tell(notice)
    if as_json:
        print_json(found.summary())
    else:
        print(_described(found))
    if plot:
        found.plot(plot)


def _hand_over(found: "Section", out: str | None, plot: str | None) -> None:
    for notice in found.notices:
        tell(notice)
    print(f"{counted(len(found), 'point')}, {found.where}.")
    rows = [
        [name, f"{min(known):.6g}", f"{max(known):.6g}", found.units[name]]
        for name, values in found.columns.items()
        if (known := [value for value in values.tolist() if value == value])
    ]
    print(f"\n{table(['value', 'least', 'most', 'unit'], rows)}")
    if out:
        found.to_csv(out)
    if plot:
        found.plot(plot)
    if not out and not plot:
        tell("Add --plot FILE.png or --out FILE.csv to keep the points.")


def poincare(
    source: Source,
    section: Where = None,
    show: Show = None,
    until: Until = None,
    settle: Settle = None,
    changes: Changes = None,
    out: Table = None,
    plot: Plot = None,
) -> None:
    """Take a Poincaré section of the second half of a run."""
    Outputs(source, {"out": out, "plot": plot})
    model = load_model(source, changes, until)

    from mechsim.studies.sections import poincare

    _hand_over(poincare(model, section, show, settle=settle), out, plot)


def bifurcation(
    source: Source,
    vary: Vary,
    section: Where = None,
    show: Show = None,
    until: Until = None,
    settle: Settle = None,
    changes: Changes = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Table = None,
    plot: Plot = None,
) -> None:
    """Draw a bifurcation diagram: a Poincaré section against one key."""
    Outputs(source, {"out": out, "plot": plot})
    model, varied, fixed = family_of(source, vary, changes, until)

    from mechsim.studies.sections import bifurcation

    found = bifurcation(
        model, varied, section, show, settle=settle, changes=fixed, workers=workers, scheduler=scheduler
    )
    _hand_over(found, out, plot)
