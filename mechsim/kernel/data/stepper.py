"""What the integrators work in, and what stiff elements allow them."""

from mechsim.kernel.runtime.layout import Table

NODES = 7  # stages of an implicit step: an odd number, and at most the interpolant's degree


class Wager:
    """Whether a method with dearer steps makes up for that by their length. All is counted in work."""

    waited: float  # spent by the cheaper method while it was held back
    stake: float  # what a trial of the dearer one may lose
    losses: int  # trials in a row that were lost
    credit: float  # what is left of the stake
    winnings: float  # since the trial began


class Habit:
    """What an island's integrator remembers from one of its steps to the next."""

    implicit: bool
    full_newton: bool  # each stage has its own Jacobian
    decay: float  # the fastest rate that it has felt of late
    felt: float  # in its last step, where islands take turns
    last_step: float  # from which that can be felt, or zero
    explicit_step: float  # how long one would be
    reach: float  # that times the Jacobian's fastest rate; zero until a Jacobian is known
    simplified_work: float  # of late, with one Jacobian for all stages; and the time that it covered
    simplified_time: float
    paid_until: float  # the time up to which the wagers are settled
    on_implicit: Wager
    on_full_newton: Wager


class Unknown:
    """What Newton's method solves for: a velocity, whose pose follows from it, or an element's own variable."""

    at: int  # in a packed vector
    has_pose: bool  # three places before it
    scale: float  # of its value: one for a speed, one over the size for a spin, or a variable's typical size
    home: int  # its place among the whole model's
    noise: float  # of its rate, from the rounding of the state
    summed: float  # the same, as it is summed for one Jacobian
    resistance: float  # to a change of its rate within the step: its entry on the diagonal of Newton's matrix


class Past:
    """The last implicit step of an unknown."""

    start: float
    length: float


class Jacobian:
    """The derivatives of the unknowns' rates by the unknowns and their poses, and Newton's matrices, as bands."""

    unknowns: Table[Unknown]
    count: int
    band: int  # no unknown influences one that is further away
    pose_nudge: float  # for differences
    speed_nudge: float
    by_pose: Table[float]  # a Jacobian for each stage that has its own
    by_value: Table[float]
    stiffness: float  # the greatest entries on their diagonals
    damping: float
    rates: Table[float]  # a step's matrices, stage by stage: from changes of the unknowns to those of their rates,
    spans: Table[float]  # and to those of their poses
    factors: Table[float]
    pivots: Table[int]
    side: Table[float]  # the right-hand side of one system, and then its solution
    nudged: Table[float]  # packed vectors
    nudged_slope: Table[float]
    evaluation_work: float  # of one derivative
    work: float  # since it was last paid for


class Collocation:
    """An implicit step."""

    ready: bool  # the unknowns are listed, and the tables are long enough
    epoch: int  # in which they were listed
    taken: bool  # the last attempt was implicit
    has_jacobian: bool
    factored_step: float  # or zero
    fewest: int  # iterations, when the Jacobian was new
    wasted: float  # work in iterations beyond those
    hampered: bool  # Newton's iteration, and not the error, may be what limits the step
    growth: float  # for the next attempt
    tolerance: float
    force_time: float  # an acceleration is judged by the speed that it gives in this time
    changes: Table[float]  # of each unknown since the start, stage by stage
    residuals: Table[float]
    error: Table[float]  # a packed vector
    basis: Table[float]  # of the last step's polynomials, at this step's stages
    pasts: Table[Past]  # by home
    polynomials: Table[float]


class Trend:
    """An unknown, in a time step with implicit forces."""

    value: float  # before the step's impacts
    before: float  # its mean rate in the last step, with the impacts
    free: float  # and without them or the contacts
    offset: float  # of its pose at that step's end, over the step squared
    struck: float  # the parts of its mean rate: from impacts,
    rate: float  # from all else, as far as Newton's method has come,
    curving: float  # and of that, from the joints' curvature
    change: float  # the last correction


class Clump:
    """A group, while unknowns are put in order. Groups that rigid contacts tie together have one root."""

    parent: int
    tie: int  # its first, or -1
    visit: int  # the last search that reached it
    size: int  # its unknowns, and where the next of them goes
    place: int


class Tie:
    """From one clump to another that a force or a compliant contact acts on."""

    clump: int
    next: int


class Coupling:
    clumps: Table[Clump]
    ties: Table[Tie]
    tie_count: int
    queue: Table[int]
    owners: Table[int]  # the force of each of the elements' own variables


class Stepper:
    """An integrator's vectors. Each is *packed*: six numbers for each of the island's bodies (pose, then velocity),
    then its elements' own variables, then the work done within the step by each of its entries of the ledger.
    """

    moving: int  # where the bodies end,
    coupled: int  # the variables,
    size: int  # and the whole
    epoch: int  # rises whenever the derivative becomes another function
    habit: Habit
    now: Table[float]  # the start of the step
    slopes: Table[float]  # one for each stage
    trial: Table[float]  # a state that is being looked at
    ahead: Table[float]  # the end of the step
    last_stage: Table[float]  # the other state that was tried at that time; empty if nobody asks
    masses: Table[float]  # at the poses' places, to weigh the two's differences
    least_felt: float  # an energy of those that is only rounding
    takes_turns: bool  # other islands may overwrite all this, so a step is felt as it is completed
    interpolant: Table[float]  # one for each term
    rough: bool  # the derivative met a kink within the attempt
    cramped: bool  # a table must grow
    jacobian: Jacobian
    collocation: Collocation
    coupling: Coupling
    trends: Table[Trend]  # by home
    clearances: Table[float]  # by force: of a film, or infinite


class Pace:
    """How long a step the stiff elements allow."""

    force_step: float  # and the force that sets it
    force: int
    pulse_step: float  # and the law of the compliant contact that sets it
    law: int
    rest_step: float  # for compliant contacts at rest, which only an explicit step must follow
    retried: float  # the length at which a time step that proved too long is tried again
    # The rest is for time-stepping alone.
    explicit_step: float  # the `force_step` of explicit forces
    damped: bool  # some damper is too fast for them to be right
    rings: bool  # some spring vibrates too fast for an implicit step to follow; the fastest, and its frequency
    ringing: int
    ringing_frequency: float
    swing: float  # the greatest speed of those vibrations
    softest_rest: float  # the longest of the steps of which `rest_step` is the shortest
    implicit: bool  # the forces are so, and the length of that step
    implicit_step: float
    wanted_until: int  # counts of steps
    barred_until: int
    implicit_limit: float  # on the step, from a failure of Newton's method or from a film
    struck_until: float  # times
    pulsed_at: float
    smoothed: bool  # an implicit step has been taken with something that rings: the first, and when
    smoothed_force: int  # or -1
    smoothed_law: int
    smoothed_time: float
