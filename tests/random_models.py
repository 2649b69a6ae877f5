"""Random machines. Each builder takes a `random.Random`, which hypothesis supplies and shrinks."""

import math

from mechsim import Model

LAWS = ("newton", "routh-newton", "routh-poisson", "routh-stronge")


def _log_uniform(random, low, high):
    return math.exp(random.uniform(math.log(low), math.log(high)))


def _pair(random, size):
    return [random.uniform(-size, size), random.uniform(-size, size)]


def _law(random):
    return {
        "restitution": random.choice([0.0, 1.0, random.uniform(0, 1), random.uniform(0, 1)]),
        "friction": random.choice([0.0, random.uniform(0.01, 0.5), random.uniform(0.01, 1.2)]),
        "law": random.choice(LAWS),
    }


def _body(random, position, size, **more):
    mass = _log_uniform(random, 0.1, 10)
    return {"mass": mass, "inertia": mass * (size * random.uniform(0.25, 0.8)) ** 2, "position": position, **more}


def shape(random, size, kinds=("circle", "box", "segment", "polygon")):
    """A shape that stays within `size` of its body's origin."""
    kind = random.choice(kinds)
    if kind == "circle":
        return {"kind": kind, "radius": size * random.uniform(0.3, 0.7), "center": _pair(random, 0.2 * size)}
    if kind == "box":
        return {"kind": kind, "size": [size * random.uniform(0.3, 1.4), size * random.uniform(0.3, 1.4)]}
    if kind == "segment":
        radius = random.choice([0.0, size * random.uniform(0.02, 0.2)])
        return {
            "kind": kind,
            "start": [-0.7 * size, 0.1 * size],
            "end": [size * random.uniform(0.2, 0.8), 0],
            "radius": radius,
        }
    count = random.randint(3, 7)
    angles = [math.tau * (k + random.uniform(-0.2, 0.2)) / count for k in range(count)]
    reaches = [size * random.uniform(0.35, 1.0) for _ in angles]
    return {
        "kind": kind,
        "vertices": [[r * math.cos(a), r * math.sin(a)] for r, a in zip(reaches, angles, strict=True)],
    }


def _ring(random, kinds):
    """Bodies on a ring, thrown at its centre."""
    count = random.randint(2, 5)
    bodies, shapes = {}, {}
    for k in range(count):
        x, y = math.cos(math.tau * k / count), math.sin(math.tau * k / count)
        speed, (dx, dy) = random.uniform(0.5, 3), _pair(random, 0.2)
        bodies[f"b{k}"] = _body(
            random,
            [0.5 * x, 0.5 * y],
            0.25,
            angle=random.uniform(-3, 3),
            velocity=[dx - speed * x, dy - speed * y],
            angular_velocity=random.uniform(-10, 10),
        )
        shapes[f"s{k}"] = {"body": f"b{k}", **shape(random, 0.25, kinds)}
    return bodies, shapes


def free_bodies(random, kinds=("circle", "box", "segment", "polygon")):
    """Nothing outside acts on them."""
    bodies, shapes = _ring(random, kinds)
    return Model(
        run={"until": 1.0}, bodies=bodies, shapes=shapes, contacts={"hit": {"between": ["s*", "s*"], **_law(random)}}
    )


def heap(random, kinds=("circle", "box", "segment", "polygon")):
    """Bodies that fall into a drum or a trough, and come to rest there if they lose energy."""
    bodies, shapes = _ring(random, kinds)
    vee = [[-2, 1], [-0.6, -0.9], [0.5, -1], [2, 1], [2, -2], [-2, -2]]
    holder = random.choice(
        [
            {"kind": "hole", "radius": 0.9},
            {"kind": "plane", "point": [0, -0.9], "normal": [0, 1], "copies": 5},
            {"kind": "polygon", "vertices": vee},
        ]
    )
    return Model(
        gravity=[0, -9.81],
        run={"until": 2.0},
        bodies=bodies,
        shapes={**shapes, "holder": {"body": "ground", **holder}},
        contacts={
            "hit": {"between": ["s*", "s*"], **_law(random)},
            "wall": {"between": ["s*", "holder"], **_law(random)},
        },
    )


def _joint(random, bodies, at):
    kind = random.choice(["revolute", "revolute", "revolute", "prismatic", "slot", "fixed", "distance"])
    joint = {"kind": kind, "bodies": bodies if random.random() < 0.7 else bodies[::-1]}
    if kind == "distance":
        return {**joint, "points": [[at[0] - 0.15, at[1] + 0.1], at]}
    joint["at"] = at
    if kind == "fixed":
        return joint
    law = _law(random)
    if kind == "revolute":
        joint["radius"] = 0.02
    else:
        joint["axis"] = [1.0, random.uniform(-2, 2)]
    if kind != "revolute" or random.random() < 0.5:
        reach = 1.0 if kind == "revolute" else 0.2
        joint["limits"] = [-reach * random.uniform(0.1, 1), reach * random.choice([0.0, random.uniform(0.1, 1)])]
    if random.random() < 0.2:
        joint["clearance"] = random.uniform(0.001, 0.005)
    return {
        **joint,
        "restitution": min(law["restitution"], 0.9),
        "friction": min(law["friction"], 0.3),
        "law": law["law"],
    }


def linkage(random, grounded=True):
    """A chain of every kind of joint, sometimes closed into a loop. Grounded, it swings over a floor."""
    count = random.randint(2, 4)
    names = [f"b{k}" for k in range(count)]
    bodies = {
        name: _body(
            random,
            [0.5 * k + 0.25, random.uniform(-0.1, 0.1)],
            0.25,
            velocity=_pair(random, 2),
            angular_velocity=random.uniform(-5, 5),
        )
        for k, name in enumerate(names)
    }
    joints = {
        f"j{k}": _joint(random, [before, name], [0.5 * k, random.uniform(-0.1, 0.1)])
        for k, (before, name) in enumerate(zip(["ground", *names], names, strict=False))
        if k or grounded
    }
    if count > 2 and random.random() < 0.4:
        ends = [[0.3, 0.4], [0.5 * count - 0.2, 0.3]]
        joints["loop"] = {"kind": "distance", "bodies": ["ground" if grounded else names[0], names[-1]], "points": ends}
    shapes = {f"s{k}": {"body": name, **shape(random, 0.2)} for k, name in enumerate(names)}
    contacts = {"hit": {"between": ["s*", "s*"], **_law(random)}}
    if grounded:
        shapes["floor"] = {
            "body": "ground",
            "kind": "plane",
            "point": [0, -0.5],
            "normal": [random.uniform(0, 0.05), 1],
        }
        contacts["floor"] = {"between": ["s*", "floor"], **_law(random)}
    spring = {"kind": "spring", "bodies": [names[0], names[-1]], "points": [[0.2, 0.1], [0.5 * count, 0]]}
    return Model(
        gravity=[0, -9.81 * grounded],
        run={"until": 1.5},
        bodies=bodies,
        shapes=shapes,
        joints=joints,
        forces={"spring": {**spring, "stiffness": random.uniform(0, 50), "damping": random.uniform(0, 1)}},
        contacts=contacts,
    )


def free_linkage(random):
    return linkage(random, grounded=False)


def masonry(random):
    """Boxes and discs on a grid, touching exactly: corners meet corners, and contacts repeat one another."""
    bodies, shapes = {}, {"floor": {"body": "ground", "kind": "plane", "point": [0, 0], "normal": [0, 1]}}
    for column in range(random.randint(1, 3)):
        for row in range(random.randint(1, 3)):
            name = f"b{column}{row}"
            push = [random.choice([0, 0, 0, -1, 1]), random.choice([0, 0, 0, -1])]
            at = [0.25 * column, 0.25 * row + 0.125]
            bodies[name] = {"mass": 1.0, "inertia": 0.01, "position": at, "velocity": push}
            round_one = random.random() < 0.25
            outline = {"kind": "circle", "radius": 0.125} if round_one else {"kind": "box", "size": [0.25, 0.25]}
            shapes[f"s{column}{row}"] = {"body": name, **outline}
    contacts = {"hit": {"between": ["s*", "s*"], **_law(random)}, "seat": {"between": ["s*", "floor"], **_law(random)}}
    return Model(gravity=[0, -9.81], run={"until": 0.7}, bodies=bodies, shapes=shapes, contacts=contacts)
