"""How far a row is from breaking its law."""

from mechsim.kernel.data.codes import HELD
from mechsim.kernel.data.problem import ContactRow, RowSolution
from mechsim.kernel.runtime.language import routine


@routine
def margin(row: ContactRow, x: RowSolution) -> float:
    """Negative where the mode breaks its law, in the units of a. With a = A f + b:

    Signorini:  f >= f_min if it is held;  a >= 0 if it is open
    Coulomb:    |f| <= bound if it sticks;  direction a >= 0 if it slides
    """
    if x.mode != HELD:
        return x.direction * x.a if row.is_friction else x.a
    reserve = x.bound - abs(x.f) if row.is_friction else x.f - row.f_min
    return reserve * row.inverse_mass
