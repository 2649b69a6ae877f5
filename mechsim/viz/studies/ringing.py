"""Spectra, a tube's response, and the diagram of speeds that ring it."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mechsim.errors import ModelError, shown
from mechsim.studies.spectra import Spectrum
from mechsim.studies.tubes import Mode, SpeedDiagram, Tube
from mechsim.viz import charts, style
from mechsim.viz.studies.sheet import BLUE, GREEN, RED, Path, label, sheet, title

_COLOURS = {"bending": GREEN, "ring": style.SERIES_COLOURS[4]}
_MOST_NAMED = 14
_BACKING = {"fc": style.PAPER, "lw": 0, "pad": 0.5, "alpha": 0.85}


def _spectrum(axes: Axes, spectrum: Spectrum, decades: int = 4, trim: bool = False) -> None:
    frequencies, amplitudes = spectrum.frequencies[1:], spectrum.amplitudes[1:]
    kept = charts.peaks(amplitudes, 40_000)
    axes.plot(frequencies[kept], amplitudes[kept], c=BLUE, lw=0.7)
    top = frequencies[-1]
    if (highest := float(amplitudes.max())) > 0:
        axes.set(yscale="log", ylim=(highest / 10**decades, highest * 3))
        axes.yaxis.set_major_formatter("{x:g}")
        if trim:  # past this, a smooth signal has nothing above the lower edge
            top = min(top, 1.5 * frequencies[amplitudes >= highest / 10**decades][-1])
    axes.set(xlim=(0, top), xlabel="frequency, Hz", ylabel=f"{spectrum.convention}, {spectrum.unit}")
    axes.yaxis.label.set_fontsize(8)
    mean = f"mean {spectrum.values[0].real:.4g} {spectrum.unit}, " * bool(spectrum.values[0])
    title(axes, f"{label(spectrum.signal)}: {mean}resolution {spectrum.resolution:.3g} Hz")


def _mark(axes: Axes, modes: Sequence[Mode]) -> None:
    for number, mode in enumerate(modes):
        colour = _COLOURS[mode.kind]
        axes.axvline(mode.frequency, c=colour, lw=0.8, ls="--", zorder=0)
        if number < _MOST_NAMED:
            place = (mode.frequency, 0.99 if mode.kind == "bending" else 0.01)
            align = "top" if mode.kind == "bending" else "bottom"
            transform = axes.get_xaxis_transform()
            axes.text(
                *place,
                mode.name,
                c=colour,
                size=7,
                rotation=90,
                ha="right",
                va=align,
                bbox=_BACKING,
                transform=transform,
            )


def _speeds(axes: Axes, diagram: SpeedDiagram) -> None:
    now = diagram.speed * 60 / math.tau if diagram.speed else 1.0
    shares, ceiling = np.array(diagram.span), diagram.harmonics * diagram.rate * diagram.span[1]
    for harmonic in range(1, diagram.harmonics + 1):
        heights = harmonic * diagram.rate * shares
        axes.plot(now * shares, heights, c=BLUE, lw=0.5)
        if harmonic == 1 or harmonic % math.ceil(diagram.harmonics / 10) == 0:
            axes.text(now * shares[1], heights[1], f" {harmonic}×", c=BLUE, size=7, va="center")
    for number, mode in enumerate(diagram.modes):
        axes.axhline(mode.frequency, c=_COLOURS[mode.kind], lw=1.1)
        if number < _MOST_NAMED:
            place = (0.01 if mode.kind == "bending" else 0.26, mode.frequency + 0.012 * ceiling)
            words, transform = f"{mode.name}: {mode.frequency:.4g} Hz", axes.get_yaxis_transform()
            axes.text(*place, words, c=_COLOURS[mode.kind], size=8, va="bottom", bbox=_BACKING, transform=transform)
    speeds = [now * crossing.speed / (diagram.speed or 1.0) for crossing in diagram.crossings]
    axes.scatter(speeds, [crossing.mode.frequency for crossing in diagram.crossings], 14, RED, zorder=3)
    axes.axvline(now, c=style.INK, lw=0.8, ls=":")
    axes.set(xlim=now * shares, ylim=(0, 1.02 * ceiling), ylabel="frequency, Hz")
    axes.set_xlabel("speed, rpm" if diagram.speed else "speed, as a share of the present one")
    title(axes, f"Speeds that put a harmonic on a mode; strikes now come at {diagram.rate:.4g} Hz (dotted)")


def plot_spectrum(spectrum: Spectrum, path: Path) -> Figure:
    with sheet(path, [spectrum.signal], 9, 4.4) as figure:
        _spectrum(figure.subplots(), spectrum, trim=True)
    return figure


def plot_speeds(diagram: SpeedDiagram, path: Path) -> Figure:
    with sheet(path, [], 8, 5) as figure:
        _speeds(figure.subplots(), diagram)
    return figure


def plot_tube(tube: Tube, path: Path, spectra: Spectrum | Sequence[Spectrum], speeds: SpeedDiagram | None) -> Figure:
    spectra = spectra if isinstance(spectra, Sequence) else [spectra]
    if not all(isinstance(one, Spectrum) for one in spectra):
        raise ModelError(f"spectra: {shown(spectra)} holds something else; give answers of spectrum or response")
    if not isinstance(speeds, SpeedDiagram | None):
        raise ModelError(f"speeds: {shown(speeds)} is not a SpeedDiagram; give the answer of speed_diagram")
    rows = max(len(spectra), 1) + (speeds is not None)
    with sheet(path, [spectrum.signal for spectrum in spectra], 9, 0.8 + 3.4 * rows) as figure:
        size = f"{tube.outer_diameter * 1e3:.4g} / {tube.inner_diameter * 1e3:.4g} mm × {tube.length:.4g} m"
        words = f"Tube {size}, {tube.supports}, damping {tube.damping:g}. It does not act back on the mechanism."
        figure.suptitle(words, x=0.01, ha="left", size=10)
        panels = figure.subplots(rows, squeeze=False)[:, 0]
        for axes, spectrum in zip(panels, spectra, strict=False):
            _spectrum(axes, spectrum)
            _mark(axes, tube.modes(float(spectrum.frequencies[-1])))
        if not spectra:
            top = 1.1 * tube.bending_modes(6)[-1].frequency
            frequencies = np.linspace(0, top, 6001)[1:]
            panels[0].semilogy(frequencies, np.abs(tube.receptance(frequencies)), c=BLUE, lw=0.9)
            panels[0].yaxis.set_major_formatter("{x:g}")
            panels[0].set(xlim=(0, top), xlabel="frequency, Hz", ylabel="displacement for a sine force, m/N")
            title(panels[0], "Modes")
            _mark(panels[0], tube.modes(top))
        if speeds is not None:
            _speeds(panels[-1], speeds)
    return figure
