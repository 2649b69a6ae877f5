"""What the integrators work in, and what stiff elements allow them."""

from mechsim.kernel.runtime.layout import Table


class Habit:
    """What an island's integrator remembers from one of its steps to the next."""

    implicit: bool
    decay: float  # the fastest rate that it has felt of late
    last_step: float  # from which that can be felt, or zero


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
    interpolant: Table[float]  # one for each term
    rough: bool  # the derivative met a kink within the attempt


class Pace:
    """How long a step the stiff elements allow."""

    force_step: float  # and the force that sets it
    force: int
    pulse_step: float  # and the law of the compliant contact that sets it
    law: int
    retried: float  # the length at which a time step that proved too long is tried again
