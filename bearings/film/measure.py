"""Solve a film bearing for a duty, and read its operating point off the pressures."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bearings.film import equilibrium
from bearings.film.equilibrium import CENTRED, Solver, State
from bearings.film.point import OperatingPoint, PressureField, friction_regime
from bearings.film.reynolds import Film, Ring
from bearings.inputs import Array, ratio
from bearings.verdict import Verdict, at_least, joined


class Design(NamedTuple):
    """What the solution needs to know of a bearing."""

    diameter: float
    length: float
    clearance: float
    roughness: float
    viscosity: float
    heat_capacity: float
    round: bool  # a bore, not pads
    feed: float
    drive_per_rate: float
    petroff: float  # torque per speed on a centred shaft
    films: Callable[[Array], list[Film]]  # at an offset
    range_warning: Callable[[float, float], str | None]  # for a least film and a speed


def operating_point(
    bearing: Design, speed: float, load: float | None, eccentricity: float | None, cavitates: bool
) -> OperatingPoint:
    radius, clearance = bearing.diameter / 2, bearing.clearance
    solver = Solver(bearing.films, bearing.drive_per_rate * speed, bearing.feed, cavitates)
    if not load:
        eccentricity = eccentricity or 0.0
    start = 0.5 if eccentricity is None else max(eccentricity, CENTRED)
    if not bearing.round:
        state = equilibrium.settle_on_pads(solver, load / radius**2 if load else None, start)
    else:
        state = equilibrium.settle_in_bore(solver, load / radius**2) if load else solver.at(start)
    film_load = math.hypot(*state.force) * radius**2
    if eccentricity is None:
        eccentricity = math.hypot(*state.offset)
    if eccentricity < 2 * CENTRED:  # the force is linear in so small an offset
        eccentricity = CENTRED * load / film_load if load else eccentricity
        film_load *= eccentricity / math.hypot(*state.offset)
    overloaded = load is not None and film_load < 0.999 * load
    load = film_load if load is None else load

    solved = list(zip(state.films, state.pressures, strict=True))
    moment = float(state.offset[0] * state.force[1] - state.offset[1] * state.force[0])
    torque = bearing.petroff * speed * sum(film.shear() for film in state.films) / math.tau
    torque += clearance * radius**2 * moment / 2
    flow_unit = clearance**3 / (12 * bearing.viscosity)
    flow = flow_unit * sum(film.inflow(pressure, state.wedge) for film, pressure in solved)
    side_flow = flow_unit * sum(film.leakage(pressure) for film, pressure in solved)
    first = state.films[0]
    feed_flow = flow_unit * first.feed_flow(state.pressures[0], bearing.feed) if isinstance(first, Ring) else None
    stiffness, damping = equilibrium.coefficients(state)
    stiffness, damping = stiffness * radius**2 / clearance, damping * radius**2 * bearing.drive_per_rate / clearance
    critical_mass, whirl_rate = equilibrium.whirl(stiffness, damping)
    min_film = clearance * (1 - eccentricity)
    warning = joined(
        f"the film can carry only {film_load:.4g} N of {load:.4g} N, so the shaft rubs" if overloaded else None,
        bearing.range_warning(min_film, speed),
        _suction(state, side_flow, flow_unit, bearing.feed, cavitates),
    )
    return OperatingPoint(
        load=load,
        speed=speed,
        eccentricity=eccentricity,
        attitude_angle=math.atan2(moment, -state.offset @ state.force),
        min_film=min_film,
        regime=friction_regime(min_film, bearing.roughness),
        film_load=film_load if overloaded else load,
        max_pressure=max(_peak(film, pressure) for film, pressure in solved),
        load_factor=ratio(load, state.wedge * bearing.length * bearing.diameter),
        sommerfeld_number=ratio(state.wedge * bearing.length * bearing.diameter, math.tau * load),
        torque=torque,
        friction=ratio(torque, load * radius),
        heat=torque * speed,
        flow=flow,
        side_flow=side_flow,
        feed_flow=feed_flow,
        # The oil carries all the heat, and what leaks from the ends has on average warmed by half the rise.
        temperature_rise=torque * speed / (bearing.heat_capacity * max(flow - side_flow / 2, side_flow / 2)),
        stiffness=stiffness,
        damping=damping,
        critical_mass=critical_mass,
        whirl_ratio=whirl_rate / speed if speed else 0.0,
        verdict=Verdict((at_least("least film", min_film, bearing.roughness, "m"),), warning),
        pressure_fields=tuple(_field(film, pressure, state, radius) for film, pressure in solved),
    )


def _suction(state: State, side_flow: float, flow_unit: float, feed: float, cavitates: bool) -> str | None:
    """Say where the answer rests on oil that is not there."""
    lowest = min(pressure.min() for pressure in state.pressures)
    if not cavitates and lowest < 0:
        return f"the full film falls to {lowest:.3g} Pa, and holds only at or above 0 Pa: real oil would cavitate"
    if isinstance(film := state.films[0], Ring) and not state.full[0].all():
        most = flow_unit * film.feed_flow(np.zeros_like(state.pressures[0]), feed)
        return (
            f"the feed cannot fill the film (the insert passes at most {most:.3g} m^3/s; the ends leak "
            f"{side_flow:.3g}), so the figures hold only for a bearing that is also flooded from its ends"
        )
    return None


def _peak(film: Film, pressure: Array) -> float:
    """The top of the parabola through the highest node and its neighbours."""
    rows = film.padded(pressure)
    cell, node = np.unravel_index(pressure.argmax(), film.shape)
    before, top, after = rows[cell : cell + 3, node]
    bend = 2 * top - before - after
    return float(top + (after - before) ** 2 / (8 * bend) if bend > 0 else top)


def _field(film: Film, pressure: Array, state: State, radius: float) -> PressureField:
    half = np.pad(film.padded(pressure), ((0, 0), (0, 1)))
    position = radius * np.concatenate([-film.along.nodes[:0:-1], film.along.nodes])
    angle = film.around.nodes - math.atan2(-state.force[1], -state.force[0])
    return PressureField(angle, position, np.hstack([half[:, :0:-1], half]))
