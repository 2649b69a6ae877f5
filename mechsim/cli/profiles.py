"""What `mechsim check` says of cams and gears: the figures that their designer checks first."""

import math
from typing import TYPE_CHECKING, Any

from mechsim.cli.text import MOST_ROWS
from mechsim.wording import quantity

if TYPE_CHECKING:
    from mechsim.model import Cam, Model, SpurGear

Figures = dict[str, dict[str, Any]]


def _cam(cam: "Cam") -> dict[str, Any]:
    if not cam.lift:
        return {"least_radius": cam.least_radius()}
    design = cam._lift_cam()
    found: dict[str, Any] = dict(zip(("least_radius", "least_radius_at"), design.least_radius(), strict=True))
    found |= zip(("pressure_angle", "pressure_angle_at"), design.pressure_angle(), strict=True)
    return found if design.roller is not None else found | {"face": list(design.face())}


def _gear(gear: "SpurGear") -> dict[str, Any]:
    teeth = gear._teeth()
    radii = {key: getattr(gear, key) for key in ("pitch_radius", "base_radius", "tip_radius", "root_radius")}
    return radii | {"tip_width": teeth.tip_width, "least_shift": None if gear.internal else teeth.least_shift}


def _center(model: "Model", gear: "SpurGear") -> complex:
    x, y, angle = model._pose(gear.body)
    return complex(x, y) + complex(*gear.center) * complex(math.cos(angle), math.sin(angle))


def _meshes(model: "Model") -> Figures:
    """Of the contacts that name one gear on each side."""
    from mechsim.model import SpurGear
    from mechsim.model.geometry.meshes import mesh

    found = {}
    for name, contact in model.contacts.items():
        one, other = (model.shapes.get(side) for side in contact.between)
        if isinstance(one, SpurGear) and isinstance(other, SpurGear):
            distance = abs(_center(model, one) - _center(model, other))
            if figures := mesh(one._teeth(), other._teeth(), distance):
                found[name] = figures._asdict()
    return found


def profile_findings(model: "Model") -> dict[str, Figures]:
    """Only the tables that have entries. Angles are in radians."""
    from mechsim.model import Cam, SpurGear

    cams = {name: _cam(shape) for name, shape in model.shapes.items() if isinstance(shape, Cam)}
    gears = {name: _gear(shape) for name, shape in model.shapes.items() if isinstance(shape, SpurGear)}
    found = {"cams": cams, "gears": gears, "meshes": _meshes(model) if gears else {}}
    return {table: entries for table, entries in found.items() if entries}


def _at(figures: dict[str, Any], key: str) -> str:
    return f" at {math.degrees(figures[key]):.1f}°" if key in figures else ""


def _cam_line(name: str, cam: dict[str, Any]) -> str:
    text = f"Cam {name}: least radius of curvature {quantity(cam['least_radius'], 'm')}{_at(cam, 'least_radius_at')}"
    if "face" in cam:
        left, right = (quantity(reach, "m") for reach in cam["face"])
        return f"{text}; pressure angle 0°, on a face that must reach from x = {left} to {right}"
    if "pressure_angle" in cam:
        text += f"; greatest pressure angle {math.degrees(cam['pressure_angle']):.2f}°{_at(cam, 'pressure_angle_at')}"
    return text


def _gear_line(name: str, gear: dict[str, Any], shift: float) -> str:
    text = (
        f"Gear {name}: pitch radius {quantity(gear['pitch_radius'], 'm')}, tips {quantity(gear['tip_width'], 'm')} wide"
    )
    undercut = gear["least_shift"] is not None and gear["least_shift"] > shift
    return text + (
        f"; undercut, which a shift of {math.ceil(1000 * gear['least_shift']) / 1000} avoids" if undercut else ""
    )


def _mesh_line(name: str, mesh: dict[str, Any]) -> str:
    figures = f"contact ratio {mesh['contact_ratio']:.3f}, backlash {quantity(mesh['backlash'], 'm')}"
    text = f"Mesh {name}: {figures}, working pressure angle {math.degrees(mesh['pressure_angle']):.2f}°"
    return text + "; below a ratio of 1 the teeth hand over with a blow" * bool(mesh["contact_ratio"] < 1)


def profile_lines(model: "Model", found: dict[str, Any]) -> list[str]:
    lines = [_cam_line(*entry) for entry in found.get("cams", {}).items()]
    lines += [
        _gear_line(name, gear, vars(model.shapes[name])["shift"]) for name, gear in found.get("gears", {}).items()
    ]
    lines += [_mesh_line(*entry) for entry in found.get("meshes", {}).items()]
    more = len(lines) - 2 * MOST_ROWS
    return lines if more <= 0 else [*lines[: 2 * MOST_ROWS], f"and {more:,} more, which --json lists"]
