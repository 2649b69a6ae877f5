"""The Jacobian of the unknowns' rates, by differences, and the linear systems of Newton's method.

With V and Q the derivatives by the unknowns and by their poses, a system for m stages at once has the matrix

    rates (x) I  -  I (x) V  -  spans (x) Q

where `rates` and `spans` are m by m. So poses are no unknowns. The stages of one unknown lie side by side, which keeps
the band. Unknowns that are more than two bands apart share no row, so one difference serves them all.
"""

from collections.abc import Callable
from typing import TypeVar

from mechsim.kernel.data.stepper import NODES, Jacobian
from mechsim.kernel.data.stiff_tolerances import ENTRY_WORK, FORCE_ROUNDINGS, POSE_NUDGE, ROW_WORK, SPEED_NUDGE
from mechsim.kernel.data.tolerances import ROUNDING
from mechsim.kernel.integrators.band import band_factor, band_origin, band_solve, band_width
from mechsim.kernel.runtime.language import fits, part, routine
from mechsim.kernel.runtime.layout import Table

Context = TypeVar("Context")


@routine
def colours(jacobian: Jacobian) -> int:
    """Also the length of a row."""
    return min(2 * jacobian.band + 1, jacobian.count)


@routine
def origin(jacobian: Jacobian, layer: int, row: int) -> int:
    """Where a row's column zero would lie."""
    return (layer * jacobian.count + row) * colours(jacobian) - max(row - jacobian.band, 0)


@routine
def _band_of(jacobian: Jacobian, stages: int) -> int:
    return stages * (jacobian.band + 1) - 1


@routine
def factor_length(jacobian: Jacobian, stages: int) -> int:
    n = stages * jacobian.count
    return n * band_width(n, _band_of(jacobian, stages))


@routine
def has_room_for(jacobian: Jacobian, layers: int, stages: int, factors: int, size: int) -> bool:
    """So many Jacobians and stages, numbers in factors, and numbers in a packed vector."""
    entries, values = layers * jacobian.count * colours(jacobian), stages * jacobian.count
    room = fits(jacobian.by_pose, entries) & fits(jacobian.by_value, entries) & fits(jacobian.factors, factors)
    room &= fits(jacobian.pivots, 2 * values) & fits(jacobian.side, values)
    return room & fits(jacobian.nudged, size) & fits(jacobian.nudged_slope, size)


@routine
def differences_work(jacobian: Jacobian) -> float:
    return 2.0 * colours(jacobian) * (jacobian.evaluation_work + ROW_WORK * jacobian.count)


@routine
def factor_work(jacobian: Jacobian, stages: int) -> float:
    n, b = stages * jacobian.count, _band_of(jacobian, stages)
    depth = b * (1.0 - 0.5 * b / n)
    return n * (depth + 1.0) * (ROW_WORK + ENTRY_WORK * depth)


@routine
def solve_work(jacobian: Jacobian, stages: int) -> float:
    return 2.0 * (ROW_WORK * stages * jacobian.count + ENTRY_WORK * factor_length(jacobian, stages))


@routine
def differentiate(
    derivative: Callable[[Context, float, Table[float], Table[float]], bool],
    context: Context,
    jacobian: Jacobian,
    layer: int,
    time: float,
    state: Table[float],
    slope: Table[float],
) -> bool:
    """At a state whose slope is known."""
    n, band, stride = jacobian.count, jacobian.band, colours(jacobian)
    unknowns, nudged, nudged_slope = jacobian.unknowns, jacobian.nudged, jacobian.nudged_slope
    jacobian.work += differences_work(jacobian)
    for i in range(len(slope)):
        nudged[i] = state[i]
    for u in range(n):
        unknowns[u].summed = 0.0
    for colour in range(2 * stride):
        posing, first = colour >= stride, colour % stride
        target = jacobian.by_pose if posing else jacobian.by_value
        share = 1.0 / POSE_NUDGE if posing else ROUNDING / SPEED_NUDGE  # of a nudge, that is rounding
        for u in range(first, n, stride):
            at, scale = unknowns[u].at, unknowns[u].scale
            if not posing:
                least = jacobian.speed_nudge if unknowns[u].has_pose else SPEED_NUDGE
                nudged[at] += max(least * scale, SPEED_NUDGE * abs(state[at]))
            elif unknowns[u].has_pose:
                nudged[at - 3] += max(jacobian.pose_nudge * scale, POSE_NUDGE * ROUNDING * abs(state[at - 3]))
        if not derivative(context, time, nudged, nudged_slope):
            return False
        for u in range(first, n, stride):
            inverse = 0.0
            if unknowns[u].has_pose or not posing:
                at = unknowns[u].at - 3 * posing
                inverse = 1.0 / (nudged[at] - state[at])
                nudged[at] = state[at]
            for r in range(max(u - band, 0), min(u + band + 1, n)):
                change = nudged_slope[unknowns[r].at] - slope[unknowns[r].at]
                target[origin(jacobian, layer, r) + u] = change * inverse
                unknowns[r].summed += FORCE_ROUNDINGS * share * abs(change) if inverse != 0.0 else 0.0
    jacobian.stiffness = jacobian.damping = 0.0
    for u in range(n):
        unknowns[u].noise = max(unknowns[u].summed, unknowns[u].noise if layer > 0 else 0.0)
        jacobian.stiffness = max(jacobian.stiffness, abs(jacobian.by_pose[origin(jacobian, layer, u) + u]))
        jacobian.damping = max(jacobian.damping, abs(jacobian.by_value[origin(jacobian, layer, u) + u]))
    return True


@routine
def past_noise(value: float, noise: float) -> float:
    """By how much it exceeds what rounding explains. A NaN stays."""
    return 0.0 if abs(value) < noise else abs(value) - noise


@routine
def factor_system(jacobian: Jacobian, place: int, first: int, stages: int, layer: int) -> None:
    """For so many stages from the first, at a place in `factors`. A `layer` of -1 gives each its own Jacobian."""
    count, band = jacobian.count, jacobian.band
    n, b = stages * count, _band_of(jacobian, stages)
    matrix = part(jacobian.factors, place, factor_length(jacobian, stages))
    for k in range(len(matrix)):
        matrix[k] = 0.0
    for r in range(count):
        for i in range(stages):
            source, row = origin(jacobian, i if layer < 0 else layer, r), band_origin(n, b, r * stages + i)
            spans = part(jacobian.spans, (first + i) * NODES + first, stages)
            for c in range(max(r - band, 0), min(r + band + 1, count)):
                entries, by_pose = part(matrix, row + c * stages, stages), jacobian.by_pose[source + c]
                for j in range(stages):
                    entries[j] = -spans[j] * by_pose
                entries[i] -= jacobian.by_value[source + c]
            for j in range(stages):
                matrix[row + r * stages + j] += jacobian.rates[(first + i) * NODES + first + j]
    band_factor(matrix, part(jacobian.pivots, 2 * first * count, 2 * n), n, b)
    jacobian.work += factor_work(jacobian, stages)


@routine
def solve_system(jacobian: Jacobian, place: int, first: int, stages: int, side: Table[float]) -> None:
    n = stages * jacobian.count
    matrix = part(jacobian.factors, place, factor_length(jacobian, stages))
    band_solve(matrix, part(jacobian.pivots, 2 * first * jacobian.count, 2 * n), n, _band_of(jacobian, stages), side)
    jacobian.work += solve_work(jacobian, stages)
