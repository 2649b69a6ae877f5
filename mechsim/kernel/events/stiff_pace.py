"""Whether a time step treats its stiff elements implicitly, or is shortened for them.

An implicit step damps away any vibration that is too fast for it. So while a spring or a compliant contact rings, or is
about to be struck, steps are shortened instead. They are so too where the contacts are solved by iteration, whose noise
spoils a Jacobian. Implicit steps are themselves shortened where Newton's method fails, or where a film would be wrong.
"""

import math

from mechsim.kernel.data.state import Pair
from mechsim.kernel.data.stiff_tolerances import (
    AFFORDABLE,
    BARRED_STEPS,
    CALM,
    FAILED_GROWTH,
    FILM_OFFSET,
    LINGERING_STEPS,
    MOST_FACTOR,
    RECOVERY,
    RESTED_STEPS,
)
from mechsim.kernel.data.tolerances import CHECK_EVERY, STIFFEST
from mechsim.kernel.data.world import World
from mechsim.kernel.events.coupling import count_homes, list_unknowns
from mechsim.kernel.events.packing import pack
from mechsim.kernel.events.stiff_steps import accept_stiff_forces, offset_between, solve_stiff_forces
from mechsim.kernel.events.stiffness import weigh_evaluation
from mechsim.kernel.integrators.jacobian import differences_work, factor_length, factor_work, has_room_for
from mechsim.kernel.runtime.language import fits, routine


@routine
def _is_sprung(w: World, pair: Pair) -> bool:
    """Whether a spring acts on either of its groups."""
    model, found = w.model, False
    for i in w.island.members.forces:
        force = model.forces[i]
        for k in range(2 if w.kin.loads[i].stiffness > 0.0 or force.address != 0 else 0):
            group = model.bodies[force.b if k else force.a].group
            found |= group >= 0 and (group == model.bodies[pair.a].group or group == model.bodies[pair.b].group)
    return found


@routine
def _is_jolted(w: World) -> bool:
    """Whether velocities have jumped since the last step, which was implicit."""
    trends, least, jolted = w.island.stepper.trends, CALM * w.island.scales.speed, False
    for i in w.stepping.awake:
        frame = w.kin.frames[i]
        jump = abs(frame.vx - trends[3 * i].value) + abs(frame.vy - trends[3 * i + 1].value)
        jolted |= jump + abs(frame.spin - trends[3 * i + 2].value) * w.model.bodies[i].arm > least
    return jolted


@routine
def _is_calm(w: World) -> bool:
    """Whether nothing rings that an implicit step would damp."""
    island, pace, asked = w.island, w.island.pace, w.settings.fixed_step
    resting = pace.rest_step < min(asked, pace.pulse_step)
    struck = pace.implicit and (pace.rings or resting) and _is_jolted(w)
    for i in range(w.active.used_count if pace.rings or resting else 0):
        pair = w.state.pairs[w.active.used[i]]
        if not (pair.mode.closed or pair.compliant) and -pair.meet.rate > CALM * island.scales.speed:
            struck |= resting or _is_sprung(w, pair)
    if struck:
        pace.struck_until = island.time + asked
    if struck or pace.pulse_step < asked:
        pace.pulsed_at = island.time
    if (pace.rings or resting) and (w.settings.fine or island.time < pace.struck_until):
        return False
    # A contact also stands still where a pulse turns round.
    if resting and not pace.implicit and island.time < pace.pulsed_at + RESTED_STEPS * pace.softest_rest:
        return False
    measured = w.output.counts.steps % CHECK_EVERY == 0 or island.scales.lag == 0.0
    return pace.implicit or not pace.rings or (measured and pace.swing < CALM * island.scales.speed)


@routine
def _is_exact(w: World) -> bool:
    exact = w.stepping.crowd_count == 0
    for i in range(w.problem.block_count):
        exact &= w.problem.blocks[i].dense
    return exact


@routine
def _is_affordable(w: World, shortening: float) -> bool:
    jacobian = w.island.stepper.jacobian
    weigh_evaluation(w.model, w.island.members, w.problem, jacobian)
    work = differences_work(jacobian) + factor_work(jacobian, 1)
    return factor_length(jacobian, 1) < MOST_FACTOR and work < AFFORDABLE * shortening * jacobian.evaluation_work


@routine
def _note_start(w: World) -> None:
    """The unknowns before the step's impacts. Those are judged by the last step's forces, as explicit ones are wild."""
    kin, stepper, continuing = w.kin, w.island.stepper, w.island.pace.implicit
    for u in range(stepper.jacobian.count):
        unknown = stepper.jacobian.unknowns[u]
        trend = stepper.trends[unknown.home]
        trend.value = stepper.now[unknown.at]
        if not continuing:
            trend.before = trend.offset = unknown.noise = 0.0
        elif unknown.has_pose and not w.stepping.movers[unknown.home // 3].asleep:
            kin.accelerations[kin.frames[unknown.home // 3].offset + unknown.home % 3] = trend.free


@routine
def choose_stiff_step(w: World) -> bool:
    """Once the step's contact rows are laid out. It lifts the limits that need not hold. False if there is no room."""
    model, island, pace, stepper = w.model, w.island, w.island.pace, w.island.stepper
    jacobian, steps = stepper.jacobian, w.output.counts.steps
    longest, stable = min(w.settings.fixed_step, pace.pulse_step), min(pace.explicit_step, pace.rest_step)
    if pace.explicit_step < longest or pace.damped:
        pace.wanted_until = steps + LINGERING_STEPS
    wanted = (stable < longest or steps < pace.wanted_until) and pace.implicit_limit >= min(stable, longest)
    implicit = _is_calm(w) and wanted and steps >= pace.barred_until and _is_exact(w)
    if implicit:
        band, pace.force_step = jacobian.band, pace.implicit_limit  # also for a second try, after tables have grown
        pack(model, island.members, w.state.vector, stepper)
        if not list_unknowns(model, w.state, island, w.problem, False):
            return False
        stepper.collocation.has_jacobian &= pace.implicit and jacobian.band == band
        implicit = _is_affordable(w, max(longest / stable, 1.0))
        if not implicit:
            pace.barred_until = steps + BARRED_STEPS
        elif has_room_for(jacobian, 1, 1, factor_length(jacobian, 1), stepper.size) & fits(
            stepper.trends, count_homes(model)
        ):
            _note_start(w)
        else:
            return False
    if implicit and (pace.rings or pace.rest_step < longest) and not pace.smoothed:
        pace.smoothed, pace.smoothed_time = True, island.time
        pace.smoothed_force, pace.smoothed_law = pace.ringing if pace.rings else -1, pace.law
    pace.implicit = implicit
    pace.force_step = pace.explicit_step
    if not implicit:
        pace.pulse_step = min(pace.pulse_step, pace.rest_step)
    elif pace.rest_step < pace.explicit_step:
        pace.force_step, pace.pulse_step = math.inf, min(pace.pulse_step, pace.implicit_limit)
    else:
        pace.force_step = pace.implicit_limit
    pace.implicit_limit *= RECOVERY
    pace.rest_step, pace.softest_rest = math.inf, 0.0
    return True


@routine
def _may_retry(w: World, changed: bool) -> bool:
    for i in range(w.active.used_count):
        pair = w.state.pairs[w.active.used[i]]
        changed |= pair.compliant and not pair.mode.closed
    return not changed


@routine
def take_stiff_forces(w: World, step: float, changed: bool) -> bool:
    """False if the step is to be tried again, which it cannot be once an impact or a parting has `changed` anything."""
    pace, clearances = w.island.pace, w.island.stepper.clearances
    balanced = solve_stiff_forces(w, step)
    if not balanced:
        pace.implicit_limit = FAILED_GROWTH * step
        w.island.stepper.collocation.has_jacobian = False
        if _may_retry(w, changed) and step > STIFFEST * w.settings.fixed_step:
            pace.retried = pace.implicit_limit
            for k in range(len(w.active.shifts)):
                w.active.shifts[k] = 0.0
            return False
    accept_stiff_forces(w, step, balanced)
    for i in w.island.members.forces:
        longest = (
            math.sqrt(FILM_OFFSET * clearances[i] / offset_between(w, w.model.forces[i]))
            if clearances[i] < math.inf and not changed
            else math.inf
        )
        if longest < min(pace.implicit_limit, w.settings.fixed_step):
            pace.implicit_limit, pace.force = max(longest, FAILED_GROWTH * step), i
    return True
