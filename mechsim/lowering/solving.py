"""The contact problem's tables, which grow on demand."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mechsim.kernel.data.codes import PRISMATIC, TABLEAU
from mechsim.kernel.data.solver_tolerances import SPARSE_ROWS
from mechsim.kernel.data.system import Lock
from mechsim.kernel.runtime.layout import blank
from mechsim.lowering.draft import Draft
from mechsim.lowering.tables import Lengths, Tables

_FIRST_ROWS = 8


def _locks(draft: Draft, contents: Tables) -> NDArray[Any]:
    joints, locks = contents["model.joints"], blank(Lock, len(contents["kin.factor.columns"]))
    a, b = (contents["model.bodies"]["offset"][joints[side]] for side in "ab")
    rows = np.array([joints["lock0"], joints["lock1"], joints["free"]])
    units = np.array([np.ones(len(joints)), np.where(joints["kind"] == PRISMATIC, draft.extent, 1.0), joints["scale"]])
    locked = (rows >= 0) & (rows < len(locks))
    rows, owners = rows[locked], locked.nonzero()[1]
    locks["a"][rows], locks["b"][rows], locks["unit"][rows] = a[owners], b[owners], units[locked]
    return locks


def _anchored(contents: Tables) -> NDArray[np.bool_]:
    """By offset: the bodies that one joint holds to the ground in all three directions, and no loop can contest."""
    joints, bodies = contents["model.joints"], contents["model.bodies"]
    a, b = bodies[joints["a"]], bodies[joints["b"]]
    rigid = (joints["lock0"] >= 0) & (joints["lock1"] >= 0) & (joints["free"] < len(contents["kin.factor.columns"]))
    rigid &= np.minimum(a["offset"], b["offset"]) < 0
    rigid &= ~contents["model.groups"]["looped"][np.maximum(a["group"], b["group"])]
    anchored = np.zeros(len(contents["model.inverse_masses"]), bool)
    anchored[np.maximum(a["offset"], b["offset"])[rigid]] = True
    return anchored


def solver_tables(draft: Draft, contents: Tables) -> tuple[Tables, Lengths]:
    generalised = len(contents["model.inverse_masses"])
    rows = _FIRST_ROWS + len(contents["state.pairs"])
    return {
        "problem.system.locks": _locks(draft, contents),
        "problem.system.anchored": _anchored(contents),
        "problem.system.weights": contents["model.inverse_masses"],
    }, {
        "problem.system.motion": generalised,
        "problem.spans": len(contents["model.groups"]),
        **dict.fromkeys(("problem.rows", "problem.blocks"), rows),
        "problem.responses": 3 + min(rows, 16) * min(generalised, 64),
        "problem.matrix": 4 * SPARSE_ROWS**2 + 2 * SPARSE_ROWS,  # for any part that a sparse block falls into
        "problem.exchange": 3,
        "problem.tableau": TABLEAU**2,
        "problem.kicks": TABLEAU * min(generalised, 256),
    }
