"""Impulses as things to show: where each acts, which body it moves with, and how it is drawn."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mechsim.model import Circle, Hole
from mechsim.model.joints import SlidingJoint
from mechsim.results.events import KINDS
from mechsim.results.result import Result
from mechsim.viz.motion import Motion
from mechsim.viz.parts import Array, rows, to_body, to_world, turned
from mechsim.viz.scene import Bore, Scene, Site
from mechsim.viz.symbols import add_play

FLASH_SECONDS = 0.45  # of the viewer's time


class Flashes(NamedTuple):
    """A row for each impulse, in time order. Points and directions are in the holder's frame."""

    times: Array
    names: list[str]
    impulses: Array
    holders: NDArray[np.intp]
    points: Array
    near_points: Array  # in a magnified view: for a pin in its bore, the pin's centre
    directions: Array  # of the impulse on the struck body; zero for a moment
    strengths: Array  # from 0 to 1, for the size of the flash


def add_contact_sites(scene: Scene) -> None:
    """A contact's lighter body is the one struck. Its flashes move with that body's guide, or else with the heavier."""
    model = scene.model
    guides = {
        joint.bodies[1]: (joint.bodies[0], float(np.ptp(joint.limits or 0)))
        for joint in model.joints.values()
        if isinstance(joint, SlidingJoint)
    }
    for name, contact in model.contacts.items():
        sides = model._sides(contact)
        if any(len({shape.body for shape in side}) != 1 for side in sides):
            scene.sites[name] = Site(-1, -1)
            continue
        bodies = (side[0].body for side in reversed(sides))
        light, heavy = sorted(bodies, key=lambda body: np.inf if body == "ground" else model.mass_properties(body)[0])
        holder, stroke = guides.get(light, (heavy, 0.0))
        site = Site(scene.index[holder], scene.index[light], stroke)
        site = site if stroke else site._replace(rider=site.struck)
        pin, hole = sorted((side[0] for side in sides), key=lambda shape: shape.kind)
        alone = sum(shape.copies for side in sides for shape in side) == 2
        if alone and isinstance(pin, Circle) and isinstance(hole, Hole) and pin.radius > 0.9 * hole.radius:
            bodies_and_centres = scene.index[hole.body], rows(*hole.center), scene.index[pin.body], rows(*pin.center)
            bore = Bore(*bodies_and_centres, hole.radius - pin.radius)
            site = Site(bore.body, bore.pin_body, bore.play, bore=bore)
            add_play(scene, bore)
        scene.sites[name] = site


def hardest(result: Result, start: float, end: float, most: int) -> NDArray[np.intp]:
    """The rows of `impact_points` in a stretch. Of too many, the hardest in each of `most` equal groups."""
    points = result.impact_points
    chosen = np.flatnonzero((points["time"] >= start) & (points["time"] <= end))
    if len(chosen) <= most:
        return chosen
    return np.array([group[points["normal_impulse"][group].argmax()] for group in np.array_split(chosen, most)])


def _entered(result: Result, scene: Scene) -> NDArray[np.intp]:
    """For each row of `impact_points` between two of the model's shapes, the body that its normal points into."""
    recording, shapes = result._recording, scene.model.shapes
    owners = [scene.index[shapes[name].body] for name in recording.shapes[: len(shapes)]]
    seconds = recording.log["second"][recording.log["kind"] == KINDS.index("impact")]
    return np.asarray(np.array([*owners, -1])[np.minimum(seconds, len(owners))], dtype=np.intp)


def flashes_of(result: Result, motion: Motion, scene: Scene, chosen: NDArray[np.intp]) -> Flashes:
    hits = result.impact_points[chosen]
    names, impulses = hits["name"].tolist(), hits["normal_impulse"]
    points, normals = (np.column_stack([hits[x], hits[y]]).astype(float) for x, y in (("x", "y"), ("nx", "ny")))
    directions = normals * impulses[:, None] + turned(normals, np.pi / 2) * hits["friction_impulse"][:, None]
    directions /= np.maximum(np.hypot(*directions.T), 1e-300)[:, None]
    holders, near, strengths = np.full(len(hits), -1, dtype=np.intp), points.copy(), np.zeros(len(hits))
    units = np.array([scene.sites[name].unit for name in names])
    entered = _entered(result, scene)[chosen]
    for name in dict.fromkeys(names):
        site, mine = scene.sites[name], hits["name"] == name
        strengths[mine] = np.sqrt(np.abs(impulses[mine]) / max(impulses[units == site.unit].max(), 1e-300))
        if site.struck == site.holder:
            continue
        holder, struck = motion.poses(hits["time"][mine], [site.holder, site.struck]).transpose(1, 0, 2)
        if site.unit != "N s":
            directions[mine] = 0.0
        elif name in scene.model.contacts:
            # The table's normal may point into either shape; turn it into the struck one.
            directions[mine] *= np.where(entered[mine] == site.struck, 1.0, -1.0)[:, None]
        holders[mine] = site.holder
        points[mine] = to_body(holder, points[mine]) if site.point is None else site.point
        directions[mine] = turned(directions[mine], -holder[:, 2]) if site.direction is None else site.direction
        near[mine] = to_body(holder, to_world(struck, site.bore.pin)) if site.bore else points[mine]
    return Flashes(hits["time"], names, impulses, holders, points, near, directions, strengths)


def _netted(table: NDArray[Any], moment: float) -> NDArray[Any]:
    """Each joint's impulses within one moment, added up: blows from two sides that the eye cannot part then cancel."""
    joints = np.unique(table["joint"].astype(str), return_inverse=True)[1]
    keys = np.column_stack([table["time"] // moment, joints])
    _, firsts, groups = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    netted = table[firsts]
    for axis in "xy":
        netted[axis] = np.bincount(groups.ravel(), table[axis], len(netted))
    return netted[np.argsort(netted["time"], kind="stable")]


def reactions_of(result: Result, motion: Motion, scene: Scene, chosen: NDArray[np.intp], slow: float) -> Flashes:
    """The impulses that joints pass on in the same events. Slight ones are left out, as is a joint that was hit."""
    hits, table = result.impact_points[chosen], result.joint_impulses
    largest = float(hits["normal_impulse"].max(initial=1e-300))
    table = table[np.isin(table["event"], hits["event"])]
    own = {
        (event, name.removesuffix(":lower").removesuffix(":upper")) for event, name in hits[["event", "name"]].tolist()
    }
    table = table[np.array([key not in own for key in table[["event", "joint"]].tolist()], dtype=bool)]
    table = _netted(table, FLASH_SECONDS / 10 / slow)
    table = table[np.hypot(table["x"], table["y"]) > 0.04 * largest][: 5 * len(hits)]
    names, pushes = table["joint"].tolist(), np.column_stack([table["x"], table["y"]])
    impulses, holders = np.hypot(*pushes.T), np.array([scene.pins[name][0] for name in names], dtype=np.intp)
    for holder in np.unique(holders).tolist():
        mine = holders == holder
        pushes[mine] = turned(pushes[mine], -motion.poses(table["time"][mine], [holder])[:, 0, 2])
    points = np.array([scene.pins[name][1] for name in names]).reshape(-1, 2)
    strengths = np.sqrt(np.minimum(impulses / largest, 1.0))
    return Flashes(table["time"], names, impulses, holders, points, points, pushes / impulses[:, None], strengths)
