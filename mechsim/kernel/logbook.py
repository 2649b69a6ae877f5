"""The log of events."""

import math

from mechsim.kernel.bodies import add_to_ledger, turned
from mechsim.kernel.codes import IMPACT, LIFT, LIMIT, NO_DRIVE, REST, RUB, SHAPES, SLIP, STICK
from mechsim.kernel.gaps import contact_point, curvature_of
from mechsim.kernel.jit import routine
from mechsim.kernel.reactions import sum_reactions
from mechsim.kernel.records import Pair, World


@routine
def open_entry(pair: Pair) -> None:
    """Start a pair's account of one event."""
    pair.was_closed = pair.closed
    pair.was_direction = pair.direction
    pair.struck = pair.guarded = False
    pair.impulse = pair.friction_impulse = pair.holding_impulse = pair.holding_friction = 0.0
    if not pair.closed:
        pair.speed = 0.0


@routine
def log_has_room(w: World, pairs: int) -> bool:
    if not w.keep_log:
        return True
    if w.log_count + 3 * pairs <= len(w.log) and w.joint_log_count + len(w.joints) <= len(w.joint_log):
        return True
    w.need_log = 3 * pairs + 1
    return False


@routine
def _write(w: World, pair: Pair, kind: int, normal: float, friction: float) -> None:
    w.eventful = True
    w.last_rule = pair.rule
    if not w.keep_log:
        return
    entry = w.log[w.log_count]
    w.log_count += 1
    b = w.bodies[pair.b]
    scale = 1.0
    if pair.kind == SHAPES:
        entry.first = w.pieces[pair.first].owner
        entry.second = w.pieces[pair.second].owner
        entry.x, entry.y = contact_point(w, pair)
        entry.nx = pair.nx
        entry.ny = pair.ny
    else:
        joint = w.joints[pair.first]
        x, y = turned(b, joint.bx, joint.by)
        side = pair.second if pair.kind == LIMIT else 1
        scale = joint.scale
        entry.first = entry.second = -1
        entry.x = b.x + x
        entry.y = b.y + y
        entry.nx = side * joint.ex
        entry.ny = side * joint.ey
    entry.time = w.time
    entry.event = w.event
    entry.rule = pair.rule
    entry.kind = kind
    entry.guarded = pair.guarded
    entry.normal_impulse = scale * normal
    entry.friction_impulse = scale * friction
    entry.energy_change = w.event_energy
    entry.speed = pair.speed / scale if kind == IMPACT else 0.0
    entry.mass = pair.mass * scale * scale
    entry.curvature = curvature_of(w, pair)
    entry.peak_force = entry.duration = math.nan


@routine
def complete_pulse(w: World, pair: Pair) -> None:
    """A compliant impact is logged as it begins, and its row is filled in as the pulse goes on."""
    if pair.entry > 0:
        entry = w.log[pair.entry - 1]
        entry.normal_impulse = pair.pulse
        entry.friction_impulse = pair.friction_pulse
        entry.peak_force = pair.peak
        entry.duration = w.time - pair.since
        entry.energy_change = pair.loss


@routine
def log_rest_of_pulse(w: World, pair: Pair) -> None:
    """A run that starts within an impact logs what is left of it. The run before has counted it."""
    _write(w, pair, IMPACT, 0.0, 0.0)
    pair.entry = w.log_count


@routine
def log_pair(w: World, pair: Pair) -> None:
    rule = w.rules[pair.rule]
    normal = pair.holding_impulse
    friction = pair.holding_friction
    if pair.struck:
        _write(w, pair, IMPACT, pair.impulse, pair.friction_impulse)
        rule.impacts += rule.last_event != w.event
        rule.last_event = w.event
        pair.entry = w.log_count if rule.compliant else 0
    else:
        normal += pair.impulse
        friction += pair.friction_impulse
    if rule.compliant and pair.was_closed and not pair.closed:
        complete_pulse(w, pair)
        pair.entry = 0
    changed = pair.closed != pair.was_closed or (pair.struck and pair.closed)
    passing = rule.compliant and pair.speed > 0.0  # the start and end of a pulse are no rest and no lift
    if pair.kind != RUB and not passing and (changed or (pair.impulse != 0.0 and not pair.struck)):
        _write(w, pair, REST if pair.closed else LIFT, normal, friction)
        normal = friction = 0.0
    rubs = pair.kind == RUB or (pair.kind == SHAPES and rule.friction > 0.0)
    if rubs and pair.closed and (changed or pair.direction != pair.was_direction):
        _write(w, pair, STICK if pair.direction == 0 else SLIP, normal, friction)


@routine
def book_drives(w: World) -> None:
    """The work of the drives' impulses, which completes an event's change of kinetic energy."""
    for i in range(len(w.joints) if w.driven else 0):
        joint = w.joints[i]
        if joint.drive != NO_DRIVE:
            work = w.impulses[w.rows[joint.free].place] * w.rows[joint.free].rate
            add_to_ledger(w, joint.ledger, work)
            w.event_energy += work


@routine
def close_event(w: World, impulsive: bool) -> None:
    """Log the joints' impulses, and move on to the next event's number."""
    if impulsive and len(w.joints) > 0:
        sum_reactions(w, w.impulses, True)
        for i in range(len(w.joints)):
            joint = w.joints[i]
            if w.keep_log and w.eventful and (joint.fx != 0.0 or joint.fy != 0.0 or joint.moment != 0.0):
                entry = w.joint_log[w.joint_log_count]
                w.joint_log_count += 1
                entry.event = w.event
                entry.joint = i
                entry.x = joint.fx
                entry.y = joint.fy
                entry.moment = joint.moment
        for k in range(w.joint_rows):
            w.impulses[w.rows[k].place] = 0.0
    w.event += w.eventful
    w.eventful = False
    w.event_energy = 0.0


@routine
def has_finished(w: World) -> bool:
    return w.time >= w.until or (w.stop_rule >= 0 and w.rules[w.stop_rule].impacts >= w.stop_count)
