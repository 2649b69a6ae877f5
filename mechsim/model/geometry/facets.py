"""A loop as a polygon, for pictures and for programs that know no curves. Runs never use it."""

import numpy as np

from mechsim.model.geometry.loops import Loop
from mechsim.model.geometry.pieces import Piece, Places, Reals, cross


def _corners(piece: Piece, tolerance: float) -> Places:
    fractions = piece.fractions(0.3)
    for _ in range(12):
        ends, middles = piece.at(fractions), (fractions[:-1] + fractions[1:]) / 2
        chords = np.diff(ends)
        # Off the middle too, where a piece that changes its bend is furthest from the chord.
        probes = piece.at(fractions[:-1] + np.diff(fractions) * np.array([[0.25], [0.5], [0.75]]))
        coarse = np.abs(cross(chords, probes - ends[:-1])).max(axis=0) > 0.9 * tolerance * np.abs(chords)
        if not coarse.any():
            break
        fractions = np.union1d(fractions, middles[coarse])
    return piece.at(fractions[:-1])


def extent(loop: Loop) -> float:
    """The longer side of the box round it, nearly."""
    return float(np.ptp(loop.points(0.5), axis=0).max())


def faceted(loop: Loop, tolerance: float) -> Reals:
    """Rows of x and y on the loop, whose sides stray from it by no more than the tolerance. Every corner is kept."""
    places = np.concatenate([_corners(piece, tolerance) for piece in loop.pieces])
    return np.column_stack([places.real, places.imag])
