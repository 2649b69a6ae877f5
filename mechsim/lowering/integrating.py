"""The integrators' tables."""

import numpy as np

from mechsim.kernel.data import codes
from mechsim.kernel.data.stepper import NODES
from mechsim.lowering.draft import Draft
from mechsim.lowering.tables import Lengths, Tables


def integrator_tables(draft: Draft, contents: Tables) -> tuple[Tables, Lengths]:
    vector = len(contents["state.vector"])
    starts = contents["model.forces"]["variables"][: len(draft.model.forces)]
    owners = np.searchsorted(starts, np.arange(len(draft.variables)), side="right") - 1
    may_be_stiff = len(contents["model.forces"]) or draft.bearing_numbers or contents["model.laws"]["compliant"].any()
    # The implicit method's other tables are made when it is first needed.
    return {"island.stepper.coupling.owners": owners}, {
        **dict.fromkeys(("island.stepper.jacobian.rates", "island.stepper.jacobian.spans"), NODES * NODES),
        "island.stepper.collocation.basis": NODES * (NODES + 1),
        **dict.fromkeys(("island.stepper.now", "island.stepper.trial", "island.stepper.ahead"), vector),
        "island.stepper.slopes": codes.STAGES * vector,
        "island.stepper.interpolant": codes.DEGREE * vector,
        "island.stepper.last_stage": vector if may_be_stiff else 0,
    }
