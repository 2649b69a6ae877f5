"""System (11) of Rudikov, Tishina, Nakonechny and Lebedeva: one strike of the swager, as they wrote it.

The symbols are the paper's. Link 1 is the outer spindle, 3 the inner one, and 2 and 4 the sliders. x runs along the
line of impact, from the slider to the roller. S12 acts between roller and slider at A, and S34 in the slot at B.
"""

import math
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

import numpy as np

from mechsim import Impact, Impulse, ModelError
from mechsim.model.element import Element
from mechsim.model.values import Length, Point, Position, Quantity, Restitution, vector

Inertia = Annotated[float, Quantity("kg*m^2", positive=True)]
Mass = Annotated[float, Quantity("kg", positive=True)]
Spin = Annotated[float, Quantity("rad/s")]


class Given(Element):
    """What the paper gives for both the strike and the machine."""

    outer_inertia: Inertia = 15.23  # J1
    inner_inertia: Inertia = 11.55  # J3
    slider_mass: Mass = 2.76  # m
    outer_speed: Spin = 18.84  # w10
    inner_speed: Spin = 24.07  # w30
    friction: Annotated[float, Quantity(least=0)] = 0.18  # f
    restitution: Restitution = 0.56  # R


class Inputs(Given):
    """The inputs of system (11). The spindles counter-rotate, so the signs of their speeds are not used."""

    slider_offset: Length = 0.05  # OC
    strike_point: Position = (0.1, 0.022)  # A
    slot_point: Position = (0.024, 0.046)  # B
    slider_velocity: Annotated[Point, vector("m/s")] = (0.42, 1.54)  # V: link 2 moves at -V, and link 4 at V


class PaperImpact(NamedTuple):
    """Impulses (N s), slider 2's velocity and the spindles' speeds after the strike, and the kinetic energy gained."""

    S12x: float
    S12y: float
    S34x: float
    S34y: float
    U2x: float
    U2y: float
    w1: float
    w3: float
    energy_change: float


def with_energy(given: Inputs, *unknowns: float) -> PaperImpact:
    """The first eight values of a PaperImpact, with their change of energy by the inertias in the paper's rows."""
    s12x, s12y, s34x, s34y, u2x, u2y, w1, w3 = unknowns
    change = (
        given.outer_inertia * (w1**2 - given.outer_speed**2) / 2
        + given.inner_inertia * (w3**2 - given.inner_speed**2) / 2
        + given.slider_mass * (u2x**2 + u2y**2 - math.hypot(*given.slider_velocity) ** 2)
    )
    return PaperImpact(s12x, s12y, s34x, s34y, u2x, u2y, w1, w3, change)


def printed() -> PaperImpact:
    """The result as the paper prints it. U2y is its Newton hypothesis."""
    given = Inputs()
    sideways = -given.restitution * given.slider_velocity[1]
    return with_energy(given, 10.27, 1.85, -0.011, 0.059, -4.13, sideways, 18.94, -24.2)


def paper_impact(**inputs: Any) -> PaperImpact:
    """Assemble and solve the paper's system (11), with the sign of its last row mended. It does not conserve energy.

    The inputs, by default the paper's, are `outer_inertia`, `inner_inertia`, `slider_mass`, `slider_offset`,
    `strike_point`, `slot_point`, `outer_speed`, `inner_speed`, `slider_velocity`, `friction` and `restitution`.
    """
    given = Inputs(**inputs)
    j1, j3, m, f, r = given.outer_inertia, given.inner_inertia, given.slider_mass, given.friction, given.restitution
    (xa, ya), (xb, yb), (vx, vy) = given.strike_point, given.slot_point, given.slider_velocity
    i, w10, w30 = m * given.slider_offset**2, abs(given.outer_speed), abs(given.inner_speed)
    if f == 0:
        raise ModelError("friction: system (11) divides by it, so 0 has no solution; give a value above 0")
    if abs(xb - f * yb) <= 1e-9 * math.hypot(xb, yb):
        raise ModelError(f"slot_point: with x = friction × y = {xb:g} m the slot impulse has no lever; move the point")
    rows: list[tuple[dict[str, float], float]] = [
        ({"w1": j1, "S12y": xa, "S12x": ya}, j1 * w10),
        ({"w3": j3, "S34x": -2 * yb, "S34y": -2 * xb}, -j3 * w30),
        ({"w3": i, "S34x": yb, "S34y": xb}, -i * w30),  # row 4 repeats this one
        ({"U2x": m, "S12x": 1, "S34x": -1}, -m * vx),
        ({"U2y": m, "S12y": -1, "S34y": 1}, -m * vy),
        ({"U4x": m, "S12x": -1, "S34x": 1}, m * vx),
        ({"U4y": m, "S12y": 1, "S34y": -1}, m * vy),
        ({"S12y": 1, "S12x": -f}, 0),
        ({"S34x": 1, "S34y": f}, 0),
        ({"U2y": 1}, -r * vy),  # the mended row 12, U4y = R Vy, follows from rows 6, 8 and this one
    ]
    unknowns = [*PaperImpact._fields[:-1], "U4x", "U4y"]
    matrix = [[row.get(name, 0.0) for name in unknowns] for row, _ in rows]
    return with_energy(given, *np.linalg.solve(matrix, [side for _, side in rows])[:-2].tolist())


@dataclass(frozen=True)
class PaperLaw:
    """System (11) as the impact law of a roller (the first body) on a slider, from the state at that instant."""

    outer_inertia: float
    inner_inertia: float
    slider_mass: float

    def __call__(self, impact: Impact) -> list[Impulse]:
        outer, slider = impact.bodies
        spindle, moving = impact.frames["inner"], impact.frames[slider]
        origin, velocity = np.array(spindle.position), np.array(moving.velocity)
        x = -np.array(impact.normal)
        y = np.array([-x[1], x[0]])
        if y @ velocity > 0:  # the paper's slider moves against y
            y = -y
        axes = np.array([x, y])
        solved = paper_impact(
            **vars(self),
            outer_speed=impact.frames[outer].angular_velocity,
            inner_speed=spindle.angular_velocity,
            slider_offset=math.dist(moving.position, spindle.position),
            strike_point=axes @ (impact.point - origin),
            slider_velocity=-axes @ velocity,
            friction=impact.friction,
            restitution=impact.restitution,
        )
        in_slot = origin + Inputs().slot_point @ axes
        return [
            Impulse((outer, slider), impact.point, tuple(-solved.S12x * x + solved.S12y * y)),
            Impulse(("inner", slider), tuple(in_slot), tuple(solved.S34x * x - solved.S34y * y)),
        ]
