"""Random elements. Each takes a `random.Random`, which a seed or hypothesis supplies."""

import cmath
import math
from collections.abc import Sequence
from random import Random

from benchmarks.mechanisms.sketch import THICKNESS, Sketch, Table
from mechsim.model.values import LAWS

THICK = ("circle", "box", "bar", "polygon", "star", "ell", "cluster")
THIN = ("point", "line")
# Solving a restitution's damping takes longer than most runs, so compliant contacts share a few.
_REBOUNDS = (0.1, 0.4, 0.75, 0.95, 1.0)


def log_uniform(random: Random, low: float, high: float) -> float:
    return math.exp(random.uniform(math.log(low), math.log(high)))


def chance(random: Random, share: float) -> bool:
    return random.random() < share


def vector(random: Random, size: float) -> complex:
    return complex(random.uniform(-size, size), random.uniform(-size, size))


def signed(random: Random, low: float, high: float) -> float:
    return random.choice([-1, 1]) * random.uniform(low, high)


def law(random: Random, roughest: float = 1.2, liveliest: float = 1.0) -> Table:
    return {
        "restitution": liveliest * random.choice([0.0, 1.0, random.uniform(0, 1), random.uniform(0, 1)]),
        "friction": roughest * random.choice([0.0, random.uniform(0.01, 0.4), random.uniform(0.01, 1)]),
        "law": random.choice(LAWS),
    }


def contact(random: Random, first: str, second: str, roughest: float = 1.2, liveliest: float = 1.0) -> Table:
    return {"between": [first, second], **law(random, roughest, liveliest)}


def body(random: Random, position: complex, size: float, **more: object) -> Table:
    mass = log_uniform(random, 0.1, 10)
    return {"mass": mass, "inertia": mass * (size * random.uniform(0.25, 0.8)) ** 2, "position": position, **more}


def cam(random: Random, size: float, hollow: bool = False) -> Table:
    lobes, phase = random.randint(2, 3), random.uniform(0, math.tau)
    wave = random.uniform(0.1, 0.2) if hollow else random.uniform(0, 0.6) / (lobes**2 + 1)
    angles = [math.tau * k / 18 for k in range(18)]
    points = [cmath.rect(0.8 * size * (1 + wave * math.cos(lobes * angle + phase)), angle) for angle in angles]
    return {"kind": "cam", "points": points}


def shape(random: Random, size: float, kind: str) -> Table:
    """A shape that stays within `size` of its body's origin."""
    if kind in ("circle", "point"):
        radius = size * random.uniform(0.3, 0.7) * (kind == "circle")
        return {"kind": "circle", "radius": radius, "center": random.choice([0j, vector(random, 0.2 * size)])}
    if kind == "box":
        return {"kind": kind, "size": [size * random.uniform(0.3, 1.4), size * random.uniform(0.3, 1.4)]}
    if kind in ("bar", "line"):
        radius = size * random.uniform(0.04, 0.25) * (kind == "bar")
        ends = {"start": size * (-0.7 + 0.1j), "end": size * complex(random.uniform(0.2, 0.7))}
        return {"kind": "segment", **ends, "radius": radius}
    if kind == "cluster":
        lobe = shape(random, 0.5 * size, random.choice(["circle", "box"]))
        return {**lobe, "center": 0.5 * size + 0j, "copies": random.randint(2, 4)}
    if kind == "cam":
        return cam(random, size)
    if kind == "ell":
        x, y = random.uniform(-0.4, 0.2), random.uniform(-0.4, 0.2)
        corners = [-0.7 - 0.7j, 0.7 - 0.7j, complex(0.7, y), complex(x, y), complex(x, 0.7), -0.7 + 0.7j]
    else:
        count = 2 * random.randint(3, 5) if kind == "star" else random.randint(3, 7)
        spans = [(0.8, 1.0), (0.3, 0.5)] if kind == "star" else [(0.35, 1.0)] * 2
        corners = [
            cmath.rect(random.uniform(*spans[k % 2]), math.tau * (k + random.uniform(-0.2, 0.2)) / count)
            for k in range(count)
        ]
    return {"kind": "polygon", "vertices": [size * corner for corner in corners][:: random.choice([1, -1])]}


def kinds(random: Random, count: int, soft: bool, cams: bool = True) -> list[str]:
    """Kinds of shape that may all meet. Two thin ones would have no depth for a compliant contact to press into."""
    chosen = [random.choice(THICK if soft else THICK + THIN) for _ in range(count)]
    if soft and chance(random, 0.2):
        chosen[0] = random.choice(THIN)
    if cams and chance(random, 0.15):
        chosen[-1] = "cam"
    return chosen


def drive(random: Random, until: float, reach: float, endless: bool = True) -> Table:
    """A drive that moves by about `reach` either way, or on and on."""
    kind, frequency = random.choice(["oscillate", "motion", *["speed"] * endless]), random.uniform(0.5, 2.5)
    if kind == "speed":
        return {kind: signed(random, 1, 6) * reach}
    if kind == "oscillate":
        return {kind: {"amplitude": signed(random, 0.3, 1) * reach, "frequency": frequency}}
    periodic, rows = chance(random, 0.5), random.randint(4, 7)
    span = random.uniform(0.5, 1) if periodic else 1.01 * max(until, 0.7)
    values = [0.0, *(random.uniform(-0.6, 0.6) * reach for _ in range(rows - 1)), 0.0]
    return {kind: {"times": [span * k / rows for k in range(rows + 1)], "values": values, "periodic": periodic}}


def add_springs(random: Random, sketch: Sketch, names: Sequence[str]) -> None:
    """Up to two springs among the named bodies."""
    for kind in ("spring", "torsion-spring"):
        if len(names) < 2 or chance(random, 0.4):
            continue
        ends = random.sample(names, 2)
        mass = min(sketch.bodies[end]["mass"] for end in ends if end != "ground")
        size = mass * (1 if kind == "spring" else 0.02)
        spring = {"kind": kind, "bodies": ends, "stiffness": size * random.uniform(0, 60)}
        spring["damping"] = size * random.choice([0, random.uniform(0, 2)])
        if kind == "spring":
            centres = [sketch.bodies[end]["position"] if end != "ground" else 1.5j for end in ends]
            spring["points"] = points = [centre + vector(random, 0.1) for centre in centres]
            if chance(random, 0.5):
                spring["length"] = abs(points[1] - points[0]) * random.uniform(0.7, 1.2)
        elif chance(random, 0.5):
            first, second = (sketch.bodies.get(end, {}).get("angle", 0.0) for end in ends)
            spring["angle"] = second - first + random.uniform(-1, 1)
        sketch.forces[kind] = spring


def add_loads(random: Random, sketch: Sketch) -> None:
    """Perhaps a force and a torque, always or for some tenths of the run."""
    for kind in ("force", "torque"):
        if chance(random, 0.6):
            continue
        name = random.choice(list(sketch.bodies))
        target = sketch.bodies[name]
        load: Table = {"kind": kind, "body": name, "value": target["inertia"] * random.uniform(-20, 20)}
        if kind == "force":
            load |= {"value": vector(random, 5 * target["mass"]), "at": target["position"] + vector(random, 0.05)}
        if chance(random, 0.5):
            first = random.randint(0, 8)
            load["during"] = [sketch.until * first / 10, sketch.until * random.randint(first + 1, 10) / 10]
        sketch.forces[kind] = load


def add_motor(random: Random, sketch: Sketch, joint: str) -> None:
    moved = [sketch.bodies[name] for name in sketch.joints[joint]["bodies"] if name != "ground"]
    size, speed = ("inertia", 10.0) if sketch.joints[joint]["kind"] == "revolute" else ("mass", 1.0)
    sketch.forces["motor"] = {
        "kind": "motor",
        "joint": joint,
        "stall_torque": min(part[size] for part in moved) * speed * random.uniform(1, 10),
        "no_load_speed": speed * signed(random, 0.5, 2),
    }


def _thickness(table: Table) -> float:
    """About the radius of the greatest circle inside a shape."""
    if THICKNESS in table:
        return float(table[THICKNESS])
    if table["kind"] == "box":
        return float(min(table["size"])) / 2
    if corners := table.get("vertices") or table.get("points"):
        edges = list(zip(corners, [*corners[1:], corners[0]], strict=True))
        return float(abs(sum((a.conjugate() * b).imag for a, b in edges)) / sum(abs(b - a) for a, b in edges))
    return float(table.get("radius") or math.inf)


def soften(random: Random, sketch: Sketch, speed: float, lasting: bool = True) -> None:
    """Make some or all contacts compliant: so stiff that all the energy in one presses in by 0.01 to 10 % of the
    thinnest part. `speed` is what falls, springs and drives can add to the bodies' own."""
    bodies = sketch.bodies.values()
    energy = sum(
        part["mass"] * (abs(part.get("velocity", 0)) ** 2 + speed**2) / 2
        + part["inertia"] * part.get("angular_velocity", 0) ** 2 / 2
        for part in bodies
    )
    thinnest = min(0.2, *map(_thickness, sketch.shapes.values()))
    lightest = min(1 / (1 / part["mass"] + 0.25**2 / part["inertia"]) for part in bodies)
    names = list(sketch.contacts)
    for name in names if chance(random, 0.6) else random.sample(names, max(len(names) - 1, 1)):
        # Every swing of a lasting contact costs steps, so few of those are very stiff.
        depth = thinnest * log_uniform(random, 1e-4 if not lasting or chance(random, 0.1) else 0.02, 0.1)
        power = random.choice([1.0, 1.5])
        stiffness = (power + 1) * energy / depth ** (power + 1)
        sketch.contacts[name] |= {"compliant": True, "stiffness": stiffness, "restitution": random.choice(_REBOUNDS)}
        if power == 1:
            sketch.contacts[name]["width"] = 0.1
        sketch.step = min(sketch.step, 0.1 * math.sqrt(lightest / (power * stiffness * depth ** (power - 1))))
    if lasting:
        sketch.shorten(2e5 * sketch.step)
