"""Seams: where shapes of one body lie flush, their surface goes on, and the corners there are no corners."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from mechsim.kernel.data import codes
from mechsim.lowering.pieces import Fields

_FLUSH = 1e-10  # radians, and as a share of the model's size or of the distance from the origin
Covers = Callable[[int, int], bool]  # whether the first shape meets all that the second does, and in the same way


class _Stretch(NamedTuple):
    """An edge or a plane, along its line."""

    low: float
    high: float
    piece: Fields


def _runs(items: list[Fields], key: Callable[[Fields], float], spread: float) -> Iterator[list[Fields]]:
    """Those whose keys lie together, two or more at a time."""
    run: list[Fields] = []
    for item in sorted(items, key=key):
        if run and key(item) - key(run[-1]) > spread:
            if len(run) > 1:
                yield run
            run = []
        run.append(item)
    if len(run) > 1:
        yield run


def _heading(piece: Fields) -> float:
    return (math.atan2(piece["ny"], piece["nx"]) + 1.0) % math.tau  # the wrap lies at no angle that people type


def _height(piece: Fields) -> float:
    return float(piece["x"] * piece["nx"] + piece["y"] * piece["ny"] + piece["radius"])


def _stretch(piece: Fields) -> _Stretch:
    if piece["kind"] == codes.PLANE:
        return _Stretch(-math.inf, math.inf, piece)
    low = piece["y"] * piece["nx"] - piece["x"] * piece["ny"]
    return _Stretch(low, low + piece["length"], piece)


def _flush_ends(line: list[Fields], near: float, covers: Covers) -> Iterator[tuple[Fields, str, Fields]]:
    """Each edge's end past which another goes on: the edge, which end, and that other."""
    stretches = sorted(map(_stretch, line), key=lambda stretch: stretch[:2])
    furthest = stretches[0]
    for here in stretches[1:]:
        if here.low <= furthest.high + near:
            for one, other in ((here, furthest), (furthest, here)):
                if covers(other.piece["owner"], one.piece["owner"]):
                    if other.low < one.low - near:
                        yield one.piece, "start", other.piece
                    if other.high > one.high + near:
                        yield one.piece, "end", other.piece
        if here.high > furthest.high:
            furthest = here


def smooth_seams(pieces: list[Fields], extent: float, covers: Covers) -> list[Fields]:
    """The pieces without the corners that seams hide. Edges there end flat, and the faces between them are buried."""
    by_body: dict[int, list[Fields]] = defaultdict(list)
    for piece in pieces:
        if piece["kind"] in (codes.EDGE, codes.PLANE):
            by_body[piece["body"]].append(piece)
    for faces in by_body.values():
        for parallel in _runs(faces, _heading, _FLUSH):
            near = _FLUSH * max(extent, *(math.hypot(face["x"], face["y"]) for face in parallel))
            for line in _runs(parallel, _height, near):
                for edge, end, other in _flush_ends(line, near, covers):
                    _flatten(edge, end, other)
    return [piece for piece in pieces if not piece.get("hidden")]


def _flatten(edge: Fields, end: str, other: Fields) -> None:
    if edge[f"turn_{end}"] <= 0:
        return
    corner, neighbour = edge[f"at_{end}"]
    facing = "end" if end == "start" else "start"
    if edge[f"turn_{end}"] < math.inf:
        corner["hidden"] = not other["radius"] and not other.get("flat")
        if not corner["hidden"]:
            return
        neighbour[f"buried_{facing}"] = min(edge["thickness"], other["thickness"])
    elif neighbour[f"turn_{facing}"] == 0:  # a segment's round end is hidden once both its sides go on
        corner["hidden"] = True
    edge[f"turn_{end}"] = 0.0
