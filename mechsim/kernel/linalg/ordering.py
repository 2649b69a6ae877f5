"""The order in which a sparse system's equations are eliminated, and the pattern of its factor.

Each equation ties two bodies, and is coupled to all others on either. Eliminating it merges the two into one cluster,
whose remaining equations are all coupled. So minimum degree means merging the two clusters with the fewest equations
that lead elsewhere.
"""

from mechsim.kernel.data.limits_solver import DEGREE_GROWTH
from mechsim.kernel.data.system import System
from mechsim.kernel.runtime.language import fits, routine


@routine
def list_equation(system: System, index: int, a: int, b: int, row: int, lock: int) -> None:
    """Enter the block's equation of that index, between the bodies at these offsets."""
    for side in range(2):
        end = system.ends[2 * index + side]
        end.body = end.cluster = b if side else a
        end.row, end.lock = row, lock
        cluster = system.clusters[end.body]
        cluster.first_end = cluster.first_equation = -1
        cluster.size = cluster.shared = 0


@routine
def _eliminate(system: System, end: int, place: int) -> None:
    one, other = system.ends[end], system.ends[end ^ 1]
    equation = system.equations[place]
    equation.row, equation.lock = one.row, one.lock
    equation.jacobian.a, equation.jacobian.b = one.body, other.body
    for side in range(2):
        cluster = system.clusters[other.body if side else one.body]
        if cluster.first_equation < 0:
            cluster.first_equation = place


@routine
def _attach(system: System, end: int, owner: int) -> None:
    cluster = system.clusters[owner]
    system.ends[end].cluster = owner
    system.ends[end].next = cluster.first_end
    cluster.first_end = end
    cluster.size += 1


@routine
def _best_partner(system: System, owner: int) -> tuple[int, int]:
    """The neighbour to merge with, and how many equations would lead out of the two."""
    ends, clusters = system.ends, system.clusters
    best, least = -1, len(ends)
    end = clusters[owner].first_end
    while end >= 0:
        other = clusters[ends[end ^ 1].cluster]
        other.shared += 1
        if other.size - 2 * other.shared < least:
            best, least = ends[end ^ 1].cluster, other.size - 2 * other.shared
        end = ends[end].next
    end = clusters[owner].first_end
    while end >= 0:
        clusters[ends[end ^ 1].cluster].shared = 0
        end = ends[end].next
    return best, clusters[owner].size + least


@routine
def _merge(system: System, owner: int, partner: int, start: int) -> int:
    """Eliminate the equations between two clusters, from `start` on. Returns the next place."""
    ends = system.ends
    place = start
    own, theirs = system.clusters[owner].first_end, system.clusters[partner].first_end
    system.clusters[owner].first_end = system.clusters[partner].first_end = -1
    system.clusters[owner].size = system.clusters[partner].size = 0
    while own >= 0:
        following = ends[own].next
        if ends[own ^ 1].cluster == partner:
            _eliminate(system, own, place)
            place += 1
        else:
            _attach(system, own, owner)
        own = following
    while theirs >= 0:
        following = ends[theirs].next
        if ends[theirs ^ 1].cluster != owner:
            _attach(system, theirs, owner)
        theirs = following
    return place


@routine
def order_equations(system: System, first: int, count: int) -> None:
    """Give the listed equations their places from `first` on, in passes that allow ever greater degrees."""
    ends = system.ends
    place = first
    for k in range(count):
        if ends[2 * k].body == ends[2 * k + 1].body:
            _eliminate(system, 2 * k, place)
            place += 1
        else:
            _attach(system, 2 * k, ends[2 * k].body)
            _attach(system, 2 * k + 1, ends[2 * k + 1].body)
    allowed = 0
    while place < first + count:
        least = 2 * count
        for end in range(2 * count):
            owner = ends[end].cluster
            due = system.clusters[owner].first_end == end
            while due and system.clusters[owner].size > 0:
                partner, degree = _best_partner(system, owner)
                due = degree <= allowed
                if due:
                    place = _merge(system, owner, partner, place)
                else:
                    least = min(least, degree)
        allowed = max(least, int(DEGREE_GROWTH * allowed))


@routine
def _trace_rows(system: System, first: int, last: int, writing: bool) -> None:
    """A row of L reaches the columns on the tree's paths from its bodies' first equations. Each adds to `last`."""
    equations = system.equations
    for i in range(first, last):
        equation = equations[i]
        equation.parent = equation.first_left = -1
        equation.visitor = i
        for side in range(2):
            k = system.clusters[equation.jacobian.b if side else equation.jacobian.a].first_equation
            while equations[k].visitor != i:
                column = equations[k]
                column.visitor = i
                if writing:
                    system.entries[column.last].row = i
                column.last += 1
                if column.parent < 0:
                    column.parent = i
                k = column.parent


@routine
def find_pattern(system: System, first: int, last: int, first_entry: int, spare: int) -> int:
    """Lay out the factor of ordered equations. Returns where its entries end, or -1 unless `spare` times that fits."""
    equations, entries = system.equations, system.entries
    for k in range(first, last):
        equations[k].last = 0
    _trace_rows(system, first, last, False)
    end = first_entry
    for k in range(first, last):
        size = equations[k].last
        equations[k].first = equations[k].last = end
        end += size
    if not fits(entries, spare * end):
        return -1
    _trace_rows(system, first, last, True)
    for k in range(first, last):
        column = equations[k]
        for p in range(column.first, column.last):
            entry = entries[p]
            entry.last = column.last
            entry.next = equations[entry.row].first_left
            equations[entry.row].first_left = p
    return end
