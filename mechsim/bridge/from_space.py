"""A pymunk space as a model."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

import pymunk
from pymunk import Vec2d

from mechsim.bridge.constraints import add_constraints
from mechsim.bridge.omissions import grouped
from mechsim.bridge.spaces import ForcedSpace
from mechsim.bridge.tables import Tables
from mechsim.errors import ModelError, shown
from mechsim.model import Model
from mechsim.model.limits import MAX_ELEMENTS
from mechsim.model.values import GROUND


class _Family(NamedTuple):
    """Shapes that every other shape treats alike, so that one wildcard can name them."""

    elasticity: float
    friction: float
    filter: pymunk.ShapeFilter
    dynamic: bool
    particular: pymunk.Body | None  # its body, if a constraint stops that from meeting some other


def _add_kinematic(tables: Tables, name: str, body: pymunk.Body) -> None:
    """A body that nothing can slow is one that drives hold: a slide, a pin, or a pin on a slide."""
    at, base = tables.centre(body), GROUND
    if body.velocity != (0, 0):
        base = (
            tables.add("bodies", f"{name}_carrier", **{**tables["bodies"][name], "angular_velocity": 0.0})
            if body.angular_velocity
            else name
        )
        slide = {"at": at, "axis": body.velocity, "speed": abs(body.velocity)}
        tables.add("joints", f"{name}_slide", kind="prismatic", bodies=(GROUND, base), **slide)
    if body.angular_velocity:
        tables.add("joints", f"{name}_spin", kind="revolute", bodies=(base, name), at=at, speed=body.angular_velocity)


def _add_bodies(tables: Tables, space: pymunk.Space) -> None:
    for number, body in enumerate(space.bodies):
        dynamic, moving = body.body_type == body.DYNAMIC, body.velocity != (0, 0) or body.angular_velocity != 0
        wanted = name if isinstance(name := getattr(body, "name", None), str) else f"body{number}"
        for function in ("velocity_func", "position_func"):
            if getattr(body, f"_{function}") is not None:
                tables.note(wanted, f"its {function} cannot be translated, and is left out")
        if not dynamic and not (moving and body.body_type == body.KINEMATIC):
            if moving:
                tables.note(wanted, "a static body becomes part of the ground, so its velocity is left out")
            continue
        mass, inertia = (body.mass, body.moment) if dynamic else (1.0, 1.0)
        if not (0 < mass < math.inf and inertia > 0):
            raise ModelError(
                f"{wanted}: the mass is {mass:g} and the moment {inertia:g}; give both, or give its shapes a density. "
                "Make a body of infinite mass static or kinematic"
            )
        at = tables.centre(body)
        name = tables.names[body] = tables.add(
            "bodies",
            wanted,
            mass=mass,
            inertia=inertia if inertia < math.inf else mass,
            position=at,
            angle=body.angle,
            velocity=body.velocity,
            angular_velocity=body.angular_velocity,
        )
        if not dynamic:
            _add_kinematic(tables, name, body)
        elif inertia == math.inf:
            tables.add("joints", f"{name}_upright", kind="gear", bodies=(GROUND, name), ratio=1.0, centers=(at, at))
            if body.angular_velocity:
                tables.note(name, "a body of infinite moment is held from turning, so its spin is left out")
        if dynamic and (body.force != (0, 0) or body.torque):
            tables.note(
                name, "its force and torque last for one step of pymunk, and are left out; add a Force or Torque"
            )


def _outlines(tables: Tables, shape: pymunk.Shape, body: pymunk.Body) -> Iterator[dict[str, Any]]:
    if isinstance(shape, pymunk.Circle):
        corners = [shape.offset]
    elif isinstance(shape, pymunk.Segment):
        corners = [shape.a, shape.b]
    else:
        assert isinstance(shape, pymunk.Poly)
        corners = shape.get_vertices()
    points: list[Vec2d] = list(dict.fromkeys(tables.in_frame(body, corner) for corner in corners))
    if len(points) == 1:
        yield {"kind": "circle", "center": points[0], "radius": shape.radius}
    elif len(points) == 2:
        yield {"kind": "segment", "start": points[0], "end": points[1], "radius": shape.radius}
    else:
        yield {"kind": "polygon", "vertices": points}
        for k in range(len(points) if shape.radius else 0):  # its radius rounds it outward
            yield {"kind": "segment", "start": points[k - 1], "end": points[k], "radius": shape.radius}


def _add_shapes(tables: Tables, space: pymunk.Space, shy: set[pymunk.Body]) -> dict[_Family, tuple[str, set[str]]]:
    """Gives each family's wildcard and bodies."""
    families: dict[_Family, tuple[str, set[str]]] = {}
    for number, shape in enumerate(space.shapes):
        body = shape.body
        assert body is not None
        owner = tables.name(body)
        label = f"shape {number} (on {owner})"
        if shape.sensor:
            tables.note(label, "a sensor is left out")
            continue
        if shape.surface_velocity != (0, 0):
            tables.note(label, "its surface_velocity is left out")
        dynamic = body.body_type == body.DYNAMIC
        family = _Family(shape.elasticity, shape.friction, shape.filter, dynamic, body if body in shy else None)
        prefix, owners = families.setdefault(family, (f"set{len(families)}_", set()))
        owners.add(owner)
        for outline in _outlines(tables, shape, body):
            tables.add("shapes", f"{prefix}{outline['kind']}{number}", body=owner, **outline)
    return families


def _add_contacts(tables: Tables, space: pymunk.Space) -> None:
    apart: dict[pymunk.Body | None, set[pymunk.Body]] = defaultdict(set)
    for constraint in space.constraints:
        if not constraint.collide_bodies:
            apart[constraint.a].add(constraint.b)
            apart[constraint.b].add(constraint.a)
    families = _add_shapes(tables, space, {body for bodies in apart.values() for body in bodies})
    if len(families) ** 2 > 2 * MAX_ELEMENTS:
        raise ModelError(
            f"the space has {len(families):,} kinds of shape, which would need over {MAX_ELEMENTS:,} contacts; "
            "let more shapes share an elasticity, a friction and a filter, and use a filter's group for collide_bodies"
        )
    for one, other in combinations_with_replacement(families, 2):
        (first, first_bodies), (second, second_bodies) = families[one], families[other]
        barred = one.filter.rejects_collision(other.filter) or other.particular in apart.get(one.particular, ())
        if barred or not (one.dynamic or other.dynamic) or len(first_bodies | second_bodies) == 1:
            continue
        restitution = one.elasticity * other.elasticity
        keys = {"restitution": min(restitution, 1.0), "friction": one.friction * other.friction}
        name = tables.add("contacts", first + second[:-1], between=(f"{first}*", f"{second}*"), **keys)
        if restitution > 1 + 1e-12:
            tables.note(f"contacts.{name}", "the product of the elasticities is above 1, and becomes 1")


def read_space(space: pymunk.Space) -> tuple[Model, list[str]]:
    """The model, and notices of what it lacks."""
    if not isinstance(space, pymunk.Space):
        raise ModelError(f"from_pymunk needs a pymunk.Space, not {shown(space)}; give the space that holds the bodies")
    tables = Tables()
    _add_bodies(tables, space)
    if not tables["bodies"]:
        raise ModelError("the space has no body that can move; add one with space.add")
    add_constraints(tables, space)
    _add_contacts(tables, space)
    own_step = type(space).step not in (pymunk.Space.step, ForcedSpace.step)
    ground = space.static_body
    belt = any((*ground.velocity, ground.angular_velocity)) and ground not in space.bodies
    for present, what, finding in (
        (space.damping != 1, "space.damping", "it is left out, so nothing slows a free body"),
        (space.sleep_time_threshold < math.inf, "space.sleep_time_threshold", "bodies never sleep"),
        (space._handlers, "space.on_collision", "collision handlers cannot be translated, and are left out"),
        (
            space._post_step_callbacks,
            "space.add_post_step_callback",
            "callbacks cannot be translated, and are left out",
        ),
        (own_step, "space.step", "what a subclass adds to it cannot be translated, and is left out"),
        (belt, "space.static_body", "a static body becomes part of the ground, so its velocity is left out"),
        (getattr(space, "actions", None), "space.actions", "forces and drives that are set each step are left out"),
    ):
        if present:
            tables.note(what, finding)
    return Model(gravity=space.gravity, **tables), grouped(tables.findings)
