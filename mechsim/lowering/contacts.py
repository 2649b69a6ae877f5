"""Contacts, as laws. Wildcards are never expanded into pairs: each shape only lists the sides that it takes."""

import functools
import math
from collections import defaultdict
from typing import NamedTuple

from mechsim.hertz import damping_for
from mechsim.lowering.draft import Draft, LawName
from mechsim.lowering.pieces import half_thickness, pieces_of
from mechsim.lowering.seams import Covers, smooth_seams
from mechsim.model import Box, Circle, Contact, Outline, Polygon, Segment, Shape


class Meetings(NamedTuple):
    roles: list[int]
    possible: int  # pairs of pieces, at most
    thinnest: float


def _is_sharp(shape: Shape) -> bool:
    if isinstance(shape, Outline):
        from mechsim.model.geometry.pieces import Line

        return all(isinstance(piece, Line) for loop in shape._own_loops() for piece in loop.pieces)
    return isinstance(shape, Box | Polygon) or (isinstance(shape, Circle | Segment) and not shape.radius)


def _check_compliant(draft: Draft, name: str, contact: Contact, shapes: list[list[Shape]]) -> None:
    """A box may serve as a face under balls, so it is refused only where it can meet something that is not round."""
    if contact.stiffness is not None or contact.width is not None:
        return
    for side, other in (shapes, shapes[::-1]):
        points = any(isinstance(shape, Circle) and _is_sharp(shape) for shape in side)
        if points or (any(map(_is_sharp, side)) and not all(isinstance(shape, Circle) for shape in other)):
            message = "Hertz's law has no stiffness for a sharp corner or a point; give `stiffness`, or round the shape"
            raise draft.model.error(f"contacts.{name}.compliant", message)


def _add_law(draft: Draft, name: str, key: str, contact: Contact, joint: int = -1) -> int:
    ledger = draft.add_ledger(f"{key}.impact")
    friction_ledger = draft.add_ledger(f"{key}.friction") if contact.friction else 0
    return draft.add_law(
        LawName(name, key, f"{key}.normal_force", f"{key}.friction_force" if contact.friction else ""),
        contact.law,
        restitution=contact.restitution,
        friction=contact.friction,
        guard=contact.energy_guard,
        compliant=contact.compliant,
        stiffness=contact.stiffness or 0.0,
        width=contact.width or 0.0,
        damping=damping_for(contact.restitution, 1.0 if contact.width else 1.5) if contact.compliant else 0.0,
        joint=joint,
        ledger=ledger,
        friction_ledger=friction_ledger,
    )


def _covering(draft: Draft, sides: dict[int, list[list[int]]], taken: dict[int, list[int]]) -> Covers:
    @functools.cache
    def partners(roles: tuple[int, ...]) -> set[tuple[int, bool]]:
        laws = draft.records["laws"]
        return {(i, laws[role >> 1]["compliant"]) for role in roles for i in sides[role >> 1][~role & 1]}

    return lambda one, other: taken[one] == taken[other] or partners(tuple(taken[one])) >= partners(tuple(taken[other]))


def add_contacts(draft: Draft) -> Meetings:
    model = draft.model
    shapes = list(model.shapes.values())
    draft.shape_names = list(model.shapes)
    index = {name: i for i, name in enumerate(model.shapes)}
    sides: dict[int, list[list[int]]] = {}
    # The first law that fits a pair wins: explicit ones, then those with one wildcard, each in the model's order.
    for name, contact in model._contacts_by_rank():
        members = [[index[shape] for shape in model.matching_shapes(pattern)] for pattern in contact.between]
        if contact.compliant:
            _check_compliant(draft, name, contact, [[shapes[i] for i in side] for side in members])
        sides[_add_law(draft, name, f"contacts.{name}", contact)] = members
    for play in draft.plays:
        law = _add_law(draft, play.joint, f"joints.{play.joint}", play.contact, draft.joint_index[play.joint])
        sides[law] = []
        for side in (play.first, play.second):
            sides[law].append(list(range(len(shapes), len(shapes) + len(side))))
            shapes += side
            draft.shape_names += [play.joint] * len(side)

    taken: dict[int, list[int]] = defaultdict(list)
    for law, members in sides.items():
        for number, side_members in enumerate(members):
            for i in side_members:
                taken[i].append(2 * law + number)
    roles: list[int] = []
    starts: dict[tuple[int, ...], int] = {}  # shapes that take the same roles share them
    counts: dict[int, int] = {}
    thickness = {i: half_thickness(shapes[i]) for i in taken}

    @functools.cache
    def partners(own: tuple[int, ...], body: str) -> list[Shape]:
        return [shapes[i] for role in own for i in sides[role >> 1][~role & 1] if shapes[i].body != body]

    for i in sorted(taken):
        shape = shapes[i]
        material = model.material(shape.material) if shape.material else None
        start = starts.setdefault(tuple(taken[i]), len(roles))
        roles += taken[i] if start == len(roles) else []
        common = {
            "body": draft.body_index[shape.body],
            "owner": i,
            "first_role": start,
            "last_role": start + len(taken[i]),
            "thickness": thickness[i] or math.inf,
            "compliance": material.compliance if material else math.nan,
        }
        pieces = list(pieces_of(draft, shape, functools.partial(partners, tuple(taken[i]), shape.body)))
        for piece in pieces:
            piece.update(common)
        draft.records["pieces"] += pieces
        counts[i] = len(pieces)

    draft.records["pieces"] = smooth_seams(draft.records["pieces"], draft.extent, _covering(draft, sides, taken))
    thinnest = [sum(min(thickness[i] for i in side) for side in members) for members in sides.values()]
    if 0.0 in thinnest:  # nothing keeps a point from jumping a line, so the model's other sizes must do
        thinnest = [value for value in (*thinnest, *thickness.values(), 1e-2 * draft.extent) if value]
    draft.possible_pairs = sum(math.prod(sum(counts[i] for i in side) for side in both) for both in sides.values())
    return Meetings(roles, draft.possible_pairs, min(thinnest, default=math.inf))
