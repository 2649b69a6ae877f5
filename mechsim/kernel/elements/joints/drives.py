"""A drive holds a joint's coordinate to speed t, amplitude sin(frequency t + phase), or a spline."""

import math

from mechsim.kernel.data.codes import SINE, SPLINE
from mechsim.kernel.data.model import Joint
from mechsim.kernel.data.state import JointState
from mechsim.kernel.linalg.splines import span_at, spline_at
from mechsim.kernel.runtime.language import routine
from mechsim.kernel.runtime.layout import Table


@routine
def table_at(numbers: Table[float], joint: Joint, kept: JointState, time: float) -> tuple[float, float, float]:
    """In the span of the present step, which must not feel the next one when it ends on a knot."""
    return span_at(numbers, joint.knots, joint.spans, kept.span, time - kept.cycle)


@routine
def demanded(numbers: Table[float], joint: Joint, kept: JointState, time: float) -> tuple[float, float, float]:
    """The coordinate and its first two derivatives."""
    if joint.drive == SINE:
        sine = joint.amplitude * math.sin(joint.frequency * time + kept.phase)
        cosine = joint.amplitude * math.cos(joint.frequency * time + kept.phase)
        return sine, joint.frequency * cosine, -joint.frequency * joint.frequency * sine
    if joint.sharp:
        return table_at(numbers, joint, kept, time)
    if joint.drive == SPLINE:
        return spline_at(numbers, joint.knots, joint.spans, time)
    return joint.steady_speed * time, joint.steady_speed, 0.0
