"""Friction of wood laminate in water.

Measured from 2 to 5 m/s:  f = least + (v - 4)^2 / (1000 k),  k = 1.184 + 0.04 p + 0.00049 p^2,  p in kgf/cm^2.
Assumed outside: a cubic rise to the starting friction below, and the parabola's tangent above.
"""

from bearings.inputs import Array

RADIUS, AREA, LEAST_FRICTION, START_FRICTION = range(4)
SLOWEST, BEST, FASTEST = 2.0, 4.0, 5.0  # m/s
_KGF_PER_CM2 = 98066.5


def wood_friction(numbers: Array, load: float, speed: float) -> float:
    pressure = load / numbers[AREA] / _KGF_PER_CM2
    sliding = speed * numbers[RADIUS]
    steepness = 1e-3 / (1.184 + 0.04 * pressure + 0.00049 * pressure * pressure)
    beyond = max(sliding - FASTEST, 0.0)
    tested = numbers[LEAST_FRICTION] + steepness * ((sliding - BEST) * (sliding - BEST) - beyond * beyond)
    dry = max(1.0 - sliding / SLOWEST, 0.0)
    friction: float = tested + (numbers[START_FRICTION] - tested) * dry * dry * dry
    return friction


def wood_resistance(numbers: Array, load: float, speed: float) -> float:
    torque: float = wood_friction(numbers, load, speed) * load * numbers[RADIUS]
    return torque
