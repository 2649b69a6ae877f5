"""Loose bodies with exact outlines, among one another and among every other kind of shape."""

import cmath
import math
from random import Random

from benchmarks.mechanisms import loose, outlines, parts
from benchmarks.mechanisms.outlines import CONVEX, CURVED
from benchmarks.mechanisms.parts import chance, contact, signed
from benchmarks.mechanisms.sketch import GRAVITY, THICKNESS, Sketch, Table

_DOWN = -1j * GRAVITY


def _ring(random: Random, until: float, count: int, soft: bool, first: float = 1.0) -> Sketch:
    """`first` is the chance that the first body is curved. Each of the others is, half of the time."""
    sketch = loose.ring(random, until, count, soft)
    for k in range(count):
        if chance(random, 0.5 if k else first):
            sketch.shapes[f"s{k}"] = {"body": f"b{k}", **outlines.shape(random, 0.25, random.choice(CURVED))}
    return sketch


def free_outlines(random: Random, soft: bool = False) -> Sketch:
    """Nothing outside acts on them."""
    sketch = _ring(random, 0.8, random.randint(2, 4), soft)
    if soft:
        parts.soften(random, sketch, speed=0.0, lasting=False)
    return sketch


def _cavity(random: Random) -> Table:
    """A ring gear, or a plate with a hole: either has room for a circle of radius 0.72."""
    kind = random.choice(["circle", "rounded", "oval", "blob", "ellipse", "teeth"])
    if kind == "teeth":
        teeth = random.randint(30, 40)
        module = 1.5 / (teeth - 2)
        return {"kind": "spur-gear", "module": module, "teeth": teeth, "internal": True, THICKNESS: module / 2}
    count = random.randint(4, 6)
    corners = [cmath.rect(0.78 / math.cos(math.pi / count), math.tau * k / count) for k in range(count)]
    holes = {
        "circle": lambda: outlines.circle(0.75),
        "rounded": lambda: outlines.filleted(random, corners),
        "oval": lambda: outlines.wavy(random, 0.95, 0.5),
        "blob": lambda: outlines.wavy(random, 1.5, 1.6),
        "ellipse": lambda: outlines.ellipse(1.0, 0.75),
    }
    plate = [{"to": 1.8 * corner} for corner in (1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j)]
    return {"kind": "outline", "path": plate, "holes": [holes[kind]()], THICKNESS: 0.2}


def outline_heap(random: Random, soft: bool = False, shaken: bool = False) -> Sketch:
    """Bodies that fall about in a curved cavity, or curved ones in any holder."""
    curved = chance(random, 0.6)
    sketch = _ring(random, 0.8 if soft else 1.2, random.randint(1, 2 if soft else 3), soft, 0.5 if curved else 1.0)
    holder = _cavity(random) if curved else loose.holder(random, random.choice(["hole", "plane", "segment", "polygon"]))
    sketch.gravity = _DOWN
    sketch.shapes["holder"] = {"body": "drum" if shaken else "ground", **holder}
    sketch.contacts["wall"] = contact(random, "s*", "holder")
    if len(sketch.bodies) == 1:
        del sketch.contacts["hit"]
    if soft:
        parts.soften(random, sketch, speed=8.0 if shaken else 5.0)
    if shaken:
        loose.add_drum(random, sketch)
    return sketch


def outline_shaker(random: Random, soft: bool = False) -> Sketch:
    """Such a heap, whose holder is driven."""
    return outline_heap(random, soft, shaken=True)


def _tangent_chain(random: Random, start: complex, heading: float, radii: tuple[float, float]) -> list[Table]:
    """Lines, arcs and Bézier curves joined along their tangents, turning left from `heading` to about its negative."""
    path: list[Table] = []
    cuts = sorted(random.uniform(0.1, 0.9) for _ in range(random.randint(1, 4)))
    at, whole = start, -2 * heading
    for turn in (whole * max(b - a, 0.02) for a, b in zip([0, *cuts], [*cuts, 1], strict=True)):
        radius, along = random.uniform(*radii), cmath.rect(1, heading)
        corner = at + along * radius * math.tan(turn / 2)
        at, heading = corner + (corner - at) * cmath.rect(1, turn), heading + turn
        path.append(
            {"to": at, "controls": [corner]} if turn < 1 and chance(random, 0.3) else {"to": at, "radius": radius}
        )
        if chance(random, 0.3):
            path.append({"to": (at := at + cmath.rect(random.uniform(0.01, 0.2), heading))})
    return [*path, {"to": at + cmath.rect(2.5, heading)}]


def bowl(random: Random, soft: bool = False) -> Sketch:
    """A disc or a point is let go on the wall of a smooth bowl, which is everywhere flatter than itself."""
    slope, radius = random.uniform(0.6, 1.1), random.uniform(0.03, 0.15) * (soft or chance(random, 0.8))
    down = cmath.rect(1, -slope)
    path = [{"to": -0.3 * down}, {"to": 0j}, *_tangent_chain(random, 0j, -slope, (0.25, 1.0))]
    rim = path[-1]["to"]
    path += [{"to": complex(rim.real + 0.3, rim.imag)}, {"to": complex(rim.real + 0.3, -3)}, {"to": -0.6 - 3j}]
    path += [{"to": complex(-0.6, path[0]["to"].imag)}]
    sketch = Sketch(1.5, _DOWN, contacts={"glide": contact(random, "s", "bowl", roughest=0.8)})
    sketch.shapes["bowl"] = {"body": "ground", "kind": "outline", "path": path, THICKNESS: 0.2}
    sketch.bodies["b"] = parts.body(random, down * complex(-random.uniform(0, 0.2), radius), radius or 0.1)
    rim_of = {"kind": "outline", "path": outlines.circle(radius), THICKNESS: radius}
    sketch.shapes["s"] = {
        "body": "b",
        **(rim_of if radius and chance(random, 0.3) else {"kind": "circle", "radius": radius}),
    }
    if soft:
        parts.soften(random, sketch, speed=4.0)
    return sketch


def rocker(random: Random, soft: bool = False) -> Sketch:
    """A convex body is set down at a tilt on a floor, a crown or a hollow, and rocks or tumbles over its seams."""
    sketch = Sketch(0.8 if soft else 1.5, _DOWN, contacts={"ride": contact(random, "s", "floor") | {"seat": True}})
    sketch.bodies["b"] = parts.body(random, 0.26j, 0.25, angle=random.uniform(-3, 3), hold=["x", "angle"])
    sketch.shapes["s"] = {"body": "b", **outlines.shape(random, 0.25, random.choice([*CONVEX, "lift", "cam"]))}
    end = complex(1.5, signed(random, 0.05, 0.5))
    sides = [{"to": end}, {"to": -end.conjugate(), "through": 0j}, {"to": -1.5 - 1j}, {"to": 1.5 - 1j}]
    floors: list[Table] = [
        {"kind": "plane", "point": 0j, "normal": 1j},
        {"kind": "box", "size": [3.0, 0.4], "center": -0.2j},
        {"kind": "outline", "path": sides, THICKNESS: 0.2},
        {"kind": "hole", "radius": (bore := random.uniform(0.6, 2)), "center": 1j * bore},
    ]
    sketch.shapes["floor"] = {"body": "ground", **random.choice(floors)}
    if soft:
        parts.soften(random, sketch, speed=3.0)
    return sketch
