"""Short ways to write the parts that many tests use."""

G = 9.81
DOWN = [0, -G]
FLOOR = {"body": "ground", "kind": "plane", "point": [0, 0], "normal": [0, 1]}


def body(x=0.0, y=0.0, mass=1.0, inertia=0.005, **more):
    return {"mass": mass, "inertia": inertia, "position": [x, y], **more}


def circle(owner, radius=0.1, **more):
    return {"body": owner, "kind": "circle", "radius": radius, **more}


def box(owner, width, height, **more):
    return {"body": owner, "kind": "box", "size": [width, height], **more}


def pin(first, second, x=0.0, y=0.0, **more):
    return {"kind": "revolute", "bodies": [first, second], "at": [x, y], **more}


def slide(first, second, x=0.0, y=0.0, axis=(1, 0), **more):
    return {"kind": "prismatic", "bodies": [first, second], "at": [x, y], "axis": axis, **more}


def touch(first, second, restitution=0.0, friction=0.0, **more):
    return {"between": [first, second], "restitution": restitution, "friction": friction, **more}
