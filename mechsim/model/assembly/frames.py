"""A body typed from a free origin: its centre of mass, and its shapes moved to be measured from that."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from mechsim.errors import ModelError, Problem
from mechsim.model.bodies import Body, Material, built_in_materials
from mechsim.model.element import Table
from mechsim.model.mass import CENTRED, mass_moments, plate_moments
from mechsim.model.outlines import Moments
from mechsim.model.shapes import Shape, Solid


def has_free_frame(body: Body) -> bool:
    return body.origin is not None or body.center_of_mass is not None


def uses_frames(tables: Mapping[str, Mapping[str, Any]]) -> bool:
    """Whether anything is typed otherwise than it is built."""
    return (
        any(body.origin or body.center_of_mass or body.hold for body in tables["bodies"].values())
        or any(joint.anchors or (joint.kind == "distance" and joint.length) for joint in tables["joints"].values())
        or any(vars(force).get("anchors") or vars(force).get("anchor") for force in tables["forces"].values())
        or any(point.anchor for point in tables["points"].values())
        or any(contact.seat for contact in tables["contacts"].values())
    )


def _moments(body: Body, shapes: Mapping[str, Shape], materials: Mapping[str, Material]) -> Moments:
    """Of its shapes together. A body that needs no mass from them need not give their density: it is then uniform."""
    solids = [shape for shape in shapes.values() if isinstance(shape, Solid)]
    try:
        parts = [mass_moments(shape, materials) for shape in solids]
    except ModelError:
        if not (body.mass and body.inertia):
            return Moments(0.0, 0.0, 0.0, 0.0)  # what is missing is told when the mass is sought
        parts = [plate_moments(shape) for shape in solids if shape.density != 0]
    return Moments(*(math.fsum(part[k] for part in parts) for k in range(4)))


def _centre(body: Body, shapes: Mapping[str, Shape], materials: Mapping[str, Material]) -> complex:
    if body.center_of_mass and body.mass and body.inertia:
        return complex(*body.center_of_mass)
    total, x, y, polar = _moments(body, shapes, materials)
    if not (total > 0 and polar > 0):
        return complex(*body.center_of_mass or (0.0, 0.0))
    found, size = complex(x, y) / total, math.sqrt(polar / total)
    if body.center_of_mass is None:
        return complex(*(part if abs(part) > 1e-14 * size else 0.0 for part in (found.real, found.imag)))
    gyration = math.sqrt(max(size**2 - abs(found) ** 2, 0.0))
    if abs(found - complex(*body.center_of_mass)) > CENTRED * gyration:
        raise ValueError(
            f"the shapes that give the body its mass or inertia have their centre at [{found.real:.6g}, "
            f"{found.imag:.6g}]; leave this key out, or give both mass and inertia"
        )
    return complex(*body.center_of_mass)


def centred(
    tables: dict[str, Table[Any]], carried: dict[str, dict[str, Shape]], problems: list[Problem]
) -> dict[str, complex]:
    """The centre of mass of each body with a free frame, in that frame. Its shapes are replaced by moved ones."""
    materials, shapes, centres = {**built_in_materials(), **tables["materials"]}, dict(tables["shapes"]), {}
    for name, body in tables["bodies"].items():
        if has_free_frame(body) and name in carried:
            try:
                centres[name] = centre = _centre(body, carried[name], materials)
            except ValueError as error:
                problems.append(Problem(str(error), f"bodies.{name}.center_of_mass"))
                del carried[name]
                continue
            if centre:
                offset = (0.0 - centre.real, 0.0 - centre.imag)
                carried[name] = {key: shape._shifted(offset) for key, shape in carried[name].items()}
                shapes |= carried[name]
    tables["shapes"] = Table(shapes)
    return centres
