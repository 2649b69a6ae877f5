"""A hashed grid of circles, with a level for each size. A circle sits in the one square that holds its centre."""

import math
from collections.abc import Callable
from typing import TypeVar

from mechsim.kernel.data.broad import Cell, Grid
from mechsim.kernel.data.tolerances import LARGE_PIECE
from mechsim.kernel.runtime.language import prefetch, routine

Context = TypeVar("Context")


@routine
def _key(level: int, column: int, row: int) -> int:
    return level * 19349663 + column * 73856093 + row  # large primes, which scatter columns over the buckets


@routine
def empty_grid(grid: Grid, least: float, most: float) -> None:
    """And fit its squares to circles of these radii. Those of much the same size then share the first level."""
    for i in range(len(grid.cells)):
        grid.cells[i].level = -1
    for i in range(len(grid.buckets)):
        grid.buckets[i] = -1
    width = 2.0 * min(most, LARGE_PIECE * least)
    for i in range(len(grid.levels)):
        level = grid.levels[i]
        level.width, level.widest, level.count = width, 0.0, 0
        width *= 2.0
    grid.level_count = 0


@routine
def enter_grid(grid: Grid, index: int) -> None:
    cell = grid.cells[index]
    k = 0
    while k < len(grid.levels) - 1 and 2.0 * cell.radius > grid.levels[k].width:
        k += 1
    level = grid.levels[k]
    level.count += 1
    level.widest = max(level.widest, cell.radius)
    grid.level_count = max(grid.level_count, k + 1)
    cell.level = k
    cell.key = _key(k, math.floor(cell.x / level.width), math.floor(cell.y / level.width))
    bucket = cell.key & (len(grid.buckets) - 1)
    cell.next = grid.buckets[bucket]
    grid.buckets[bucket] = index


@routine
def leave_grid(grid: Grid, index: int) -> None:
    cell = grid.cells[index]
    level = grid.levels[cell.level]
    level.count -= 1
    level.widest = level.widest if level.count > 0 else 0.0
    cell.level = -1
    bucket = cell.key & (len(grid.buckets) - 1)
    before = grid.buckets[bucket]
    if before == index:
        grid.buckets[bucket] = cell.next
        return
    while grid.cells[before].next != index:
        before = grid.cells[before].next
    grid.cells[before].next = cell.next


@routine
def _overlaps(cell: Cell, x: float, y: float, radius: float) -> bool:
    dx, dy, within = cell.x - x, cell.y - y, cell.radius + radius
    return dx * dx + dy * dy <= within * within


@routine
def _follow_chains(
    visit: Callable[[Context, int], None], context: Context, grid: Grid, count: int, x: float, y: float, radius: float
) -> None:
    """All the cursors go on together, so that their waits for memory overlap, and no chain's end is a branch."""
    cursors = grid.cursors
    while count > 0:
        going = 0
        for k in range(count):
            index, level, key = cursors[k].index, cursors[k].level, cursors[k].key
            cell, cursor = grid.cells[index], cursors[going]
            cursor.index, cursor.level, cursor.key = cell.next, level, key
            going += cell.next >= 0
            prefetch(grid.cells, max(cell.next, 0))
            if _overlaps(cell, x, y, radius) and cell.key == key and cell.level == level:
                visit(context, index)
        count = going


@routine
def visit_overlaps(
    visit: Callable[[Context, int], None], context: Context, grid: Grid, x: float, y: float, radius: float
) -> None:
    """Visit, once each, the circles in the grid that overlap this one."""
    mask = len(grid.buckets) - 1
    count = 0
    for k in range(grid.level_count):
        level = grid.levels[k]
        if level.count == 0:
            continue
        density = 1.0 / level.width
        span = (radius + level.widest) * density
        if not 4.0 * span * span < len(grid.cells):  # there are more squares to look at than circles
            for i in range(len(grid.cells)):
                if grid.cells[i].level == k and _overlaps(grid.cells[i], x, y, radius):
                    visit(context, i)
            continue
        first_row, last_row = math.floor(y * density - span), math.floor(y * density + span)
        for column in range(math.floor(x * density - span), math.floor(x * density + span) + 1):
            for key in range(_key(k, column, first_row), _key(k, column, last_row) + 1):
                cursor, head = grid.cursors[count], grid.buckets[key & mask]
                cursor.index, cursor.level, cursor.key = head, k, key
                count += head >= 0
                prefetch(grid.cells, max(head, 0))
                if count == len(grid.cursors):
                    _follow_chains(visit, context, grid, count, x, y, radius)
                    count = 0
    _follow_chains(visit, context, grid, count, x, y, radius)


@routine
def fetch_around(grid: Grid, index: int, cells: bool) -> None:
    """Prefetch the buckets of the nine squares about a circle, or else the first cell in each."""
    for column in range(-1, 2):
        for row in range(-1, 2):
            bucket = (grid.cells[index].key + _key(0, column, row)) & (len(grid.buckets) - 1)
            if cells:
                prefetch(grid.cells, max(grid.buckets[bucket], 0))
            elif row != 0:
                prefetch(grid.buckets, bucket)
