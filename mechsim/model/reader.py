"""Reading a model file."""

from __future__ import annotations

import os
from dataclasses import replace

from mechsim.errors import ModelError, Problem
from mechsim.files import as_path
from mechsim.model import syntax
from mechsim.model.collector import collector_paused
from mechsim.model.limits import MAX_BODIES
from mechsim.model.model import Model, built
from mechsim.model.source import Source
from mechsim.model.text_files import read_text


@collector_paused()
def read_model(path: str | os.PathLike[str]) -> Model:
    """Read and check a model file. A ModelError lists every mistake, each with its line."""
    file = as_path(path)
    text = read_text(file)
    if (count := text.count("\n[bodies.")) > MAX_BODIES:  # parsing so many would take a long time
        message = f"{count:,} bodies are past the limit; use at most {MAX_BODIES:,}"
        raise ModelError(Problem(message, "bodies", str(file)))

    keys, problems = None, syntax.encoding_problems(text)
    if not problems:
        keys, text, problems = syntax.parse(syntax.tolerated(text))
    if keys is not None:
        source = Source(str(file), file.absolute().parent, text)
        try:
            model = built(keys, source)
        except ModelError as error:
            unreadable = {(source.file, problem.line) for problem in problems}
            problems += [problem for problem in error.problems if (problem.file, problem.line) not in unreadable]
        else:
            if not problems and model.bodies:
                return model
            problems = problems or [Problem("there are none, so nothing can move; add [bodies.NAME]", "bodies")]
    placed = [replace(problem, file=problem.file or str(file)) for problem in problems]
    raise ModelError(sorted(placed, key=lambda problem: (problem.file != str(file), problem.line or 0)))
