"""A model's tables while they are being read from a pymunk space."""

from typing import Any

import pymunk
from pymunk import Vec2d

from mechsim.model.values import GROUND


class Tables(dict[str, dict[str, dict[str, Any]]]):
    def __init__(self) -> None:
        super().__init__({table: {} for table in ("bodies", "shapes", "joints", "forces", "contacts")})
        self.names: dict[pymunk.Body, str] = {}
        self.findings: list[tuple[str, str]] = []

    def add(self, table: str, wanted: str, **keys: Any) -> str:
        """Gives the name, which gets a number if it is taken."""
        name = wanted
        while name in self[table] or name == GROUND:
            name += f"_{len(self[table])}"
        self[table][name] = keys
        return name

    def note(self, name: str, finding: str) -> None:
        self.findings.append((name, finding))

    def name(self, body: pymunk.Body) -> str:
        return self.names.get(body, GROUND)

    def centre(self, body: pymunk.Body) -> Vec2d:
        """pymunk's `position` is the body's origin, and ours is its centre of mass."""
        return body.local_to_world(body.center_of_gravity)

    def in_frame(self, body: pymunk.Body, point: Vec2d) -> Vec2d:
        """A point of a pymunk body, in the frame of ours."""
        return point - body.center_of_gravity if body in self.names else body.local_to_world(point)
