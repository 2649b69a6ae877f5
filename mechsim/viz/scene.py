"""A model as parts to paint. Shapes are to scale; what the model leaves open is drawn as a pale symbol."""

import math
from collections import defaultdict
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mechsim.model import Box, Cam, Circle, Hole, Model, Plane, Polygon, Segment, Shape
from mechsim.viz.motion import start_poses
from mechsim.viz.parts import Array, Part, capsule, covers, outer_points, rows, to_body, to_world, turned
from mechsim.viz.style import BODY_COLOURS, FIXED_FILL, GROUND_EDGE, INK, PAPER, body_colour, mixed


class Bore(NamedTuple):
    """A pin with play: its centre stays within `play` of the bore's."""

    body: int
    centre: Array
    pin_body: int
    pin: Array
    play: float


class Site(NamedTuple):
    """Where the impacts of one name are shown."""

    holder: int  # the body that their flashes move with
    struck: int
    stroke: float = 0.0  # the travel or play to be made visible; 0 if the model does not say
    point: Array | None = None  # on the holder, if the event's own point is not on the faces that meet
    direction: Array | None = None
    bore: Bore | None = None
    unit: str = "N s"
    rider: int | None = None  # the body that a magnified view moves with, if not the holder


class Scene:
    """`glimpses` are poses from a run, which size the guides of sliding joints."""

    def __init__(self, model: Model, glimpses: Array | None = None) -> None:
        self.model, self.start = model, start_poses(model)
        self.glimpses = self.start[None] if glimpses is None else glimpses
        self.index = {name: i for i, name in enumerate(model.bodies)} | {"ground": -1}
        self.solids: dict[int, list[Part]] = defaultdict(list)  # the model's own shapes
        self.holes: dict[int, list[Part]] = defaultdict(list)
        self.backing: dict[int, list[Part]] = defaultdict(list)  # symbols under a body's shapes
        self.marks: dict[int, list[Part]] = defaultdict(list)  # and over them
        self.anchors: dict[int, list[Array]] = defaultdict(list)  # where something is attached
        self.hubs: set[int] = set()  # the bodies that are pinned at their centres
        self.fittings: list[Part] = []  # joints and springs, over every body
        self.sites: dict[str, Site] = {}
        self.pins: dict[str, tuple[int, Array]] = {}  # where each joint acts
        touching = model._touching()
        struck = {model.shapes[name].body for name in touching if getattr(model.shapes[name], "radius", 1)}
        # On one body, the shapes that touch nothing are lighter, and lie under those that do.
        for name, shape in sorted(model.shapes.items(), key=lambda item: item[0] in touching):
            part = self._shape(shape)
            if part.fill not in (None, PAPER) and shape.body in struck and name not in touching:
                part = part._replace(fill=mixed(part.fill or PAPER, PAPER, 0.42))
            for turn in np.arange(shape.copies) * 2 * math.pi / shape.copies:
                kept = self.holes if isinstance(shape, Hole) else self.solids
                kept[part.body].append(part._replace(points=turned(part.points, turn)) if turn else part)
        self.size, self.unit = self._sizes()

    def colours(self, body: int, symbol: bool = False) -> tuple[str, str]:
        """The fill and the edge."""
        fill = body_colour(body)
        if body < 0:
            return fill, GROUND_EDGE
        return (mixed(fill, PAPER, 0.62), mixed(fill, INK, 0.15)) if symbol else (fill, mixed(fill, INK, 0.7))

    def local(self, body: int, point: ArrayLike) -> Array:
        """A point of the world at the start, in a body's frame."""
        return to_body(self.start[body], point)

    def is_solid(self, body: int, point: Array) -> bool:
        return any(covers(part, point) for part in self.solids[body])

    def _shape(self, shape: Shape) -> Part:
        body = self.index[shape.body]
        fill, edge = self.colours(body) if body >= 0 else (FIXED_FILL, INK)
        match shape:
            case Circle(radius=0):
                return Part("dot", body, rows(shape.center), fill, edge, radius=3.5)
            case Circle() | Hole():
                fill = PAPER if isinstance(shape, Hole) else fill
                return Part("circle", body, rows(shape.center), fill, edge, radius=shape.radius)
            case Plane():
                return Part("plane", body, rows(shape.point, shape.normal), *self.colours(body, symbol=True))
            case Segment(radius=0):
                return Part("line", body, rows(shape.start, shape.end), None, edge, 2.0)
            case Segment():
                return Part(
                    "polygon", body, capsule(np.array(shape.start), np.array(shape.end), shape.radius), fill, edge
                )
            case Box() | Polygon():
                return Part("polygon", body, rows(*shape.vertices), fill, edge)
            case Cam():
                return Part("polygon", body, shape.outline(max(360, len(shape.points))), fill, edge)

    def _sizes(self) -> tuple[float, float]:
        """The size of the machine, and of a symbol such as a pin."""
        model, points, arms = self.model, [self.start[:-1, :2]], []
        for body, parts in (*self.solids.items(), *self.holes.items()):
            if body >= 0:
                points += [to_world(self.start[body], outer_points(part)) for part in parts]
        for element in (*model.joints.values(), *model.forces.values()):
            if at := getattr(element, "at", None):
                points.append(rows(at))
                ends = (name for name in getattr(element, "bodies", ()) if name != "ground")
                arms += [math.dist(at, model.bodies[name].position) for name in ends]
            if ends_at := getattr(element, "points", None):
                points.append(rows(*ends_at))
        size = float(np.ptp(np.vstack(points), axis=0).max()) if model.bodies else 1.0
        if size <= 1e-9 * np.abs(self.start[:, :2]).max():
            size = 4 * max(map(model._gyration, model.bodies))
        arms = [arm for arm in arms if arm > 1e-6 * size]
        return size, min(0.018 * size, 0.25 * float(np.median(arms)) if arms else math.inf)

    def key(self) -> list[tuple[str, str]]:
        """Names and their colours: the bodies', if each has its own, and a lone fixed shape's."""
        if len(self.model.bodies) > len(BODY_COLOURS):
            return []
        shapes = self.model.shapes.items()
        fixed = [name for name, shape in shapes if shape.body == "ground" and not isinstance(shape, Plane | Hole)]
        key = [(name, body_colour(i)) for i, name in enumerate(self.model.bodies)]
        return [*key, (fixed[0], FIXED_FILL)] if len(fixed) == 1 else key

    def parts(self) -> list[Part]:
        """Everything in the order of painting: planes, then bodies from the largest to the smallest, then fittings."""

        def layers(body: int) -> list[Part]:
            solids, holes = self.solids[body], self.holes[body]
            bored = [any(covers(part, hole.points[0]) for hole in holes) for part in solids]
            under, over = compress(solids, bored), compress(solids, (not one for one in bored))
            return [*self.backing[body], *under, *holes, *over, *self.marks[body]]

        def reach(body: int) -> float:
            points = np.vstack([np.zeros((1, 2)), *map(outer_points, layers(body))])
            return math.inf if body < 0 else float(np.hypot(*points.T).max())

        bodies = sorted(self.index.values(), key=lambda body: -reach(body))
        ordered = [part for body in bodies for part in layers(body)]
        # A small fixed shape would be hidden by a wheel behind it, so it goes on top, unless it is part of a housing.
        small = (part for part in self.solids[-1] if part.kind != "plane" and not self.holes[-1] and not self.marks[-1])
        front = [part for part in small if np.ptp(outer_points(part), axis=0).max() < self.size / 4]
        lifted = set(map(id, front))
        ordered = [part for part in ordered if id(part) not in lifted] + front + self.fittings
        return sorted(ordered, key=lambda part: part.kind != "plane")
