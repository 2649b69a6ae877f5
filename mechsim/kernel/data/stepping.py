"""What time-stepping keeps and works in."""

from mechsim.kernel.data.batches import Batches
from mechsim.kernel.data.island import Members, Scales
from mechsim.kernel.data.kinematics import Row
from mechsim.kernel.runtime.layout import Roster, Short, Single, Table


class Mover:
    """A body. The last one is the ground, which is always asleep."""

    travel: float  # a bound on the path of any of its pieces so far, and on their speed now
    speed: float
    reach: float  # its body's, at hand
    listed_until: float  # the travel at which its margin may be used up
    leader: Short  # the first body of its group
    nest: Short  # the body that stands for those with which it fell asleep
    loose: bool  # it has no joints
    may_sleep: bool  # nor does any force but gravity act on it
    asleep: bool
    roused: bool  # the nest that it stands for has been touched


class Clearance:
    """A pair, in as few bytes as it takes to pass it over."""

    until: float  # the sum of its bodies' travel at which it could touch; infinite while both sleep
    a: Short
    b: Short


class Knot:
    """A group, under its leader's index, while touching groups are tied into sets. The root's counts are the set's."""

    parent: Short
    degree: Short  # its own points
    party: Short  # its leader's, or -1
    crowd: Short  # or -1
    points: Short
    rows: Single  # those that act on a loose body, by weight
    exact_rows: Short  # those of pairs that cannot be points of a crowd
    tied: bool  # such a pair acts on this very group
    loaded: bool
    arriving: bool
    restless: bool


class Touch:
    """A point of a crowd, in the present step."""

    pair: int
    free_rate: float  # its rate and slip at the end of the step, if no contact acted
    free_slip: float
    rebound: float  # what its restitution adds to b
    slow: float  # a slower approach is no impact
    rate: float  # at the end of the step
    work: float  # of its normal force, and of its friction
    friction_work: float


class Crowd:
    """A large block that is mostly loose bodies."""

    first: int  # in `touches`
    last: int
    root: int  # its knot
    exact: bool  # pairs that are not its points act on it too
    uncoloured: int  # points that may find no colour


class Ties:
    """What else acts on the crowd that is being solved."""

    groups: Roster  # those with joints or exact pairs
    points: Roster  # in `touches`: those on such groups
    first: int  # the crowd's first there
    blocks: Roster  # of the contact problem: those of the exact pairs
    step: float
    free: Table[float]  # generalised vectors: the groups' accelerations without contacts, and what contacts add
    motion: Table[float]


class Polish:
    """A spell of steps in which crowds that seem to rest are solved to rounding, to see whether they do."""

    next_at: int  # the step at which one may begin
    sweeps: int  # of the present spell
    allowed: int  # to it, by the largest crowd that was tried in this step; zero if none was


class Stepping:
    movers: Table[Mover]
    horizons: Table[float]  # for each body, its travel by the middle of the step after this one, with room to spare
    clearances: Table[Clearance]
    watching: bool  # they belong to the present list of pairs
    due: Roster  # the bodies that may have to be listed again in this step
    own_scales: Scales  # those by which one pair is judged to be in play
    awake: Roster
    roused: bool  # some nest has been
    parted: int  # pairs so far in `ActiveSet.parted`
    linkages: Members  # only the groups that have joints, with their bodies and rows
    shifted: bool  # `ActiveSet.shifts` may hold something
    may_crowd: bool  # the model has loose bodies
    knots: Table[Knot]
    roots: Table[Short]  # of each pair in use
    touches: Table[Touch]
    touch_count: int
    crowds: Table[Crowd]
    crowd_count: int
    arranged: bool  # the batches still have the lanes of the one crowd, which has no ties
    ties: Ties
    normal: Row  # the Jacobians of one point
    tangent: Row
    batches: Batches
    polish: Polish
    deepest_pair: int  # where the audit's deepest overlap is, if in a crowd; otherwise -1
