"""Applied forces, one file for each kind. A file here is found by its name, and needs no entry elsewhere.

Its `apply` adds to `kin.accelerations` and `kin.stored`, fills in its `load` and the rates of its own variables, and
returns the power that does not go into stored energy. `PARAMETERS` names its numbers, in order.
"""

import importlib
from collections.abc import Callable
from typing import cast

from mechsim.kernel.data.codes import force_kinds
from mechsim.kernel.data.island import Members
from mechsim.kernel.data.kinematics import Kinematics, Load
from mechsim.kernel.data.model import Force, Model
from mechsim.kernel.runtime.language import routine

Apply = Callable[[Model, Kinematics, Force, Load, float], float]


def _either(kind: int, this: Apply, rest: Apply) -> Apply:
    @routine
    def apply(model: Model, kin: Kinematics, force: Force, load: Load, time: float) -> float:
        return this(model, kin, force, load, time) if force.kind == kind else rest(model, kin, force, load, time)

    return apply


def _any_kind() -> Apply:
    *others, chosen = (importlib.import_module(f"{__name__}.{name}").apply for name in force_kinds())
    for kind, other in enumerate(others):
        chosen = _either(kind, other, chosen)
    return cast(Apply, chosen)


_apply = _any_kind()


@routine
def apply_forces(model: Model, kin: Kinematics, members: Members, time: float) -> None:
    """Add to accelerations that already hold gravity."""
    for i in members.entries:
        kin.power[i] = 0.0
    for i in members.variables:
        kin.variable_rates[i] = 0.0
    kin.stored = 0.0
    for i in members.forces:
        force = model.forces[i]
        load = kin.loads[i]
        load.value = 0.0
        if load.on:
            kin.power[force.ledger] += _apply(model, kin, force, load, time)
