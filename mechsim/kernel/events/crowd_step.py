"""A crowd's time step: its forces, their entries in the ledger and the log, and the mending of its overlaps."""

import math

from mechsim.kernel.data.batches import B_N, B_T, F_N, F_T, FRICTION
from mechsim.kernel.data.codes import ROUTH_POISSON, ROUTH_STRONGE
from mechsim.kernel.data.island import Scales
from mechsim.kernel.data.model import Model
from mechsim.kernel.data.state import Pair, State
from mechsim.kernel.data.stepping import Crowd, Stepping, Touch
from mechsim.kernel.data.stepping_tolerances import (
    CALM,
    CROWD_SWEEPS,
    MENDED_TO,
    MENDED_WITHIN,
    MENDING_SWEEPS,
    MOST_SLOP,
    PATIENT_SWEEPS,
    PATIENT_WORK,
    POLISH_RATION,
    POLISH_SPELL,
    POLISH_SWEEPS,
    POLISH_SWEEPS_A_LAYER,
    POLISHED,
    SLOP_FALLS,
    SLOP_TRAVEL,
    TOUCH_WORK,
)
from mechsim.kernel.data.tolerances import NO_GAIN_BY_ITERATION, NOISE_SPEED, SLACK, SWEPT, SWEPT_CLOSE, SWEPT_FLOOR
from mechsim.kernel.data.world import World
from mechsim.kernel.dynamics.rounds import note_gain
from mechsim.kernel.elements.energy import add_to_ledger
from mechsim.kernel.events.crowd_problem import add_motions, arrange_crowd, pose_crowd
from mechsim.kernel.events.crowd_ties import find_ties, keep_ties, load_ties
from mechsim.kernel.events.step_bodies import gravity_of
from mechsim.kernel.events.step_pairs import is_landing
from mechsim.kernel.runtime.language import routine
from mechsim.kernel.runtime.layout import Table
from mechsim.kernel.solvers.batch_sweeps import iterate_batches
from mechsim.kernel.solvers.batches import lane_of, seen_at


@routine
def _seems_to_rest(model: Model, stepping: Stepping, crowd: Crowd, step: float) -> bool:
    calm = CALM * gravity_of(model) * step
    for k in range(crowd.first, crowd.last):
        ends = stepping.clearances[stepping.touches[k].pair]
        a, b = stepping.movers[ends.a], stepping.movers[ends.b]
        if max(a.speed, b.speed) > calm or not ((a.may_sleep or a.asleep) and (b.may_sleep or b.asleep)):
            return False
    return True


@routine
def _solve(w: World, approach: float, step: float, polishing: bool, rebounding: bool) -> None:
    """What a step leaves unsolved, the next ones make good, unless it is a rebound. So a large crowd may stop early."""
    batches, polish, scale = w.stepping.batches, w.stepping.polish, w.island.scales.speed / step
    close = SWEPT_CLOSE * approach + SWEPT_FLOOR * scale
    if polishing:
        goal, most = POLISHED * approach, POLISH_SWEEPS + int(POLISH_SWEEPS_A_LAYER * math.sqrt(batches.point_count))
        miss = iterate_batches(keep_ties, w, batches, w.budget, goal, goal, most, most)
        polish.allowed = max(polish.allowed, POLISH_SPELL * most)
        polish.sweeps += batches.sweeps
    else:
        goal = SWEPT * approach + SLACK * scale
        patience = CROWD_SWEEPS if rebounding else max(PATIENT_SWEEPS, PATIENT_WORK // batches.point_count)
        miss = iterate_batches(keep_ties, w, batches, w.budget, goal, close, patience, CROWD_SWEEPS)
    w.problem.unconverged += miss > close


@routine
def _reckon(state: State, scales: Scales, stepping: Stepping, crowd: Crowd, step: float) -> tuple[float, float, int]:
    """Each point's last rate and work. Returns the gains, the losses, and a pair whose rebound creates energy or -1."""
    batches = stepping.batches
    gains = losses = excused = 0.0
    rebounding = -1
    for k in range(crowd.first, crowd.last):
        touch, point = stepping.touches[k], batches.points[k - crowd.first]
        meet, lane = state.pairs[touch.pair].meet, lane_of(batches, point)
        normal, tangent = seen_at(batches, point)
        touch.rate, slip = touch.free_rate + step * normal, touch.free_slip + step * tangent
        touch.work = 0.5 * step * lane[F_N] * (meet.rate + touch.rate)
        touch.friction_work = 0.5 * step * lane[F_T] * (meet.slip + slip)
        gains += max(touch.work, 0.0) + max(touch.friction_work, 0.0)
        losses -= min(touch.work, 0.0) + min(touch.friction_work, 0.0)
        # What the iteration has left unsolved is not the law's doing.
        noise = NO_GAIN_BY_ITERATION * (abs(meet.rate) + abs(touch.rate) + NOISE_SPEED * scales.speed)
        excused += step * lane[F_N] * (noise + 0.5 * step * abs(normal + lane[B_N]))
        rebounding = touch.pair if touch.rebound != 0.0 else rebounding
    return gains, losses, rebounding if gains - losses > excused else -1


@routine
def _drop_rebounds(model: Model, state: State, stepping: Stepping, crowd: Crowd) -> bool:
    """If the law of any of them has the energy guard."""
    guard = False
    for k in range(crowd.first, crowd.last):
        touch = stepping.touches[k]
        guard |= touch.rebound != 0.0 and model.laws[state.pairs[touch.pair].law].guard
    for k in range(crowd.first, crowd.last if guard else crowd.first):
        touch = stepping.touches[k]
        state.pairs[touch.pair].event.guarded |= touch.rebound != 0.0
        lane_of(stepping.batches, stepping.batches.points[k - crowd.first])[B_N] -= touch.rebound
        touch.rebound = 0.0
    return guard


@routine
def _book_impact(w: World, pair: Pair, touch: Touch, step: float) -> bool:
    """True once it is complete. One that began with its gap open and does not rebound takes a second step."""
    mode, event, law = pair.mode, pair.event, w.model.laws[pair.law]
    begins = not event.struck
    event.struck = True
    event.speed = max(event.speed, -pair.meet.rate)
    event.impulse += step * mode.force
    event.friction_impulse += step * mode.friction_force
    event.mass = event.impulse / (touch.rate + event.speed)
    pair.pulse.loss = (0.0 if begins else pair.pulse.loss) + touch.work + touch.friction_work
    if begins and touch.rebound == 0.0 and pair.meet.gap > w.island.scales.gap_tolerance:
        mode.loaded = False
        return False
    if touch.rebound != 0.0 and touch.rate > touch.slow:
        mode.closed = mode.loaded = False
    w.active.event_energy += pair.pulse.loss
    w.output.counts.merged += law.impact_law == ROUTH_POISSON or law.impact_law == ROUTH_STRONGE
    return True


@routine
def _book_point(w: World, pair: Pair, touch: Touch, lane: Table[float], step: float) -> bool:
    """True if the log must hear of it."""
    mode, event, law = pair.mode, pair.event, w.model.laws[pair.law]
    force, friction = lane[F_N], lane[F_T]
    struck = is_landing(pair) or (force > 0.0 and not mode.closed and -min(pair.meet.rate, touch.rate) > touch.slow)
    mode.force, mode.friction_force = force, friction
    mode.closed = mode.loaded = force > 0.0
    mode.excused = False
    mode.direction = 0 if abs(friction) < law.friction * force else (-1 if friction > 0.0 else 1)
    add_to_ledger(w.model, w.state, law.ledger, touch.work + (touch.friction_work if struck else 0.0))
    if struck:
        return _book_impact(w, pair, touch, step)
    add_to_ledger(w.model, w.state, law.friction_ledger, touch.friction_work)
    event.holding_impulse, event.holding_friction = step * force, step * friction
    return mode.closed != event.was_closed or (mode.closed and mode.direction != event.was_direction)


@routine
def _book(w: World, crowd: Crowd, step: float, gains: float, losses: float, changed: int) -> tuple[int, float]:
    """Adds the pairs for the log to the `changed` in `parted`. Returns their number, and the deepest overlap ahead."""
    stepping, audit = w.stepping, w.output.audit
    # Only the sum of the works is unique; as in `share_losses`, no point shows a gain where the whole has none.
    of_gains = max(1.0 - losses / gains, 0.0) if gains > 0.0 else 1.0
    of_losses = 1.0 - gains / max(losses, gains) if gains > 0.0 else 1.0
    deepest = 0.0
    for k in range(crowd.first, crowd.last):
        touch = stepping.touches[k]
        pair, lane = w.state.pairs[touch.pair], lane_of(stepping.batches, stepping.batches.points[k - crowd.first])
        touch.work *= of_gains if touch.work > 0.0 else of_losses
        touch.friction_work *= of_gains if touch.friction_work > 0.0 else of_losses
        if _book_point(w, pair, touch, lane, step):
            pair.event.touching = True
            w.active.parted[changed] = touch.pair
            changed += 1
        audit.load = max(audit.load, pair.mode.force)
        if -pair.meet.gap > audit.deepest:
            audit.deepest, stepping.deepest_pair = -pair.meet.gap, touch.pair
        deepest = max(deepest, -pair.meet.gap - step * max(touch.rate, 0.0))
    return changed, deepest


@routine
def _mend_overlaps(w: World, crowd: Crowd, step: float, slop: float) -> None:
    """The least shift, weighted by mass, that takes them out. Velocities stay, so no kinetic energy comes with it."""
    stepping, batches = w.stepping, w.stepping.batches
    for k in range(crowd.first, crowd.last):
        touch, lane = stepping.touches[k], lane_of(batches, batches.points[k - crowd.first])
        gap = w.state.pairs[touch.pair].meet.gap + step * touch.rate
        lane[B_N] = gap if gap > 0.0 else min(gap + MENDED_TO * slop, 0.0)
        lane[B_T] = lane[FRICTION] = lane[F_N] = lane[F_T] = 0.0
    goal = MENDED_WITHIN * slop
    stepping.ties.blocks.count = 0  # the exact pairs ease their own overlaps
    iterate_batches(keep_ties, w, batches, w.budget, goal, goal, MENDING_SWEEPS, MENDING_SWEEPS)
    add_motions(stepping, w.active.shifts)
    stepping.shifted = True


@routine
def _step_crowd(w: World, crowd: Crowd, step: float, changed: int) -> int:
    model, state, kin, scales, stepping, counts = w.model, w.state, w.kin, w.island.scales, w.stepping, w.output.counts
    w.budget.work += TOUCH_WORK * (crowd.last - crowd.first)
    if not stepping.arranged:
        arrange_crowd(model, kin, stepping, crowd)
    find_ties(w, crowd, step)
    approach, rebounding = pose_crowd(model, state, kin, scales, stepping, crowd, step)
    polishing = (
        counts.steps >= stepping.polish.next_at and not crowd.exact and _seems_to_rest(model, stepping, crowd, step)
    )
    _solve(w, approach, step, polishing, rebounding)
    gains, losses, creating = _reckon(state, scales, stepping, crowd, step)
    if creating >= 0 and _drop_rebounds(model, state, stepping, crowd):
        counts.guarded += 1
        _solve(w, approach, step, False, False)
        gains, losses, _ = _reckon(state, scales, stepping, crowd, step)
    elif creating >= 0:
        note_gain(w.island, counts, state.pairs[creating].law, gains - losses)
    changed, deepest = _book(w, crowd, step, gains, losses, changed)
    add_motions(stepping, kin.accelerations)
    load_ties(w)
    slop = step * (SLOP_FALLS * gravity_of(model) * step + SLOP_TRAVEL * scales.speed)
    slop = scales.gap_tolerance + min(slop, MOST_SLOP * model.thinnest)
    if deepest > slop:
        _mend_overlaps(w, crowd, step, slop)
    return changed


@routine
def step_crowds(w: World, step: float, changed: int) -> int:
    """Adds the pairs that the log must hear of to the `changed` in `parted`, and returns their number."""
    polish = w.stepping.polish
    polish.allowed = 0
    for i in range(w.stepping.crowd_count):
        changed = _step_crowd(w, w.stepping.crowds[i], step, changed)
    if polish.sweeps > polish.allowed:
        polish.next_at = w.output.counts.steps + polish.sweeps // POLISH_RATION
        polish.sweeps = 0
    return changed
