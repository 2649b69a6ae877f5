"""The fastest rate that an explicit step has met, at no cost in derivatives.

Its last stage and its end lie at one time. Their differences in pose, velocity and acceleration give r by
a = r v + r^2 x.
"""

import math

from mechsim.kernel.data.stepper import Stepper
from mechsim.kernel.data.tolerances import ROOT_TOO_LOW
from mechsim.kernel.integrators.dop853 import LAST_STAGE
from mechsim.kernel.runtime.language import part, routine
from mechsim.kernel.runtime.layout import Table


@routine
def last_stage_slope(stepper: Stepper) -> Table[float]:
    """The slope of `stepper.last_stage`."""
    return part(stepper.slopes, LAST_STAGE * stepper.size, stepper.size)


@routine
def feel(stepper: Stepper, end: Table[float], slope: Table[float]) -> float:
    other, other_slope = stepper.last_stage, last_stage_slope(stepper)
    x = v = a = 0.0
    for body in range(0, stepper.moving, 6):
        for at in range(body, body + 3):
            mass = stepper.masses[at]
            x += mass * (end[at] - other[at]) ** 2
            v += mass * (end[at + 3] - other[at + 3]) ** 2
            a += mass * (slope[at + 3] - other_slope[at + 3]) ** 2
    rate = 2.0 * math.sqrt(a) / (math.sqrt(v) + math.sqrt(v + 4.0 * math.sqrt(a * x)))
    rate = min(math.sqrt(math.sqrt(a / x)), ROOT_TOO_LOW * rate)  # exact for one mode
    rate = rate if v > stepper.least_felt else 0.0
    for i in range(stepper.moving, stepper.coupled):  # an element's own variable relaxes: z' = r z
        if end[i] != other[i]:
            rate = max(rate, abs((slope[i] - other_slope[i]) / (end[i] - other[i])))
    return rate
