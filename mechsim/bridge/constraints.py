"""pymunk's constraints, as joints and forces."""

import math
from typing import Any

import pymunk
from pymunk import Vec2d

from mechsim.bridge.spaces import NamedSpace, Rail
from mechsim.bridge.tables import Tables
from mechsim.model.limits import LARGEST

_CLOSE = 1e-6  # of the lengths at hand, or in radians
_USUAL_ERROR_BIAS = 0.9**60
_AS_IT_STANDS = "it is not met just now, and is carried over as it stands"


class _Reader:
    def __init__(self, tables: Tables, own_settings: bool) -> None:
        self.tables = tables
        self.own_settings = own_settings  # whether the user chose them, and not `to_pymunk`
        self.joints: dict[frozenset[str], list[dict[str, Any]]] = {}

    def read(self, label: str, constraint: pymunk.Constraint) -> None:
        tables, self.label = self.tables, label
        self.a, self.b = constraint.a, constraint.b
        self.bodies = tables.name(self.a), tables.name(self.b)
        method = getattr(self, f"_{label.rstrip('0123456789')}", None)
        limited, spring = constraint.max_force < math.inf, "spring" in label
        # With a bounded force, a motor at rest or a joint that never mends is pymunk's way to write friction.
        mends = constraint.max_bias > 0 and constraint.error_bias < 1
        rubs = limited and not spring and (not mends or getattr(constraint, "rate", None) == 0)
        if self.a.body_type != self.a.DYNAMIC and self.b.body_type != self.b.DYNAMIC:
            tables.note(label, "it joins no dynamic body, and is left out")
        elif method is None:
            tables.note(label, "it has no counterpart, and is left out")
        elif rubs or constraint.max_force == 0:
            tables.note(label, "a constraint that slips at its max_force is left out")
        else:
            method(constraint)
            if limited:
                outcome = "its force has no bound" if spring else "it never gives way"
                tables.note(label, f"its max_force is left out, so {outcome}")
            if not spring and not isinstance(constraint, pymunk.SimpleMotor):  # those have no error to mend
                self._note_softness(constraint)
            for body in (self.a, self.b):
                if body.space is None and (
                    body.body_type == body.DYNAMIC or any((*body.velocity, body.angular_velocity))
                ):
                    tables.note(label, "one of its bodies is not in the space, and becomes part of the ground")
            functions = ("_pre_solve_func", "_post_solve_func", "_force_func", "_torque_func")
            if any(getattr(constraint, function, None) is not None for function in functions):
                tables.note(label, "its Python callbacks cannot be translated, and are left out")

    def _note_softness(self, joint: pymunk.Constraint) -> None:
        if joint.max_bias < math.inf:
            self.tables.note(self.label, "its max_bias is left out, so it is rigid and never lags")
        if self.own_settings and not math.isclose(joint.error_bias, _USUAL_ERROR_BIAS, rel_tol=1e-4):
            self.tables.note(self.label, "its error_bias is left out, so it is rigid and never lags")

    def _add_joint(self, kind: str, **keys: Any) -> None:
        name = self.tables.add("joints", self.label, kind=kind, bodies=self.bodies, **keys)
        self.joints.setdefault(frozenset(self.bodies), []).append(self.tables["joints"][name])

    def _existing(self, kind: str, *without: str) -> tuple[dict[str, Any] | None, int]:
        """A joint between the same bodies, with 1 if it names them in the same order and -1 if not."""
        for joint in self.joints.get(frozenset(self.bodies), ()):
            if joint["kind"] == kind and not joint.keys() & without:
                return joint, 1 if joint["bodies"] == self.bodies else -1
        return None, 0

    def _points(self, constraint: Any) -> tuple[Vec2d, Vec2d]:
        return self.a.local_to_world(constraint.anchor_a), self.b.local_to_world(constraint.anchor_b)

    def _expect(self, miss: float, scale: float | None = None) -> None:
        if scale is None:
            scale = max(
                math.sqrt(b.moment / b.mass) if b.moment < math.inf else 1.0
                for b in (self.a, self.b)
                if b.body_type == b.DYNAMIC
            )
        if abs(miss) > _CLOSE * scale:
            self.tables.note(self.label, _AS_IT_STANDS)

    def _pivot(self, joint: pymunk.PivotJoint | pymunk.PinJoint | pymunk.SlideJoint) -> None:
        first, second = self._points(joint)
        self._expect(abs(second - first))
        self._add_joint("revolute", at=second)

    def _rod(self, joint: pymunk.PinJoint | pymunk.SlideJoint, length: float) -> None:
        if length == 0:
            self._pivot(joint)
            return
        points = self._points(joint)
        self._expect(math.dist(*points) - length, length)
        self._add_joint("distance", points=points)

    def _pin(self, joint: pymunk.PinJoint) -> None:
        self._rod(joint, joint.distance)

    def _slide(self, joint: pymunk.SlideJoint) -> None:
        """A rope or a strut: one anchor is a point, kept inside a hole and outside a circle round the other."""
        if joint.min == joint.max:
            self._rod(joint, joint.min)
            return
        tables, label, (first, second) = self.tables, self.label, self.bodies
        end = tables.add(
            "shapes",
            f"{label}_end",
            kind="circle",
            body=second,
            radius=0.0,
            center=tables.in_frame(self.b, joint.anchor_b),
        )
        for part, kind, radius in (("min", "circle", joint.min), ("max", "hole", joint.max)):
            if 0 < radius < math.inf:
                bound = tables.add(
                    "shapes",
                    f"{label}_{part}",
                    kind=kind,
                    body=first,
                    radius=radius,
                    center=tables.in_frame(self.a, joint.anchor_a),
                )
                tables.add("contacts", bound, between=(bound, end))

    def _limits(self, low: float, high: float, scale: float | None = None) -> tuple[float, float]:
        """Ours include the start."""
        self._expect(max(low, -high, 0.0), scale)
        return max(min(low, 0.0), -LARGEST), min(max(high, 0.0), LARGEST)

    def _groove(self, joint: pymunk.GrooveJoint) -> None:
        start, end = self.a.local_to_world(joint.groove_a), self.a.local_to_world(joint.groove_b)
        at, axis = self.b.local_to_world(joint.anchor_b), (end - start).normalized()
        self._expect(axis.cross(at - start))
        self._add_joint("slot", at=at, axis=axis, limits=self._limits(axis.dot(start - at), axis.dot(end - at)))

    def _rail(self, joint: Rail) -> None:
        far, at = self._points(joint)
        self._add_joint("slot", at=at, axis=(at - far).perpendicular())

    def _mesh(self, ratio: float, phase: float) -> None:
        self._expect(self.b.angle * ratio - self.a.angle - phase, 1.0)
        slot, _ = self._existing("slot")
        if slot is not None and ratio == 1:
            slot["kind"] = "prismatic"
        else:  # pymunk's gears relate two angles and nothing else, as ours do on one axis
            self._add_joint("gear", ratio=1 / ratio, centers=[self.tables.centre(self.b)] * 2)

    def _gear(self, joint: pymunk.GearJoint) -> None:
        self._mesh(joint.ratio, joint.phase)

    def _rotary_limit(self, joint: pymunk.RotaryLimitJoint) -> None:
        (pin, sign), angle = self._existing("revolute", "limits"), self.b.angle - self.a.angle
        if joint.min == joint.max:
            self._mesh(1.0, joint.min)
        elif pin is None:
            self.tables.note(self.label, "it needs a pivot of its own between the same bodies, and is left out")
        else:
            pin["limits"] = sorted(sign * limit for limit in self._limits(joint.min - angle, joint.max - angle, 1.0))

    def _simple_motor(self, motor: pymunk.SimpleMotor) -> None:
        pin, sign = self._existing("revolute", "speed")
        if pin is not None:
            pin["speed"] = -sign * motor.rate
        elif motor.rate == 0:
            self._mesh(1.0, self.b.angle - self.a.angle)
        else:
            self.tables.note(self.label, "it needs a pivot of its own between the same bodies, and is left out")

    def _damped_spring(self, spring: pymunk.DampedSpring) -> None:
        keys = {"length": spring.rest_length, "stiffness": spring.stiffness, "damping": spring.damping}
        self.tables.add("forces", self.label, kind="spring", bodies=self.bodies, points=self._points(spring), **keys)

    def _damped_rotary_spring(self, spring: pymunk.DampedRotarySpring) -> None:
        # A fixed body's angle is lost when it becomes part of the ground.
        lost = [0.0 if body in self.tables.names else body.angle for body in (self.a, self.b)]
        keys = {
            "angle": lost[0] - lost[1] - spring.rest_angle,
            "stiffness": spring.stiffness,
            "damping": spring.damping,
        }
        self.tables.add("forces", self.label, kind="torsion-spring", bodies=self.bodies, **keys)


# In the order of reading: those that only qualify a pivot or a groove come after them.
_KINDS: dict[type[pymunk.Constraint], str] = {
    pymunk.PivotJoint: "pivot",
    Rail: "rail",
    pymunk.PinJoint: "pin",
    pymunk.SlideJoint: "slide",
    pymunk.GrooveJoint: "groove",
    pymunk.GearJoint: "gear",
    pymunk.RotaryLimitJoint: "rotary_limit",
    pymunk.SimpleMotor: "simple_motor",
    pymunk.DampedSpring: "damped_spring",
    pymunk.DampedRotarySpring: "damped_rotary_spring",
    pymunk.RatchetJoint: "ratchet",
    pymunk.Constraint: "constraint",
}


def add_constraints(tables: Tables, space: pymunk.Space) -> None:
    """Each is named after its kind and its place in `space.constraints`, as in `pivot3`."""
    reader, waiting = _Reader(tables, not isinstance(space, NamedSpace)), dict(enumerate(space.constraints))
    for kind, word in _KINDS.items():
        for number in [number for number, constraint in waiting.items() if isinstance(constraint, kind)]:
            reader.read(f"{word}{number}", waiting.pop(number))
