"""Islands join for an event, and part after it into the sets that lasting contacts still tie together."""

import math

from mechsim.kernel.collision.gaps import locate
from mechsim.kernel.collision.pair_lists import make_pair
from mechsim.kernel.collision.regions import in_play
from mechsim.kernel.data.codes import GOING, NEED_SPACE, SHAPES, UNUSED
from mechsim.kernel.data.island import Island
from mechsim.kernel.data.schedule import ARRIVE, SETTLE, STEP, Clock, Recollection, Schedule
from mechsim.kernel.data.state import Pair
from mechsim.kernel.data.tolerances import FIRST_BRIEF
from mechsim.kernel.data.world import World
from mechsim.kernel.events.arrival import arrive
from mechsim.kernel.events.queue import clear_queue, first_due, set_due
from mechsim.kernel.events.smooth import evaluate_present
from mechsim.kernel.events.tracks import end_tracks, follow_track, may_touch
from mechsim.kernel.events.turns import (
    enter,
    is_under_way,
    leader_of,
    leave,
    muster,
    prepare,
    recall,
    remember,
    stranger,
)
from mechsim.kernel.runtime.language import enrol, enrol_range, routine


@routine
def _call(schedule: Schedule, leader: int, event: int) -> None:
    if schedule.clocks[leader].called != event:
        schedule.clocks[leader].called = event
        enrol(schedule.called, leader)
        set_due(schedule, leader, math.inf)


@routine
def _call_neighbours(w: World, event: int) -> None:
    """Those that touch the loaded island now."""
    model, state, kin, island, schedule = w.model, w.state, w.kin, w.island, w.schedule
    for i in island.members.bodies:
        follow_track(model, state, schedule, kin.frames[i], i, island.time, 0.0)
    a = b = other = leader = placed = -1
    near = False
    for i in island.members.borders:
        link = w.broad.links[i]
        if link.a != a or link.b != b:  # the pairs of two bodies mostly come together
            a, b, other = link.a, link.b, stranger(schedule, link)
            leader = leader_of(schedule, other)
            near = may_touch(
                model, state, schedule, link, schedule.now, schedule.remainder, 0.0, island.scales.gap_tolerance
            )
        if (near or i == island.trigger) and schedule.clocks[leader].called != event:
            if other != placed:
                follow_track(model, state, schedule, kin.frames[other], other, schedule.now, schedule.remainder)
            placed = other
            make_pair(model, state, island.scales, w.broad, i)
            pair = state.pairs[i]
            locate(model, kin, island.scales, pair)
            if i == island.trigger or (
                pair.meet.gap <= island.scales.gap_tolerance and in_play(model, kin, island.scales, pair)
            ):
                _call(schedule, leader, event)


@routine
def _call_simultaneous(schedule: Schedule, island: Island, event: int) -> None:
    """Impacts within the gap tolerance of one instant are one event, however far apart they are."""
    leader = first_due(schedule)
    clock = schedule.clocks[leader]
    soon = (schedule.dues[leader] - schedule.now) * island.scales.speed <= island.scales.gap_tolerance
    if soon and clock.task == ARRIVE and clock.closing >= 0:
        _call(schedule, leader, event)


@routine
def _catch_up(w: World, leader: int, unsettled: bool) -> int:
    """Load an island, and bring it to the present."""
    schedule, clock = w.schedule, w.schedule.clocks[leader]
    enter(w, leader)
    if not is_under_way(clock):
        return GOING
    if not prepare(w):
        return NEED_SPACE
    w.island.trigger = -1
    elapsed = max((schedule.now - clock.start) + schedule.remainder, 0.0)
    return arrive(w, clock, min(elapsed, clock.length), unsettled)


@routine
def _pool(kept: Recollection, other: Recollection) -> None:
    """What a joined island goes on with."""
    scales, more = kept.scales, other.scales
    scales.gap_tolerance = max(scales.gap_tolerance, more.gap_tolerance)
    scales.speed_tolerance = max(scales.speed_tolerance, more.speed_tolerance)
    scales.rounding, scales.speed = max(scales.rounding, more.rounding), max(scales.speed, more.speed)
    scales.acceleration, scales.energy = max(scales.acceleration, more.acceleration), max(scales.energy, more.energy)
    scales.sink, scales.lag = max(scales.sink, more.sink), max(scales.lag, more.lag)
    kept.searched, kept.repeats = max(kept.searched, other.searched), max(kept.repeats, other.repeats)
    kept.dropped += other.dropped
    ours, theirs = kept.progress, other.progress  # a count from before the last look would hide a stall
    if theirs.since > ours.since or (theirs.since == ours.since and theirs.steps > ours.steps):
        kept.progress = theirs
    if other.step < kept.step:
        kept.step = other.step
        kept.habit = other.habit
        kept.pace = other.pace


@routine
def _join(w: World) -> None:
    """Make one island of those that were called, and load it. Each cluster keeps the step that it had."""
    schedule, clocks = w.schedule, w.schedule.clocks
    leave(w.model, w.island, schedule)
    head = last = schedule.called.items[0]
    for leader in schedule.called:
        c = leader
        while c >= 0:
            schedule.leaders[c] = head
            clocks[c].own_step = clocks[leader].kept.step
            clocks[c].own_habit = clocks[leader].kept.habit
            if c != head:
                clocks[last].next = c
            last, c = c, clocks[c].next
        if leader != head:
            _pool(clocks[head].kept, clocks[leader].kept)
    enter(w, head)


@routine
def convene(w: World) -> int:
    """Join the loaded island, whose event is due, with all that touch it, directly or through others."""
    schedule = w.schedule
    schedule.serial += 1
    event, head = schedule.serial, schedule.loaded
    schedule.called.count = done = 0
    _call(schedule, head, event)
    while done < schedule.called.count:
        outcome = _catch_up(w, schedule.called.items[done], True)
        if outcome != GOING:
            for leader in schedule.called:
                set_due(schedule, leader, schedule.now)
            return outcome
        _call_neighbours(w, event)
        done += 1
        if done == schedule.called.count:
            _call_simultaneous(schedule, w.island, event)
    if done > 1:
        _join(w)
    else:
        _share_step(w.island, schedule)
    set_due(schedule, head, schedule.now)
    return GOING


@routine
def _share_step(island: Island, schedule: Schedule) -> None:
    for c in island.members.clusters:
        schedule.clocks[c].own_step = island.step
        schedule.clocks[c].own_habit = island.stepper.habit


@routine
def _root(schedule: Schedule, cluster: int) -> int:
    leaders, found = schedule.leaders, cluster
    while leaders[found] != found:
        leaders[found] = leaders[leaders[found]]
        found = leaders[found]
    return found


@routine
def _ties(pair: Pair) -> bool:
    """Shapes that lie together without load are kept on one clock too, or their errors would make them drift."""
    idle = pair.event.touching and (pair.meet.rate <= pair.event.slow or pair.mode.excused)
    return pair.kind == SHAPES and (pair.mode.closed or idle)


@routine
def _count_parts(w: World) -> int:
    """Leave each of the loaded island's clusters on the way to the leader of its part."""
    model, members, schedule = w.model, w.island.members, w.schedule
    parts = members.clusters.count
    for c in members.clusters:
        schedule.leaders[c] = c
    for i in members.pairs:
        pair = w.state.pairs[i]
        a, b = model.bodies[pair.a].cluster, model.bodies[pair.b].cluster
        if min(a, b) >= 0 and _ties(pair):
            a, b = _root(schedule, a), _root(schedule, b)
            parts -= a != b
            schedule.leaders[max(a, b)] = min(a, b)
    return parts


@routine
def _lead(island: Island, clock: Clock, time: float) -> None:
    remember(island, clock.kept)
    clock.kept.step = clock.own_step
    clock.kept.habit = clock.own_habit
    clock.kept.habit.last_step = 0.0
    clock.next, clock.task, clock.start = -1, STEP, time


@routine
def part_islands(w: World) -> None:
    """After an event. If the loaded island stays whole, it stays loaded."""
    island, members, schedule, clocks = w.island, w.island.members, w.schedule, w.schedule.clocks
    head = schedule.loaded
    clocks[head].task = STEP
    if members.clusters.count == 1:
        return
    if _count_parts(w) == 1:
        for c in members.clusters:
            schedule.leaders[c] = head
        return
    schedule.loaded = -1
    if _root(schedule, head) != head:
        set_due(schedule, head, math.inf)
    for c in members.clusters:
        if _root(schedule, c) == c:
            _lead(island, clocks[c], island.time)
            set_due(schedule, c, schedule.now)
    for c in members.clusters:
        clock = clocks[c]
        schedule.leaders[c] = _root(schedule, c)
        if schedule.leaders[c] != c:
            leader = clocks[schedule.leaders[c]]
            clock.next, leader.next = leader.next, c
            if clock.own_step < leader.kept.step:
                leader.kept.step = clock.own_step
                leader.kept.habit = clock.own_habit
                leader.kept.habit.last_step = 0.0


@routine
def _make_one(schedule: Schedule) -> None:
    count = len(schedule.clocks)
    for c in range(count):
        schedule.leaders[c], schedule.clocks[c].next = 0, c + 1 if c + 1 < count else -1
    schedule.loaded = 0


@routine
def start_clocks(w: World) -> None:
    """From a whole state, whose pairs are listed."""
    island, members, schedule = w.island, w.island.members, w.schedule
    _make_one(schedule)
    schedule.running, schedule.prepared, island.fresh = True, False, False
    schedule.now, schedule.remainder, island.brief = island.time, 0.0, FIRST_BRIEF
    schedule.clocks[0].start, schedule.clocks[0].task = island.time, SETTLE
    clear_queue(schedule)
    set_due(schedule, 0, island.time)
    muster(w.model, w.state, w.broad, schedule, island)
    end_tracks(members, schedule, island.time)
    if not island.unsettled:
        _share_step(island, schedule)
        part_islands(w)


@routine
def _muster_all(w: World) -> None:
    """In the model's order."""
    model, members = w.model, w.island.members
    members.clusters.count = members.bodies.count = members.groups.count = members.rows.count = 0
    members.joints.count = members.forces.count = members.variables.count = members.entries.count = 0
    members.pairs.count = members.borders.count = 0
    enrol_range(members.clusters, 0, len(model.clusters))
    enrol_range(members.bodies, 0, len(model.bodies) - 1)
    enrol_range(members.groups, 0, len(model.groups))
    enrol_range(members.rows, 0, model.joint_rows)
    enrol_range(members.joints, 0, len(model.joints))
    enrol_range(members.forces, 0, len(model.forces))
    enrol_range(members.variables, 0, len(model.variable_sizes))
    enrol_range(members.entries, 0, len(w.kin.power))
    for i in range(w.state.pair_count):
        if w.state.pairs[i].kind != UNUSED:
            enrol(members.pairs, i)


@routine
def stop_clocks(w: World) -> bool:
    """Bring every island to the present, and make one of them all. False if there is no room."""
    island, schedule, clocks = w.island, w.schedule, w.schedule.clocks
    first = schedule.loaded if schedule.loaded >= 0 else schedule.leaders[0]
    unsettled = False
    for c in range(len(clocks)):
        if schedule.leaders[c] == c:
            cut = is_under_way(clocks[c])
            if _catch_up(w, c, False) == NEED_SPACE:  # a jam is found again by whatever goes on from here
                return False
            if cut and not clocks[c].flying:
                evaluate_present(w)
            unsettled |= clocks[c].task >= SETTLE
    if len(clocks) > 1:
        leave(w.model, island, schedule)
        for c in range(len(clocks)):
            if schedule.leaders[c] == c and c != first:
                _pool(clocks[first].kept, clocks[c].kept)
        recall(island, clocks[first].kept)
        island.scales.energy = max(island.scales.energy, schedule.energy)
        schedule.prepared = False
    _make_one(schedule)
    clocks[0].start, clocks[0].task = schedule.now, SETTLE if unsettled else STEP
    island.time, island.unsettled = schedule.now, unsettled
    _muster_all(w)
    if not prepare(w):
        return False
    if w.model.skin < math.inf:
        w.broad.relist_at = -math.inf
    schedule.running = False
    return True
