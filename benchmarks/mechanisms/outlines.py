"""Random curved shapes, convex and hollow. None crosses itself, and each stays within `size` of its body's origin."""

import cmath
import math
from random import Random

from benchmarks.mechanisms import parts
from benchmarks.mechanisms.parts import chance, signed
from benchmarks.mechanisms.sketch import THICKNESS, Table

CONVEX = ("rounded", "oval", "ellipse", "stadium", "lens")
CURVED = (*CONVEX, "filleted", "bulged", "blob", "mixed", "crescent", "ratchet", "washer", "gear", "lift", "hollow cam")
LIFT_LAWS = ("harmonic", "cycloidal", "3-4-5", "modified-sine")


def _around(random: Random, radii: list[float], jitter: float = 0.15) -> list[complex]:
    turns = (math.tau * (k + random.uniform(-jitter, jitter)) / len(radii) for k in range(len(radii)))
    return [cmath.rect(radius, turn) for radius, turn in zip(radii, turns, strict=True)]


def filleted(random: Random, corners: list[complex], least: float = 0.05) -> list[Table]:
    """Lines, and an arc along their tangents at each corner. Where a fillet takes half a side, arc may meet arc."""
    path: list[Table] = []
    sides = [corner - corners[k - 1] for k, corner in enumerate(corners)]
    full = chance(random, 0.3)
    for corner, arriving, leaving in zip(corners, sides, [*sides[1:], sides[0]], strict=True):
        back = min(abs(arriving), abs(leaving)) * (0.5 if full else random.uniform(least, 0.45))
        start, end = corner - back * arriving / abs(arriving), corner + back * leaving / abs(leaving)
        if not path or abs(start - path[-1]["to"]) > 1e-6 * back:
            path.append({"to": start})
        path.append({"to": end, "radius": back / math.tan(cmath.phase(leaving / arriving) / 2)})
    return path[abs(path[0]["to"] - path[-1]["to"]) < 1e-6 * abs(sides[0]) :]


def _bulge(start: complex, end: complex, share: float) -> complex:
    """Beside the middle of a side: outward, if the path runs counter-clockwise."""
    return (start + end) / 2 - 1j * share * (end - start)


def wavy(random: Random, size: float, wave: float) -> list[Table]:
    lobes, phase, count = random.randint(2, 3), random.uniform(0, math.tau), random.randint(9, 16)
    turns = [math.tau * k / count for k in range(count)]
    radii = (size * (1 + wave * math.cos(lobes * turn + phase) / (lobes**2 + 1)) / (1 + wave / 5) for turn in turns)
    return [{"spline": list(map(cmath.rect, radii, turns))}]


def ellipse(half_width: float, half_height: float) -> list[Table]:
    ends = [complex(half_width), 1j * half_height, complex(-half_width), -1j * half_height]
    return [{"to": end, "controls": [end + ends[k - 1]], "weights": [math.sqrt(0.5)]} for k, end in enumerate(ends)]


def circle(radius: float, centre: complex = 0j) -> list[Table]:
    return [{"to": centre + radius, "through": centre - radius}]


def _path(random: Random, size: float, kind: str) -> tuple[list[Table], float]:
    """With about the radius of the greatest circle in it, as a share of the size."""
    slim = random.uniform(0.3, 0.7)
    if kind == "rounded":
        return filleted(random, _around(random, [size] * random.randint(3, 6))), 0.4
    if kind == "filleted":
        return filleted(random, _around(random, [size, 0.4 * size] * random.randint(3, 4), 0.1)), 0.2
    if kind in ("oval", "blob"):
        return wavy(random, size, random.uniform(0, 0.6) if kind == "oval" else random.uniform(1.2, 2.2)), 0.4
    if kind == "ellipse":
        return ellipse(size, slim * size), slim
    if kind == "stadium":
        a, b = size * complex(1 - slim, -slim), size * complex(1 - slim, slim)
        return [{"to": a}, {"to": b, "radius": slim * size}, {"to": -a}, {"to": -b, "through": complex(-size)}], slim
    if kind in ("lens", "crescent"):
        # The same tips, with the second arc bowed out or in.
        other = 1j * size * (random.uniform(0.1, 0.7) if kind == "lens" else -0.7 * random.uniform(0.05, 0.5))
        tip = complex(0.9 * size)
        return [{"to": tip, "through": -0.7j * size}, {"to": -tip, "through": other}], 0.17
    corners, path = _around(random, [0.8 * size] * random.randint(4, 6), 0.1), list[Table]()
    for k, end in enumerate(corners):
        start, step = corners[k - 1], random.choice(["line", "arc", "arc", *["spline"] * 3 * (kind == "mixed")])
        middle = _bulge(start, end, signed(random, 0.01, 0.13))
        if step == "spline":
            inner = [start + (end - start) * complex(share, random.uniform(-0.06, 0.06)) for share in (0.3, 0.7)]
            path.append({"spline": [*inner, end]})
        else:
            path.append({"to": end} if step == "line" else {"to": end, "through": middle})
    return path, 0.35


def lift(random: Random, height: float, least: float = 1.3) -> list[Table]:
    """One rise and its return, each over `least` radians or more, with or without dwells."""
    rise, fall = (random.uniform(least, 2.8) for _ in range(2))
    share = random.choice([0.0, 1.0, random.uniform(0.1, 0.9)])
    if chance(random, 0.2):
        fall, share = math.tau - rise, 0.0
    left = math.tau - rise - fall
    steps: list[Table] = [
        {"rise": height, "over": rise, "law": random.choice(LIFT_LAWS)},
        {"dwell": share * left},
        {"rise": -height, "over": fall, "law": random.choice(LIFT_LAWS)},
        {"dwell": (1 - share) * left},
    ]
    return [step for step in steps if step.get("dwell", 1) > 1e-9]


def shape(random: Random, size: float, kind: str) -> Table:
    if kind not in CURVED:
        return parts.shape(random, size, kind)
    if kind == "hollow cam":
        return parts.cam(random, size, hollow=True)
    if kind == "gear":
        teeth = random.randint(10, 22)
        module = 2 * size / (teeth + 3)
        form = {"module": module, "teeth": teeth, "shift": random.choice([0.0, random.uniform(0, 0.4)])}
        return {"kind": "spur-gear", **form, THICKNESS: module / 2}
    if kind == "lift":
        followers: list[Table] = [{"follower": "flat"}, {"follower": "roller", "roller_radius": 0.2 * size}]
        follower = random.choice(followers)
        steps = lift(random, size * random.uniform(0.05, 0.2), least=1.8)
        return {"kind": "cam", "base_radius": 0.7 * size, "lift": steps, **follower, THICKNESS: 0.7 * size}
    table: Table = {"kind": "outline", "angle": random.choice([0.0, random.uniform(-3, 3)])}
    if kind == "ratchet":
        sectors = random.randint(5, 9)
        back = {"to": cmath.rect(size, math.tau / sectors), "radius": size * signed(random, 1, 3)}
        return table | {"path": [{"to": complex(0.7 * size)}, back], "sectors": sectors, THICKNESS: 0.15 * size}
    if kind == "washer":
        return table | {"path": circle(size), "holes": [circle(0.4 * size, 0.2j * size)], THICKNESS: 0.2 * size}
    path, thickness = _path(random, size, kind)
    return table | {"path": path, THICKNESS: thickness * size}
