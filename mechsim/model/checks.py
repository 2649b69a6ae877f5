"""Builds a model's tables, and checks what lies between their elements. It goes on after each mistake."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import Any, get_args

from mechsim.errors import MOST_SHOWN, ModelError, Problem, shown, suggestion
from mechsim.model.bodies import Body, Material, built_in_materials
from mechsim.model.contacts import Contact
from mechsim.model.element import Element, OnJoint, Part, Table
from mechsim.model.forces import AnyForce
from mechsim.model.joints import CoordinateJoint, Gear, Joint, Revolute
from mechsim.model.limits import MAX_ALL_POINTS, MAX_BODIES, MAX_COPIED_POINTS, MAX_ELEMENTS, MAX_NAME_COMPARISONS
from mechsim.model.mass import mass_from_shapes
from mechsim.model.pairing import NameIndex, pairing_problems
from mechsim.model.points import Point
from mechsim.model.shapes import Shape
from mechsim.model.values import GROUND, Text, is_list, problems_of

TABLES = {
    "materials": Part((Material,)),
    "bodies": Part((Body,)),
    "shapes": Part(get_args(Shape)),
    "joints": Part(get_args(Joint)),
    "forces": Part(get_args(AnyForce)),
    "contacts": Part((Contact,)),
    "points": Part((Point,)),
}
# The keys that name another element, and what they name.
REFERENCES = {"body": "body", "bodies": "body", "joint": "joint", "material": "material", "between": "shape"}
_NAME = Text(name=True)


def _keys(entry: object) -> Mapping[str, Any]:
    return entry if isinstance(entry, dict | Mapping) else vars(entry) if isinstance(entry, Element) else {}


def _oversize(shapes: Mapping[str, Shape]) -> Problem | None:
    """A few lines of copies can ask for gigabytes."""
    points = {name: shape._point_count() for name, shape in shapes.items()}
    added = {name: points[name] * (shape.copies - 1) for name, shape in shapes.items() if shape.copies > 1}
    if (total := sum(added.values())) > MAX_COPIED_POINTS:
        worst, fitting = max(added, key=added.__getitem__), 1 + MAX_COPIED_POINTS // sum(map(points.__getitem__, added))
        which = "it" if len(added) == 1 else f"each of the {len(added):,} shapes that have them"
        message = (
            f"copies add {total:,} circles and corners to the model, past the limit of {MAX_COPIED_POINTS:,}; "
            f"give {which} copies = {fitting} or fewer"
        )
        return Problem(message + (", or else fewer points" if points[worst] > 4 else ""), f"shapes.{worst}.copies")
    if (count := sum(shape.copies for shape in shapes.values())) > MAX_ELEMENTS:
        return Problem(f"{count:,} shapes, counting copies, are past the limit; use at most {MAX_ELEMENTS:,}", "shapes")
    if (total := total + sum(points.values())) > MAX_ALL_POINTS:
        return Problem(f"{total:,} points in all are past the limit; use at most {MAX_ALL_POINTS:,}", "shapes")
    return None


class Assembly:
    """`tables` holds the elements that could be built, and `problems` every mistake."""

    def __init__(self, keys: Mapping[str, Any]) -> None:
        self.problems: list[Problem] = []
        self.masses: dict[str, tuple[float, float]] = {}
        self._entries = {table: self._entries_of(table, keys.get(table, {})) for table in TABLES}
        self.tables = {table: Table(self._built(table)) for table in TABLES}
        self.shape_index = NameIndex(self._entries["shapes"])
        self._check_references()
        self.problems += self._joint_problems()
        self.problems += pairing_problems(self.tables["contacts"], self.tables["shapes"], self.shape_index)
        if oversize := _oversize(self.tables["shapes"]):
            self.problems.append(oversize)
        else:
            self._find_masses()

    def _entries_of(self, table: str, entries: object) -> dict[str, Any]:
        if not isinstance(entries, Mapping):
            message = f"{shown(entries)} is not a table of names; write [{table}.NAME] (in Python, a dict by name)"
            self.problems.append(Problem(message, table))
            return {}
        if len(entries) > (limit := MAX_BODIES if table == "bodies" else MAX_ELEMENTS):
            raise ModelError(Problem(f"{len(entries):,} {table} are past the limit; use at most {limit:,}", table))
        named = {}
        for name, entry in entries.items():
            try:
                if "*" in _NAME.check(name):
                    raise ValueError(f"{shown(name)} holds a *, which is kept for patterns; choose another name")
                if table == "bodies" and name == GROUND:
                    raise ValueError("'ground' always exists and never moves; remove this table, or rename the body")
                named[name] = entry
            except ValueError as error:
                self.problems.append(Problem(str(error), f"{table}.{name[:200]}" if isinstance(name, str) else table))
        return named

    def _built(self, table: str) -> Iterator[tuple[str, Any]]:
        for name, entry in self._entries[table].items():
            try:
                yield name, TABLES[table].check(entry)
            except ValueError as error:
                self.problems += [problem.under(table, name) for problem in problems_of(error)]

    def _references(self) -> Iterator[tuple[str, str, str]]:
        """Each name used, with its key and what it should name. Elements that failed to build are read too."""
        for table in ("shapes", "joints", "forces", "contacts", "points"):
            for name, entry in self._entries[table].items():
                keys = _keys(entry)
                for key, what in REFERENCES.items():
                    if (value := keys.get(key)) is not None:
                        for used in list(value)[:2] if is_list(value) else [value]:
                            if isinstance(used, str):
                                yield f"{table}.{name}.{key}", what, used

    def _check_references(self) -> None:
        known: dict[str, Collection[str]] = {
            "body": {GROUND: None, **self._entries["bodies"]},
            "joint": self._entries["joints"],
            "shape": self._entries["shapes"],
            "material": {**self._entries["materials"], **built_in_materials()},
        }
        compared = 0
        for key, what, used in self._references():
            if self.shape_index.comparisons > MAX_NAME_COMPARISONS:
                message = f"the wildcards need over {MAX_NAME_COMPARISONS:,} comparisons; use fewer, wider patterns"
                raise ModelError(Problem(message, "contacts"))
            if used in known[what]:
                continue
            if what == "shape" and self.shape_index.find(used):
                continue
            # The nearest match costs a pass over all names, so thousands of mistakes cannot each have one.
            remedy = suggestion(used, known[what]) if compared < 1000 * MOST_SHOWN else "check the name"
            compared += len(known[what])
            verb = "matches" if "*" in used else "is named"
            self.problems.append(Problem(f"no {what} {verb} {shown(used)}; {remedy}", key))

    def _joint_problems(self) -> Iterator[Problem]:
        joints = self.tables["joints"]
        for name, force in self.tables["forces"].items():
            if (along := force._joint()) and (joint := joints.get(along)):
                if isinstance(joint, CoordinateJoint):
                    wrong = force._wrong_units(joint._turning) if isinstance(force, OnJoint) else ()
                    yield from (problem.under("forces", name) for problem in wrong)
                else:
                    message = f"{shown(along)} is a {joint.kind} joint; name a revolute, prismatic or slot joint"
                    yield Problem(message, f"forces.{name}.joint")
        if len(joints) < len(self._entries["joints"]):
            return  # a joint that failed to build may be a wheel's pin
        pinned = {body for joint in joints.values() if isinstance(joint, Revolute) for body in joint.bodies} - {GROUND}
        for name, joint in joints.items():
            if isinstance(joint, Gear) and joint.centers is None:
                for body in joint.bodies:
                    if body not in pinned and (body == GROUND or body in self._entries["bodies"]):
                        message = f"missing, and {shown(body)} has no pin of its own; add centers, or a revolute joint"
                        yield Problem(message, f"joints.{name}.centers")

    def _find_masses(self) -> None:
        materials = {**built_in_materials(), **self.tables["materials"]}
        carried: defaultdict[str, dict[str, Any]] = defaultdict(dict)
        for name, entry in self._entries["shapes"].items():
            if isinstance(body := _keys(entry).get("body"), str):
                carried[body][name] = self.tables["shapes"].get(name)
        for name, body in self.tables["bodies"].items():
            shapes = carried[name]
            if body.mass and body.inertia:
                self.masses[name] = body.mass, body.inertia
            elif all(shape and (not shape.material or shape.material in materials) for shape in shapes.values()):
                try:
                    self.masses[name] = mass_from_shapes(name, body, shapes, materials)
                except ModelError as error:
                    self.problems += error.problems
