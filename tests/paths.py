"""Outlines that several tests use, and random ones."""

import numpy as np


def xy(place):
    return [float(place.real), float(place.imag)]


def outline(owner, path, **more):
    return {"body": owner, "kind": "outline", "path": path, **more}


def lines(*points):
    return [{"to": list(point)} for point in points]


def ring(radius, arcs=2, center=0j):
    return [{"to": xy(center + radius * np.exp(2j * np.pi * k / arcs)), "radius": radius} for k in range(arcs)]


def rounded(width, height, radius):
    """A rectangle with round corners."""
    path = []
    for k, (w, h) in enumerate([(width / 2, height / 2), (height / 2, width / 2)] * 2):
        path += [{"to": xy(1j**k * complex(w, h - radius))}]
        path += [{"to": xy(1j**k * complex(w - radius, h)), "radius": radius}]
    return path


def polar(owner, radius, count=72, **more):
    """A cam whose radius is a function of the angle."""
    angles = np.arange(count) * 2 * np.pi / count
    return {"body": owner, "kind": "cam", "points": [xy(z) for z in radius(angles) * np.exp(1j * angles)], **more}


def gear(owner, teeth, module=0.002, **more):
    return {"body": owner, "kind": "spur-gear", "module": module, "teeth": teeth, **more}


def jumble(random, size):
    """A path of lines, arcs and splines, convex and hollow, within this distance of the origin."""
    count = int(random.integers(5, 8))
    angles = 2 * np.pi * (np.arange(count) + random.uniform(-0.15, 0.15, count)) / count
    corners, path = size * random.uniform(0.75, 0.9, count) * np.exp(1j * angles), []
    for k, (start, end) in enumerate(zip(np.roll(corners, 1), corners, strict=True)):
        bulges = start + (end - start) * (np.array([0.3, 0.5, 0.7]) + 1j * random.uniform(-0.06, 0.06, 3))
        spline = {"spline": [xy(bulges[0]), xy(bulges[2]), xy(end)]}
        path.append([{"to": xy(end), "through": xy(bulges[1])}, spline, {"to": xy(end)}][k % 3])
    return path
