"""A radial ball bearing, ball by ball.

A ball squeezed by d carries Q = HERTZ d^1.5. Tabor's loss at its two contacts resists the shaft with TABOR d^2,
which is in proportion to Q^(4/3). SPACING is the cosine of the angle between two balls.
"""

import math

from bearings.inputs import Array

COUNT, CLEARANCE, HERTZ, TABOR, CAGE, DAMPING, VISCOUS, VISCOSITY, SPACING = range(9)
# A support has no state in which to stick, so its resistance fades out below about this speed (rad/s).
CREEP_SPEED = 0.1


def hertz_load(numbers: Array, squeeze: float) -> float:
    return numbers[HERTZ] * squeeze * math.sqrt(squeeze) if squeeze > 0.0 else 0.0


def ball_squeeze(numbers: Array, deepest: float, cosine: float) -> float:
    """The squeeze of a ball, given the cosine of its angle from the one on the load line."""
    squeeze: float = deepest * cosine - numbers[CLEARANCE] * (1.0 - cosine)
    return max(squeeze, 0.0)


def carried_load(numbers: Array, deepest: float) -> tuple[float, float]:
    """The radial load and stiffness when the ball on the load line is squeezed by `deepest`."""
    load = hertz_load(numbers, deepest)
    stiffness = 1.5 * load / deepest if deepest > 0.0 else 0.0
    # The other balls come in mirrored pairs, and only those within a quarter turn carry load.
    before, cosine = numbers[SPACING], 1.0
    for _ in range(1, (int(numbers[COUNT]) + 3) // 4):
        before, cosine = cosine, 2.0 * numbers[SPACING] * cosine - before
        squeeze = ball_squeeze(numbers, deepest, cosine)
        if squeeze > 0.0:
            share = 2.0 * hertz_load(numbers, squeeze) * cosine
            load += share
            stiffness += 1.5 * share / squeeze * cosine
    return load, stiffness


def deepest_squeeze(numbers: Array, load: float) -> float:
    # The load is convex in the squeeze, so Newton's method falls to the root from that of a lone ball.
    deepest = math.pow(load / numbers[HERTZ], 2.0 / 3.0)
    for _ in range(50):
        carried, stiffness = carried_load(numbers, deepest)
        if stiffness == 0.0:
            break
        step = (carried - load) / stiffness
        deepest -= step
        if step <= 1e-8 * deepest:
            break
    return deepest


def tabor_torque(numbers: Array, squeeze: float) -> float:
    torque: float = numbers[TABOR] * squeeze * squeeze
    return torque


def viscous_torque(numbers: Array, speed: float) -> float:
    """Palmgren's: max((cSt x rpm)^(2/3), 160), with the corner rounded over a tenth either way."""
    if numbers[VISCOUS] == 0.0:
        return 0.0
    excess = math.pow(numbers[VISCOSITY] * 1e6 * speed * 30.0 / math.pi, 2.0 / 3.0) - 160.0
    if abs(excess) < 16.0:
        excess = (excess + 16.0) * (excess + 16.0) / 64.0
    torque: float = numbers[VISCOUS] * (160.0 + max(excess, 0.0))
    return torque


def ball_resistance(numbers: Array, load: float, speed: float) -> float:
    deepest = deepest_squeeze(numbers, load)
    torque = viscous_torque(numbers, speed) + tabor_torque(numbers, deepest)
    before, cosine = numbers[SPACING], 1.0
    for _ in range(1, (int(numbers[COUNT]) + 3) // 4):
        before, cosine = cosine, 2.0 * numbers[SPACING] * cosine - before
        torque += 2.0 * tabor_torque(numbers, ball_squeeze(numbers, deepest, cosine))
    return torque


def ball_support(
    numbers: Array, x: float, y: float, vx: float, vy: float, angle: float, speed: float
) -> tuple[float, float, float, float]:
    fx = fy = torque = greatest = 0.0
    resistance = viscous_torque(numbers, abs(speed))
    for ball in range(int(numbers[COUNT])):
        place = numbers[CAGE] * angle + 2.0 * math.pi * ball / numbers[COUNT]
        cosine, sine = math.cos(place), math.sin(place)
        squeeze = x * cosine + y * sine - numbers[CLEARANCE]
        if squeeze > 0.0:
            # Turning the shaft rolls the ball into a narrower or wider gap, which takes or gives work.
            lever = numbers[CAGE] * (y * cosine - x * sine)
            rate = vx * cosine + vy * sine + lever * speed
            elastic = hertz_load(numbers, squeeze)
            load = max(elastic + 1.5 * elastic / squeeze * numbers[DAMPING] * rate, 0.0)
            fx -= load * cosine
            fy -= load * sine
            torque -= load * lever
            resistance += tabor_torque(numbers, squeeze)
            greatest = max(greatest, load)
    return fx, fy, torque - resistance * math.tanh(speed / CREEP_SPEED), greatest
