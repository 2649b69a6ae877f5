"""Projected Gauss-Seidel over batches, with Nesterov's momentum.

A plain sweep carries a load through one layer of a heap, and needs the depth squared to settle it. So each sweep starts
from forces that are carried on along the last change:

    start = f_k + (n - 1) / (n + 2) (f_k - f_k-1)

where n counts the sweeps since one of them went against that momentum. The sweeps then grow with the depth alone.
"""

from collections.abc import Callable
from typing import TypeVar

from mechsim.kernel.data.batches import (
    A_NN,
    A_NT,
    A_TT,
    AGREEMENT,
    B_N,
    B_T,
    F_N,
    F_T,
    FRICTION,
    LAST_N,
    LAST_T,
    LEVER_AN,
    LEVER_AT,
    LEVER_BN,
    LEVER_BT,
    LIGHT_A,
    LIGHT_B,
    MASS_N,
    MASS_T,
    MISS,
    MOTION,
    MOTION_A,
    MOTION_B,
    NIMBLE_A,
    NIMBLE_B,
    NX,
    NY,
    STRIDE,
    WIDTH,
    Batches,
    W,
    X,
    Y,
)
from mechsim.kernel.data.problem import Budget
from mechsim.kernel.data.stepping_tolerances import CROWD_SWEEPS, POINT_WORK, RUN
from mechsim.kernel.runtime.language import part, routine
from mechsim.kernel.solvers.batches import home_of, lane_of
from mechsim.kernel.solvers.budget import toil

Context = TypeVar("Context")


@routine
def _relax(batches: Batches, index: int, momentum: float) -> None:
    """Solve each point of a batch by itself: its normal force, then its friction. The loop is vectorised."""
    batch = part(batches.lanes, STRIDE * index, STRIDE + MOTION_A)
    for k in range(WIDTH):
        nx, ny = batch[NX + k], batch[NY + k]
        an, bn, at, bt = batch[LEVER_AN + k], batch[LEVER_BN + k], batch[LEVER_AT + k], batch[LEVER_BT + k]
        ax, ay, aw = batch[MOTION_A + X + k], batch[MOTION_A + Y + k], batch[MOTION_A + W + k]
        bx, by, bw = batch[MOTION_B + X + k], batch[MOTION_B + Y + k], batch[MOTION_B + W + k]
        old_n, old_t = batch[F_N + k], batch[F_T + k]
        carried_n, carried_t = momentum * (old_n - batch[LAST_N + k]), momentum * (old_t - batch[LAST_T + k])
        start_n, start_t = old_n + carried_n, old_t + carried_t
        a_n = (nx * (bx - ax) + ny * (by - ay)) + (batch[B_N + k] + (bn * bw - an * aw))
        a_t = (nx * (by - ay) - ny * (bx - ax)) + (batch[B_T + k] + (bt * bw - at * aw))
        f_n = start_n - batch[MASS_N + k] * a_n
        f_n = f_n if f_n > 0.0 else 0.0
        more_n, bound = f_n - start_n, batch[FRICTION + k] * f_n
        f_t = start_t - batch[MASS_T + k] * (a_t + batch[A_NT + k] * more_n)
        f_t = f_t if f_t < bound else bound
        f_t = f_t if f_t > -bound else -bound
        more_t = f_t - start_t
        x, y = nx * more_n - ny * more_t, ny * more_n + nx * more_t
        light_a, light_b, nimble_a, nimble_b = (
            batch[LIGHT_A + k],
            batch[LIGHT_B + k],
            batch[NIMBLE_A + k],
            batch[NIMBLE_B + k],
        )
        change_n, change_t = batch[A_NN + k] * more_n, batch[A_TT + k] * more_t
        miss = abs(change_n) if abs(change_n) > abs(change_t) else abs(change_t)
        worst, agreement = batch[MISS + k], batch[AGREEMENT + k]
        batch[MOTION_A + X + k], batch[MOTION_A + Y + k] = ax - light_a * x, ay - light_a * y
        batch[MOTION_B + X + k], batch[MOTION_B + Y + k] = bx + light_b * x, by + light_b * y
        batch[MOTION_A + W + k] = aw - nimble_a * (an * more_n + at * more_t)
        batch[MOTION_B + W + k] = bw + nimble_b * (bn * more_n + bt * more_t)
        batch[F_N + k], batch[F_T + k], batch[LAST_N + k], batch[LAST_T + k] = f_n, f_t, old_n, old_t
        batch[STRIDE + MISS + k] = miss if miss > worst else worst
        batch[STRIDE + AGREEMENT + k] = agreement + (change_n * carried_n + change_t * carried_t)


@routine
def _hand_on(batches: Batches, index: int) -> None:
    batch, onward = part(batches.lanes, STRIDE * index, STRIDE), part(batches.onward, 2 * WIDTH * index, 2 * WIDTH)
    for k in range(WIDTH):
        a, b = part(batches.lanes, onward[k], MOTION), part(batches.lanes, onward[WIDTH + k], MOTION)
        a[X], a[Y], a[W] = batch[MOTION_A + X + k], batch[MOTION_A + Y + k], batch[MOTION_A + W + k]
        b[X], b[Y], b[W] = batch[MOTION_B + X + k], batch[MOTION_B + Y + k], batch[MOTION_B + W + k]


@routine
def _sweep(batches: Batches, momentum: float) -> tuple[float, float]:
    """Returns the greatest change that a row made to its own a, and how far the changes agree with the momentum."""
    for i in range(1, batches.party_count):
        party = batches.parties[i]
        home, start = home_of(batches, i), part(batches.lanes, party.first, MOTION)
        x, y, w = home[X], home[Y], home[W]
        start[X], start[Y] = x + momentum * (x - party.x), y + momentum * (y - party.y)
        start[W] = w + momentum * (w - party.w)
        party.x, party.y, party.w = x, y, w
    first = colour = 0
    while first < batches.count:
        end = (batches.places[colour] + WIDTH - 1) // WIDTH if colour < batches.colour_count else first + 1
        last = min(first + RUN, end)
        for index in range(first, last):
            _relax(batches, index, momentum)
        for index in range(first, last):
            _hand_on(batches, index)
        first, colour = last, colour + (last == end)
    sums = part(batches.lanes, STRIDE * batches.count, MOTION_A)
    miss = agreement = 0.0
    for k in range(WIDTH):
        miss = max(miss, sums[MISS + k])
        agreement += sums[AGREEMENT + k]
    return miss, agreement


@routine
def _apply_forces(batches: Batches) -> float:
    """Put the free motions that the lanes' forces give at home, and in the parties. Returns -f . b."""
    for i in range(batches.party_count):
        home = home_of(batches, i)
        home[X] = home[Y] = home[W] = 0.0
    demand = 0.0
    for i in range(batches.point_count):
        point = batches.points[i]
        lane, a, b = lane_of(batches, point), home_of(batches, point.a), home_of(batches, point.b)
        f_n, f_t = lane[F_N], lane[F_T]
        lane[LAST_N] = lane[LAST_T] = 0.0
        x, y = lane[NX] * f_n - lane[NY] * f_t, lane[NY] * f_n + lane[NX] * f_t
        a[X] -= lane[LIGHT_A] * x
        a[Y] -= lane[LIGHT_A] * y
        a[W] -= lane[NIMBLE_A] * (lane[LEVER_AN] * f_n + lane[LEVER_AT] * f_t)
        b[X] += lane[LIGHT_B] * x
        b[Y] += lane[LIGHT_B] * y
        b[W] += lane[NIMBLE_B] * (lane[LEVER_BN] * f_n + lane[LEVER_BT] * f_t)
        demand -= f_n * lane[B_N] + f_t * lane[B_T]
    for i in range(batches.party_count):
        party, home = batches.parties[i], home_of(batches, i)
        party.x, party.y, party.w = home[X], home[Y], home[W]
    return demand


@routine
def _best_share(batches: Batches, demand: float) -> float:
    """Of the starting forces: the share s that makes s^2 f A f / 2 + s f . b least. An impact's are far too great.

    The parties are left with no motion, so that a momentum of s - 1 takes that share.
    """
    supply = 0.0
    for i in range(1, batches.party_count):
        party, home = batches.parties[i], home_of(batches, i)
        supply += (party.x * home[X] + party.y * home[Y]) / party.inverse_mass
        supply += party.w * home[W] / party.inverse_inertia
        party.x = party.y = party.w = 0.0
    return 1.0 if demand >= supply else (demand / supply if demand > 0.0 else 0.0)


@routine
def iterate_batches(
    confine: Callable[[Context], None],
    context: Context,
    batches: Batches,
    budget: Budget,
    goal: float,
    close: float,
    patience: int,
    most: int,
) -> float:
    """From the lanes' forces, until no row changes its a by more than `goal`. Returns the last such change.

    After `patience` sweeps, `close` will do. `confine` adds to the motions at home what other constraints do.
    """
    demand = _apply_forces(batches)
    confine(context)
    momentum = _best_share(batches, demand) - 1.0
    miss, age = 0.0, 0
    for sweep in range(most):
        toil(budget, POINT_WORK * WIDTH * batches.count)
        miss, agreement = _sweep(batches, momentum)
        confine(context)
        batches.sweeps = sweep + 1
        if miss <= (goal if sweep < patience else close) or (budget.halt and sweep >= CROWD_SWEEPS):
            break
        age = age + 1 if agreement >= 0.0 else 1
        momentum = (age - 1.0) / (age + 2.0)
    return miss
