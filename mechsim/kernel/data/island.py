"""An island: bodies that move on one clock, with their own step, scales and interpolant. `events/` writes it."""

from mechsim.kernel.runtime.layout import Table


class Members:
    """Its ranges in the model's tables."""

    first_body: int
    last_body: int
    first_group: int
    last_group: int
    first_joint: int
    last_joint: int
    first_row: int
    last_row: int
    first_force: int
    last_force: int


class Scales:
    """What thresholds are multiplied by, so that results depend on neither frame nor units."""

    extent: float  # the model's size
    gap_tolerance: float  # a smaller gap touches
    rounding: float  # of a length
    speed: float  # the greatest seen so far, unless that dwarfs the present ones
    idle_speed: float  # stands in while nothing moves
    speed_tolerance: float  # a slower speed counts as none
    acceleration: float  # a typical one now
    energy: float  # the greatest kinetic energy so far
    sink: float  # how deep behind an edge a time step, or a given start state, may have left a corner
    lag: float  # how late a touch may have been found: the last time step, or zero


class Stepper:
    """An integrator's vectors, each as long as the state's."""

    slopes: Table[float]  # one for each stage
    trial: Table[float]  # a state that is being looked at
    ahead: Table[float]  # the end of the step
    last_stage: Table[float]  # the other state that was tried at that time; empty if nobody asks
    interpolant: Table[float]  # one for each term
    rough: bool  # the derivative met a kink within the attempt


class Pace:
    """How long a step the stiff elements allow."""

    force_step: float  # and the force that sets it
    force: int
    pulse_step: float  # and the law of the compliant contact that sets it
    law: int
    decay: float  # the fastest rate that the integrator has felt of late
    last_step: float  # from which that can be felt, or zero
    retried: float  # the length at which a time step that proved too long is tried again


class Progress:
    """Since the run was last seen to get somewhere."""

    since: float
    steps: int
    events: int
    failures: int  # attempts in which the forces had no solution
    pulses: float  # steps through compliant pulses, each as a share of the longest allowed
    mean_step: float  # at the last look


class Island:
    time: float
    step: float  # the next one to try
    fresh: bool  # the first slope belongs to the present state
    cautious: bool  # the last attempt failed
    unsettled: bool  # an event is due now
    trigger_friction: bool
    trigger: int  # the pair that set it off, or -1
    repeats: int  # events at this instant that the margins did not accept
    searched: float  # the acceleration by which the last event's search judged, fading
    dropped: int  # rows at the start of the step, and their violation
    violation: float
    members: Members
    scales: Scales
    stepper: Stepper
    pace: Pace
    progress: Progress
