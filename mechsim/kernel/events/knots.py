"""Sets of groups that touch one another, by union and find. The ground ties nothing together."""

from mechsim.kernel.data.stepping import Stepping
from mechsim.kernel.runtime.language import routine


@routine
def ends_of(stepping: Stepping, pair: int) -> tuple[int, int]:
    """The knots of a pair's bodies. The ground takes the other body's."""
    clearance, ground = stepping.clearances[pair], len(stepping.movers) - 1
    a, b = stepping.movers[clearance.a].leader, stepping.movers[clearance.b].leader
    return (a if a != ground else b), (b if b != ground else a)


@routine
def untie(stepping: Stepping, index: int) -> None:
    knot = stepping.knots[index]
    knot.parent = index
    knot.party = knot.crowd = -1
    knot.degree = knot.points = knot.exact_rows = 0
    knot.rows = 0.0
    knot.loaded = knot.arriving = knot.tied = knot.restless = False


@routine
def root_of(stepping: Stepping, index: int) -> int:
    knots, found = stepping.knots, index
    while knots[found].parent != found:
        knots[found].parent = knots[knots[found].parent].parent
        found = knots[found].parent
    return found


@routine
def tie(stepping: Stepping, a: int, b: int) -> None:
    one, other = root_of(stepping, a), root_of(stepping, b)
    stepping.knots[max(one, other)].parent = min(one, other)
