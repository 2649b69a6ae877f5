"""Which island is due first: a tournament tree, in which the lower index wins a tie."""

import math

from mechsim.kernel.data.schedule import Schedule
from mechsim.kernel.runtime.language import routine


@routine
def _winner(schedule: Schedule, node: int) -> int:
    count = len(schedule.dues)
    return node - count if node >= count else schedule.winners[node]


@routine
def _soonest(schedule: Schedule, node: int) -> float:
    count = len(schedule.dues)
    return schedule.dues[node - count] if node >= count else schedule.winning_dues[node]


@routine
def _play(schedule: Schedule, node: int) -> None:
    one, other = _winner(schedule, 2 * node), _winner(schedule, 2 * node + 1)
    due, other_due = _soonest(schedule, 2 * node), _soonest(schedule, 2 * node + 1)
    wins = (due < other_due) | ((due == other_due) & (one < other))
    schedule.winners[node] = other + wins * (one - other)  # no branch, since none could be foreseen
    schedule.winning_dues[node] = min(due, other_due)


@routine
def clear_queue(schedule: Schedule) -> None:
    count = len(schedule.dues)
    for i in range(count):
        schedule.dues[i] = math.inf
    for back in range(1, count):
        _play(schedule, count - back)


@routine
def set_due(schedule: Schedule, cluster: int, time: float) -> None:
    if schedule.dues[cluster] == time:
        return
    schedule.dues[cluster] = time
    node = (cluster + len(schedule.dues)) >> 1
    while node > 0:
        before = schedule.winners[node]
        _play(schedule, node)
        if schedule.winners[node] == before and before != cluster:
            break
        node >>= 1


@routine
def first_due(schedule: Schedule) -> int:
    return _winner(schedule, 1)
