"""Gear wheels, with teeth thinned by the backlash, so that the flanks meet when the run says that they do."""

import math
from fractions import Fraction

from mechsim.model import Gear, Revolute
from mechsim.model.values import Point
from mechsim.viz.parts import Part, gear_outline, polar, rows
from mechsim.viz.scene import Scene, Site


def add_gear(scene: Scene, name: str, joint: Gear, centres: tuple[Point, Point], first: int, second: int) -> None:
    one, two = rows(*centres)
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
        site = Site(holder, second, max(backlash, min(radii) / 16), mesh, tangent, unit="N m s")
    scene.sites[f"{name}:lower"] = site._replace(direction=None if site.direction is None else -site.direction)
    scene.sites[f"{name}:upper"] = site
