"""Among thousands of islands a turn mostly waits for memory. So what the coming turns will read is fetched ahead.

The winners of the queue's last rounds are due soon. Each starts an errand, which takes one stage in each turn, and
reads only what the stage before has fetched. Nothing here changes the run.
"""

from mechsim.kernel.collision.grid import fetch_around
from mechsim.kernel.collision.pair_lists import next_pair
from mechsim.kernel.data.broad_tolerances import LONGEST_ERRAND
from mechsim.kernel.data.schedule import ARRIVE, Errand, Schedule
from mechsim.kernel.data.world import World
from mechsim.kernel.runtime.language import part, prefetch, routine

_CLOCK, _BODY, _PARTS, _GRID = range(4)  # from the last on, each stage fetches a neighbour


@routine
def _send(schedule: Schedule, cluster: int, called: bool) -> None:
    if schedule.errand_count < len(schedule.errands):
        errand = schedule.errands[schedule.errand_count]
        errand.cluster, errand.stage, errand.called, errand.neighbour = cluster, _CLOCK, called, -1
        schedule.errand_count += 1


@routine
def _fetch_track(w: World, body: int) -> None:
    prefetch(w.schedule.tracks, body)
    prefetch(w.state.vector, 6 * body)
    prefetch(w.state.vector, 6 * body + 5)


@routine
def _fetch_body(w: World, errand: Errand) -> None:
    model, broad, schedule = w.model, w.broad, w.schedule
    body = errand.body = schedule.first_bodies[errand.cluster]
    _fetch_track(w, body)
    prefetch(model.parts, model.clusters[errand.cluster].groups)
    prefetch(model.bodies, body)
    prefetch(w.kin.frames, body)
    prefetch(broad.places, body)
    prefetch(broad.trees, body)
    prefetch(broad.grid.cells, body)
    clock = schedule.clocks[errand.cluster]
    errand.meets = errand.called or (clock.task == ARRIVE and clock.closing >= 0)
    if errand.meets and not errand.called:
        prefetch(w.state.pairs, clock.closing)
        if clock.partner >= 0:
            _send(schedule, schedule.tracks[clock.partner].cluster, True)


@routine
def _fetch_parts(w: World, errand: Errand) -> None:
    model, broad, body = w.model, w.broad, w.model.bodies[errand.body]
    prefetch(model.groups, body.group)
    root, errand.link = broad.trees[errand.body].root, broad.places[errand.body].first
    if root >= 0:
        prefetch(broad.nodes, root)
        fetch_around(broad.grid, errand.body, False)
    if errand.link >= 0:
        prefetch(broad.links, errand.link)
    if errand.meets:
        prefetch(w.active.links, body.group)
        prefetch(w.kin.accelerations, body.offset)
        prefetch(w.kin.velocities, body.offset)
        prefetch(w.active.impulses, body.offset)
        prefetch(w.problem.motion, body.offset)
        prefetch(model.inverse_masses, body.offset)
        if broad.grid.cells[errand.body].disc >= 0:
            prefetch(model.pieces, broad.grid.cells[errand.body].disc)


@routine
def _fetch_neighbour(w: World, errand: Errand) -> None:
    """The list may have changed since the stage before. Then the wrong things are fetched, or the errand ends."""
    broad, schedule = w.broad, w.schedule
    if errand.neighbour >= 0:
        prefetch(schedule.leaders, schedule.tracks[errand.neighbour].cluster)
        prefetch(schedule.dues, schedule.tracks[errand.neighbour].cluster)
    index, errand.link, errand.neighbour = errand.link, -1, -1
    if index < 0:
        return
    link = broad.links[index]
    if link.a != errand.body and link.b != errand.body:
        return
    errand.link, other = next_pair(link, errand.body), link.a + link.b - errand.body
    if other < len(broad.grid.cells):  # the ground has no track
        errand.neighbour = other
        _fetch_track(w, other)
    if errand.link >= 0:
        prefetch(broad.links, errand.link)


@routine
def _run(w: World, errand: Errand) -> None:
    schedule, stage = w.schedule, errand.stage
    errand.stage += 1
    if stage == _CLOCK:
        prefetch(schedule.clocks, errand.cluster)
        prefetch(schedule.leaders, errand.cluster)
        prefetch(schedule.first_bodies, errand.cluster)
        prefetch(w.model.clusters, errand.cluster)
    elif stage == _BODY:
        _fetch_body(w, errand)
    elif stage == _PARTS:
        _fetch_parts(w, errand)
    else:
        if stage == _GRID and w.broad.trees[errand.body].root >= 0:
            fetch_around(w.broad.grid, errand.body, True)
        _fetch_neighbour(w, errand)
        errand.stage = stage + 1 if max(errand.link, errand.neighbour) >= 0 and stage < LONGEST_ERRAND else -1


@routine
def fetch_ahead(w: World) -> None:
    schedule = w.schedule
    seen = schedule.foreseen
    winners = part(schedule.winners, len(seen), len(seen))
    for k in range(len(seen)):
        if winners[k] != seen[k]:
            seen[k] = winners[k]
            if schedule.dues[seen[k]] > schedule.now:
                _send(schedule, seen[k], False)
    k = 0
    while k < schedule.errand_count:
        errand = schedule.errands[k]
        _run(w, errand)
        if errand.stage < 0:
            schedule.errand_count -= 1
            schedule.errands[k] = schedule.errands[schedule.errand_count]
        else:
            k += 1
