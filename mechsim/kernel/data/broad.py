"""The broad phase's records. `collision/` writes them."""

from mechsim.kernel.runtime.layout import Table


class PairLink:
    """A pair's place in the broad phase's lists."""

    next: int  # in its tip's list, while neighbours are sought


class Cell:
    """A piece in the broad phase's grid."""

    x: float
    y: float
    column: int
    row: int
    next: int  # in its bucket
    past: int  # the next in its bucket that is on another body
    run_end: int  # the next in the table that is on another body
    kept: int  # its first pair that outlives the listing


class BroadPhase:
    cells: Table[Cell]
    buckets: Table[int]
    alarms: Table[float]  # for each pair, the travel bound before which it cannot touch
    travel_bound: float  # no piece has moved further than this
    relist_at: float
    fastest: float  # speed of any piece
