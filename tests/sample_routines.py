"""Routines that use every part of the kernel's language, and have no physics."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from mechsim.kernel.runtime.language import Reals, call_outside, enrol_range, fits, part, routine
from mechsim.kernel.runtime.layout import Quad, Roster, Short, Single, Table
from mechsim.kernel.runtime.quads import put, quad, quad_of, total

Context = TypeVar("Context")
NEST, ROOTS, ARITHMETIC, INDEX, PART, WAIT, QUADS, ROSTER = range(8)
WEIGHTS = np.array([[1.0, 2.0], [3.0, 1e308]])


class Pulse:
    on: bool
    peak: float
    count: Short
    width: Single


class Item:
    flag: bool
    pulse: Pulse


class Inner:
    flag: bool
    values: Table[float]
    total: float


class Middle:
    flag: bool
    inner: Inner
    items: Table[Item]
    best: Pulse


class Root:
    x: float
    y: float
    i: int
    j: int
    middle: Middle
    out: Table[float]
    kept: Quad
    chosen: Roster


@routine
def add_up(inner: Inner) -> None:
    for i in range(len(inner.values)):
        inner.total += inner.values[i]


@routine
def strike(pulse: Pulse, force: float) -> None:
    pulse.peak = max(pulse.peak, force)
    pulse.count += 1
    pulse.width = 0.1
    pulse.on = True


@routine
def nest(middle: Middle) -> int:
    add_up(middle.inner)
    strike(middle.items[0].pulse, middle.inner.total)
    middle.best = middle.items[0].pulse
    middle.items[1] = middle.items[0]
    strike(middle.items[1].pulse, 0.0)
    return len(part(middle.items, 1, len(middle.items) - 1))


@routine
def bisect(function: Callable[[Context, float], float], context: Context, low: float, high: float) -> float:
    for _ in range(60):
        middle = 0.5 * (low + high)
        low, high = (low, middle) if function(context, middle) > 0.0 else (middle, high)
    return low


@routine
def root_of(function: Callable[[Context, float], float], context: Context) -> float:
    return bisect(function, context, 0.0, 4.0)


@routine
def square_miss(root: Root, x: float) -> float:
    return x * x - root.x


@routine
def cube_miss(target: float, x: float) -> float:
    return x**3 - target


@routine
def arithmetic(x: float, y: float, i: int, j: int, out: Table[float]) -> None:
    quotient = x
    quotient /= y
    out[0], out[1], out[2], out[3] = quotient, x**2, x**3, x**y
    out[4], out[5], out[6], out[7] = math.sqrt(x), math.exp(x), math.log(x), math.sin(x)
    out[8], out[9], out[10] = min(x, y), max(x, y), x**-2
    out[11], out[12], out[13] = i // j, i % j, i / j
    out[14] = (x * WEIGHTS[1, 1] > 0.0) + (y * WEIGHTS[0, 1] > 0.0)
    out[15] = math.floor(x) if abs(x) < 1e18 else 0.0


@routine
def nothing(numbers: Reals, exchange: Reals) -> None:
    pass


@routine
def wait(root: Root) -> int:
    """Set `j`, and spin for a while until somebody sets `x`."""
    root.j = 1
    for _ in range(10**10):
        call_outside(root.i, root.out, 0, root.out)
        if root.x != 0.0:
            return 1
    return 0


@routine
def mix_quads(root: Root) -> None:
    root.kept = quad(root.out, root.i)
    before = root.kept
    root.kept = root.x * before - quad_of(1.0, 2.0, 3.0, 4.0)
    put(root.out, root.j, root.kept * before + before)
    root.y = total(before)


@routine
def add_chosen(root: Root) -> int:
    if not fits(root.chosen.items, root.j - root.i):
        return -1
    enrol_range(root.chosen, root.i, root.j)
    added = 0
    for item in root.chosen:
        added += item
    return added


@routine
def perform(root: Root, task: int) -> int:
    if task == NEST:
        return nest(root.middle)
    if task == ROOTS:
        root.out[0], root.out[1] = root_of(square_miss, root), root_of(cube_miss, root.y)
    elif task == ARITHMETIC:
        arithmetic(root.x, root.y, root.i, root.j, root.out)
    elif task == INDEX:
        root.out[root.i] = 1.0
    elif task == PART:
        return len(part(root.out, root.i, root.j))
    elif task == QUADS:
        mix_quads(root)
    elif task == ROSTER:
        return add_chosen(root)
    else:
        return wait(root)
    return 0


def exports():
    return {"perform": perform, "nothing": nothing}
