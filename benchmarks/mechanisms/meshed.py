"""Machines that work by their exact outlines: gears with real teeth, cams from a lift law, and a Geneva drive."""

import cmath
import math
from random import Random

from benchmarks.mechanisms import fitted, outlines, parts
from benchmarks.mechanisms.parts import chance, contact, log_uniform, signed
from benchmarks.mechanisms.sketch import THICKNESS, Sketch, Table


def _pinned(sketch: Sketch, body: str, at: complex, **more: object) -> None:
    sketch.joints[body] = {"kind": "revolute", "bodies": ["ground", body], "at": at, **more}


def true_gears(random: Random, soft: bool = False) -> Sketch:
    """A pinion drives a wheel or a ring: steadily against a load, or to and fro so that the teeth rattle."""
    internal, few = chance(random, 0.3), random.randint(18, 26) if chance(random, 0.8) else random.randint(12, 17)
    few = max(few, 18) if internal else few
    many, module = few + random.randint(14 if internal else 6, 30), 0.5 / few
    # Opposite shifts keep the standard distance between the shafts.
    shift = 0.0 if internal or chance(random, 0.6) else random.uniform(0, 0.3)
    play = module * random.choice([0.0, *(log_uniform(random, 1e-4, 0.1) for _ in range(4))])
    sense, heading = 1 if internal else -1, random.choice([0.0, random.uniform(-3, 3)])
    centre, ratio = cmath.rect(module * (few - sense * many) / 2, heading), sense * few / many
    form = {"kind": "spur-gear", "module": module, "backlash": play / 2, THICKNESS: module / 2}
    form["pressure_angle"] = math.radians(random.choice([20, 20, 25]))
    steady = chance(random, 0.4)
    name = "glide" if steady and few >= 18 else "mesh"
    # Without play both flanks touch, and friction could then wedge the teeth.
    sketch = Sketch(0.4, contacts={name: contact(random, "pinion", "wheel", 0.15 * bool(play), 0.8)})
    sketch.shapes["pinion"] = {"body": "pinion", **form, "teeth": few, "shift": shift}
    sketch.shapes["wheel"] = {"body": "wheel", **form, "teeth": many, "shift": -shift, "internal": internal}
    # A tooth of the pinion lies in the middle of a gap, and then both are rolled on a little.
    rolled, facing = random.choice([0.0, random.uniform(-1, 1)]), heading + math.pi * (not internal) + math.pi / many
    sketch.bodies["pinion"] = parts.body(random, 0j, 0.25, angle=heading + rolled)
    wheel = sketch.bodies["wheel"] = parts.body(random, centre, module * many / 2, angle=facing + ratio * rolled)
    drive = {"speed": signed(random, 1, 6)} if steady else parts.drive(random, sketch.until, 0.5)
    _pinned(sketch, "pinion", 0j, **drive)
    _pinned(sketch, "wheel", centre)
    if steady or chance(random, 0.5):
        torque = wheel["inertia"] * (signed(random, 2, 20) if steady else signed(random, 0.1, 10))
        sketch.forces["load"] = {"kind": "torque", "body": "wheel", "value": torque}
    if steady:
        wheel["angle"] += math.copysign(play / (module * many), torque)
        sketch.bodies["pinion"]["angular_velocity"], wheel["angular_velocity"] = drive["speed"], drive["speed"] * ratio
    if soft:
        parts.soften(random, sketch, speed=2.0)
    return sketch


def _on_shaft(random: Random, sketch: Sketch, soft: bool, drive: Table) -> Sketch:
    if soft:
        parts.soften(random, sketch, speed=5.0)
    sketch.bodies["cam"] = {"mass": 1.0, "inertia": 0.05, "position": 0j, "angular_velocity": drive.get("speed", 0.0)}
    _pinned(sketch, "cam", 0j, **drive)
    return sketch


def lift_cam(random: Random, soft: bool = False) -> Sketch:
    """A cam from a lift law, under the follower that it is made for: slowly enough to keep it, or perhaps not."""
    flat, height = chance(random, 0.4), random.uniform(0.02, 0.07)
    roller = random.uniform(0.02, 0.08) * (soft or chance(random, 0.85))
    offset = 0.0 if flat else random.choice([0.0, signed(random, 0.01, 0.05)])
    at = 0.25j if flat else complex(offset, math.sqrt((0.25 + roller) ** 2 - offset**2) - roller)
    sketch = fitted.guided(random, at, ["plate"])
    steps = outlines.lift(random, height, least=1.7 if flat else 1.0)
    track = {"body": "cam", "kind": "cam", "base_radius": 0.25, "lift": steps, "follower": "flat", THICKNESS: 0.25}
    if not flat:
        track |= {"follower": "roller", "roller_radius": roller, "follower_offset": offset}
        sketch.shapes["tip"] = {"body": "follower", "kind": "circle", "radius": roller, "center": 1j * roller}
    sketch.shapes["track"] = track
    if chance(random, 0.5):
        return _on_shaft(random, sketch, soft, {"speed": signed(random, 4, 30)})
    # No law asks for more than 2 pi h (speed / angle)^2, and the load gives four times that.
    speed, angle = signed(random, 6, 10), min(step.get("over", math.inf) for step in steps)
    load = 4 * sketch.bodies["follower"]["mass"] * math.tau * height * (speed / angle) ** 2
    sketch.forces["load"] = {"kind": "force", "body": "follower", "value": -1j * load}
    sketch.contacts = {"glide": sketch.contacts["ride"]}
    return _on_shaft(random, sketch, soft, {"speed": speed})


def cam_pair(random: Random, soft: bool = False) -> Sketch:
    """A follower with a curved face drops onto a turning cam, and either may be hollow."""
    sketch, size = fitted.guided(random, 0.31j, ["roller"]), random.uniform(0.05, 0.3)
    face = outlines.shape(random, size, random.choice(["cam", "oval", "ellipse", "lift", "stadium", "hollow cam"]))
    sketch.shapes["tip"] = {"body": "follower", **face, "origin" if "path" in face else "center": 1j * size}
    track = outlines.shape(random, 0.3, random.choice(["cam", "hollow cam", "oval", "lift"]))
    sketch.shapes["track"] = {"body": "cam", **track}
    return _on_shaft(random, sketch, soft, parts.drive(random, sketch.until, 1.5))


def true_geneva(random: Random) -> Sketch:
    """A Geneva drive with round-ended slots and locking arcs takes one step. They fit exactly, or nearly."""
    slots, radius = random.randint(4, 7), random.uniform(0.015, 0.03)
    half = math.pi / slots
    arm, rim = math.sin(half), math.cos(half)  # with the shafts 1 apart, these meet at right angles
    play = radius * random.choice([0.0, log_uniform(random, 1e-6, 0.03), log_uniform(random, 1e-3, 0.03)])
    wall, bottom, lock = radius + play, 1 - arm - radius, arm - 3 * radius
    tip, hollow = math.hypot(rim, wall), lock + play
    horn = half - math.acos((1 + tip**2 - hollow**2) / (2 * tip))
    sector: list[Table] = [
        {"to": complex(rim, -wall), "radius": tip},
        {"to": complex(bottom, -wall)},
        {"to": complex(bottom, wall), "through": complex(bottom - wall)},
        {"to": complex(rim, wall)},
        {"to": cmath.rect(tip, horn), "radius": tip},
        {"to": cmath.rect(tip, 2 * half - horn), "radius": -hollow},
    ]
    entry, lead, speed = math.pi / 2 - half, random.uniform(0.3, 0.6), -random.uniform(3, 8)
    edge = cmath.rect(lock, entry + 0.02)
    disc = [{"to": edge.conjugate(), "through": complex(-lock)}, {"to": edge, "through": complex(0.97 - tip)}]
    sketch = Sketch((2 * entry + lead + 0.6) / -speed)
    sketch.contacts = {name: contact(random, name, "wheel", 0.15, 0.6) for name in ("pin", "disc")}
    sketch.bodies["driver"] = parts.body(random, 0j, 0.5, angle=entry + lead, angular_velocity=speed)
    sketch.bodies["wheel"] = parts.body(random, 1 + 0j, 0.7, angle=math.pi - half)
    sketch.shapes["pin"] = {"body": "driver", "kind": "circle", "radius": radius, "center": complex(arm)}
    sketch.shapes["disc"] = {"body": "driver", "kind": "outline", "path": disc}
    sketch.shapes["wheel"] = {"body": "wheel", "kind": "outline", "path": sector, "sectors": slots}
    _pinned(sketch, "driver", 0j, speed=speed)
    _pinned(sketch, "wheel", 1 + 0j)
    return sketch
