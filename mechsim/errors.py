"""What can go wrong: bad input, with the wording that its messages share, and runs that cannot go on."""

from __future__ import annotations

import difflib
import reprlib
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

from mechsim import above

__all__ = ["Interrupted", "ModelError", "Notice", "Problem", "RunError"]

MOST_SHOWN = 100

_brief = reprlib.Repr()
_brief.maxstring = _brief.maxother = 70
_brief.maxlevel = 3


@dataclass(frozen=True)
class Problem:
    """One mistake: what is wrong and how to mend it, with its dotted key, file and line where they are known."""

    message: str
    key: str | None = None
    file: str | None = None
    line: int | None = None

    def under(self, *path: object) -> Problem:
        """The same problem, seen from the table that holds it."""
        return replace(self, key=".".join(str(part) for part in (*path, self.key) if part is not None) or None)

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.file and self.line else self.file
        text = ": ".join(part for part in (place, self.key, self.message) if part)
        return "".join(letter if letter.isprintable() or letter == "\n" else ascii(letter)[1:-1] for letter in text)


class ModelError(ValueError):
    """Bad input. `problems` lists every mistake found.

    Build one from a message, from problems, or from other errors: `ModelError([first, second])` or `first + second`.
    """

    def __init__(self, problems: str | Problem | Iterable[str | Problem | ModelError]) -> None:
        self.problems: list[Problem] = []
        for item in [problems] if isinstance(problems, str | Problem | ModelError) else problems:
            if isinstance(item, ModelError):
                self.problems += item.problems
            else:
                self.problems.append(Problem(item) if isinstance(item, str) else item)
        super().__init__(self.problems)

    def __add__(self, other: ModelError) -> ModelError:
        return ModelError([self, other])

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return str(self.problems[0])
        lines = [f"{len(self.problems)} mistakes:", *map(str, self.problems[:MOST_SHOWN])]
        if len(self.problems) > MOST_SHOWN:
            lines.append(f"... and {len(self.problems) - MOST_SHOWN} more")
        return "\n  ".join(lines)


class RunError(RuntimeError):
    """A run could not go on, as in a jam. `result` holds the part that was computed."""

    result: above.Result


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a run. `result` holds the part that was computed."""

    result: above.Result


class Notice(UserWarning):
    """Something that a run corrected, assumed or could not vouch for. The same texts are in `Result.notices`."""


def shown(value: object) -> str:
    """A value as a message quotes it: short, however large the value is."""
    if isinstance(value, bool):
        return str(value).lower()
    try:
        return _brief.repr(list(value) if isinstance(value, tuple) else value)
    except ValueError:  # Python refuses to print an integer of thousands of digits
        return "a huge number"


def suggestion(word: object, choices: Collection[str]) -> str:
    """The remedy for an unknown word: the nearest of the choices, or else the first few of them."""
    if isinstance(word, str):
        lowered = {choice.casefold(): choice for choice in choices}
        for nearest in difflib.get_close_matches(word[:200].casefold(), lowered, n=1):
            return f"did you mean {shown(lowered[nearest])}?"
    if not choices:
        return "there are none yet, so add it first"
    return "choose from " + ", ".join(list(choices)[:20]) + (", ..." if len(choices) > 20 else "")


def too_many_rows(count: int, most: int) -> str:
    return f"{count:,} rows are past the limit of {most:,}; keep one row in {-(-count // most)}, or fewer"


def missing_extra(feature: str, extra: str) -> ModelError:
    return ModelError(f"{feature} needs a package that is not installed; run: pip install 'mechsim[{extra}]'")
