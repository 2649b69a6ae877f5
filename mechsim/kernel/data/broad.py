"""The broad phase's records. Lowering writes the trees, and `collision/` the rest. An index of -1 stands for none."""

from mechsim.kernel.runtime.layout import Short, Table


class PairLink:
    """Two pieces that are near, and their place in the lists of their two bodies. It has the index of their pair.

    Most such pieces never come close, and a pair's record is large. So that is made only when somebody asks for it.
    """

    a: Short  # as in the pair
    b: Short
    next_a: Short  # of an unused slot, the next unused one
    next_b: Short
    previous_a: Short
    previous_b: Short
    first: Short
    second: Short
    law: Short
    made: bool  # until then the pair is UNUSED
    stale: bool  # the listing in hand drops it


class Node:
    """A circle round some of a body's pieces, in that body's frame. A plane or a hole is a leaf outside any tree."""

    x: float
    y: float
    radius: float
    # Sets of roles, folded into bits. Two nodes can meet only if the tips of one share a bit with the other's faces.
    tips: int  # the roles that its tips take
    faces: int  # the roles that its faces are met by
    piece: Short  # of a leaf
    left: Short  # its first child; the second follows that
    skip: Short  # where a walk goes on after all that lies under it


class Tree:
    """What a body brings to the search. The ranges lie in `BroadPhase.partners`."""

    root: Short
    first_host: Short  # the leaves of the planes and holes that it may meet
    last_host: Short
    first_own: Short  # the leaves of its own planes and holes
    last_own: Short
    first_guest: Short  # the bodies that may meet those
    last_guest: Short
    least_skin: float
    most_skin: float


class Place:
    """Where a body was last listed. The listing holds while its pieces stay within the margin of there."""

    x: float
    y: float
    angle: float
    cos: float
    sin: float
    margin: float
    turn: float  # how far a unit vector of its frame can move meanwhile
    skin: float  # the margin that suits it, by how many pairs it has had of late
    first: int  # of its pairs


class Cell:
    """A body in the grid: the circle round its pieces and its margin."""

    x: float
    y: float
    radius: float
    key: int  # of the square that its centre lies in
    level: Short  # or -1 while it is out of the grid
    next: Short  # in its bucket
    # Two bodies that are each one plain circle are near wherever their cells overlap, and no other record need be read.
    disc: Short  # that piece, with its roles and its radius
    first_role: Short
    last_role: Short
    disc_radius: float


class Level:
    """The bodies of one size. Its squares are twice as wide as those of the level before."""

    width: float
    widest: float  # no radius in it is greater
    count: int


class Cursor:
    """A place in the chain of a bucket, and the square that is sought there."""

    index: Short
    level: Short
    key: int


class Grid:
    cells: Table[Cell]
    buckets: Table[Short]
    levels: Table[Level]
    cursors: Table[Cursor]
    level_count: int  # all later ones are empty


class Find:
    """Two pieces that are near."""

    a: Short  # as in a pair
    b: Short
    first: Short
    second: Short
    law: Short
    next: Short  # in its bucket
    listed: bool  # they are a pair already


class Search:
    """The listing in hand."""

    finds: Table[Find]
    buckets: Table[Short]  # of the finds; empty between listings
    count: int  # it goes on past the end of the table
    stack: Table[Short]  # of nodes, two by two
    slack: float  # added to every margin
    tilt: float  # and to every turn
    sink: float  # how deep behind an edge a rigid tip can be in play
    pressed: float  # how deep compliant contacts are
    visits: int


class BroadPhase:
    links: Table[PairLink]
    nodes: Table[Node]
    trees: Table[Tree]  # one for each body, as are the places
    partners: Table[Short]
    places: Table[Place]
    before: Place  # to go back to, if there is no room
    grid: Grid
    search: Search
    first_unused: int  # slot among the pairs
    unused_count: int
    alarms: Table[float]  # for each pair, the travel bound before which it cannot touch
    travel_bound: float  # no piece has moved further than this
    relist_at: float
    fastest: float  # speed of any piece
