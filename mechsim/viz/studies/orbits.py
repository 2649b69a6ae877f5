"""A periodic orbit with its multipliers, a Poincaré section, and a bifurcation diagram."""

import math

import numpy as np
from matplotlib.figure import Figure

from mechsim.studies.common import liveliest
from mechsim.studies.orbits import Orbit
from mechsim.studies.sections import Section
from mechsim.viz import charts, style
from mechsim.viz.studies.sheet import BLUE, RED, Path, label, sheet, title


def plot_orbit(orbit: Orbit, path: Path) -> Figure:
    result = orbit.result
    place, rate = liveliest(result)
    with sheet(path, charts.names_in(result.model), 11, 3.9) as figure:
        words = f"Period {orbit.period:.7g} s, {orbit.verdict}{', with gravity left out' * orbit.weightless}"
        figure.suptitle(words, x=0.01, ha="left", weight="bold", size=11)
        course, portrait, circle = figure.subplots(1, 3)
        factor, _ = charts.time_axis(course, 0, orbit.period)
        course.plot((result.times - result.start_time) / factor, result[place], c=BLUE)
        for time in np.unique(result.impacts()["time"]):
            course.axvline((time - result.start_time) / factor, c=RED, lw=0.6, alpha=0.6)
        course.set_ylabel(label(place, result.signals[place]))
        title(course, "One period" + ", impacts in red" * any(result.impact_counts.values()))
        portrait.plot(result[place], result[rate], c=BLUE)
        portrait.set(xlabel=label(place, result.signals[place]), ylabel=label(rate, result.signals[rate]))
        portrait.locator_params(nbins=5)
        title(portrait, "Phase portrait")
        turn, values = np.linspace(0, math.tau, 200), orbit.multipliers
        circle.plot(np.cos(turn), np.sin(turn), c=style.MUTED, lw=0.8)
        circle.axhline(0, c=style.RULE, lw=0.8, zorder=0)
        circle.axvline(0, c=style.RULE, lw=0.8, zorder=0)
        circle.scatter(
            values.real, values.imag, c=[RED if abs(value) > 1 + 1e-5 else BLUE for value in values], zorder=3
        )
        circle.set_aspect("equal", "datalim")
        circle.set(xlabel="real part", ylabel="imaginary part")
        title(circle, "Floquet multipliers")
    return figure


def plot_section(section: Section, path: Path) -> Figure:
    across, *names = section.columns
    with sheet(path, [*section.columns, section.where], 7.5, 1.8 + 2.8 * max(len(names), 1)) as figure:
        panels = figure.subplots(max(len(names), 1), sharex=True, squeeze=False)[:, 0]
        title(panels[0], f"{'Bifurcation diagram' if section.key else 'Poincaré section'}: {section.where}")
        size = float(np.clip(200 / math.sqrt(len(section) + 1), 1, 16))
        for axes, name in zip(panels, names or [across], strict=True):
            # A single value is drawn against the one before it: a return map.
            xs, ys = (section[across], section[name]) if names else (section[name][:-1], section[name][1:])
            axes.scatter(xs, ys, size, BLUE, lw=0, rasterized=len(section) > 5000)
            axes.set_ylabel(label(name if names else f"the next {name}", section.units[name]))
            for values, limits in ((xs, axes.set_xlim), (ys, axes.set_ylim)):
                known = values[np.isfinite(values)]
                # One point must look like one point, not like a cloud of rounding errors.
                if len(known) and np.ptp(known) < 1e-4 * abs(known[0]):
                    limits(*sorted((0.9 * known[0], 1.1 * known[0])))
        panels[-1].set_xlabel(label(across, section.units[across]))
    return figure
