"""Moreau-Jean time-stepping, in its midpoint form.

Half a step is taken at the old velocities. There the joints and gaps are looked at once, one contact problem gives
the step's impulses, and the second half is taken at the new velocities. A contact that closes at speed is first
struck by the same laws and rounds as in the event-driven method, so that the two converge to one answer.

Rates are constrained at the end of the step, by adding half a step of their bias. Otherwise every curved
constraint would drain energy in proportion to the step.
"""

import math

from mechsim.kernel.audit import audit_energy
from mechsim.kernel.bodies import add_to_ledger, load_bodies, orient, update_scales
from mechsim.kernel.codes import AHEAD, DONE, GOING, JAM, LABOUR, LOCKED, NEED_SPACE, NOT_FINITE, NOW, TRIAL
from mechsim.kernel.dynamics import add_drive_power, rate_error, spread_velocities, violation_of
from mechsim.kernel.forces import apply_forces, switch_forces
from mechsim.kernel.handover import hand_over
from mechsim.kernel.islands import gather, prepare_slots
from mechsim.kernel.jit import routine
from mechsim.kernel.joints import place_joints
from mechsim.kernel.jolts import jolt
from mechsim.kernel.logbook import book_drives, close_event, has_finished, log_has_room, log_pair
from mechsim.kernel.neighbours import fastest_piece, list_pairs
from mechsim.kernel.pace import pace_forces
from mechsim.kernel.records import World
from mechsim.kernel.signals import measure, next_sample_time, note_duty, record_sample, sample_is_due
from mechsim.kernel.sparse import factor_joints, obey_all_joints
from mechsim.kernel.step_contacts import book_step, find_touching, hold, strike_arrivals

_SHORTEST = 1e-5  # of the step that was asked for


@routine
def _go_to_middle(w: World, step: float) -> None:
    """Load the bodies half a step on, and start the field with gravity."""
    states = w.states
    for i in range(len(w.bodies) - 1):
        body = w.bodies[i]
        at = NOW * w.length + 6 * i
        body.vx = states[at + 3]
        body.vy = states[at + 4]
        body.spin = states[at + 5]
        body.x = states[at] + 0.5 * step * body.vx
        body.y = states[at + 1] + 0.5 * step * body.vy
        body.angle = states[at + 2] + 0.5 * step * body.spin
        orient(body)
        w.field[body.place] = w.gravity_x
        w.field[body.place + 1] = w.gravity_y
        w.field[body.place + 2] = 0.0


@routine
def _obey_joints(w: World, step: float) -> bool:
    """Mend the joints' drift, and turn the field into the step's free mean acceleration. False if they are locked."""
    worst = 0.0
    spread_velocities(w)
    for k in range(w.joint_rows):
        row = w.rows[k]
        w.shifts[row.place] = row.value
        w.field[row.place] = rate_error(w, row) / step + 0.5 * row.bias
        if violation_of(w, row) > worst:
            worst = violation_of(w, row)
            w.culprit = k
    obey_all_joints(w, w.shifts, 0)
    obey_all_joints(w, w.field, 0)
    return worst <= 0.05 * w.extent


@routine
def _finish(w: World, step: float) -> float:
    """Take the second half of the step. Returns the greatest speed of any piece, or NaN."""
    states = w.states
    fastest = spinning = check = 0.0
    for i in range(len(w.bodies) - 1):
        body = w.bodies[i]
        at = NOW * w.length + 6 * i
        vx = body.vx + step * w.field[body.place]
        vy = body.vy + step * w.field[body.place + 1]
        spin = body.spin + step * w.field[body.place + 2]
        states[at] = body.x + w.shifts[body.place] + 0.5 * step * vx
        states[at + 1] = body.y + w.shifts[body.place + 1] + 0.5 * step * vy
        states[at + 2] = body.angle + w.shifts[body.place + 2] + 0.5 * step * spin
        w.shifts[body.place] = w.shifts[body.place + 1] = w.shifts[body.place + 2] = 0.0
        states[at + 3] = vx
        states[at + 4] = vy
        states[at + 5] = spin
        square = vx * vx + vy * vy
        fastest = square if square > fastest else fastest
        swing = abs(spin) * body.reach
        spinning = swing if swing > spinning else spinning
        check += square + spin * spin
    for i in range(len(w.power)):
        add_to_ledger(w, i, step * w.power[i])
    for i in range(len(w.joints)):
        w.joints[i].last_heading = w.joints[i].heading
    return math.sqrt(fastest) + spinning if check < math.inf else math.nan


@routine
def _sample(w: World, start: float, step: float) -> None:
    """Each half of a step has one velocity: AHEAD holds the first's and NOW the second's. Forces are step means."""
    while sample_is_due(w, start + step):
        elapsed = next_sample_time(w) - start
        source = AHEAD if elapsed < 0.5 * step else NOW
        for i in range(w.length):
            w.states[TRIAL * w.length + i] = w.states[source * w.length + i]
        for i in range(len(w.bodies) - 1):
            for at in range(TRIAL * w.length + 6 * i, TRIAL * w.length + 6 * i + 3):
                w.states[at] += (elapsed if source == AHEAD else elapsed - step) * w.states[at + 3]
        load_bodies(w, TRIAL)
        place_joints(w, next_sample_time(w))
        measure(w, TRIAL)
        record_sample(w)


@routine
def _stiff_step(w: World) -> float:
    return max(min(w.pace, w.pulse_step), _SHORTEST * w.fixed_step)


@routine
def _longest_step(w: World) -> float:
    step = min(w.fixed_step, _stiff_step(w), w.retried)
    if step * w.fastest > 0.5 * w.thinnest and w.pair_count + (w.skin < math.inf) > w.joint_pairs:
        step = max(0.5 * w.thinnest / w.fastest, 1e-6 * step)  # or one shape could pass through another
        w.shortened += 1
    return step


@routine
def _note_slowing(w: World) -> None:
    step = _stiff_step(w)
    if step < w.fixed_step and not w.fine:
        w.slowed_time = w.time if w.slowed == 0 else w.slowed_time
        if w.slowed == 0 or min(w.pace, w.pulse_step) < w.slowest:
            w.slowest = min(w.pace, w.pulse_step)
            w.slowed_force = w.stiffest if w.pace < w.pulse_step else -1
            w.slowed_rule = w.stiffest_rule
        w.slowed += 1


@routine
def _take_step(w: World) -> int:
    start = w.time
    end = min(switch_forces(w), w.until)
    if w.jolted:
        jolt(w)
        w.fastest = fastest_piece(w)
    step = _longest_step(w)
    if end - start < 1.001 * step:
        step = end - start
    elif end - start < 2.0 * step:
        step = 0.5 * (end - start)  # a sliver of a last step would report noise as force
    middle = start + 0.5 * step
    w.sink = min(4.0 * step * w.speed, w.thinnest)
    _go_to_middle(w, step)
    if w.odometer + 2.0 * step * w.fastest > w.relist_at and not list_pairs(w, 4.0 * step * w.fastest):
        return NEED_SPACE
    place_joints(w, middle)
    factor_joints(w, True)
    apply_forces(w, middle)
    if w.steps & 7 == 0 or w.lag == 0.0:
        pace_forces(w, middle, w.fixed_step)
    lag, w.lag = w.lag, max(w.lag, step)
    parted = find_touching(w, step)
    w.lag = lag
    if step > 2.0 * _stiff_step(w):
        w.retried = _stiff_step(w)
        return GOING
    if not (log_has_room(w, w.used_count + parted) and gather(w)):
        return NEED_SPACE
    w.lag = step
    w.retried = math.inf
    _note_slowing(w)
    for i in range(parted if w.soft else 0):
        hand_over(w, w.pairs[w.used[len(w.used) - 1 - i]])
    sampling = sample_is_due(w, start + step)
    for i in range(w.length if sampling else 0):
        w.states[AHEAD * w.length + i] = w.states[NOW * w.length + i]
    if w.joint_rows > 0 and not _obey_joints(w, step):
        return LOCKED
    prepare_slots(w)
    w.time = middle
    arrivals = strike_arrivals(w, step)
    w.impulsive = False
    jammed = arrivals < 0
    for i in range(w.island_count):
        jammed = jammed or not hold(w, w.islands[i], step)
    if jammed or w.halt:
        w.time = start
        return JAM if jammed else GOING
    deepest = w.deepest
    book_step(w)
    add_drive_power(w)
    note_duty(w)
    book_drives(w)
    for i in range(w.used_count + parted):
        pair = w.pairs[w.used[i if i < w.used_count else len(w.used) - 1 - (i - w.used_count)]]
        if not pair.use:
            pair.closed = pair.loaded = False
            pair.force = pair.friction_force = 0.0
        log_pair(w, pair)
        pair.holding_impulse = pair.holding_friction = 0.0  # the joints' log holds impacts alone
    close_event(w, arrivals > 0)
    fastest = _finish(w, step)
    w.odometer += step * max(fastest, w.fastest)
    w.fastest = fastest
    w.time = end if step == end - start else start + step
    w.steps += 1
    if not fastest < math.inf:
        return NOT_FINITE
    if w.steps & 7 == 1:
        audit_energy(w)
    if w.steps & 63 == 1 or fastest > 2.0 * w.speed:
        update_scales(w)
    if sampling:
        _sample(w, start, step)
    if w.deepest > max(deepest, w.thinnest + 4.0 * step * w.speed):  # iteration cannot prove a jam, but this shows one
        w.culprit = w.deepest_slot
        return JAM
    return GOING


@routine
def advance_by_steps(w: World) -> int:
    if not w.stepping:
        load_bodies(w, NOW)
        w.fastest = fastest_piece(w)
        w.pace = w.pulse_step = w.retried = math.inf
        for i in range(w.pair_count):
            w.alarms[i] = -math.inf
    w.stepping = w.unsettled = True
    w.labour = w.listen_at = 0
    while w.labour < LABOUR and not w.halt:
        if has_finished(w):
            return DONE
        w.labour += 10 * (20 + len(w.bodies) + w.joint_rows)
        outcome = _take_step(w)
        if outcome != GOING:
            return outcome
    return GOING
