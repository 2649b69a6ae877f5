"""The material that a model leaves out: what joins a body's shapes and pins into one piece."""

import numpy as np

from mechsim.viz.parts import Array, Part, capsule, covers, outer_points, rows
from mechsim.viz.scene import Scene
from mechsim.viz.style import INK, mixed

_ORIGIN = np.zeros(2)
_MOST_BARS = 100


def _islands(scene: Scene, body: int) -> list[Array]:
    """The middle of each shape, but for a point that marks the corner of another."""
    solids = scene.solids[body]
    corners = np.vstack([np.full((1, 2), np.inf), *(part.points for part in solids if part.kind == "polygon")])
    apart = (part for part in solids if part.kind != "dot" or np.hypot(*(corners - part.points).T).min() > scene.unit)
    return [part.points.mean(axis=0) for part in (*apart, *scene.holes[body])]


def _add_wheel(scene: Scene, name: str, body: int) -> None:
    """Under a body that turns about its centre and has nothing there: a disc that reaches its shapes or guides."""
    solids, guides, pale = scene.solids[body], scene.backing[body], scene.colours(body, symbol=True)
    ring = len(solids) >= 2 and np.hypot(*np.mean(_islands(scene, body), axis=0)) < scene.unit
    if ring or guides:
        radius = float(np.hypot(*np.vstack([outer_points(part) for part in (solids if ring else guides)]).T).max())
    elif not solids and not any(point.any() for point in scene.anchors[body]):
        radius = max(min(1.4 * scene.model._gyration(name), scene.size / 2), 1.6 * scene.unit)
        scene.marks[body].append(Part("line", body, rows(_ORIGIN, (radius, 0)), None, pale[1]))
    else:
        return
    guides.insert(0, Part("circle", body, rows(_ORIGIN), *pale, radius=radius))


def _add_bars(scene: Scene, body: int) -> None:
    unit, solids = scene.unit, scene.solids[body]
    middle = [part for part in (*solids, *scene.backing[body]) if covers(part, _ORIGIN)]
    ends = [point for point in (*scene.anchors[body], *_islands(scene, body)) if np.hypot(*point) > 1e-6 * scene.size]
    ends = [point for point in ends if not any(covers(part, point) for part in middle)][:_MOST_BARS]
    shaped = any(part.kind != "dot" for part in solids)
    fill, edge = scene.colours(body, symbol=shaped)
    bars = [capsule(_ORIGIN, end, (0.6 if shaped else 0.8) * unit) for end in ends]
    # Edges first and fills over them, so that the bars merge into one link.
    scene.backing[body][:0] = [
        *(Part("polygon", body, bar, None, edge, 2.0) for bar in bars),
        *(Part("polygon", body, bar, fill, None) for bar in bars),
    ]
    if not solids and not middle:  # the centre of mass: a bob at the end of a single bar, or else a dot
        radius = unit * (1.6 if len(bars) < 2 and body not in scene.hubs else 0.3)
        scene.marks[body].append(Part("circle", body, rows(_ORIGIN), mixed(fill, INK, 0.15), edge, radius=radius))


def add_links(scene: Scene, name: str, body: int) -> None:
    solids = scene.solids[body]
    for hole in scene.holes[body]:
        if not scene.is_solid(body, hole.points[0]):
            housing = hole._replace(fill=scene.colours(body, symbol=True)[0], radius=1.2 * hole.radius)
            scene.backing[body].insert(0, housing)
    if body < 0 or any(part.kind == "plane" for part in solids):
        return
    if len(scene.model.bodies) <= 200 and len(solids) == 1 and (disc := solids[0]).kind == "circle":
        tick = disc.points[0] + disc.radius * rows((0.45, 0), (1, 0))  # shows the spin
        scene.marks[body].append(Part("line", body, tick, None, disc.edge))
    bare = not any(parts[body] for parts in (scene.solids, scene.holes, scene.anchors, scene.backing, scene.marks))
    if (bare or body in scene.hubs) and not any(covers(part, _ORIGIN) for part in (*solids, *scene.backing[body])):
        _add_wheel(scene, name, body)
    _add_bars(scene, body)
