"""Seams, corners and exact fits, where one contact hands over to the next."""

import cmath
import math
from itertools import pairwise
from random import Random

from benchmarks.mechanisms import parts
from benchmarks.mechanisms.parts import chance, contact, signed
from benchmarks.mechanisms.sketch import GRAVITY, Sketch, Table


def tiles(random: Random, soft: bool = False) -> Sketch:
    """A body slides, rolls or bounces on a flat floor of flush tiles, and never reaches its ends."""
    along = cmath.rect(1, random.choice([0.0, random.uniform(-0.2, 0.2)]))
    sketch = Sketch(0.5, -1j * GRAVITY, contacts={"floor": contact(random, "s", "tile*", roughest=0.5)})
    seams = [-4.0, *(0.25 * k + random.choice([0.0, random.uniform(0, 0.1)]) for k in range(-1, 5)), 5.0]
    thin = not soft and chance(random, 0.2)
    for k, (left, right) in enumerate(pairwise(seams)):
        corners = [along * complex(x, y) for x, y in ((left, 0), (right, 0), (right, -0.2), (left, -0.2))]
        tile: Table = {"kind": "polygon", "vertices": corners}
        if thin:
            tile = {"kind": "segment", "start": corners[0], "end": corners[1]}
        elif along == 1:
            tile = {"kind": "box", "size": [right - left, 0.2], "center": complex((left + right) / 2, -0.1)}
        sketch.shapes[f"tile{k}"] = {"body": "ground", **tile}
    height, half, speed = random.uniform(0.04, 0.1), random.uniform(0.05, 0.2), random.uniform(0.5, 3)
    outlines: list[Table] = [
        {"kind": "circle", "radius": height},
        {"kind": "box", "size": [2 * half, 2 * height]},
        {"kind": "segment", "start": complex(-half), "end": complex(half), "radius": height},
        {"kind": "polygon", "vertices": [complex(-half, -height), complex(half, -height), 1j * height]},
    ]
    outline = random.choice(outlines)
    sketch.shapes["s"] = {"body": "b", **outline}
    position = along * 1j * (height + random.choice([0.0, 0.0, random.uniform(0, 0.1)]))
    sketch.bodies["b"] = parts.body(random, position, 0.1, angle=cmath.phase(along), velocity=along * speed)
    if outline["kind"] == "circle" and chance(random, 0.6):
        sketch.bodies["b"] |= {
            "angular_velocity": -speed / height,
            "inertia": sketch.bodies["b"]["mass"] * height**2 / 2,
        }
    if soft:
        parts.soften(random, sketch, speed=2.0)
    return sketch


def _tip(random: Random, kinds: list[str]) -> Table:
    """A follower whose lowest point is its body's origin."""
    radius = random.uniform(0.02, 0.08)
    tips: dict[str, Table] = {
        "knife": {"kind": "polygon", "vertices": [0j, 0.05 + 0.2j, -0.05 + 0.2j]},
        "point": {"kind": "circle", "radius": 0.0},
        "roller": {"kind": "circle", "radius": radius, "center": 1j * radius},
        "needle": {"kind": "segment", "start": 0j, "end": 0.2j},
        "shoe": {"kind": "box", "size": [2 * radius, 0.1], "center": 0.05j},
        "plate": {"kind": "box", "size": [1.0, 0.1], "center": 0.05j},
    }
    return {"body": "follower", **tips[random.choice(kinds)]}


def guided(random: Random, at: complex, tips: list[str]) -> Sketch:
    """Slopes stay under 40° and the angles of friction under 20° in all, so the follower always gives way."""
    sketch = Sketch(0.8, contacts={"ride": contact(random, "tip", "track", roughest=0.2, liveliest=0.8)})
    sketch.bodies["follower"] = parts.body(random, at, 0.2)
    sketch.shapes["tip"] = _tip(random, tips)
    guide = {"kind": "prismatic", "bodies": ["ground", "follower"], "at": at, "axis": 1j}
    sketch.joints["guide"] = guide | {"friction": random.choice([0.0, random.uniform(0, 0.1)])}
    load = sketch.bodies["follower"]["mass"] * parts.log_uniform(random, 5, 100)
    sketch.forces["load"] = {"kind": "force", "body": "follower", "value": -1j * load}
    if chance(random, 0.4):
        ends = {"bodies": ["ground", "follower"], "points": [at + 1j, at]}
        sketch.forces["load"] = {"kind": "spring", **ends, "stiffness": 2 * load, "length": 1.5}
    return sketch


def follower(random: Random, soft: bool = False) -> Sketch:
    """A loaded follower rides over the corners of a driven track."""
    sketch = guided(random, 0j, ["knife", "point", "roller", "needle", "shoe"])
    top = [complex(random.uniform(0.09, 0.15))]
    while top[-1].real < 1.1:
        slope = random.choice([0.0, signed(random, 0.001, 0.05), signed(random, 0.05, 0.5)])
        top.append(top[-1] + random.uniform(0.1, 0.3) * complex(1, slope))
    outline = [-0.3 + 0j, *top, top[-1].real - 1j, -0.3 - 1j]
    sketch.shapes["track"] = {"body": "track", "kind": "polygon", "vertices": outline}
    if soft:
        parts.soften(random, sketch, speed=5.0)
    speed = -random.uniform(0.3, 1.2)
    sketch.bodies["track"] = {"mass": 1.0, "inertia": 0.1, "position": 0j, "velocity": complex(speed)}
    sketch.joints["feed"] = {
        "kind": "prismatic",
        "bodies": ["ground", "track"],
        "at": 0j,
        "axis": 1 + 0j,
        "speed": speed,
    }
    return sketch


def cam(random: Random, soft: bool = False) -> Sketch:
    """A loaded follower drops onto a turning cam, which is smooth, hollow or faceted."""
    kind = random.choice(["convex", "hollow", "faceted"])
    sketch = guided(random, 0.31j, ["roller", "point", *["plate", "knife"] * (kind != "hollow")])
    track = parts.cam(random, 0.3, hollow=kind == "hollow")
    if kind == "faceted":
        count = random.randint(5, 12)
        track = {"kind": "polygon", "vertices": [cmath.rect(0.3, math.tau * k / count) for k in range(count)]}
    sketch.shapes["track"] = {"body": "cam", **track}
    if soft:
        parts.soften(random, sketch, speed=5.0)
    sketch.bodies["cam"] = {"mass": 1.0, "inertia": 0.05, "position": 0j}
    shaft = {"kind": "revolute", "bodies": ["ground", "cam"], "at": 0j}
    sketch.joints["shaft"] = shaft | parts.drive(random, sketch.until, 1.5)
    return sketch


def fit(random: Random, soft: bool = False) -> Sketch:
    """A peg runs into, along or out of a channel that is exactly as wide, or wider by a hair."""
    half, along = random.uniform(0.04, 0.1), cmath.rect(1, random.choice([0.0, random.uniform(-3, 3)]))
    wall = half * (1 + random.choice([0.0, 0.0, parts.log_uniform(random, 1e-10, 1e-3)]))
    inside, free = chance(random, 0.5), chance(random, 0.3)
    sketch = Sketch(0.4, contacts={"fit": contact(random, "peg", "channel*", roughest=0.4, liveliest=0.8)})
    if inside and not free:
        sketch.gravity = -1j * GRAVITY
    side = [complex(0, wall), complex(0.7, wall), 0.7 + 0.25j, 0.25j]
    outlines = [side, [corner.conjugate() for corner in side]]
    if chance(random, 0.5):
        half_u = [side[1], side[0], side[3], 0.9 + 0.25j]
        outlines = [half_u + [corner.conjugate() for corner in reversed(half_u)]]
    for k, outline in enumerate(outlines):
        vertices = [along * corner for corner in outline]
        sketch.shapes[f"channel{k}"] = {"body": "block" if free else "ground", "kind": "polygon", "vertices": vertices}
    if free:
        sketch.bodies["block"] = parts.body(random, 0j, 0.6)
    pegs: list[Table] = [
        {"kind": "circle", "radius": half},
        {"kind": "box", "size": [0.2, 2 * half]},
        {"kind": "segment", "start": -0.05 + 0j, "end": 0.05 + 0j, "radius": half},
    ]
    sketch.shapes["peg"] = {"body": "peg", **random.choice(pegs)}
    motion = {"velocity": along * (signed(random, 0.5, 3) if inside else random.uniform(0.5, 3))}
    sketch.bodies["peg"] = parts.body(
        random, along * (0.3 if inside else -0.2), 0.1, angle=cmath.phase(along), **motion
    )
    if soft:
        parts.soften(random, sketch, speed=2.0)
    return sketch


def geneva(random: Random) -> Sketch:
    """A Geneva drive takes one step. Its pin enters along a slot that is exactly as wide, or a little wider."""
    slots, radius = random.randint(4, 8), random.uniform(0.01, 0.025)
    pitch = math.tau / slots
    arm, rim = math.sin(pitch / 2), math.cos(pitch / 2)  # with the shafts 1 apart, these meet at right angles
    wall, bottom = radius * random.choice([1.0, 1.0, 1 + parts.log_uniform(random, 1e-6, 0.1)]), 1 - arm - 2 * radius
    notch = [complex(rim, -wall), complex(bottom, -wall), complex(bottom, wall), complex(rim, wall)]
    outline = [corner * cmath.rect(1, math.pi - pitch / 2 + pitch * k) for k in range(slots) for corner in notch]
    entry, lead, speed = (math.pi - pitch) / 2, random.uniform(0.2, 0.4), -random.uniform(3, 8)
    sketch = Sketch((2 * entry + lead + 0.3) / -speed, contacts={"pin": contact(random, "pin", "wheel", 0.15, 0.6)})
    sketch.bodies["driver"] = parts.body(random, 0j, 0.5, angle=entry + lead, angular_velocity=speed)
    sketch.bodies["wheel"] = parts.body(random, 1 + 0j, 0.7)
    sketch.shapes["pin"] = {"body": "driver", "kind": "circle", "radius": radius, "center": complex(arm)}
    sketch.shapes["wheel"] = {"body": "wheel", "kind": "polygon", "vertices": outline}
    sketch.joints["input"] = {"kind": "revolute", "bodies": ["ground", "driver"], "at": 0j, "speed": speed}
    sketch.joints["output"] = {"kind": "revolute", "bodies": ["ground", "wheel"], "at": 1 + 0j}
    return sketch
