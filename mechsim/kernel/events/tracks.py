"""Where a body is at any time within its island's step, and how far it can move."""

import math

from mechsim.kernel.data.broad import PairLink
from mechsim.kernel.data.codes import DEGREE
from mechsim.kernel.data.island import Members
from mechsim.kernel.data.kinematics import Frame
from mechsim.kernel.data.model import Model
from mechsim.kernel.data.schedule import Schedule, Track
from mechsim.kernel.data.state import State
from mechsim.kernel.data.stepper import Stepper
from mechsim.kernel.data.tolerances import OVERLAP
from mechsim.kernel.integrators.interpolant import change, changes, excursion
from mechsim.kernel.linalg.frames import norm, orient
from mechsim.kernel.runtime.language import part, routine
from mechsim.kernel.runtime.quads import lanes, quad

CURVE = 6 * DEGREE  # numbers in a body's interpolants


@routine
def follow_track(
    model: Model, state: State, schedule: Schedule, frame: Frame, body: int, origin: float, elapsed: float
) -> None:
    """Put a body's frame where it is at the time origin + elapsed. Kept apart, the two lose nothing to rounding."""
    if frame.offset < 0:
        return
    track = schedule.tracks[body]
    start = part(state.vector, 6 * body, 6)
    time = (origin - track.start) + elapsed
    if track.length == 0.0:
        frame.x = start[0] + time * (start[3] + 0.5 * time * model.gravity_x)
        frame.y = start[1] + time * (start[4] + 0.5 * time * model.gravity_y)
        frame.angle = start[2] + time * start[5]
        frame.vx, frame.vy, frame.spin = start[3] + time * model.gravity_x, start[4] + time * model.gravity_y, start[5]
    else:
        terms = part(schedule.curves, CURVE * body, CURVE)
        x = time / track.length
        frame.x, frame.y, frame.angle, frame.vx = lanes(quad(start, 0) + changes(terms, 6, 0, x))
        _, _, frame.vy, frame.spin = lanes(quad(start, 2) + changes(terms, 6, 2, x))
    orient(frame)


@routine
def end_tracks(members: Members, schedule: Schedule, time: float) -> None:
    """The island's part of the state is now of this time. Until it takes a step, it is taken to fly."""
    for i in members.bodies:
        track = schedule.tracks[i]
        track.start = time
        track.length = 0.0
        track.version += 1


@routine
def lay_tracks(model: Model, members: Members, stepper: Stepper, schedule: Schedule, length: float) -> float:
    """Give each body its part of the step's interpolant. Returns the furthest that any point can go."""
    furthest = 0.0
    at = 0
    for i in members.bodies:
        track = schedule.tracks[i]
        terms = part(schedule.curves, CURVE * i, CURVE)
        speed = spin = 0.0
        for term in range(DEGREE):
            source = part(stepper.interpolant, term * stepper.size + at, 6)
            for k in range(6):
                terms[6 * term + k] = source[k]
            speed += norm(source[0], source[1])  # no term's polynomial is steeper than 1
            spin += abs(source[2])
        track.length = length
        track.speed, track.spin = speed / length, spin / length
        track.travel, track.turn = excursion(stepper, at)
        furthest = max(furthest, track.travel + track.turn * model.bodies[i].arm)
        at += 6
    return furthest


@routine
def sweep(model: Model, track: Track, frame: Frame, span: float) -> None:
    """Bound a body's motion over a span from where its frame is."""
    if track.length == 0.0:
        half = 0.5 * span
        track.swept_travel = span * max(
            norm(frame.vx, frame.vy), norm(frame.vx + half * model.gravity_x, frame.vy + half * model.gravity_y)
        )
        track.swept_turn = span * abs(frame.spin)
    else:
        whole = 1.0 if span >= track.length else 2.0  # from one side of its start to the other
        track.swept_travel = min(span * track.speed, whole * track.travel)
        track.swept_turn = min(span * track.spin, whole * track.turn)


@routine
def _course(
    model: Model, state: State, schedule: Schedule, body: int, origin: float, elapsed: float, span: float
) -> tuple[float, float, float, float, float]:
    """A body's centre and its velocity, and how far within the span it can stray from free flight at that velocity."""
    track, start = schedule.tracks[body], part(state.vector, 6 * body, 6)
    time = (origin - track.start) + elapsed
    if track.length == 0.0:
        vx, vy = start[3] + time * model.gravity_x, start[4] + time * model.gravity_y
        return start[0] + 0.5 * time * (start[3] + vx), start[1] + 0.5 * time * (start[4] + vy), vx, vy, 0.0
    terms, x = part(schedule.curves, CURVE * body, CURVE), time / track.length
    stray = min(span * track.speed, 2.0 * track.travel) + 0.5 * span * span * norm(model.gravity_x, model.gravity_y)
    return start[0] + change(terms, 6, 0, x), start[1] + change(terms, 6, 1, x), 0.0, 0.0, stray


@routine
def may_touch(
    model: Model,
    state: State,
    schedule: Schedule,
    link: PairLink,
    origin: float,
    elapsed: float,
    span: float,
    gap_tolerance: float,
) -> bool:
    """Whether the circles round two moving bodies can meet within a span. In free flight each moves straight, as seen
    from the other.
    """
    ax, ay, avx, avy, a_stray = _course(model, state, schedule, link.a, origin, elapsed, span)
    bx, by, bvx, bvy, b_stray = _course(model, state, schedule, link.b, origin, elapsed, span)
    x, y, vx, vy = bx - ax, by - ay, bvx - avx, bvy - avy
    closing = -(x * vx + y * vy)
    nearest = min(closing / (vx * vx + vy * vy), span) if closing > 0.0 else 0.0
    within = schedule.tracks[link.a].bound + schedule.tracks[link.b].bound + a_stray + b_stray + OVERLAP * gap_tolerance
    return not (x + nearest * vx) ** 2 + (y + nearest * vy) ** 2 > within * within


@routine
def time_to_cover(model: Model, track: Track, frame: Frame, reach: float, distance: float) -> float:
    """The least span, from where its frame is, in which a body's pieces can move this far."""
    if track.length == 0.0:
        speed = norm(frame.vx, frame.vy) + abs(frame.spin) * reach
        pull = norm(model.gravity_x, model.gravity_y)
        return 2.0 * distance / (speed + math.sqrt(speed * speed + 2.0 * pull * distance))
    if 2.0 * (track.travel + min(track.turn, 1.0) * reach) <= distance:
        return math.inf
    return distance / (track.speed + track.spin * reach)
