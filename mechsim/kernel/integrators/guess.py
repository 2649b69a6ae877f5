"""Where Newton's iteration starts: the last step's polynomial, carried on.

Extrapolation magnifies the highest terms most, and those may be noise. So the polynomial is kept as a Chebyshev series,
which is cut off where its terms stop falling.
"""

from collections.abc import Callable
from typing import TypeVar

from mechsim.kernel.data.stepper import NODES, Stepper
from mechsim.kernel.data.stiff_tolerances import STALE_PAST
from mechsim.kernel.integrators.radau_tableau import SERIES, SHARES
from mechsim.kernel.runtime.language import part, routine
from mechsim.kernel.runtime.layout import Table

Context = TypeVar("Context")
TERMS_KEPT = NODES + 1  # the value at the start, then the series


@routine
def remember(stepper: Stepper, now: Table[float], time: float, step: float) -> None:
    collocation = stepper.collocation
    for u in range(stepper.jacobian.count):
        unknown = stepper.jacobian.unknowns[u]
        past, changes = collocation.pasts[unknown.home], part(collocation.changes, u * NODES, NODES)
        past.start, past.length = time, step
        series = part(collocation.polynomials, unknown.home * TERMS_KEPT, TERMS_KEPT)
        series[0] = now[unknown.at]
        for k in range(NODES):
            term = 0.0
            for i in range(NODES):
                term += SERIES[k, i] * changes[i]
            series[k + 1] = term


@routine
def _write_basis(basis: Table[float], first: float, length: float) -> None:
    """Chebyshev's polynomials from the first degree on: at the present, and then less that, at each stage."""
    for i in range(NODES + 1):
        x = 2.0 * (first + (length * SHARES[i - 1] if i > 0 else 0.0)) - 1.0
        before, value = 1.0, x
        for k in range(NODES):
            basis[i * NODES + k] = value - (basis[k] if i > 0 else 0.0)
            before, value = value, 2.0 * x * value - before


@routine
def guess(
    squared_size: Callable[[Context, Table[float]], float],
    context: Context,
    stepper: Stepper,
    now: Table[float],
    time: float,
    step: float,
) -> bool:
    """Write the stages' changes. False if there is no past to go by, which leaves them at zero."""
    collocation, jacobian = stepper.collocation, stepper.jacobian
    basis, miss = part(collocation.basis, 0, TERMS_KEPT * NODES), collocation.error
    last = collocation.pasts[jacobian.unknowns[0].home]
    known = last.start <= time < last.start + 2.0 * last.length
    _write_basis(basis, (time - last.start) / last.length, step / last.length)
    for i in range(len(now)):
        miss[i] = 0.0
    for u in range(jacobian.count if known else 0):
        unknown = jacobian.unknowns[u]
        past, changes = collocation.pasts[unknown.home], part(collocation.changes, u * NODES, NODES)
        known &= past.start == last.start and past.length == last.length
        series = part(collocation.polynomials, unknown.home * TERMS_KEPT, TERMS_KEPT)
        value, degree, least, before = series[0], NODES, 0.0, 0.0
        for k in range(NODES):
            value += series[k + 1] * (basis[k] + (1.0 if k % 2 == 0 else -1.0))
            size = abs(series[k + 1] * basis[NODES * NODES + k])
            if k == 1 or size + before < least:
                degree, least = k + 1, size + before
            before = size
        miss[unknown.at] = value - now[unknown.at]
        for i in range(NODES):
            change = 0.0
            for k in range(degree):
                change += series[k + 1] * basis[(i + 1) * NODES + k]
            changes[i] = change
    known = known and squared_size(context, miss) < STALE_PAST * STALE_PAST
    for k in range(0 if known else NODES * jacobian.count):
        collocation.changes[k] = 0.0
    return known
