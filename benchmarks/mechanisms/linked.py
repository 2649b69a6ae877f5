"""Machines with joints. A drive always leaves a way for everything to follow it, so none of them can jam."""

import cmath
import math
from random import Random

from benchmarks.mechanisms import parts
from benchmarks.mechanisms.parts import chance, contact, log_uniform, signed, vector
from benchmarks.mechanisms.sketch import GRAVITY, Sketch, Table

_BUSH = {"diameter": 0.05, "length": 0.05}
_FILM = {**_BUSH, "clearance": 5e-5, "viscosity": 0.03}
_INSERT = {"insert_length": 0.03, "layers": [0.005, 0.005], "permeability": 1e-13}
BEARINGS: dict[str, Table] = {
    "plain": _BUSH,
    "wood": {**_BUSH, "least_friction": 0.002},
    "ball": {"ball": 0.012, "count": 8, "pitch": 0.06},
    "journal": _FILM,
    "porous": {**_FILM, **_INSERT},
}
SUPPORTS = ("ball", "journal", "porous")


def _joint(random: Random, bodies: list[str], at: complex) -> Table:
    kind = random.choice(["revolute", "revolute", "revolute", "prismatic", "slot", "fixed", "distance"])
    joint: Table = {"kind": kind, "bodies": bodies if chance(random, 0.7) else bodies[::-1]}
    if kind == "distance":
        return {**joint, "points": [at - 0.15 + 0.1j, at]}
    joint["at"] = at
    if kind == "fixed":
        return joint
    joint |= {"radius": 0.02} if kind == "revolute" else {"axis": complex(1, random.uniform(-2, 2))}
    if kind != "revolute" or chance(random, 0.5):
        reach = 1.0 if kind == "revolute" else 0.2
        joint["limits"] = [-reach * random.uniform(0.1, 1), reach * random.choice([0.0, random.uniform(0.1, 1)])]
    if chance(random, 0.2):
        joint["clearance"] = random.uniform(0.001, 0.005)
    return joint | parts.law(random, roughest=0.3, liveliest=0.9)


def _chain(random: Random, soft: bool, grounded: bool) -> Sketch:
    """A chain of every kind of joint, whose links strike one another."""
    sketch = Sketch(0.7 if soft else 1.0, -1j * GRAVITY * grounded, contacts={"hit": contact(random, "s*", "s*")})
    for k, kind in enumerate(parts.kinds(random, random.randint(2, 4), soft)):
        motion = {"velocity": vector(random, 2), "angular_velocity": random.uniform(-5, 5)}
        sketch.bodies[f"b{k}"] = parts.body(random, complex(0.5 * k + 0.25, random.uniform(-0.1, 0.1)), 0.25, **motion)
        sketch.shapes[f"s{k}"] = {"body": f"b{k}", **parts.shape(random, 0.2, kind)}
        if k or grounded:
            ends = [f"b{k - 1}" if k else "ground", f"b{k}"]
            sketch.joints[f"j{k}"] = _joint(random, ends, complex(0.5 * k, random.uniform(-0.1, 0.1)))
    parts.add_springs(random, sketch, [*sketch.bodies, *["ground"] * grounded])
    movable = [name for name, joint in sketch.joints.items() if "law" in joint]
    if movable and chance(random, 0.3):
        parts.add_motor(random, sketch, random.choice(movable))
    return sketch


def _close_loop(random: Random, sketch: Sketch, first: str) -> None:
    if (count := len(sketch.bodies)) > 2 and chance(random, 0.4):
        points = [0.3 + 0.4j, 0.5 * count - 0.2 + 0.3j]
        sketch.joints["loop"] = {"kind": "distance", "bodies": [first, f"b{count - 1}"], "points": points}


def linkage(random: Random, soft: bool = False) -> Sketch:
    """A chain, sometimes closed into a loop, that swings over a floor."""
    sketch = _chain(random, soft, grounded=True)
    _close_loop(random, sketch, "ground")
    sketch.shapes["floor"] = {"body": "ground", "kind": "plane", "point": -0.5j, "normal": random.uniform(0, 0.05) + 1j}
    sketch.contacts["floor"] = contact(random, "s*", "floor")
    parts.add_loads(random, sketch)
    if soft:
        parts.soften(random, sketch, speed=4.0)
    return sketch


def free_linkage(random: Random, soft: bool = False) -> Sketch:
    """A chain on which nothing outside acts."""
    sketch = _chain(random, soft, grounded=False)
    _close_loop(random, sketch, "b0")
    if soft:
        parts.soften(random, sketch, speed=2.0)
    return sketch


def flail(random: Random) -> Sketch:
    """A chain whose only tie to the ground is driven."""
    sketch = _chain(random, soft=False, grounded=True)
    root: Table = {"kind": "revolute", "radius": 0.02, **parts.drive(random, sketch.until, 0.8)}
    if chance(random, 0.4):
        root = {"kind": "prismatic", "axis": 1 + vector(random, 0.7), **parts.drive(random, sketch.until, 0.2)}
    sketch.joints["j0"] = {"bodies": ["ground", "b0"], "at": 0j, "friction": random.choice([0, 0.1]), **root}
    if sketch.forces.get("motor", {}).get("joint") == "j0":
        del sketch.forces["motor"]
    _close_loop(random, sketch, "b0")
    return sketch


def _pin(random: Random, first: str, second: str, at: complex) -> Table:
    return {"kind": "revolute", "bodies": [first, second], "at": at, "radius": 0.01, **parts.law(random, 0.2, 0.9)}


def crank(random: Random) -> Sketch:
    """A slider-crank with worn joints. Its rod is long, and its friction far too small to lock it."""
    throw, rod = cmath.rect(random.uniform(0.1, 0.2), random.uniform(-3, 3)), random.uniform(0.6, 0.9)
    end = complex(throw.real + math.sqrt(rod**2 - throw.imag**2))
    sketch = Sketch(0.6, -1j * GRAVITY * chance(random, 0.7))
    for name, at in (("crank", throw / 2), ("rod", (throw + end) / 2), ("slider", end)):
        sketch.bodies[name] = parts.body(random, at, 0.3)
    guide = {"kind": "prismatic", "bodies": ["ground", "slider"], "at": end, "axis": 1 + 0j, "length": 0.2}
    sketch.joints = {
        "main": _pin(random, "ground", "crank", 0j),
        "big": _pin(random, "crank", "rod", throw),
        "small": _pin(random, "rod", "slider", end),
        "guide": guide | parts.law(random, 0.3, 0.9),
    }
    for name in random.sample(["big", "small", "guide"], random.randint(0, 2)):
        sketch.joints[name]["clearance"] = log_uniform(random, 1e-4, 3e-3)
    if chance(random, 0.6):
        sketch.joints["main"] |= parts.drive(random, sketch.until, 2.0)
    else:
        parts.add_motor(random, sketch, "main")
    parts.add_loads(random, sketch)
    return sketch


def gears(random: Random) -> Sketch:
    """A train of wheels, on the ground or on a frame that is free. A driven one has no stops."""
    sketch, base = Sketch(0.8), random.choice(["ground", "ground", "frame"])
    if base == "frame":
        sketch.bodies[base] = parts.body(random, vector(random, 0.3), 1.0, angular_velocity=random.uniform(-3, 3))
    else:
        sketch.gravity = -1j * GRAVITY
    driven, centre, radius, spin = chance(random, 0.35), 0j, random.uniform(0.1, 0.3), random.uniform(-8, 8)
    for k in range(random.randint(2, 4)):
        if k:
            inside = chance(random, 0.2)
            following = radius * random.uniform(1.5, 2) if inside else random.uniform(0.1, 0.3)
            centre += cmath.rect(following - radius if inside else following + radius, random.uniform(-1, 1))
            ratio = radius / following * (1 if inside else -1)
            mesh = {"kind": "gear", "bodies": [f"g{k - 1}", f"g{k}"], "ratio": ratio}
            if chance(random, 0.5):
                mesh |= {"backlash": log_uniform(random, 1e-3, 0.1), "restitution": random.uniform(0, 0.9)}
            sketch.joints[f"mesh{k}"], radius, spin = mesh, following, spin * ratio
        offset = random.choice([0j, vector(random, 0.2 * radius)])
        sketch.bodies[f"g{k}"] = parts.body(random, centre + offset, radius, angular_velocity=spin)
        sketch.joints[f"pin{k}"] = _pin(random, base, f"g{k}", centre)
        if not driven and chance(random, 0.3):
            sketch.joints[f"pin{k}"]["limits"] = [-random.uniform(0.1, 2), random.uniform(0.1, 2)]
    if driven:
        sketch.joints["pin0"] |= parts.drive(random, sketch.until, 1.0)
    elif chance(random, 0.6):
        parts.add_motor(random, sketch, "pin0")
    parts.add_springs(random, sketch, list(dict.fromkeys([base, *sketch.bodies])))
    if base == "ground":
        parts.add_loads(random, sketch)
    return sketch


def shaft(kind: str, support: bool, mass: float = 50.0, spin: float = 100.0) -> Sketch:
    sketch = Sketch(0.02 if support else 0.5, -1j * GRAVITY, scalable=False, step=2e-7 if support else math.inf)
    sketch.bodies["shaft"] = {"mass": mass, "inertia": 0.01 * mass, "position": 0j, "angular_velocity": spin}
    fit = {"bearing": {"kind": kind, **BEARINGS[kind]}, "support": support}
    sketch.joints["pin"] = {"kind": "revolute", "bodies": ["ground", "shaft"], "at": 0j, **fit}
    return sketch


def rotor(random: Random) -> Sketch:
    """An unbalanced shaft in a bearing, which resists on an ideal pin or carries it."""
    support = chance(random, 0.4)
    spin = signed(random, 30, 300) if support else signed(random, 0, 10)
    sketch = shaft(random.choice(SUPPORTS if support else list(BEARINGS)), support, log_uniform(random, 20, 300), spin)
    wheel, pin = sketch.bodies["shaft"], sketch.joints["pin"]
    wheel["position"] = vector(random, 1e-4 if support else 0.05)
    wheel["velocity"] = 1j * spin * wheel["position"]
    if chance(random, 0.3):
        pin |= {"speed": spin} if support else parts.drive(random, sketch.until, 1.0)
    elif chance(random, 0.5):
        parts.add_motor(random, sketch, "pin")
    elif not support:
        pin |= {"limits": [-random.uniform(0.1, 1), random.uniform(0.1, 1)], "restitution": random.uniform(0, 0.9)}
    if not support and chance(random, 0.5):
        sketch.bodies["bob"] = parts.body(random, 0.3 + vector(random, 0.1), 0.2)
        sketch.joints["hinge"] = _joint(random, ["shaft", "bob"], 0.1 + 0j)
        parts.add_springs(random, sketch, ["ground", "shaft", "bob"])
    parts.add_loads(random, sketch)
    return sketch
