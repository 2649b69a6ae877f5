"""`mechsim check` on a DXF or SVG drawing: its loops, and what keeps it from being a part."""

from typing import TYPE_CHECKING, Any

from mechsim.cli.streams import notices_told, print_json, tell
from mechsim.cli.text import table
from mechsim.errors import ModelError, shown, suggestion
from mechsim.wording import counted

if TYPE_CHECKING:
    from mechsim.model.drawings.drawing import Drawing

_KEYS = ("layer", "unit", "tolerance")
_MOST_LOOPS = 30
_DUST = 1e-9  # of the drawing's size: a gap that is not worth a word


def _loops(drawing: "Drawing", most: int | None) -> list[dict[str, Any]]:
    """In metres, or in the drawing's own unit if that is unknown."""
    unit, found = drawing.unit or 1.0, []
    for number, own in enumerate(drawing.loops[:most]):
        left, low, right, high = own.box
        found.append(
            {
                "area": own.area * unit**2,
                "size": [(right - left) * unit, (high - low) * unit],
                "centroid": [value * unit for value in own.loop.centroid()],
                "inside": next((k for k in reversed(range(number)) if drawing.loops[k].holds(own)), None),
                "layers": list(own.chain.layers),
            }
        )
    return found


def _text(drawing: "Drawing") -> str:
    factor, unit = drawing.shown_unit
    scale, rows = factor / (drawing.unit or 1.0), []
    for number, loop in enumerate(_loops(drawing, _MOST_LOOPS)):
        size = " × ".join(f"{scale * side:.5g}" for side in loop["size"])
        centroid = drawing.place_text(drawing.loops[number].loop.centroid()).removesuffix(f" {unit}")
        inside = "" if loop["inside"] is None else str(loop["inside"])
        rows.append([str(number), f"{scale**2 * loop['area']:.6g}", size, centroid, inside, ", ".join(loop["layers"])])
    rows += [[]] * (len(drawing.loops) - len(rows))
    heading = (
        f"{drawing.path} has {counted(len(drawing.loops), 'loop')}" + f" (unit: {unit})" * bool(drawing.unit) + "."
    )
    lines = [heading, table(("Loop", "area", "size", "centroid", "inside", "layer"), rows, _MOST_LOOPS)]
    if drawing.widest_joined > _DUST * drawing.size:
        lines.append(f"Ends up to {drawing.length_text(drawing.widest_joined)} apart were joined.")
    if drawing.loose:
        lines.append(f"Left out, since they close no loop: {counted(len(drawing.loose), 'line')}.")
    return "\n".join(lines)


def _notices(drawing: "Drawing") -> list[str]:
    from mechsim.model.drawings.keys import missing_unit

    notices = list(drawing.notes)
    if drawing.unit is None:
        notices.append(missing_unit(drawing, 'unit = "mm" to its shape, or --set unit=mm here'))
    notices += [drawing.gap_text(figure) for figure in drawing.figures if figure.nearly_closed][:5]
    for number, own in enumerate(drawing.loops[:_MOST_LOOPS]):
        if own.fault:
            notices.append(f"loop {number} crosses itself at {drawing.place_text(own.fault)}, so it can be no outline")
    return notices


def _checked(source: str, keys: dict[str, str], as_json: bool, draw: str | None, view: dict[str, str | None]) -> None:
    from mechsim.files import as_path
    from mechsim.model.drawings.keys import drawing_of

    drawing = drawing_of({"file": as_path(source), **keys})
    if draw is not None:
        from mechsim.viz.loops import draw_loops

        with notices_told():  # first, because a picture is the best help with a gap
            draw_loops(drawing, draw, **view)
    drawing.require_loops()
    if gap := drawing.blocking_gap(0):
        raise drawing.refusal(drawing.gap_text(gap))
    drawing.checked_loop(0, "file")
    for notice in (notices := _notices(drawing)):
        tell(f"{source}: {notice}.")
    if as_json:
        loops, loose = _loops(drawing, None), len(drawing.loose)
        print_json({"unit": drawing.unit, "loops": loops, "loose_lines": loose, "notices": notices})
    else:
        print(_text(drawing))


def check_drawing(source: str, keys: dict[str, str], as_json: bool, draw: str | None, **view: str | None) -> None:
    for key in keys.keys() - _KEYS:
        raise ModelError(f"--set {shown(key)} is no key of a drawing; {suggestion(key, _KEYS)}")
    try:
        _checked(source, keys, as_json, draw, view)
    except ModelError as error:  # there is no model here, whose key `file` could be at fault
        raise ModelError(p.message if p.key == "file" else p for p in error.problems) from None
