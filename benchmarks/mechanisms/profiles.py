"""The boundaries of outlines, gears and cams, worked out from their keys by none of the code that a run uses.

Each is a list of closed, finely divided polygons. That of a gear leaves out its root fillets, so it is never too large.
"""

import cmath
import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

import numpy as np
from scipy.interpolate import BPoly, CubicSpline

from benchmarks.mechanisms.motion import Points, Reals
from mechsim.model import Cam, Outline, SpurGear
from mechsim.model.steps import LiftStep, Step

Curved = Cam | Outline | SpurGear
Stretch = Callable[[Reals], Points]  # of a boundary, from 0 to 1
SAG = 1e-7  # of a shape's reach: how far a side may be from the curve
_SPACING = 1 / 200  # and how long


def line(start: complex, end: complex) -> Stretch:
    return lambda share: start + (end - start) * share


def _arc(centre: complex, start: complex, sweep: float) -> Stretch:
    return lambda share: centre + (start - centre) * np.exp(1j * sweep * share)


def _arc_through(a: complex, b: complex, c: complex) -> Stretch:
    if abs(c - a) < 1e-9 * abs(b - a):
        return _arc((a + b) / 2, a, math.tau)
    ratio = (c - a) / (b - a)
    centre = a + (b - a) * (ratio - abs(ratio) ** 2) / (2j * ratio.imag)
    turn = cmath.phase((c - centre) / (a - centre)) % math.tau
    return _arc(centre, a, turn if ratio.imag > 0 else turn - math.tau)


def _spline(points: Sequence[complex], closed: bool) -> Stretch:
    chords = np.append(0, np.cumsum(abs(np.diff(points))))
    return CubicSpline(chords / chords[-1], points, bc_type="periodic" if closed else "not-a-knot")


def _step(start: complex, step: Step, alone: bool) -> Stretch:
    inner = [complex(*point) for point in step.spline or step.controls or ()]
    end = complex(*step.to) if step.to else inner.pop()
    if step.spline:
        return _spline([start, *inner, end], alone)
    if step.controls:
        weights = np.array([1, *(step.weights or [1] * len(inner)), 1], float)
        above, below = (BPoly(values[:, None], [0, 1]) for values in (weights * [start, *inner, end], weights))
        return lambda share: above(share) / below(share)
    if step.through:
        return _arc_through(start, complex(*step.through), end)
    if not step.radius:
        return line(start, end)
    half = math.asin(max(min(abs(end - start) / 2 / step.radius, 1), -1))
    centre = (start + end) / 2 + 1j * (end - start) / abs(end - start) * step.radius * math.cos(half)
    return _arc(centre, start, 2 * half)


def _path(steps: Sequence[Step], sectors: int = 1) -> list[Stretch]:
    ends = [complex(*(step.to or (step.spline or ())[-1])) for step in steps]
    starts = [ends[-1] * cmath.rect(1, -math.tau / sectors) if sectors > 1 else ends[-1], *ends[:-1]]
    return [_step(start, step, len(steps) == sectors == 1) for start, step in zip(starts, steps, strict=True)]


def _tooth(gear: SpurGear) -> list[Stretch]:
    """One pitch. On a ring it is the outline of a gap, which has the form of an external tooth."""
    module, pressure, pitch = gear.module, gear.pressure_angle, gear.module * gear.teeth / 2
    base, width = pitch * math.cos(pressure), module * (math.pi / 2 + 2 * gear.shift * math.tan(pressure))
    width -= gear.backlash
    undercut = gear.shift < 1 - gear.teeth * math.sin(pressure) ** 2 / 2 and not gear.internal
    if gear.internal:
        width, middle = math.pi * module - width, math.pi / gear.teeth
        low, high = gear.tip_radius, pitch + module * (gear.dedendum - gear.shift)
        bottom = low
    else:
        middle, bottom = 0.0, pitch - module * (gear.dedendum - gear.shift)
        low, high = pitch if undercut else max(base, bottom), pitch + module * ((gear.addendum or 1) + gear.shift)
    first, last = (math.sqrt((radius / base) ** 2 - 1) for radius in (low, high))

    def flank(share: Reals, side: int) -> Points:
        roll = first + (last - first) * share
        half = width / 2 / pitch + math.tan(pressure) - pressure - roll + np.arctan(roll)
        return np.asarray(base * np.hypot(1, roll) * np.exp(1j * (middle + side * half)))

    (foot, tip), (other_foot, other_tip) = (flank(np.array([0.0, 1.0]), side).tolist() for side in (-1, 1))
    # Where the cutter has bitten into the root, the tooth is taken to taper to almost nothing.
    root, other_root = (cmath.rect(bottom, cmath.phase(end) * (0.05 if undercut else 1)) for end in (foot, other_foot))
    land = math.tau / gear.teeth - cmath.phase(other_root / root)
    rise, fall = ([line(root, foot)], [line(other_foot, other_root)]) if low > bottom else ([], [])
    crown = _arc(0j, tip, cmath.phase(other_tip / tip))
    return [*rise, lambda s: flank(s, -1), crown, lambda s: flank(1 - s, 1), *fall, _arc(0j, other_root, land)]


def lift_law(law: str, x: Reals) -> tuple[Reals, Reals]:
    """The share of the rise, and its slope."""
    pi = math.pi
    if law == "harmonic":
        return (1 - np.cos(pi * x)) / 2, pi / 2 * np.sin(pi * x)
    if law == "cycloidal":
        return x - np.sin(2 * pi * x) / (2 * pi), 1 - np.cos(2 * pi * x)
    if law == "3-4-5":
        return x**3 * (10 - 15 * x + 6 * x**2), 30 * x**2 * (1 - x) ** 2
    # The modified sine: a quick wave over the first and last eighths, and one a third as quick between them.
    outer, phase = abs(x - 0.5) > 3 / 8, 4 * pi * x / 3 + pi / 3
    lift = np.where(outer, 4 * (x > 0.5) - np.sin(4 * pi * x) / 4, 2 - 9 / 4 * np.sin(phase))
    slope = np.where(outer, -pi * np.cos(4 * pi * x), -3 * pi * np.cos(phase))
    return (pi * x + lift) / (4 + pi), (pi + slope) / (4 + pi)


def _lift(cam: Cam) -> Iterator[Stretch]:
    """The point that the follower touches, turned back by the cam's own angle."""
    steps = [step for step in cam.lift or () if isinstance(step, LiftStep)]
    angles = np.append(0, np.cumsum([step.dwell or step.over or 0.0 for step in steps]))
    heights = np.append(0, np.cumsum([step.rise or 0.0 for step in steps]))
    base, roller, offset = cam.base_radius or 0.0, cam.roller_radius or 0.0, cam.follower_offset or 0.0
    for step, (start, end), height in zip(steps, pairwise(angles), heights, strict=False):

        def stretch(x: Reals, step: LiftStep = step, a: float = start, b: float = end, h: float = height) -> Points:
            share, slope = lift_law(step.law or "harmonic", x)
            lift, rate = h + (step.rise or 0.0) * share, (step.rise or 0.0) * slope / (b - a)
            touch = rate + 1j * (base + lift)
            if cam.follower != "flat":  # the normal runs through the instant centre, at x = rate
                centre = offset + 1j * (math.sqrt((base + roller) ** 2 - offset**2) + lift)
                touch = centre + roller * (rate - centre) / abs(rate - centre)
            return np.asarray(touch * np.exp(-1j * (a + (b - a) * x)))

        yield stretch


def divided(stretches: Sequence[Stretch], reach: float) -> list[Points]:
    """Each without its end, which is the start of the next."""
    found = []
    for stretch in stretches:
        rough = stretch(np.linspace(0, 1, 257))
        sag, side = abs(np.diff(rough, 2)).max() / 8, abs(np.diff(rough)).max()
        count = math.ceil(256 * max(math.sqrt(sag / (SAG * reach)), side / (_SPACING * reach)))
        found.append(stretch(np.linspace(0, 1, max(count, 1), endpoint=False)))
    return found


def boundary(shape: Curved) -> list[list[Points]]:
    """In its body's frame: the stretches of the outer loop, and then of each hole. A loop may run either way."""
    if isinstance(shape, Outline):
        loops = [(_path(shape.path, shape.sectors), shape.sectors), *((_path(hole), 1) for hole in shape.holes)]
    elif isinstance(shape, SpurGear):
        rim = shape.outer_radius or shape.module * (shape.teeth / 2 + shape.dedendum - shape.shift + 3)
        loops = [([_arc(0j, complex(rim), math.tau)], 1)] * shape.internal + [(_tooth(shape), shape.teeth)]
    elif shape.points:
        loops = [([_spline([complex(*point) for point in (*shape.points, shape.points[0])], closed=True)], 1)]
    else:
        loops = [(list(_lift(shape)), 1)]
    rough = np.concatenate([stretch(np.linspace(0, 1, 9)) for stretch in loops[0][0]])
    reach = float(abs(rough - rough.mean() * (loops[0][1] == 1)).max())
    origin = complex(*(shape.origin if isinstance(shape, Outline) else shape.center))
    return [
        [
            origin + points * cmath.rect(1, shape.angle + math.tau * sector / sectors)
            for sector in range(sectors)
            for points in parts
        ]
        for stretches, sectors in loops
        for parts in [divided(stretches, reach)]
    ]
