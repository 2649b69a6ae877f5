"""What Python can ask of the kernel."""

from mechsim.kernel.audit import audit_gap
from mechsim.kernel.bodies import height_energy, kinetic_energy, load_bodies, update_scales
from mechsim.kernel.codes import (
    AGREE,
    CONFLICT,
    DONE,
    EVENTS,
    EXACT,
    GOING,
    NEARLY,
    NEED_SPACE,
    NOW,
    OVERLAP,
    PLACE,
    RUB,
    START,
    STEPPING,
)
from mechsim.kernel.compliance import in_first_swing, spring_energy
from mechsim.kernel.dynamics import evaluate, project, rate_error, row_size, spread_velocities, violation_of
from mechsim.kernel.events import advance_by_events, note_loads
from mechsim.kernel.forces import apply_forces, switch_forces
from mechsim.kernel.gaps import in_play, locate
from mechsim.kernel.islands import adopt_modes, gather_closed
from mechsim.kernel.jit import routine
from mechsim.kernel.joints import place_joints
from mechsim.kernel.logbook import book_drives, close_event, complete_pulse, log_rest_of_pulse
from mechsim.kernel.neighbours import list_pairs
from mechsim.kernel.records import World
from mechsim.kernel.rows import along
from mechsim.kernel.settle import choose_modes, survey
from mechsim.kernel.signals import measure, record_sample, sample_is_due
from mechsim.kernel.sparse import factor_joints, obey_all_joints
from mechsim.kernel.stepping import advance_by_steps


@routine
def _place(w: World) -> int:
    """The joints' rows in the present state."""
    load_bodies(w, NOW)
    update_scales(w)
    switch_forces(w)
    w.jolted = False
    place_joints(w, w.time)
    return DONE


@routine
def _is_off_branch(w: World) -> bool:
    """Whether the rows that were dropped ask for other accelerations than those that were kept."""
    scale = miss = 0.0
    for k in range(len(w.field)):
        w.field[k] = 0.0
    for k in range(w.joint_rows):
        w.field[w.rows[k].place] = w.rows[k].bias
    obey_all_joints(w, w.field, 0)
    for k in range(w.joint_rows):
        row = w.rows[k]
        scale = max(scale, abs(row.bias) / row_size(w, row))
        miss = max(miss, abs(row.bias + along(row, w.field, row.a, row.b)) / row_size(w, row))
    return miss > 1e-4 * scale


@routine
def _agree_with_joints(w: World) -> int:
    """Correct the start velocities."""
    _place(w)
    factor_joints(w, True)
    outcome = project(w)
    update_scales(w)
    spread_velocities(w)
    for k in range(w.joint_rows):
        w.nearly_repeated |= EXACT < w.rows[k].novelty < NEARLY
        if abs(rate_error(w, w.rows[k])) > 1e-4 * (w.speed + w.speed / w.extent):
            w.culprit = k
            return CONFLICT
    w.off_branch = w.redundant > 0 and _is_off_branch(w)
    return DONE if outcome == GOING else outcome


@routine
def _start(w: World) -> int:
    """For a state that agrees with its joints."""
    w.used_count = w.slot_count = w.island_count = 0
    if not list_pairs(w, 0.0):
        return NEED_SPACE
    for i in range(w.joint_pairs, w.pair_count):
        pair = w.pairs[i]
        locate(w, pair)
        if pair.gap < -OVERLAP * w.touch and in_play(w, pair):
            w.overlapping = True
            pair.closed |= not pair.compliant or not w.carried
    if not survey(w):
        return NEED_SPACE
    for i in range(w.joint_pairs, w.pair_count):
        if not w.pairs[i].use:
            audit_gap(w, w.pairs[i])
    apply_forces(w, w.time)
    w.start_energy = kinetic_energy(w) + height_energy(w) + w.stored
    for i in range(w.used_count):
        if w.pairs[w.used[i]].compliant:
            w.start_energy += spring_energy(w, w.pairs[w.used[i]])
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
            if pair.compliant and not pair.was_closed and not pair.sideways:
                pair.closed = False  # so that the first event logs its impact
    for i in range(w.joint_pairs, w.pair_count if w.carried else 0):
        pair = w.pairs[i]
        if pair.compliant and pair.was_closed and pair.speed > 0.0 and in_first_swing(w, pair):
            log_rest_of_pulse(w, pair)
    close_event(w, False)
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
    for k in range(w.joint_rows):
        w.drift = max(w.drift, violation_of(w, w.rows[k]))
    for i in range(w.pair_count):
        pair = w.pairs[i]
        complete_pulse(w, pair)
        if pair.closed and pair.kind != RUB:
            w.depth = max(w.depth, -pair.gap)
    w.depth = max(w.depth, w.trespass) + w.sink * (w.lag > 0.0)
    while sample_is_due(w, w.time + 1e-6 * w.sample_interval):
        record_sample(w)
    return DONE


@routine
def perform(w: World, task: int) -> int:
    if task == PLACE:
        return _place(w)
    if task == AGREE:
        return _agree_with_joints(w)
    if task == START:
        return _start(w)
    if task == EVENTS:
        return advance_by_events(w)
    if task == STEPPING:
        return advance_by_steps(w)
    return _measure_end(w)
