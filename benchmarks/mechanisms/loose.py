"""Loose bodies. Where a drive moves their holder, it holds them all, so nothing can be crushed."""

import cmath
import math
from random import Random

from benchmarks.mechanisms import parts
from benchmarks.mechanisms.parts import chance, contact, vector
from benchmarks.mechanisms.sketch import GRAVITY, Sketch, Table

_DOWN = -1j * GRAVITY


def ring(random: Random, until: float, count: int, soft: bool, cams: bool = True) -> Sketch:
    """Bodies on a ring, thrown at its centre."""
    sketch = Sketch(until, contacts={"hit": contact(random, "s*", "s*")})
    for k, kind in enumerate(parts.kinds(random, count, soft, cams)):
        outward = cmath.rect(1, math.tau * k / count)
        velocity = vector(random, 0.2) - random.uniform(0.5, 3) * outward
        spin = {"angle": random.uniform(-3, 3), "angular_velocity": random.uniform(-10, 10)}
        sketch.bodies[f"b{k}"] = parts.body(random, (0.45 if count > 2 else 0.26) * outward, 0.25, **spin)
        sketch.bodies[f"b{k}"]["velocity"] = velocity
        sketch.shapes[f"s{k}"] = {"body": f"b{k}", **parts.shape(random, 0.25, kind)}
    return sketch


def free_bodies(random: Random, soft: bool = False) -> Sketch:
    """Nothing outside acts on them."""
    sketch = ring(random, 0.8, random.randint(2, 5), soft)
    if chance(random, 0.25):
        parts.add_springs(random, sketch, list(sketch.bodies))
    if soft:
        parts.soften(random, sketch, speed=2.0 * bool(sketch.forces), lasting=bool(sketch.forces))
    return sketch


def holder(random: Random, kind: str) -> Table:
    if kind == "hole":
        return {"kind": kind, "radius": 0.75}
    if kind == "plane":
        return {"kind": kind, "point": -0.72j, "normal": 1j, "copies": random.randint(3, 6)}
    if kind == "segment":
        return {"kind": kind, "start": -0.9 - 0.8j, "end": 0.9 - 0.8j, "radius": 0.07, "copies": random.randint(4, 6)}
    return {"kind": kind, "vertices": [-2 + 1j, -0.6 - 0.8j, 0.5 - 0.85j, 2 + 1j, 2 - 2j, -2 - 2j]}


def heap(random: Random, soft: bool = False, shaken: bool = False) -> Sketch:
    """Bodies that fall into a drum or a trough, and come to rest there if they lose energy."""
    kind = random.choice(["hole", "plane", "segment", "polygon"])
    sketch = ring(random, 0.8 if soft else 1.2, random.randint(1, 3 if soft else 4), soft, cams=kind != "hole")
    sketch.gravity = _DOWN
    sketch.shapes["holder"] = {"body": "drum" if shaken else "ground", **holder(random, kind)}
    sketch.contacts["wall"] = contact(random, "s*", "holder")
    if len(sketch.bodies) == 1:
        del sketch.contacts["hit"]
    if chance(random, 0.3):
        parts.add_springs(random, sketch, ["ground", *sketch.bodies])
        parts.add_loads(random, sketch)
    if soft:
        parts.soften(random, sketch, speed=8.0 if shaken else 5.0)
    if shaken:
        add_drum(random, sketch)
    return sketch


def add_drum(random: Random, sketch: Sketch) -> None:
    sketch.bodies["drum"] = {"mass": 5.0, "inertia": 2.0, "position": 0j}
    mount: Table = {"kind": "revolute", **parts.drive(random, sketch.until, 0.5)}
    if chance(random, 0.5):
        mount = {"kind": "prismatic", "axis": 1j + vector(random, 0.7), **parts.drive(random, sketch.until, 0.1)}
    sketch.joints["mount"] = {"bodies": ["ground", "drum"], "at": 0j, **mount}


def shaker(random: Random, soft: bool = False) -> Sketch:
    """A heap whose holder is driven."""
    return heap(random, soft, shaken=True)


def landing(random: Random, soft: bool = False) -> Sketch:
    """A flat face lands on two or more points at once."""
    sketch = Sketch(0.6, random.choice([0j, _DOWN]), contacts={"hit": contact(random, "s", "floor")})
    sketch.contacts["hit"]["friction"] *= chance(random, 0.4)
    sketch.bodies["b"] = parts.body(random, 0.2j, 0.25, velocity=complex(_drift(random), -random.uniform(0.5, 3)))
    left, right = -random.uniform(0.1, 0.25) - 0.1j, random.uniform(0.1, 0.25) - 0.1j
    outlines: list[Table] = [
        {"kind": "box", "size": [(right - left).real, 0.2], "center": complex((left + right).real / 2)},
        {"kind": "segment", "start": left, "end": right, "radius": 0.03},
        {"kind": "polygon", "vertices": [left, -0.03j, right, 0.15j]},
    ]
    sketch.shapes["s"] = {"body": "b", **random.choice(outlines)}
    floors: list[Table] = [
        {"kind": "plane", "point": 0j, "normal": 1j},
        {"kind": "box", "size": [random.choice([0.15, 0.3, 3.0]), 0.2], "center": -0.1j},
    ]
    sketch.shapes["floor"] = {"body": "ground", **random.choice(floors)}
    if soft:
        parts.soften(random, sketch, speed=2.0, lasting=bool(sketch.gravity))
    return sketch


def row(random: Random, soft: bool = False) -> Sketch:
    """A ball strikes a row of balls that touch, or nearly do, and perhaps a wall behind them."""
    sketch = Sketch(0.3, contacts={"hit": contact(random, "s*", "s*")})
    alike, gap = chance(random, 0.5), random.choice([0.0, 0.0, parts.log_uniform(random, 1e-9, 1e-3)])
    edge = -0.02
    for k in range(random.randint(2, 6)):
        radius = 0.1 if alike else random.uniform(0.05, 0.15)
        mass = (10 * radius) ** 3
        sketch.bodies[f"b{k}"] = {"mass": mass, "inertia": 0.4 * mass * radius**2, "position": complex(edge + radius)}
        sketch.shapes[f"s{k}"] = {"body": f"b{k}", "kind": "circle", "radius": radius}
        edge += 2 * radius + (gap if k else 0.02)
    sketch.bodies["b0"]["velocity"] = complex(random.uniform(0.3, 3), _drift(random) / 3)
    if chance(random, 0.4):
        sketch.shapes["wall"] = {"body": "ground", "kind": "plane", "point": complex(edge), "normal": -1 + 0j}
        sketch.contacts["wall"] = contact(random, "s*", "wall")
    if soft:
        parts.soften(random, sketch, speed=0.0, lasting=False)
        if "stiffness" in (hit := sketch.contacts["hit"]) and chance(random, 0.5):
            # About the same stiffness, but from the material.
            modulus = hit.pop("stiffness") * (2.3 / hit["width"] if "width" in hit else 6.0)
            sketch.materials["stuff"] = {"youngs_modulus": modulus, "poisson_ratio": 0.3}
            for table in sketch.shapes.values():
                table["material"] = "stuff"
    return sketch


def masonry(random: Random, soft: bool = False) -> Sketch:
    """Boxes and discs on a grid, touching exactly: corners meet corners, and contacts repeat one another."""
    sketch = Sketch(0.3 if soft else 0.6, _DOWN)
    sketch.shapes["floor"] = {"body": "ground", "kind": "plane", "point": 0j, "normal": 1j}
    for column in range(random.randint(1, 3 - soft)):
        for level in range(random.randint(1, 3 - soft)):
            name, at = f"{column}{level}", complex(0.25 * column, 0.25 * level + 0.125)
            push = complex(random.choice([0, 0, 0, -1, 1]), random.choice([0, 0, 0, -1]))
            sketch.bodies[f"b{name}"] = {"mass": 1.0, "inertia": 0.01, "position": at, "velocity": push}
            outline: Table = {"kind": "box", "size": [0.25, 0.25]}
            if chance(random, 0.25):
                outline = {"kind": "circle", "radius": 0.125}
            sketch.shapes[f"s{name}"] = {"body": f"b{name}", **outline}
    if len(sketch.bodies) > 1:
        sketch.contacts["hit"] = contact(random, "s*", "s*")
    sketch.contacts["seat"] = contact(random, "s*", "floor")
    if soft:
        parts.soften(random, sketch, speed=2.0)
    return sketch


def _drift(random: Random) -> float:
    return random.choice([0.0, random.uniform(-1, 1)])
