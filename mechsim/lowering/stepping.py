"""Time-stepping's tables. Those of crowds grow on demand."""

import numpy as np

from mechsim.kernel.data.stepping import Mover
from mechsim.kernel.data.tolerances import DENSE_LIMIT
from mechsim.kernel.runtime.layout import blank
from mechsim.lowering.draft import Draft
from mechsim.lowering.tables import Lengths, Tables


def stepping_tables(draft: Draft, contents: Tables) -> tuple[Tables, Lengths]:
    bodies, groups = contents["model.bodies"], contents["model.groups"]
    own = groups[bodies["group"][:-1]]
    movers = blank(Mover, len(bodies))
    movers["reach"] = bodies["reach"]
    movers["leader"] = np.append(own["first_body"], len(own))
    movers["loose"][:-1] = movers["may_sleep"][:-1] = own["first_row"] == own["last_row"]
    for table in (contents["model.joints"], contents["model.forces"]):
        movers["may_sleep"][table["a"]] = movers["may_sleep"][table["b"]] = False
    movers["asleep"][-1] = True
    linked = groups[groups["first_row"] < groups["last_row"]]
    return {"stepping.movers": movers}, {
        "state.previous": len(contents["state.vector"]),
        **dict.fromkeys(
            ("stepping.horizons", "stepping.knots", "stepping.awake.items", "stepping.due.items"), len(bodies)
        ),
        **dict.fromkeys(("stepping.ties.free", "stepping.ties.motion"), len(contents["model.inverse_masses"])),
        "stepping.ties.groups.items": len(groups),
        "stepping.ties.blocks.items": DENSE_LIMIT,
        "stepping.linkages.groups.items": len(linked),
        "stepping.linkages.bodies.items": int((linked["last_body"] - linked["first_body"]).sum()),
        "stepping.linkages.rows.items": int((linked["last_row"] - linked["first_row"]).sum()),
    }
