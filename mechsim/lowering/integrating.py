"""The integrators' tables."""

from mechsim.kernel.data import codes
from mechsim.lowering.draft import Draft
from mechsim.lowering.tables import Lengths, Tables


def integrator_tables(draft: Draft, contents: Tables) -> tuple[Tables, Lengths]:
    vector = len(contents["state.vector"])
    return {}, {
        **dict.fromkeys(("island.stepper.now", "island.stepper.trial", "island.stepper.ahead"), vector),
        "island.stepper.slopes": codes.STAGES * vector,
        "island.stepper.interpolant": codes.DEGREE * vector,
        "island.stepper.last_stage": vector if len(contents["model.forces"]) else 0,
    }
