"""What Python can ask of the kernel."""

from mechsim.kernel.bodies import height_energy, kinetic_energy, load_bodies, update_scales
from mechsim.kernel.codes import AHEAD, CONFLICT, DONE, EVENTS, GOING, NEED_SPACE, NOW, START, STEPPING
from mechsim.kernel.dynamics import evaluate, project, rate_error, spread_velocities
from mechsim.kernel.events import advance_by_events, note_loads
from mechsim.kernel.forces import apply_forces, switch_forces
from mechsim.kernel.gaps import in_play, locate
from mechsim.kernel.islands import adopt_modes, gather_closed
from mechsim.kernel.jit import routine
from mechsim.kernel.joints import place_joints
from mechsim.kernel.logbook import book_drives, close_event, complete_pulse
from mechsim.kernel.neighbours import list_pairs
from mechsim.kernel.records import World
from mechsim.kernel.settle import choose_modes, survey
from mechsim.kernel.signals import measure, record_sample, sample_is_due
from mechsim.kernel.sparse import factor_joints
from mechsim.kernel.stepping import advance_by_steps


@routine
def _agree_with_joints(w: World) -> int:
    """Correct the start velocities. The size of the correction is its own kinetic energy."""
    for i in range(w.length):
        w.states[AHEAD * w.length + i] = w.states[NOW * w.length + i]
    place_joints(w, w.time)
    factor_joints(w, True)
    outcome = project(w)
    update_scales(w)
    for i in range(len(w.bodies) - 1):
        for k in range(3):
            at = 6 * i + 3 + k
            change = w.states[NOW * w.length + at] - w.states[AHEAD * w.length + at]
            w.start_correction += 0.5 * change * change / w.weights[w.bodies[i].place + k]
    spread_velocities(w)
    for k in range(w.joint_rows):
        if abs(rate_error(w, w.rows[k])) > 1e-4 * (w.speed + w.speed / w.extent):
            w.culprit = k
            return CONFLICT
    return outcome


@routine
def _start(w: World) -> int:
    load_bodies(w, NOW)
    update_scales(w)
    switch_forces(w)
    w.jolted = False
    w.used_count = w.slot_count = w.island_count = 0
    outcome = _agree_with_joints(w)
    if outcome != GOING:
        return outcome
    if not list_pairs(w, 0.0):
        return NEED_SPACE
    for i in range(w.joint_pairs, w.pair_count):
        pair = w.pairs[i]
        locate(w, pair)
        pair.closed = pair.gap < -4.0 * w.touch and in_play(w, pair)
        w.overlapping |= pair.closed
    if not survey(w):
        return NEED_SPACE
    apply_forces(w, w.time)
    w.start_energy = kinetic_energy(w) + height_energy(w) + w.stored
    # What rests under load at the start has "carried load just before" an impact at that instant.
    if w.used_count > 0 and w.fixed_step == 0.0:
        solved = choose_modes(w) == GOING
        book_drives(w)
        close_event(w, True)
        if solved and gather_closed(w):
            adopt_modes(w)
            evaluate(w, w.time, NOW)
            note_loads(w)
        for i in range(w.joint_pairs, w.pair_count):
            pair = w.pairs[i]
            if w.rules[pair.rule].compliant and pair.gap >= -4.0 * w.touch:
                pair.closed = False  # so that the first event logs its impact
    w.unsettled = True
    w.pile_time = w.time
    return DONE


@routine
def _measure_end(w: World) -> int:
    """The signals of the present state, and the last sample. After time-stepping, forces are the last step's."""
    if w.stepping or w.unsettled:
        load_bodies(w, NOW)
        place_joints(w, w.time)
    else:
        evaluate(w, w.time, NOW)
    measure(w, NOW)
    for i in range(w.joint_pairs, w.pair_count):
        complete_pulse(w, w.pairs[i])
    while sample_is_due(w, w.time + 1e-6 * w.sample_interval):
        record_sample(w)
    return DONE


@routine
def perform(w: World, task: int) -> int:
    if task == START:
        return _start(w)
    if task == EVENTS:
        return advance_by_events(w)
    if task == STEPPING:
        return advance_by_steps(w)
    return _measure_end(w)
