"""The contact problem's tables, which grow on demand."""

from mechsim.lowering.draft import Draft
from mechsim.lowering.tables import Lengths, Tables

_FIRST_ROWS = 8


def solver_tables(draft: Draft, contents: Tables) -> tuple[Tables, Lengths]:
    generalised = len(contents["model.inverse_masses"])
    rows = _FIRST_ROWS + len(contents["state.pairs"])
    return {}, {
        **dict.fromkeys(("problem.rows", "problem.blocks"), rows),
        "problem.responses": 3 + min(rows, 16) * min(generalised, 64),
        "problem.matrix": 4 * _FIRST_ROWS**2 + 2 * _FIRST_ROWS,
        "problem.exchange": 3,
    }
