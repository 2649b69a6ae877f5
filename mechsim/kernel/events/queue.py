"""Which island is due first: a tournament tree, in which the lower index wins a tie."""

import math

from mechsim.kernel.data.schedule import Schedule
from mechsim.kernel.runtime.language import routine


@routine
def _winner(schedule: Schedule, node: int) -> int:
    count = len(schedule.dues)
    return node - count if node >= count else schedule.winners[node]


@routine
def _play(schedule: Schedule, node: int) -> None:
    one, other = _winner(schedule, 2 * node), _winner(schedule, 2 * node + 1)
    low, high = min(one, other), max(one, other)
    schedule.winners[node] = low if schedule.dues[low] <= schedule.dues[high] else high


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
