"""The islands' clocks, and the steps that they are in the middle of. `events/` writes them.

An island is a set of clusters that lasting contacts tie together. Its record is the clock of one of them, its *leader*.
"""

from mechsim.kernel.data.island import Progress, Scales
from mechsim.kernel.data.stepper import Habit, Pace
from mechsim.kernel.runtime.layout import Roster, Short, Table

# What an island does when it is next due. For an event it first calls those that touch it, and then resolves it.
STEP, SCAN, ARRIVE, SETTLE, RESOLVE = range(5)


class Track:
    """A body's motion since it was last written to the state."""

    cluster: int  # its body's
    bound: float  # no piece of its body lies further from the centre
    start: float
    length: float  # of the step whose interpolant it follows; zero in free flight, which has a closed form
    version: int  # rises with each new track
    travel: float  # bounds over the whole step,
    turn: float
    speed: float  # and on their rates
    spin: float
    swept: int  # the scan for which these last two hold:
    swept_travel: float  # bounds over the stretch that is scanned
    swept_turn: float


class Recollection:
    """What `Island` holds from one turn to the next."""

    step: float
    brief: float
    after_event: bool
    flight: float
    cautious: bool
    trigger_friction: bool
    trigger: int
    repeats: int
    searched: float
    dropped: int
    violation: float
    scales: Scales
    habit: Habit
    pace: Pace
    progress: Progress


class Clock:
    """Of a cluster. But for the first three, the fields hold only for a leader. Spans count from `start`."""

    next: int  # cluster of the island, or -1
    own_step: float  # and its integrator's habit, from before it joined others for an event
    own_habit: Habit
    task: int
    start: float  # the time of its part of the state
    length: float  # of its step,
    end: float  # the time that this reaches,
    switches: bool  # and whether a force or a drive changes abruptly there
    flying: bool
    brief: bool
    planned: float  # the step that it meant to take
    still: bool  # nothing changes within the step
    valid: float  # the span for which its modes are known to hold
    breaking: int  # the pair whose mode ends there, or -1
    breaking_friction: bool
    elapsed: float  # the span at which it is due
    closing: int  # the pair that closes there, or -1
    partner: int  # that pair's body in another island, or -1, and the version of its track
    partner_version: int
    entries: int  # of the ledger, that the step adds to
    first_sample: int  # within the step
    stored: float  # in its springs, at the start
    called: int  # the last event that it was called to
    kept: Recollection


class Errand:
    """Fetches the records of an island that is due soon, and of its first body."""

    cluster: Short
    stage: Short  # or -1 once it has ended
    body: Short
    link: Short  # the next in that body's list
    neighbour: Short  # the body of the last one, or -1
    called: bool  # it is the other party to an event
    meets: bool  # either party


class Schedule:
    clocks: Table[Clock]  # one for each cluster
    leaders: Table[int]  # and the one that leads its island
    tracks: Table[Track]
    curves: Table[float]  # for each body, the terms of its six interpolants
    terms: Table[float]  # the same for own variables and the ledger, in the places that clusters have for them
    term_entries: Table[int]  # which entry of the ledger each place holds
    entry_marks: Table[int]  # for each entry, the last step that listed it
    dues: Table[float]  # for each cluster; infinite unless it leads
    winners: Table[int]  # a tournament among those
    winning_dues: Table[float]
    foreseen: Table[int]  # the winners of one round, as last seen; empty where there are few clusters
    first_bodies: Table[Short]  # of each cluster
    errands: Table[Errand]
    errand_count: int
    called: Roster  # the leaders at the present event
    suspects: Roster  # the pairs that can close within the stretch that is being scanned
    running: bool  # false while the state is whole and at one time
    now: float
    remainder: float  # what rounding took from `now`
    loaded: int  # the leader that `Island` stands for, or -1
    prepared: bool  # and `ContactProblem` and `Stepper` too
    serial: int  # gives events, scans and steps their marks
    unaudited: int  # steps
    energy: float  # the greatest kinetic energy of all islands together
