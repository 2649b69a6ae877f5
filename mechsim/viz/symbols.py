"""Symbols for joints, springs, gears, and for the material that joins a body's shapes and pins."""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from mechsim.model import Distance, Fixed, Gear, Model, Prismatic, Revolute, Slot, Spring, TorsionSpring
from mechsim.viz.parts import (
    Array,
    Part,
    capsule,
    covers,
    gear_outline,
    left_of,
    outer_points,
    polar,
    rows,
    strip,
    to_body,
    to_world,
    turned,
    zigzag,
)
from mechsim.viz.scene import Bore, Scene, Site
from mechsim.viz.style import INK, MUTED, PAPER, mixed

_ORIGIN = np.zeros(2)


def _attach(scene: Scene, body: int, point: ArrayLike) -> Array:
    local, unit = scene.local(body, point), scene.unit
    scene.anchors[body].append(local)
    if body < 0 and not scene.is_solid(body, local):
        foot = local + unit * rows(
            (0, 0), (-1.7, -2.6), (-2.4, -2.6), (-2.4, -3.1), (2.4, -3.1), (2.4, -2.6), (1.7, -2.6)
        )
        scene.backing[body].append(Part("polygon", body, foot, *scene.colours(body)))
    return local


def _pin(scene: Scene, body: int, point: Array, size: float = 0.5) -> None:
    scene.fittings.append(Part("circle", body, rows(point), PAPER, INK, radius=size * scene.unit))


def add_play(scene: Scene, bore: Bore) -> None:
    """The circle that a pin's centre may move in, and that centre: at a high zoom, they are what shows the play."""
    scene.fittings.append(Part("circle", bore.body, rows(bore.centre), PAPER, INK, radius=bore.play))
    scene.fittings.append(Part("circle", bore.pin_body, rows(bore.pin), INK, None, radius=bore.play / 16))


def _revolute(scene: Scene, name: str, joint: Revolute, first: int, second: int) -> None:
    centre, pin = _attach(scene, first, joint.at), _attach(scene, second, joint.at)
    for end in ("lower", "upper"):
        scene.sites[f"{name}:{end}"] = Site(first, second, unit="N m s")
    if not joint.clearance:
        # A small fixed shape on the axis, such as a workpiece, is left clear.
        near = (part for part in scene.solids[first] if first < 0 and 0 < part.radius < 3 * scene.unit)
        return None if any(covers(part, centre) for part in near) else _pin(scene, second, pin)
    bore = Bore(first, centre, second, pin, joint.clearance)
    radius = joint.radius + joint.clearance
    outer = max(1.45 * radius, scene.unit)
    scene.fittings += [
        Part("circle", first, rows(centre), *scene.colours(first, symbol=True), radius=outer),
        Part("circle", first, rows(centre), PAPER, scene.colours(first)[1], radius=radius),
        Part("circle", second, rows(pin), *scene.colours(second), radius=joint.radius),
    ]
    add_play(scene, bore)
    scene.sites[name] = Site(first, second, joint.clearance, bore=bore)


def _struck_face(scene: Scene, guide: int, slider: int, direction: Array, travel: float) -> Array | None:
    """Where a slider's leading face meets another body's shape at the end of its travel, if the model has one there."""
    outline = to_world(scene.start[slider], np.vstack([np.empty((0, 2)), *map(outer_points, scene.solids[slider])]))
    if not len(outline) or not travel:
        return None
    depth = outline @ direction
    face = outline[depth >= depth.max() - 1e-6 * scene.size].mean(axis=0) + travel * direction
    for body in {guide, -1}:
        beyond, short = (scene.local(body, face + step * travel * direction) for step in (0.2, -0.2))
        if any(covers(part, beyond) and not covers(part, short) for part in scene.solids[body]):
            return scene.local(guide, face)
    return None


def _sliding(scene: Scene, name: str, joint: Prismatic | Slot, first: int, second: int) -> None:
    unit, play = scene.unit, joint.clearance or 0.0
    on_first, on_second = scene.local(first, joint.at), _attach(scene, second, joint.at)
    axis, own_axis = (turned(joint.axis, -scene.start[body, 2]) for body in (first, second))
    travelled = (to_body(scene.glimpses[:, first], to_world(scene.glimpses[:, second], on_second)) - on_first) @ axis
    lower, upper = joint.limits or (min(travelled.min(), 0) - 2 * unit, max(travelled.max(), 0) + 2 * unit)
    if isinstance(joint, Slot):
        peg = 0.6 * unit
        track = capsule(on_first + lower * axis, on_first + upper * axis, peg + play)
        scene.marks[first].append(Part("polygon", first, track, PAPER, MUTED))
        _pin(scene, second, on_second, 0.6)
    else:
        peg, body = 0.45 * unit, list(scene.model.bodies)[second if second >= 0 else first]
        length = joint.length or (math.sqrt(12) * scene.gyration(body) if play else 6 * unit)
        along, across = (-length / 2, length / 2), (-(joint.width or 3 * unit) / 2, (joint.width or 3 * unit) / 2)
        held = [outer_points(part) - on_second for part in scene.solids[second] if covers(part, on_second)]
        if held and len(outline := np.vstack(held)):
            along, across = (
                (float(d.min()), float(d.max())) for d in (outline @ own_axis, outline @ left_of(own_axis))
            )
            across = (-joint.width / 2, joint.width / 2) if play and joint.width else across
        elif not held:
            block = strip(on_second, own_axis, along, across)
            scene.solids[second].insert(0, Part("polygon", second, block, *scene.colours(second)))
        span = (along[0] + lower, along[1] + upper)
        walled = scene.is_solid(first, on_first + left_of(axis) * (across[1] + play + unit / 10))
        if not walled:
            for wall in ((across[1] + play, across[1] + play + unit), (across[0] - play, across[0] - play - unit)):
                scene.backing[first].append(
                    Part("polygon", first, strip(on_first, axis, span, wall), *scene.colours(first))
                )
        if walled and scene.is_solid(first, on_first):
            channel = strip(on_first, axis, span, (across[0] - play, across[1] + play))
            scene.marks[first].append(Part("polygon", first, channel, PAPER, scene.colours(first)[1]))
        scene.anchors[first].append(on_first)
        if joint.limits:  # a peg in a slot stands for the stops, at the point where they act
            track = capsule(on_first + lower * axis, on_first + upper * axis, peg + play)
            scene.fittings.append(Part("polygon", first, track, PAPER, INK, 0.8))
            scene.fittings.append(Part("circle", second, rows(on_second), INK, None, radius=peg))
    if play:
        scene.sites[name] = Site(first, second, play, rider=first if upper - lower < 50 * play else second)
    for end, sign, stop in (("lower", -1, lower), ("upper", 1, upper)) if joint.limits else ():
        face = _struck_face(scene, first, second, sign * np.array(joint.axis), abs(stop))
        point = on_first + (stop + sign * peg) * axis if face is None else face
        scene.sites[f"{name}:{end}"] = Site(first, second, upper - lower, point)


def _wheel_centre(scene: Scene, body: str) -> ArrayLike:
    model = scene.model
    position = model.bodies[body].position
    pins = [joint.at for joint in model.joints.values() if isinstance(joint, Revolute) and body in joint.bodies]
    return min(pins or [position], key=lambda pin: math.dist(pin, position))


def _gear(scene: Scene, name: str, joint: Gear, first: int, second: int) -> None:
    moving = [body for body in joint.bodies if body != "ground"]
    one, two = rows(*(joint.centers or (_wheel_centre(scene, moving[0]), _wheel_centre(scene, moving[-1]))))
    apart, ratio = math.dist(one, two), joint.ratio
    scene.pins[name] = (second, scene.local(second, two))
    site = Site(-1, second, unit="N m s")
    if apart > 1e-9 * scene.size and ratio != 1:
        radii = (apart * abs(ratio / (ratio - 1)), apart / abs(ratio - 1))
        heading, counts = math.atan2(two[1] - one[1], two[0] - one[0]), Fraction(abs(ratio)).limit_denominator(150)
        fewest = max(min(counts.numerator, counts.denominator), 1)
        teeth = [count * math.ceil(14 / fewest) for count in (counts.numerator, counts.denominator)]
        # Teeth are drawn only where whole numbers of them stay in mesh; otherwise the pitch circles are.
        toothed = ratio < 0 and math.isclose(counts, -ratio, rel_tol=1e-6) and max(teeth) <= 300
        backlash = joint.backlash * radii[1]
        for k, (body, centre) in enumerate(((first, one), (second, two))):
            local = scene.local(body, centre)
            wheel = Part("circle", body, rows(local), *scene.colours(body, symbol=True), radius=radii[k], dashed=True)
            if toothed:
                facing = heading + k * (math.pi + math.pi / teeth[k]) - scene.start[body, 2]
                outline = local + gear_outline(radii[k], teeth[k], facing, backlash / 2 / radii[k])
                wheel = Part("polygon", body, outline, *scene.colours(body))
            scene.backing[body].insert(0, wheel)
            spoke = rows(local, local + polar(0.7 * radii[k], math.pi / 2))
            scene.marks[body].append(Part("line", body, spoke, None, scene.colours(body)[1]))
        pins = (other for other in scene.model.joints.values() if isinstance(other, Revolute))
        carriers = (set(pin.bodies) - {joint.bodies[1]} for pin in pins if joint.bodies[1] in pin.bodies)
        holder = scene.index[next(carriers, {"ground"}).pop()]
        mesh = scene.local(holder, one + (two - one) * ratio / (ratio - 1))
        tangent = polar(1.0, heading + math.pi / 2 - scene.start[holder, 2])
        site = Site(holder, second, backlash, mesh, tangent, unit="N m s")
    scene.sites[f"{name}:lower"] = site._replace(direction=None if site.direction is None else -site.direction)
    scene.sites[f"{name}:upper"] = site


def _tie(scene: Scene, bodies: list[int], ends: ArrayLike, pattern: Array, width: float) -> Array:
    points = rows(*(_attach(scene, body, end) for body, end in zip(bodies, np.asarray(ends), strict=True)))
    scene.fittings.append(Part("tie", bodies[0], np.vstack([points, pattern]), None, INK, width, other=bodies[1]))
    for body, point in zip(bodies, points, strict=True):
        _pin(scene, body, point, 0.3)
    return points


def _torsion_spring(scene: Scene, spring: TorsionSpring) -> None:
    name = spring.bodies[spring.bodies[1] != "ground"]
    pins = (
        j.at for j in scene.model.joints.values() if isinstance(j, Revolute) and set(j.bodies) == set(spring.bodies)
    )
    body, share = scene.index[name], np.linspace(0, 1, 80)
    spiral = polar(scene.unit * (0.5 + 1.6 * share), 5 * math.pi * share)
    centre = scene.local(body, next(pins, scene.model.bodies[name].position))
    scene.fittings.append(Part("line", body, centre + spiral, None, INK))


def _flesh(scene: Scene, name: str, body: int) -> None:
    """Join up a body's shapes and pins: with a wheel if it turns about its centre, or else with bars."""
    unit, solids, pale = scene.unit, scene.solids[body], scene.colours(body, symbol=True)
    for hole in scene.holes[body]:
        if not scene.is_solid(body, hole.points[0]):
            scene.backing[body].insert(0, hole._replace(fill=pale[0], radius=1.2 * hole.radius))
    if body < 0:
        return
    discs = [part for part in solids if part.kind == "circle" and not part.points.any()]
    if len(scene.model.bodies) <= 200 and len(solids) == 1:  # a radius shows the spin
        for disc in discs[-1:]:
            scene.marks[body].append(Part("line", body, disc.radius * rows((0.45, 0), (1, 0)), None, disc.edge))
    if any(part.kind == "plane" for part in solids):
        return
    islands = [part.points.mean(axis=0) for part in (*solids, *scene.holes[body])]
    covering = [*solids, *scene.backing[body]]
    centred = any(covers(part, _ORIGIN) for part in covering)
    hub = any(np.hypot(*point) < 1e-6 * scene.size for point in scene.anchors[body])
    loose = [point for point in scene.anchors[body] if not any(covers(part, point) for part in covering)]
    if hub and not centred and len(solids) >= 2 and np.hypot(*np.mean(islands, axis=0)) < scene.unit:
        reach = np.hypot(*np.vstack([outer_points(part) for part in solids]).T)
        scene.backing[body].insert(0, Part("circle", body, rows(_ORIGIN), *pale, radius=float(reach.max())))
        return
    if hub and not centred and (scene.backing[body] or len(scene.anchors[body]) + len(solids) == 1):
        outlines = [outer_points(part) for part in scene.backing[body]]
        radius = np.hypot(*np.vstack(outlines).T).max() if outlines else min(1.4 * scene.gyration(name), scene.size / 3)
        scene.backing[body].insert(0, Part("circle", body, rows(_ORIGIN), *pale, radius=float(radius)))
        if not outlines:
            scene.marks[body].append(Part("line", body, rows(_ORIGIN, (radius, 0)), None, pale[1]))
        return
    ends = [point for point in (*loose, *islands) if np.hypot(*point) > 1e-6 * scene.size]
    ends = (
        ends
        if centred
        else ends + [point for point in scene.anchors[body] if point.any() and scene.is_solid(body, point)]
    )
    fill, edge = pale if solids and any(part.kind != "dot" for part in solids) else scene.colours(body)
    bars = [capsule(_ORIGIN, end, 0.8 * unit) for end in ends[:100]]
    # Edges first and fills over them, so that the bars merge into one link.
    scene.backing[body][:0] = [
        *(Part("polygon", body, bar, None, edge, 2.0) for bar in bars),
        *(Part("polygon", body, bar, fill, None) for bar in bars),
    ]
    if not solids and not centred:
        weight = Part(
            "circle", body, rows(_ORIGIN), mixed(fill, INK, 0.25), edge, radius=unit * (1.6 if len(bars) < 2 else 0.3)
        )
        scene.marks[body].append(weight)


def furnished(model: Model, glimpses: Array | None = None) -> Scene:
    """The whole scene of a model."""
    scene = Scene(model, glimpses)
    for name, joint in model.joints.items():
        first, second = bodies = [scene.index[body] for body in joint.bodies]
        if isinstance(joint, Gear):
            _gear(scene, name, joint, first, second)
            continue
        if isinstance(joint, Distance):
            scene.pins[name] = (second, _tie(scene, bodies, joint.points, rows((0, 0), (1, 0)), 1.6)[1])
            continue
        at = joint.at or scene.start[second if second >= 0 else first, :2]
        scene.pins[name] = (second, scene.local(second, at))
        if isinstance(joint, Revolute):
            _revolute(scene, name, joint, first, second)
        elif isinstance(joint, Fixed):
            _attach(scene, first, at)
            weld = strip(_attach(scene, second, at), rows(scene.unit / 2, 0), (-1, 1), (-1, 1))
            scene.fittings.append(Part("polygon", second, weld, INK))
        else:
            _sliding(scene, name, joint, first, second)
    for force in model.forces.values():
        if isinstance(force, Spring):
            _tie(scene, [scene.index[body] for body in force.bodies], force.points, zigzag(2.2 * scene.unit), 1.2)
        elif isinstance(force, TorsionSpring):
            _torsion_spring(scene, force)
    for name, body in scene.index.items():
        _flesh(scene, name, body)
    return scene
