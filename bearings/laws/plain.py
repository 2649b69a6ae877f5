"""Coulomb friction in a plain bush."""

from bearings.inputs import Array

RADIUS, FRICTION = range(2)


def plain_resistance(numbers: Array, load: float, speed: float) -> float:
    torque: float = numbers[FRICTION] * load * numbers[RADIUS]
    return torque
