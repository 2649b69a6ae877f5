"""Mass and inertia from a body's shapes."""

from __future__ import annotations

import math
from collections.abc import Mapping

from mechsim.errors import ModelError, Problem, shown
from mechsim.model.bodies import Body, Material
from mechsim.model.limits import LARGEST, SMALLEST
from mechsim.model.outlines import Moments, centred_at
from mechsim.model.shapes import Circle, Shape, Solid

# How far the centroid may lie from the origin, in radii of gyration: enough for coordinates typed to five digits.
CENTRED = 1e-4


def mass_moments(shape: Solid, materials: Mapping[str, Material]) -> Moments:
    area = shape._area_moments()
    density = materials[shape.material].density if shape.density is None and shape.material else shape.density
    if area.total == 0 or density == 0:
        return Moments(0.0, 0.0, 0.0, 0.0)
    if density is None:
        raise ModelError(Problem("missing, and the body takes its mass from its shapes; add it (0: none)", "density"))
    if isinstance(shape, Circle) and shape.solid == "sphere":
        mass = density * 4 / 3 * math.pi * shape.radius**3
        return _with_copies(shape, centred_at(shape.center, mass, 0.4 * mass * shape.radius**2))
    if shape.thickness is None:
        other = ', or solid = "sphere"' if isinstance(shape, Circle) else ""
        raise ModelError(Problem(f"missing, and the body takes its mass from its shapes; add it{other}", "thickness"))
    return _with_copies(shape, area.scaled(density * shape.thickness))


def plate_moments(shape: Solid) -> Moments:
    """Of its area alone."""
    return _with_copies(shape, shape._area_moments())


def _with_copies(shape: Solid, one: Moments) -> Moments:
    if shape.copies == 1:
        return one
    polar = one.moved((-shape.about[0], -shape.about[1])).polar
    return centred_at(shape.about, one.total, polar).scaled(shape.copies)


def _pair(x: float, y: float, size: float) -> str:
    return "[" + ", ".join(f"{value:.10g}" if abs(value) > 1e-12 * size else "0" for value in (x, y)) + "]"


def mass_from_shapes(
    name: str, body: Body, shapes: Mapping[str, Shape], materials: Mapping[str, Material]
) -> tuple[float, float]:
    """The mass and inertia of a body that leaves out one or both. A mass that is given scales the shapes' inertia."""
    solids = {key: shape for key, shape in shapes.items() if isinstance(shape, Solid)}
    if not any(shape.density or shape.thickness or shape.material for shape in solids.values()):
        raise ModelError(
            Problem(f"missing; add it ({unit}), or give the body shapes with a density and a thickness", key).under(
                "bodies", name
            )
            for key, unit in (("mass", "kg"), ("inertia", "kg*m^2"))
            if getattr(body, key) is None
        )
    parts, problems = [], []
    for key, shape in solids.items():
        try:
            parts.append(mass_moments(shape, materials))
        except ModelError as error:
            problems += [problem.under("shapes", key) for problem in error.problems]
    if problems:
        raise ModelError(problems)

    mass, x, y, polar = (math.fsum(column) for column in zip(*parts, strict=True))
    if not (SMALLEST < mass < LARGEST and SMALLEST < polar < LARGEST):
        message = f"its shapes give a mass of {mass:g} kg and an inertia of {polar:g} kg*m^2"
        raise ModelError(Problem(f"{message}; check their sizes, or give mass and inertia", f"bodies.{name}"))
    x, y, gyration = x / mass, y / mass, math.sqrt(polar / mass)
    if math.hypot(x, y) > CENTRED * gyration:
        cos, sin = math.cos(body.angle), math.sin(body.angle)
        position = _pair(body.position[0] + cos * x - sin * y, body.position[1] + sin * x + cos * y, gyration)
        message = (
            f"its shapes have their centre of mass at {_pair(x, y, gyration)}, not at the body's origin; "
            f"write origin in place of position, or subtract that from every point of {shown(list(shapes))} and set "
            f"position = {position}, or give mass and inertia"
        )
        raise ModelError(Problem(message, f"bodies.{name}"))
    return body.mass or mass, body.inertia or polar * (body.mass or mass) / mass
