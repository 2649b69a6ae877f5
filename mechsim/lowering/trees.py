"""The broad phase's tables."""

from mechsim.lowering.draft import Draft
from mechsim.lowering.tables import Lengths, Tables


def broad_tables(draft: Draft, contents: Tables) -> tuple[Tables, Lengths]:
    return {}, {"broad.buckets": 2 ** (2 * len(contents["model.pieces"])).bit_length()}
