"""The force and friction of an oil film, solid or porous, from tables made by the Reynolds solver.

Rotation and motion enter the Reynolds equation as one squeeze velocity, w = v - (speed / 2) z x offset. The force is

    feed force - drag (w + side z x w),

with drag and side read from a table over eccentricity, the direction of w and a third axis (`_layer`). The table
holds the logarithm of drag, so whatever its error the film takes energy from w and never gives it.
"""

import math

from bearings.inputs import Array
from bearings.laws.spline import look_up

CLEARANCE, RADIUS, PETROFF, TOUCH_GAP, FRICTION, FED, FEED_TABLE, DRAG_TABLE, HEADER = range(9)
# The roughness peaks can be pressed in to this share of their height; the tables end there.
FLATTENED = 0.75


def last_place(touch_gap: float) -> float:
    """Tables are even in atanh(eccentricity), from 0 to this."""
    return math.atanh(1.0 - FLATTENED * touch_gap)


def direction_stretch(eccentricity: float) -> float:
    """Near the wall the force changes fastest as w turns through the tangent, so the table's directions crowd there."""
    return math.pow(1.0 - eccentricity * eccentricity, 0.3)


def _layer(numbers: Array, squeeze: float, log_knee: float, steadiness: float) -> float:
    """With a feed, from a film kept full (0) to a squeeze that swamps it (1). Without, from closed to an inlet."""
    return squeeze / (squeeze + math.exp(log_knee)) if numbers[FED] > 0.0 else steadiness


def film_force(
    numbers: Array, eccentricity: float, outward: float, onward: float, steadiness: float
) -> tuple[float, float]:
    """The force on the shaft, outward and onward (counter-clockwise), for those parts of the squeeze velocity."""
    place = math.atanh(eccentricity) / last_place(numbers[TOUCH_GAP])
    feed, log_knee = look_up(numbers, int(numbers[FEED_TABLE]), place, 0.0, 0.0)
    direction = math.atan2(abs(onward) * direction_stretch(eccentricity), outward) / math.pi
    layer = _layer(numbers, math.hypot(outward, onward), log_knee, steadiness)
    log_drag, side = look_up(numbers, int(numbers[DRAG_TABLE]), place, direction, layer)
    drag = math.exp(log_drag)
    if onward < 0.0:
        side = -side
    return feed * eccentricity - drag * (outward - side * onward), -drag * (onward + side * outward)


def film_torque(numbers: Array, eccentricity: float, speed: float, onward_force: float) -> float:
    """The torque against the shaft: shear in a gap full of oil, and the part of the pressure gradient."""
    shear = numbers[PETROFF] * speed / math.sqrt(1.0 - eccentricity * eccentricity)
    torque: float = shear + 0.5 * numbers[CLEARANCE] * eccentricity * onward_force
    return torque


def _steady_force(numbers: Array, eccentricity: float, speed: float) -> tuple[float, float]:
    """The size of the force on a shaft that turns in one place, and its onward part."""
    outward, onward = film_force(numbers, eccentricity, 0.0, -0.5 * speed * eccentricity * numbers[CLEARANCE], 1.0)
    return math.hypot(outward, onward), onward


def steady_state(numbers: Array, load: float, speed: float) -> tuple[float, float]:
    """The eccentricity under a steady load, and the part of that load which the roughness peaks carry."""
    if load == 0.0:
        return 0.0, 0.0
    high = 1.0 - numbers[TOUCH_GAP]
    capacity, _ = _steady_force(numbers, high, speed)
    carried = load
    if load >= capacity:
        # Mixed friction: the film thins a little more as the peaks take over, which leaves no kink in the torque.
        deepest = 1.0 - FLATTENED * numbers[TOUCH_GAP]
        most, _ = _steady_force(numbers, deepest, speed)
        if most <= capacity:
            return deepest if capacity == 0.0 else high, load - capacity
        carried = capacity + (most - capacity) * math.tanh((load - capacity) / (most - capacity))
        high, capacity = deepest, most
    # The Anderson-Bjorck root finder, on scales that make the load nearly a straight line.
    scale = capacity * numbers[TOUCH_GAP]
    target = math.asinh(carried / scale)
    old, old_miss = 0.0, -target
    new, miss = math.atanh(high), math.asinh(capacity / scale) - target
    for _ in range(60):
        if abs(miss) <= 1e-13 * target or miss == old_miss:
            break
        trial = (old * miss - new * old_miss) / (miss - old_miss)
        force, _onward = _steady_force(numbers, math.tanh(trial), speed)
        trial_miss = math.asinh(force / scale) - target
        if trial_miss * miss < 0.0:
            old, old_miss = new, miss
        else:
            old_miss *= 1.0 - trial_miss / miss if abs(trial_miss) < abs(miss) else 0.5
        new, miss = trial, trial_miss
    return math.tanh(new), load - carried


def film_resistance(numbers: Array, load: float, speed: float) -> float:
    eccentricity, on_peaks = steady_state(numbers, load, speed)
    _, onward = _steady_force(numbers, eccentricity, speed)
    torque: float = film_torque(numbers, eccentricity, speed, onward) + numbers[FRICTION] * on_peaks * numbers[RADIUS]
    return torque


def film_support(
    numbers: Array, x: float, y: float, vx: float, vy: float, angle: float, speed: float
) -> tuple[float, float, float, float]:
    offset = math.hypot(x, y)
    cosine, sine = (x / offset, y / offset) if offset > 1e-300 else (1.0, 0.0)
    gap = 1.0 - offset / numbers[CLEARANCE]
    if gap < numbers[TOUCH_GAP]:
        # Past the touch, oil is left between the peaks: the gap that the film sees levels off.
        give = (1.0 - FLATTENED) * numbers[TOUCH_GAP]
        gap = numbers[TOUCH_GAP] + give * math.tanh((gap - numbers[TOUCH_GAP]) / give)
    wedge = 0.5 * speed * offset
    total = wedge * wedge + vx * vx + vy * vy
    steadiness = wedge * wedge / total if total > 0.0 else 0.0
    outward, onward = film_force(
        numbers, 1.0 - gap, vx * cosine + vy * sine, vy * cosine - vx * sine - wedge, steadiness
    )
    torque = -film_torque(numbers, 1.0 - gap, speed, onward)
    return outward * cosine - onward * sine, outward * sine + onward * cosine, torque, numbers[CLEARANCE] - offset
