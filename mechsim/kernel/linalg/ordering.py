"""The order in which a sparse system's equations are eliminated, and the pattern of its factor.

Each equation ties two bodies, and is coupled to all others on either. Eliminating it merges the two into one cluster,
whose remaining equations are all coupled. So minimum degree means merging the two clusters with the fewest equations
that lead elsewhere.
"""

from mechsim.kernel.data.solver_tolerances import DEGREE_GROWTH
from mechsim.kernel.data.system import System
from mechsim.kernel.runtime.language import fits, routine


@routine
def list_equation(system: System, index: int, count: int, a: int, b: int, row: int, lock: int) -> bool:
    """Enter one of a block's `count` equations, between the bodies at these offsets. True if it stood there before."""
    one, other = system.ends[2 * index], system.ends[2 * index + 1]
    same = one.body == a and other.body == b and one.row == row and one.lock == lock and one.count == count
    one.body, other.body, one.row, one.lock, one.count = a, b, row, lock, count
    return same


@routine
def _is_anchored(system: System, body: int) -> bool:
    return body >= 0 and system.anchored[body]


@routine
def _anchors(system: System, index: int) -> bool:
    a, b = system.ends[2 * index].body, system.ends[2 * index + 1].body
    return system.ends[2 * index].lock >= 0 and min(a, b) < 0 and _is_anchored(system, max(a, b))


@routine
def _couples(system: System, index: int, side: int) -> bool:
    body = system.ends[2 * index + side].body
    return body >= 0 and (not system.anchored[body] or _anchors(system, index))


@routine
def _house(system: System, index: int) -> None:
    """An end that couples nothing joins the other. If neither does, they get a spare offset of one body."""
    a, b = system.ends[2 * index].body, system.ends[2 * index + 1].body
    on_a, on_b = _couples(system, index, 0), _couples(system, index, 1)
    for side in range(2):
        end = system.ends[2 * index + side]
        end.home = end.cluster = (b if on_b and (side == 1 or not on_a) else a) if on_a or on_b else max(a, b) + 1
        cluster = system.clusters[end.home]
        cluster.first_end = cluster.first_equation = -1
        cluster.size = cluster.shared = 0


@routine
def _eliminate(system: System, index: int, place: int) -> None:
    one, other = system.ends[2 * index], system.ends[2 * index + 1]
    equation = system.equations[place]
    equation.listed, equation.row, equation.lock, equation.anchors = index, one.row, one.lock, _anchors(system, index)
    equation.a = one.body if _couples(system, index, 0) else -1 - 2 * index
    equation.b = other.body if _couples(system, index, 1) else -2 - 2 * index
    for side in range(2):
        cluster = system.clusters[other.home if side else one.home]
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
            _eliminate(system, own // 2, place)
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
    """Give the equations listed from `first` on their places, in passes that allow ever greater degrees."""
    ends = system.ends
    place = first
    for k in range(first, first + count):
        _house(system, k)
        if _anchors(system, k):
            place += 1
    anchoring = first
    for k in range(first, first + count):
        if _anchors(system, k):
            _eliminate(system, k, anchoring)
            anchoring += 1
        elif ends[2 * k].home == ends[2 * k + 1].home:
            _eliminate(system, k, place)
            place += 1
        else:
            _attach(system, 2 * k, ends[2 * k].home)
            _attach(system, 2 * k + 1, ends[2 * k + 1].home)
    allowed = 0
    while place < first + count:
        least = 2 * count
        for end in range(2 * first, 2 * (first + count)):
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
def _form_nodes(system: System, first: int, last: int) -> None:
    for k in range(first, last):
        node = system.nodes[k]
        node.width, node.last = 1, 0
        if k > first and system.nodes[k - 1].width == 1:
            one, two = system.equations[k - 1], system.equations[k]
            same = one.anchors == two.anchors
            for side in range(2):
                same &= system.ends[2 * one.listed + side].body == system.ends[2 * two.listed + side].body
            if same:
                system.nodes[k - 1].width, node.width = 2, 0


@routine
def _climb(system: System, start: int, row: int, writing: bool) -> None:
    k = start
    while k >= 0 and system.nodes[k].visitor != row:
        column = system.nodes[k]
        column.visitor = row
        if writing:
            system.entries[column.last].row = row
        column.last += 1
        if column.parent < 0 and system.equations[k].anchors == system.equations[row].anchors:
            column.parent = row
        k = column.parent


@routine
def _trace_rows(system: System, first: int, last: int, writing: bool) -> None:
    """A row of L reaches the columns on the tree's paths from its bodies' first nodes. Each adds to `last`."""
    for i in range(first, last):
        node = system.nodes[i]
        node.parent = node.first_left = -1
        node.visitor = i
        for side in range(2 if node.width > 0 else 0):
            end = system.ends[2 * system.equations[i].listed + side]
            _climb(system, system.clusters[end.home].first_equation, i, writing)
            if _is_anchored(system, end.body):
                _climb(system, system.clusters[end.body].first_equation, i, writing)


@routine
def find_pattern(system: System, first: int, last: int, first_entry: int) -> int:
    """Lay out the factor of ordered equations. Returns where its entries end, or -1 if they do not fit."""
    nodes, entries = system.nodes, system.entries
    _form_nodes(system, first, last)
    _trace_rows(system, first, last, False)
    end = first_entry
    for k in range(first, last):
        size = nodes[k].last
        nodes[k].first = nodes[k].last = end
        end += size
    if not fits(entries, end):
        return -1
    _trace_rows(system, first, last, True)
    for k in range(first, last):
        for p in range(nodes[k].first, nodes[k].last):
            entry = entries[p]
            entry.last = nodes[k].last
            if system.equations[k].anchors == system.equations[entry.row].anchors:
                entry.next = nodes[entry.row].first_left
                nodes[entry.row].first_left = p
    return end
