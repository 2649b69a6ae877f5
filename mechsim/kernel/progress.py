"""Whether the event-driven method is getting anywhere, and if not, why."""

import math

from mechsim.kernel.codes import GOING, NO_FORCE, NOW, OUTSIDE_LAW, PILE_UP, STIFF, SWITCHING, TINY_STEP
from mechsim.kernel.dynamics import evaluate
from mechsim.kernel.jit import routine
from mechsim.kernel.pace import law_rates, pace_forces
from mechsim.kernel.records import World

_EVENTS, _STEPS = 200, 2000  # this many must get somewhere
_CALLS = 200  # steps, where each calls Python
_PULSES = 0.02  # a mean step of this share of what compliant contacts allow is their honest cost


@routine
def _switches(w: World, step: float) -> bool:
    """A law that is stiff over the present steps and tame over far longer ones is a switch, as sign(speed) is."""
    for i in range(len(w.forces)):
        force = w.forces[i]
        if force.kind == OUTSIDE_LAW and force.joint < 0 and law_rates(w, force, w.time, step)[1] * step > 0.02:
            frequency, rate = law_rates(w, force, w.time, 30.0 * step)
            if 30.0 * step * max(frequency, rate) < 0.75:
                w.stiffest = i
                return True
    return False


@routine
def _diagnose(w: World, step: float, travel: float) -> int:
    evaluate(w, w.time, NOW)
    w.fresh = False
    if w.custom and _switches(w, step):
        return SWITCHING
    if _STEPS * step > 1e-4 * w.duration:
        return GOING
    w.fine = False
    pace_forces(w, w.time, 100.0 * step)
    if w.pace < 100.0 * step:
        w.stiffest_rule = -1
        return STIFF
    return TINY_STEP if travel < 1e-7 and _STEPS * step < 1e-5 * w.duration else GOING


@routine
def check_progress(w: World) -> int:
    """An event among many contacts is dear, so among those, time-stepping takes over sooner."""
    w.piled += 1
    w.piled_events += w.unsettled
    crowded = w.piled_events >= _EVENTS
    if not crowded and w.piled < (_CALLS if w.custom else _STEPS):
        return GOING
    w.mean_step = step = (w.time - w.pile_time) / w.piled
    travel = step * w.speed / w.extent
    pulsing = w.piled_pulses > _PULSES * w.piled
    failing = 3 * w.piled_failures > w.piled and w.slot_count > 0
    w.piled = w.piled_events = w.piled_failures = 0
    w.piled_pulses = 0.0
    w.pile_time = w.time
    if failing:
        return NO_FORCE
    if pulsing:
        return STIFF if _STEPS * step < 1e-5 * w.duration and w.pulse_step < math.inf and not crowded else GOING
    if crowded:
        return PILE_UP if travel < min(1e-6 + 2e-7 * w.used_count**2, 2e-4) else GOING
    return _diagnose(w, step, travel) if (travel < 3e-4 or step < 3e-5 * w.duration) and not w.unsettled else GOING
