"""Every record that the kernel reads or writes, declared once. `memory` derives the layouts from these classes.

Many calculations work on a *field*: one flat vector that holds, group by group, three numbers for each body
(x, y, angle, or a rate of those) and then one reaction for each joint row. `place` is an index into a field.
"""

from typing import Annotated, Generic, TypeVar

Item = TypeVar("Item")
Single = Annotated[float, "f4"]  # stored in four bytes, to keep the logs of long runs small
Short = Annotated[int, "i4"]


class Table(Generic[Item]):
    """A run of items in the world's memory. It exists only in compiled code, where every index is checked."""

    def __getitem__(self, index: int) -> Item:
        raise NotImplementedError

    def __setitem__(self, index: int, value: Item) -> None:
        raise NotImplementedError

    def __len__(self) -> int:
        raise NotImplementedError


class Body:
    """A rigid body and its pose at the instant being looked at. The last one is the ground."""

    x: float
    y: float
    angle: float
    cos: float
    sin: float
    vx: float
    vy: float
    spin: float
    inverse_mass: float
    inverse_inertia: float
    place: int  # -1 for the ground
    group: int
    oriented: bool  # false where nothing needs its cosine and sine
    reach: float  # how far turning can swing its outline
    arm: float  # turns its spin into a typical speed
    travel: float  # bounds on its motion during the present step
    turn: float
    pressed: int  # the first of its compliant pairs that touch, or -1


class Row:
    """One scalar relation between two bodies: its value, and the Jacobian that gives its rate from their velocities.

    Its second derivative is the Jacobian times their accelerations, plus `bias`. Where one body is the ground,
    that side is zero and points at the other body, so that no loop needs a special case.
    """

    a: int  # places
    b: int
    ax: float
    ay: float
    aw: float
    bx: float
    by: float
    bw: float
    value: float
    bias: float
    rate: float  # the rate that a drive demands
    place: int  # of its reaction
    first: int  # its column of the factor, in `entries`
    last: int
    pivot: float  # reciprocal; zero when the row repeats others
    floor: float  # a smaller pivot counts as zero
    novelty: float  # squared sine of its angle to the rows before it
    dropped: bool


class Entry:
    """One number below the diagonal of the joints' sparse factor."""

    row: int
    place: int
    value: float


class Group:
    """Bodies tied together by joints, other than through the ground."""

    first_body: int
    last_body: int
    first_row: int
    last_row: int
    first: int  # its stretch of a field
    last: int
    looped: bool  # only then can its rows repeat one another
    dropped: int
    rubs: bool  # friction depends on its reactions
    parent: int  # for finding islands
    island: int


class Joint:
    kind: int
    a: int
    b: int
    ax: float  # the anchor in each body's frame
    ay: float
    bx: float
    by: float
    ux: float  # the axis in the first body's frame
    uy: float
    angle: float  # second body's angle minus the first's at the start
    zero: float  # a rod's length, or a gear's mesh angle at the start
    ratio: float
    heading: float  # of a gear's line of centres, unwrapped: now, and at the start of the step
    last_heading: float
    lock0: int  # the rows that it locks, or -1
    lock1: int
    free: int  # the row of its coordinate, which lies in a group only if it is driven or held
    scale: float  # turns its coordinate into a length, so that one tolerance serves limits of every kind
    coordinate: float
    speed: float
    demand: float  # the drive's acceleration
    ex: float  # the force on the second body for a unit of effort along the coordinate
    ey: float
    watched: bool  # something needs its coordinate at every evaluation
    drive: int
    amplitude: float  # or the steady speed
    frequency: float  # rad/s; for a spline, its period or zero
    knots: int  # where its spline starts in `numbers`
    spans: int
    sharp: bool  # steps stop at its knots
    span: int  # the span that the present step lies in, and when that span's cycle began
    cycle: float
    last_rate: float  # at the end of the span before
    phase: float  # with these a drive takes up from the present pose, in a continued run
    offset: float
    lever: float  # of a slide that can bind: two over its length
    ledger: int
    fx: float  # what it exerts on its second body, and the moment about its anchor
    fy: float
    moment: float
    effort: float  # along its coordinate
    drive_effort: float  # the drive's part of that
    peak_load: float  # the duty that a bearing has seen
    peak_load_speed: float
    least_speed: float
    peak_speed: float
    least_speed_per_load: float
    least_measure: float
    peak_measure: float


class Force:
    kind: int
    a: int
    b: int
    ax: float
    ay: float
    bx: float
    by: float
    stiffness: float
    damping: float
    relaxed: float
    fx: float  # for a spring, its direction
    fy: float
    torque: float
    start: float
    stop: float
    on: bool
    joint: int
    law: int  # address of an outside law
    numbers: int  # where its parameters start
    ledger: int
    output: float  # tension, torque or size of force, for the record
    measure: float  # whatever else an outside law reports
    peak: float  # the greatest force and torque that an outside law has been seen to give
    peak_torque: float


class Piece:
    """A primitive part of a shape, in its body's frame."""

    kind: int
    body: int
    owner: int  # its shape
    x: float  # centre, start of an edge, or point of a plane
    y: float
    nx: float  # outward normal; an edge runs along this turned left
    ny: float
    radius: float
    length: float
    corner: bool  # a circle where edges meet: they leave it along the unit vectors u and v
    ux: float
    uy: float
    vx: float
    vy: float
    u_length: float  # and are this long
    v_length: float
    sharp_start: bool  # an edge's ends are convex
    sharp_end: bool
    turn_start: float  # the tangent of half the outline's turn at each end; negative in a hollow
    turn_end: float
    buried_start: float  # how much of it lies inside a flush neighbour
    buried_end: float
    thickness: float  # how far something can sink into its shape; infinite where that has no meaning
    flat: bool  # one side of a segment without thickness
    front: bool  # and the first of the two
    knots: int
    spans: int
    bound_x: float  # a circle that encloses it; infinite for planes and holes
    bound_y: float
    bound: float
    compliance: float  # (1 - nu^2) / E
    first_role: int
    last_role: int
    world_x: float  # used while seeking neighbours
    world_y: float
    column: int
    row: int
    next: int
    kept: int
    past: int  # the next piece in its bucket that is on another body
    run_end: int  # the next piece in the table that is on another body


class Rule:
    """How a contact, a joint's limit or a joint's friction behaves."""

    restitution: float
    friction: float  # for a pin: times its radius
    law: int
    guard: bool
    compliant: bool
    stiffness: float
    width: float
    damping: float
    torque_law: int  # address of a bearing's law, or zero
    numbers: int
    joint: int  # whose reaction it is part of, or -1
    ledger: int  # impacts; friction is the next entry
    impacts: int
    last_event: int


class Pair:
    """A place where a one-sided or a friction force can act: two pieces, an end of a joint, or a rubbing joint."""

    kind: int
    rule: int
    first: int  # pieces: a face and a circle. For a joint: the joint, and the sign of its gap
    second: int
    a: int  # bodies
    b: int
    gap: float
    rate: float
    slip: float
    inside: float  # how far the point lies within the stretch where these pieces are the ones that meet
    stop: float  # the coordinate at a limit
    nx: float
    ny: float
    arm_x: float  # the circle on the second body, from that body's centre
    arm_y: float
    radius: float
    bend: float  # curvature of the path of that circle's centre along the face
    glide: float  # and its speed along it
    compliant: bool
    slow: float  # a slower rate counts as none
    graze: float  # a slower approach is turned back by curvature, within the touching distance
    closed: bool
    direction: int  # of sliding; zero while it sticks
    backlog: float  # slip against that direction, too slow to count, with which the sliding began
    excused: bool  # it only grazes, where nothing could stop it
    released: bool  # its rebound cannot be dropped in this event
    holds: bool  # the search would close it
    light: bool  # closed, but all but unloaded
    free_until: float  # it is pinched, and left open until then
    last_force: float  # at the start of the step before, and when that was
    last_time: float
    behind: bool
    use: bool  # touching; during a scan, able to close
    in_play: bool
    slot: int
    force: float
    friction_force: float
    was_closed: bool  # the present event
    was_direction: int
    loaded: bool
    struck: bool
    guarded: bool
    impulse: float
    friction_impulse: float
    holding_impulse: float  # what it took to close it, or in a time step to keep it closed
    holding_friction: float
    speed: float
    mass: float
    stiffness: float  # a compliant contact's pulse
    damping: float
    peak: float
    since: float
    pulse: float
    friction_pulse: float
    loss: float
    leaves_at: float
    offset: float  # of its spring from the shapes' first touch, so that no change of pieces changes the energy
    sideways: bool  # it came into play already pressed in
    next_pressed: int
    entry: int  # its row of the log, counted from one
    next: int


class Slot:
    """One unknown of the contact problem: the normal or the friction force of an active pair."""

    pair: int
    row: int
    friction: bool
    mode: int
    direction: int
    kept_mode: int  # while another solution is tried
    kept_direction: int
    fixed: bool  # the search may not change its mode
    group_a: int  # the groups it moves (they may be the same), and their stretches of a field
    group_b: int
    first_a: int
    last_a: int
    first_b: int
    last_b: int
    shift_a: int  # from a place in those stretches to the response in `pool`
    shift_b: int
    weight: float  # its inverse mass if there were no joints
    mobility: float  # and with them
    free: float  # its rate or acceleration with no force in any slot
    force: float
    result: float  # the rate or acceleration that follows
    least: float  # Poisson's law sets a floor under the force
    bound: float  # the most that friction can give
    load: float  # and the load that sets it, with its direction
    load_x: float
    load_y: float
    slope: float  # of the bound against the load
    known_load: float  # where a bearing's law was last asked in this solve, or negative; and its answer
    known_bound: float
    has_secant: bool
    side: float  # during a step, the sign that a slide's load keeps; otherwise zero
    tilted: bool  # and whether that load is its moment's
    rival: float  # the load that would take over from it
    linear_x: float  # that direction in the factored matrix
    linear_y: float
    idle: bool
    unknown: int  # its place in that matrix, or -1
    joins: bool  # takes part in this round of an impact
    before: float  # a round of an impact: rate at its start and so far, impulse and work so far
    rate: float
    total: float
    work: float
    first_force: float  # of a compliant contact: at the start of the step, and its range over the attempt
    weakest: float
    strongest: float
    margin: float  # how far it is from changing its mode
    at_start: float
    low: float  # range of the margin over a step
    high: float
    earlier: float  # the margin at three instants in a row
    middle: float
    later: float


class Island:
    """Slots that influence one another."""

    first: int
    last: int
    merged: bool  # its impacts are part of the time step's one problem
    dense: bool  # solved exactly, rather than by iteration


class Account:
    """What the audit keeps of one entry of the ledger."""

    lowest: float
    gain: float  # the most that it has risen above that
    when: float


class Happening:
    """One row of the event log: what one pair did in one event."""

    time: float
    normal_impulse: float
    friction_impulse: float
    energy_change: float
    event: Short
    rule: Short
    first: Short
    second: Short
    kind: Short
    guarded: Short
    x: Single
    y: Single
    nx: Single
    ny: Single
    speed: Single
    mass: Single
    curvature: Single
    peak_force: Single
    duration: Single


class JointImpulse:
    event: Short
    joint: Short
    x: float
    y: float
    moment: float


class World:
    """All that a run is. The kernel keeps nothing elsewhere, so it can return to Python at any step."""

    bodies: Table[Body]
    groups: Table[Group]
    joints: Table[Joint]
    rows: Table[Row]  # those of the groups, then one for each joint's coordinate, then one for each slot, and a spare
    entries: Table[Entry]
    forces: Table[Force]
    pieces: Table[Piece]
    rules: Table[Rule]
    roles: Table[int]  # for each shape, sorted: twice a rule's index, plus the side that the shape takes in it
    numbers: Table[float]
    pairs: Table[Pair]
    slots: Table[Slot]
    islands: Table[Island]
    used: Table[int]  # the active pairs
    buckets: Table[int]
    alarms: Table[float]  # for each pair, the odometer reading before which it cannot touch
    states: Table[float]
    weights: Table[float]  # a field of inverse masses, then one of purely geometric weights
    field: Table[float]
    impulses: Table[float]  # a field of what an event has done so far
    shifts: Table[float]  # a field of what a time step adds to the poses, to mend drift
    work: Table[float]  # three fields of scratch
    power: Table[float]  # by ledger entry
    accounts: Table[Account]
    pool: Table[float]
    matrix: Table[float]
    exchange: Table[float]  # arguments and answers of outside laws
    signals: Table[float]  # every signal, at one instant
    chosen: Table[int]  # the signals that are recorded
    samples: Table[float]
    log: Table[Happening]
    joint_log: Table[JointImpulse]

    time: float
    until: float
    step: float  # the next one to try
    fixed_step: float
    max_step: float
    tolerance: float
    gravity_x: float
    gravity_y: float
    extent: float  # the model's size
    touch: float
    rounding: float  # of a length
    duration: float
    speed: float  # the greatest seen so far, unless that dwarfs the present ones
    idle_speed: float  # stands in while nothing moves
    creep: float  # a slower speed counts as none
    acceleration: float  # a typical one now
    searched: float  # and the one by which the last event's search judged, fading
    repeats: int  # events at this instant that the margins did not accept
    energy: float  # the greatest kinetic energy so far
    impulsive: bool  # the slots' forces are impulses, on top of no other load
    stepping: bool
    driven: bool
    jolted: bool  # a table has moved on to its next row, where its rate may jump
    kinked: bool  # a compliant contact's force came near zero, where it is not smooth
    cautious: bool  # the last attempt failed
    dropped: int  # rows, at the start of the step
    violation: float  # of dropped rows, at the start of the step
    fastest: float  # speed of any piece
    eventful: bool
    event_energy: float
    stored: float  # in springs, at the last evaluation
    start_energy: float
    skin: float  # how far apart pieces may be and still be listed as a pair
    odometer: float  # no piece has moved further than this
    relist_at: float
    thinnest: float
    soft: bool  # some contact is compliant
    lag: float  # how late a touch may have been found: the last time step, or zero
    fine: bool  # time-stepping stands in for events, and must follow stiff elements closely
    pace: float  # the longest step that the stiffest force allows, and that force
    stiffest: int
    pulse_step: float  # the same for the compliant contacts, and their rule
    stiffest_rule: int
    decay: float  # the fastest rate that the integrator has felt of late
    last_step: float
    retried: float  # the length at which a time step that proved too long is tried again
    overlapping: bool
    nearly_repeated: bool  # some row all but repeats others at the start
    off_branch: bool  # the start velocities lead out of a singular position where the joints cannot follow
    drift: float  # at the end: how far the joints are from closed, and the deepest overlap
    depth: float
    carried: bool  # the start state came with its compliant contacts
    sink: float  # how deep behind an edge a time step, or a given start state, may have left a corner
    length: int  # of a state vector
    joint_rows: int  # those in groups
    joint_pairs: int
    rubs: int
    pair_count: int
    used_count: int
    slot_count: int
    island_count: int
    fresh: bool  # the first slope belongs to the present state
    unsettled: bool  # an event is due now
    trigger: int  # the pair that set it off, or -1
    trigger_friction: bool
    halt: bool  # set from outside
    piled: int  # steps, and events, since the run was last seen to get somewhere
    piled_events: int
    piled_failures: int  # attempts in which the forces had no solution
    piled_pulses: float  # steps through compliant pulses, each as a share of the longest allowed
    pile_time: float
    mean_step: float
    own_law: int  # address of the hook for users' impact laws
    listener: int  # and of the one that hears signals in a long event
    listen_at: int
    custom: bool  # some force is a Python function

    sample_start: float
    sample_interval: float
    sample_total: int
    sample_next: int
    log_count: int
    joint_log_count: int
    keep_log: bool
    event: int
    stop_rule: int
    stop_count: int

    need_pairs: int
    need_slots: int
    need_pool: int
    need_matrix: int
    need_log: int
    culprit: int
    labour: int  # a rough count of operations since Python last had control
    steps: int
    rejected: int
    evaluations: int
    redundant: int
    guarded: int  # what the user must be told
    gained: int
    gain: float
    endless_rounds: int
    shortened: int
    unconverged: int
    overruled: int
    merged: int
    lively: int
    lively_gain: float
    deepest: float
    deepest_slot: int
    gain_rule: int  # where energy was first created, and when
    gain_time: float
    slowed: int  # time steps shortened for a stiff element; the shortest, when, and for which force or rule
    slowest: float
    slowed_time: float
    slowed_force: int
    slowed_rule: int
    imbalance: float  # of the ledger: now, and its greatest jump, with the time and the rule of the event there
    jump: float
    jump_time: float
    jump_rule: int
    last_rule: int
    audited: int  # the event at which the ledger was last read
    load: float  # the greatest force in any spring or contact
    trespass: float  # the deepest that shapes have passed into each other, with the first time, rule and pieces
    trespass_time: float
    trespass_rule: int
    trespass_first: int
    trespass_second: int
