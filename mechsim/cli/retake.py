"""`--animate` on a long run: the stretch that is filmed is computed again, with samples close enough to show it."""

from pathlib import Path

import numpy as np

import mechsim
from mechsim.cli.streams import notices_told, tell
from mechsim.errors import RunError
from mechsim.model import Run
from mechsim.model.bodies import POSE, VELOCITY
from mechsim.results.result import Result
from mechsim.results.state import State
from mechsim.viz.camera import plan


def _retaken(result: Result, start: float, end: float) -> Result | None:
    """From the last sample before `start`. None unless it meets the same impacts as the run itself."""
    model, bodies = result.model, tuple(result.model.bodies)
    sample = int(np.searchsorted(result.times, start, side="right")) - 1
    time = float(result.times[sample])
    positions, velocities = (
        np.array([[result[f"bodies.{body}.{name}"][sample] for name in names] for body in bodies])
        for names in (POSE, VELOCITY)
    )
    try:
        lead_in = mechsim.simulate(model, start=State(time, bodies, positions, velocities), until=start, samples=0)
        again = mechsim.simulate(model, start=lead_in, until=end)
    except RunError:
        return None
    # The totals may differ by a dying bounce or two, but not by a blow that would show.
    instants, tables = np.linspace(start, end, 101), (result.impact_points, again.impact_points)
    first, second = (np.histogram(hits["time"], instants, weights=hits["normal_impulse"])[0] for hits in tables)
    return again if abs((first - second).cumsum()).max() <= 0.02 * first.max() else None


def animate(result: Result, path: str) -> None:
    """A web player shows the whole run, and sampling that the user chose is respected; both keep their notice."""
    run, window = result.model.run, None
    if Path(path).suffix.lower() != ".html" and run.sample_interval is None and run.samples == Run().samples:
        shot = plan(result)
        part = shot.end - shot.start < 0.5 * (result.end_time - result.start_time)
        if shot.caveat and part and (again := _retaken(result, shot.start, shot.end)):
            tell(f"For the animation, {shot.start:.9g} to {shot.end:.9g} s was computed again with closer samples.")
            result, window = again, (shot.start, shot.end)
    with notices_told():
        mechsim.animate(result, path, window=window)
