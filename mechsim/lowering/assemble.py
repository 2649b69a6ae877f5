"""Puts the tables together into a world that is ready to start."""

import math
import weakref
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mechsim.kernel import codes, records
from mechsim.kernel.memory import Memory, blank
from mechsim.lowering.bearing_laws import add_bearings
from mechsim.lowering.contacts import add_contacts
from mechsim.lowering.draft import Draft, RuleName
from mechsim.lowering.forces import add_forces
from mechsim.lowering.joints import add_joints
from mechsim.lowering.overlaps import outline_overlaps
from mechsim.lowering.pieces import radius_about_origin
from mechsim.lowering.signals import name_signals
from mechsim.lowering.topology import Link, Topology, arrange
from mechsim.model import Model
from mechsim.model.anchors import anchor_points
from mechsim.model.model import ENERGIES
from mechsim.model.values import GROUND, Point
from mechsim.model.writer import require_functions

_FEW_PAIRS = 200  # so few are all listed once, and need no broad phase


@dataclass(frozen=True, eq=False)
class Lowered:
    """A world to copy, and the names of its parts. It holds no reference to the model."""

    memory: Memory
    bodies: list[str]
    joints: list[str]
    forces: list[str]  # the model's key behind each
    shapes: list[str]
    rules: list[RuleName]
    ledger: list[str]
    passive: list[int]  # the entries of the ledger that may only take energy
    typed: NDArray[np.float64]  # by body, the mass or inertia behind each start velocity that the user gave
    signals: dict[str, tuple[int, str]]
    every_signal: NDArray[np.int64]
    notices: list[str]
    overlaps: list[tuple[float, int, int, int]]  # depth, rule and two shapes, among those the kernel cannot judge
    max_step: float
    thinnest: float  # of the pairs of shapes that can meet
    mass: float
    least_mass: float
    has_python: bool
    until: float | None  # the end time that its drives were made for, if they depend on it


def _extent(model: Model, anchors: dict[str, tuple[Point, Point]], arms: dict[str, float]) -> float:
    """The radius of a circle round the moving parts. It does not depend on the frame."""
    points = [body.position for body in model.bodies.values()]
    middle = np.mean(points, axis=0)
    points += [point for both in anchors.values() for point in both]
    points += [point for force in model.forces.values() for point in force._span()]
    distances = np.linalg.norm(np.array(points) - middle, axis=1)
    distances[: len(arms)] += list(arms.values())
    return float(distances.max())


def _arms(model: Model) -> dict[str, float]:
    arms = {name: model._gyration(name) for name in model.bodies}
    for shape in model.shapes.values():
        if shape.body != GROUND:
            arms[shape.body] = max(arms[shape.body], radius_about_origin(shape))
    return arms


def _bodies(draft: Draft, topology: Topology, tables: dict[str, NDArray[Any]], arms: dict[str, float]) -> NDArray[Any]:
    bodies = blank(records.Body, len(topology.order) + 1)
    masses = np.array([draft.model.mass_properties(name) for name in topology.order])
    bodies["inverse_mass"][:-1], bodies["inverse_inertia"][:-1] = 1 / masses.T
    bodies["place"], bodies["group"] = [*topology.places, -1], [*topology.body_groups, -1]
    bodies["arm"][:-1] = [arms[name] for name in topology.order]
    bodies["cos"] = 1.0
    pieces = tables["pieces"]
    round_ones = np.isin(pieces["kind"], (codes.CIRCLE, codes.HOLE, codes.PLANE))
    swing = np.hypot(pieces["bound_x"], pieces["bound_y"]) + np.where(round_ones, 0.0, pieces["bound"])
    np.maximum.at(bodies["reach"], pieces["body"], swing)
    bodies["oriented"] = bodies["reach"] > 0
    bodies["oriented"][pieces["body"][pieces["kind"] == codes.PLANE]] = True
    for table in (tables["joints"], tables["forces"]):
        for side in "ab":
            bodies["oriented"][table[side][np.hypot(table[side + "x"], table[side + "y"]) > 0]] = True
    joints = tables["joints"]
    bodies["oriented"][joints["a"][np.isin(joints["kind"], (codes.PRISMATIC, codes.SLOT))]] = True
    bodies["oriented"][-1], bodies["reach"][-1] = False, 0.0
    return bodies


def _weights(bodies: NDArray[Any], joints: NDArray[Any], length: int, extent: float) -> NDArray[np.float64]:
    """Inverse masses, then weights for deciding rank: each body's turn counts by the reach of its own joints."""
    spans = np.zeros(len(bodies))
    for side in "ab":
        np.maximum.at(spans, joints[side], np.hypot(joints[side + "x"], joints[side + "y"]))
    spans = np.where(spans > 1e-3 * bodies["arm"], spans, extent)[:-1]
    weights, places = np.zeros((2, length)), bodies["place"][:-1]
    weights[0, places] = weights[0, places + 1] = bodies["inverse_mass"][:-1]
    weights[0, places + 2] = bodies["inverse_inertia"][:-1]
    weights[1, places] = weights[1, places + 1] = 1.0
    weights[1, places + 2] = spans**-2.0
    return weights.ravel()


def _typed(model: Model, order: list[str]) -> NDArray[np.float64]:
    keys = ("velocity", "velocity", "angular_velocity")
    given = np.array([[key in model.bodies[name].model_fields_set for key in keys] for name in order])
    return np.asarray(given * np.array([model.mass_properties(name) for name in order])[:, [0, 0, 1]])


def room_for(memory_rows: int, pairs: int, slots: int) -> dict[str, int]:
    """The lengths of the tables that follow the number of pairs and of slots."""
    return {
        **dict.fromkeys(("pairs", "used", "alarms"), pairs),
        **dict.fromkeys(("slots", "islands"), slots),
        "rows": memory_rows + slots + 1,
    }


def _lower(model: Model, until: float) -> Lowered:
    require_functions(model)
    counts = {name: joint._locked_rows() + joint._holds_coordinate() for name, joint in model.joints.items()}
    topology = arrange(
        list(model.bodies), [Link(name, model.joints[name].bodies, n) for name, n in counts.items() if n]
    )
    draft = Draft(model, topology.order)
    anchors, arms = anchor_points(model), _arms(model)
    draft.extent = _extent(model, anchors, arms)
    add_forces(draft)
    add_joints(draft, anchors, topology.first_rows, len(topology.rows), until)
    add_bearings(draft)
    meetings = add_contacts(draft)

    tables = {name: draft.array(name) for name in ("joints", "forces", "pieces", "rules", "pairs")}
    bodies = _bodies(draft, topology, tables, arms)
    rubbing = tables["pairs"][tables["pairs"]["kind"] == codes.RUB]
    topology.groups["rubs"][np.maximum(bodies["group"][rubbing["a"]], bodies["group"][rubbing["b"]])] = True
    field, length = int(topology.groups["last"][-1]), 6 * len(topology.order) + len(draft.ledger)
    start = [
        (*b.position, b.angle, *b.velocity, b.angular_velocity) for b in map(model.bodies.__getitem__, topology.order)
    ]
    few = meetings.possible <= _FEW_PAIRS
    pairs = len(tables["pairs"]) + 2 + (meetings.possible if few else 3 * len(tables["pieces"]))
    slots = min(2 * pairs, 8 + len(tables["pairs"]))
    signal_count = 9 * len(start) + 6 * len(model.joints) + 2 * (len(tables["rules"]) + len(tables["forces"]))
    memory = Memory.build(
        {
            **room_for(len(topology.rows) + len(model.joints), pairs, slots),
            "buckets": 2 ** (2 * len(tables["pieces"])).bit_length(),
            "states": codes.VECTORS * length,
            "field": field,
            "impulses": field,
            "shifts": field,
            "work": 3 * field,
            "power": len(draft.ledger),
            "accounts": len(draft.ledger),
            "pool": 3 + min(slots, 16) * min(field, 64),
            "matrix": 4 * 8**2 + 2 * 8,
            "exchange": codes.ARGUMENTS + 4,
            "signals": signal_count + len(ENERGIES) + len(draft.ledger),
        },
        {
            **tables,
            "bodies": bodies,
            "groups": topology.groups,
            "rows": topology.rows,
            "entries": topology.entries,
            "roles": np.array(meetings.roles),
            "numbers": np.array(draft.numbers),
            "states": np.ravel(start),
            "weights": _weights(bodies, tables["joints"], field, draft.extent),
        },
    )
    sizes = tables["pieces"]["bound"][(tables["pieces"]["bound"] > 0) & (tables["pieces"]["bound"] < math.inf)]
    head = memory.head
    head["gravity_x"], head["gravity_y"] = model.gravity
    head["extent"], head["length"], head["joint_rows"] = draft.extent, length, len(topology.rows)
    head["joint_pairs"] = head["pair_count"] = len(tables["pairs"])
    head["rubs"], head["driven"] = len(rubbing), tables["joints"]["ledger"].any()
    head["soft"] = tables["rules"]["compliant"].any()
    head["custom"] = any(force._in_python for force in model.forces.values())
    head["skin"] = math.inf if few else np.median(sizes) if len(sizes) else 0.1 * draft.extent
    head["thinnest"], head["trigger"], head["stop_rule"] = meetings.thinnest, -1, -1
    if head["driven"] and meetings.possible:  # a time step sees a jam only once the squeeze outgrows its travel
        head["thinnest"] = min(meetings.thinnest, 0.05 * draft.extent)
    signals = name_signals(draft)
    return Lowered(
        memory,
        topology.order,
        list(model.joints),
        [key for key, _ in draft.force_signals],
        draft.shape_names,
        draft.rule_names,
        draft.ledger,
        draft.passive,
        _typed(model, topology.order),
        signals,
        np.array([index for index, _ in signals.values()]),
        draft.notices,
        outline_overlaps(draft, meetings.roles),
        draft.max_step,
        meetings.thinnest,
        float((1 / bodies["inverse_mass"][:-1]).sum()),
        1 / float(bodies["inverse_mass"].max()),
        bool(head["custom"]) or any(callable(contact.law) for contact in model.contacts.values()),
        until if (tables["joints"]["drive"] == codes.SPLINE).any() else None,
    )


_cache: dict[int, Lowered] = {}


def lower(model: Model, until: float) -> Lowered:
    found = _cache.get(id(model))
    if found is None:
        weakref.finalize(model, _cache.pop, id(model), None)
    if found is None or found.until not in (None, until):
        found = _cache[id(model)] = _lower(model, until)
    return found
