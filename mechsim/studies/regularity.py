"""How often a shape looks the same as it is turned about a point."""

import math

import numpy as np

from mechsim.model import Cam, Outline, Shape
from mechsim.model.values import Point


def _folds_found(shape: Outline | Cam, centre: Point, near: float) -> int:
    """From its pieces, which a turn must carry onto one another. 0 if they are all arcs round the point."""
    from scipy.spatial import KDTree

    from mechsim.model.geometry.pieces import Arc

    marks: list[tuple[float, float, float]] = []
    for loop in shape._loops():
        arcs = [piece for piece in loop.pieces if isinstance(piece, Arc)]
        if len(arcs) == len(loop.pieces) and all(math.dist(arc.center, arcs[0].center) <= near for arc in arcs):
            if math.dist(arcs[0].center, centre) > near:  # a circle may start anywhere, so its centre stands for it
                marks.append((*arcs[0].center, arcs[0].radius))
            continue
        for piece in loop.pieces:
            spans = piece.spans()
            along = np.linspace(spans[:-1], spans[1:], 4, endpoint=False).ravel()
            marks += [(place.real, place.imag, 0.0) for place in piece.at(along).tolist()]
    if not marks:
        return 0
    found = np.array(marks) - (*centre, 0.0)
    tree, places = KDTree(found), found[:, 0] + 1j * found[:, 1]
    most = int(np.count_nonzero(np.abs(places) >= np.abs(places).max() - near))
    for folds in (folds for folds in range(most, 1, -1) if most % folds == 0):
        turned = places * np.exp(1j * math.tau / folds)
        if np.max(tree.query(np.column_stack([turned.real, turned.imag, found[:, 2]]))[0]) <= near:
            return folds
    return 1


def shape_pitch(shape: Shape, centre: Point, near: float) -> float:
    """The least turn about a point of its body that leaves a shape as it was; 0 if any does."""
    among_copies, folds = math.dist(shape.about, centre) <= near, 1
    if shape.copies > 1 and not among_copies:
        return math.tau
    if isinstance(shape, Outline) or (isinstance(shape, Cam) and shape.lift):
        folds = _folds_found(shape, centre, near)
    elif (own := shape._symmetry()) and math.dist(own[0], centre) <= near:
        folds = own[1]
    return math.tau / math.lcm(folds, shape.copies) if folds else 0.0
