"""Machines that the model must assemble: from lengths, from anchors in free frames, and by seating their contacts.

Each is drawn closed, so it can be assembled, and its poses are then spoilt.
"""

import cmath
import math
from random import Random

from benchmarks.mechanisms import outlines, parts
from benchmarks.mechanisms.parts import chance, contact, log_uniform, signed, vector
from benchmarks.mechanisms.sketch import GRAVITY, Sketch, Table


def _meeting(a: complex, from_a: float, b: complex, from_b: float, side: int) -> complex:
    cosine = (from_a**2 + abs(b - a) ** 2 - from_b**2) / (2 * from_a * abs(b - a))
    return a + from_a * (b - a) / abs(b - a) * cmath.rect(1, side * math.acos(cosine))


def _four_bar(random: Random) -> dict[str, complex]:
    """A crank-rocker, whose crank turns fully."""
    tip, foot = cmath.rect(random.uniform(0.08, 0.2), random.uniform(-3, 3)), cmath.rect(0.7, random.uniform(-3, 3))
    elbow = _meeting(tip, random.uniform(0.5, 0.8), foot, random.uniform(0.5, 0.8), random.choice([-1, 1]))
    return {"O": 0j, "A": tip, "B": elbow, "D": foot}


def by_lengths(random: Random) -> Sketch:
    """A four-bar or a slider-crank, perhaps with a ternary coupler and a second loop, and a striker on its coupler."""
    at, sketch = _four_bar(random), Sketch(1.0, -1j * GRAVITY * chance(random, 0.7))
    links = {"crank": "OA", "coupler": "AB", "rocker": "DB"}
    if sliding := chance(random, 0.3):
        axis, through = cmath.rect(1, random.uniform(-3, 3)), vector(random, 0.05)
        at["B"] = through + axis * (((at["A"] - through) / axis).real + random.uniform(0.45, 0.8))
        del at["D"], links["rocker"]
    if chance(random, 0.6):
        at["C"] = at["A"] + (at["B"] - at["A"]) * complex(random.uniform(0, 1), signed(random, 0.3, 0.6))
        links["coupler"] = "ABC"
    if chance(random, 0.4):  # a dyad so long that it never straightens or folds
        hook = random.choice(links["coupler"])
        at["F"] = at[hook] + cmath.rect(1.8, random.uniform(-3, 3))
        at["E"] = _meeting(at[hook], 1.5, at["F"], 1.5, random.choice([-1, 1]))
        links |= {"strut": f"{hook}E", "stay": "FE"}
    for name, place in at.items():
        sketch.pins[name] = {"at": place} if name in "ODF" else {"near": place + vector(random, 0.04)}
    if sliding:
        sketch.pins["B"]["slide"] = {"through": through, "axis": axis}
    for name, pins in links.items():
        spans = [abs(at[a] - at[b]) for a, b in zip(pins, pins[1:] + pins[0], strict=True)]
        link: Table = {"pins": list(pins), "mass": (mass := log_uniform(random, 0.2, 5))}
        sketch.links[name] = link | (
            {"length": spans[0]} if len(pins) == 2 else {"lengths": spans, "inertia": mass / 20}
        )
    sketch.links["crank"]["angle"] = cmath.phase(at["A"])
    if chance(random, 0.6) or not sketch.gravity:
        sketch.pins["O"]["speed"] = signed(random, 3, 12)
    elif chance(random, 0.5):
        sketch.pins["O"] |= {"limits": [-0.3, 0.2], **parts.law(random, 0.3, 0.9), "radius": 0.02}
    if chance(random, 0.4):
        outward = 1j * (at["B"] - at["A"]) / abs(at["B"] - at["A"])
        middle = sum(at[pin] for pin in links["coupler"]) / len(links["coupler"])
        sketch.shapes["striker"] = {"body": "coupler", **outlines.shape(random, 0.1, random.choice(outlines.CONVEX))}
        sketch.bodies["ball"] = parts.body(random, middle + 0.6 * outward, 0.1, velocity=-4 * outward)
        sketch.shapes["ball"] = {"body": "ball", "kind": "circle", "radius": 0.1}
        sketch.contacts["hit"] = contact(random, "striker", "ball")
    return sketch


def by_anchors(random: Random) -> Sketch:
    """A four-bar whose bodies each have a frame of their own, anywhere and at any angle."""
    at, sketch = _four_bar(random), Sketch(1.0, -1j * GRAVITY)
    frames = {"ground": (0j, 1 + 0j)}
    for name, (a, b) in {"crank": ("O", "A"), "coupler": ("A", "B"), "rocker": ("D", "B")}.items():
        origin, turn = random.choice([at[a], at[a] + vector(random, 0.3)]), cmath.rect(1, random.uniform(-3, 3))
        frames[name], centre = (origin, turn), (at[a] + at[b]) / 2 + vector(random, 0.05)
        body = sketch.bodies[name] = parts.body(random, origin + vector(random, 0.03), abs(at[b] - at[a]))
        body["angle"] = cmath.phase(turn) + random.uniform(-0.1, 0.1)
        if chance(random, 0.7):
            body |= {"origin": body.pop("position"), "center_of_mass": (centre - origin) / turn}
    if chance(random, 0.5):
        sketch.bodies["crank"]["hold"] = ["angle"]
    pairs = {"O": ("ground", "crank"), "A": ("crank", "coupler"), "B": ("coupler", "rocker"), "D": ("ground", "rocker")}
    for pin, bodies in pairs.items():
        anchors = [(at[pin] - frames[body][0]) / frames[body][1] for body in bodies]
        sketch.joints[pin] = {"kind": "revolute", "bodies": list(bodies), "anchors": anchors}
    if chance(random, 0.5):
        sketch.joints["O"] |= parts.drive(random, sketch.until, 1.5)
    sketch.points["mark"] = {"body": "coupler", "at": at["B"] + vector(random, 0.2), "trace": True}
    return sketch


def seated(random: Random) -> Sketch:
    """A follower on a slide or an arm starts a little above its cam, or a little inside, and is seated on it."""
    kind = random.choice(["cam", "hollow cam", "oval", "lift", "circle", "rounded"])
    track = outlines.shape(random, 0.3, kind)
    sketch = Sketch(0.6, -1j * GRAVITY, contacts={"ride": contact(random, "tip", "track", 0.15, 0.7) | {"seat": True}})
    sketch.shapes["track"] = {"body": "cam", **track}
    sketch.bodies["cam"] = {"mass": 1.0, "inertia": 0.05, "position": 0j, "angle": random.uniform(-3, 3)}
    sketch.joints["shaft"] = {"kind": "revolute", "bodies": ["ground", "cam"], "at": 0j}
    sketch.joints["shaft"] |= parts.drive(random, sketch.until, 1.0)
    tip = outlines.shape(random, 0.15, random.choice(["circle", "oval", "stadium", "ellipse", "cam"]))
    sketch.shapes["tip"] = {"body": "follower", **tip}
    height = 1j * random.uniform(0.33, 0.45)
    follower = sketch.bodies["follower"] = parts.body(random, height, 0.2)
    if chance(random, 0.5):
        follower |= {"origin": follower.pop("position"), "center_of_mass": vector(random, 0.05)}
    guide: Table = {"kind": "prismatic", "at": height, "axis": 1j}
    if chance(random, 0.5):
        guide = {"kind": "revolute", "at": 0.35j + signed(random, 0.8, 1.2)}
    sketch.joints["guide"] = {"bodies": ["ground", "follower"], **guide}
    return sketch
