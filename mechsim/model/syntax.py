"""TOML as people type it: what is harmless is accepted, and a syntax error gets a remedy."""

from __future__ import annotations

import re
import tomllib
from typing import Any

from mechsim.errors import Problem, shown, too_many_rows
from mechsim.model.limits import MAX_KEY_PARTS, MAX_POINTS, MAX_ROWS
from mechsim.model.plain_toml import read_plain
from mechsim.model.source import STRING_OR_COMMENT
from mechsim.model.text_files import UNDECODED

_WORD_OR_SPACE = re.compile(STRING_OR_COMMENT + r"|(?:[\w-]|[^\s\x00-\x7f])+|[^\S\n]", re.DOTALL)
_ASSIGNMENT = re.compile(r"([ \t]*[\w\"'][\w\"'. \t-]*=)(.*)")
_REMEDIES = (
    (r"[“”„‘’]", 'use straight quotes: "'),
    (r"[−–—]", "use a plain hyphen as the minus sign"),
    (r"^[-+]?\d+,\d", "write decimals with a point, and a list in brackets"),
    (r"(?<![\w.])\.\d|\d\.(?!\d)", "write a digit on each side of a decimal point"),
    (r"^(True|False|TRUE|FALSE)\b", "write true or false in lower case"),
    (r'^".*\\', "write / instead of \\ in a path"),
    (r"^\(", "write a list in square brackets"),
    (
        r'^[^"]*\d[^"]*[*/^] *[\d(]|\bpi\b',
        'give the number itself, as there is no arithmetic; an angle may be "90 deg"',
    ),
    (r'^[^"]*\d *"?[^\W\deE]|^[^"]*\d *"?°', 'put a number and its unit in quotes, as in "50 mm"'),
    (r"^\[?[^\W\d]", "put names and words in quotes"),
    (r"^$", "give a value"),
)
_MOST_REPAIRS = 30
_QUOTED_OR_COMMENT = re.compile(STRING_OR_COMMENT, re.DOTALL)
_LONG_KEY = re.compile(rf"\.(?:[^.,=\n\][{{}}]++\.){{{MAX_KEY_PARTS - 1}}}")
_LIST = re.compile(r"=\s*+\[(?:(?P<rows>(?:\s*+\[[^][]*+\]\s*+,?)++)|(?P<items>[^][{]*+))")


def _tolerated(match: re.Match[str]) -> str:
    token = match.group()
    if token.isascii() or token[0] in "\"'#":
        return token
    if token.isspace():
        return " "
    return f'"{token}"' if token[0].isalpha() or token[0] == "_" else token


def tolerated(text: str) -> str:
    """The text with unquoted non-Latin names in quotes and no-break spaces made plain, as TOML 1.0 demands."""
    return text if text.isascii() else _WORD_OR_SPACE.sub(_tolerated, text)


def encoding_problems(text: str) -> list[Problem]:
    """Outside comments, bytes that are not UTF-8 would mean different letters in each code page."""
    if not UNDECODED.search(text):
        return []
    code = re.sub(STRING_OR_COMMENT, lambda match: "" if match[0][0] == "#" else match[0], text, flags=re.DOTALL)
    return [
        Problem(f"{shown(UNDECODED.sub('?', line))} is in an unknown code page; save the file as UTF-8", line=number)
        for number, line in enumerate(code.split("\n"), 1)
        if UNDECODED.search(line)
    ]


def size_problem(text: str) -> Problem | None:
    """What is far too large to be right, found before the parser spends seconds and gigabytes on it."""
    code = _QUOTED_OR_COMMENT.sub(lambda match: "" if match[0][0] == "#" else "_" + "\n" * match[0].count("\n"), text)

    def at(match: re.Match[str], message: str) -> Problem:
        return Problem(message, line=code.count("\n", 0, match.start()) + 1)

    if long_key := _LONG_KEY.search(code):
        remedy = "write one such as bodies.NAME.mass, and put commas between the numbers of a list"
        return at(long_key, f"a dotted key has over {MAX_KEY_PARTS} parts; {remedy}")
    for match in _LIST.finditer(code) if len(code) > MAX_ROWS else ():
        items = (match["items"] or "").rstrip().removesuffix(",")
        count, most = (match["rows"].count("["), MAX_POINTS) if match["rows"] else (items.count(",") + 1, MAX_ROWS)
        if count > most:
            key = code[code.rfind("\n", 0, match.start()) + 1 : match.start()][-100:]
            key = re.split("[{,]", key)[-1].strip()
            return at(match, f"{key}: {too_many_rows(count, most)}")
    return None


def _remedy(line: str, reason: str) -> str:
    if "twice" in reason or "overwrite" in reason:
        return "it is given twice, so remove or rename one"
    if "Unclosed" in reason:
        return "check the commas and brackets here and on the line before"
    if assignment := _ASSIGNMENT.fullmatch(line):
        value = assignment[2].partition("#")[0].strip()[:200]
        fallback = "check its quotes, commas and brackets, and those of the line before"
        return next((remedy for pattern, remedy in _REMEDIES if re.search(pattern, value)), fallback)
    return "write key = value or [table.NAME], with a name that holds spaces in quotes, and begin a comment with #"


def parse(text: str) -> tuple[dict[str, Any] | None, str, list[Problem]]:
    """The keys, the text that they came from, and its syntax errors.

    A bad `key = value` line is set aside so that the rest can be checked too. Any other error leaves no keys.
    """
    if oversize := size_problem(text):
        return None, text, [oversize]
    problems: list[Problem] = []
    if (keys := read_plain(text)) is not None:
        return keys, text, problems
    for _ in range(_MOST_REPAIRS if len(text) < 200_000 else 2):
        try:
            return tomllib.loads(text), text, problems
        except tomllib.TOMLDecodeError as error:
            reason, _, place = str(error).rpartition(" (at ")
        except (RecursionError, ValueError):
            problems.append(Problem("a list is nested too deeply or a number is too long; check that this is a model"))
            break
        lines = text.split("\n")
        number = int(found[1]) if (found := re.match(r"line (\d+)", place)) else text.rstrip().count("\n") + 1
        if any(problem.line == number for problem in problems):
            break
        line = lines[number - 1]
        assignment = _ASSIGNMENT.fullmatch(line)
        message = f"cannot read {shown(line.strip())} ({reason[:1].lower()}{reason[1:100]}); {_remedy(line, reason)}"
        problems.append(Problem(message, line=number))
        if not assignment:
            break
        lines[number - 1] = "" if "overwrite" in reason else assignment[1] + " {}"
        text = "\n".join(lines)
    return None, text, problems
