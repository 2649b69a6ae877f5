"""Time-stepping's tables."""

from mechsim.lowering.draft import Draft
from mechsim.lowering.tables import Lengths, Tables


def stepping_tables(draft: Draft, contents: Tables) -> tuple[Tables, Lengths]:
    return {}, {"state.previous": len(contents["state.vector"])}
