"""A boundary as arrays of short cells, for measuring many points against it at once. Points are complex numbers."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mechsim.model.geometry.loops import Loop
from mechsim.model.geometry.pieces import Arc, Line, Piece, Places, Reals

Indices = NDArray[np.intp]

_POWERS = np.arange(8)
_CELL_TURN = 0.15  # rad: so little that a point has one foot on a cell
_GROUP = 16  # cells in a row that share a circle
_AT_ONCE = 1_000_000  # pairs of a point and a group
_NEWTON_STEPS = 12


def _spans(piece: Piece) -> Places:
    """A row for each: eight coefficients, a spoke and a sweep. z = polynomial(f) + spoke (exp(i sweep f) - 1)."""
    if isinstance(piece, Line | Arc):
        row, start = np.zeros((1, 10), complex), complex(*piece.start)
        row[0, 0] = start
        if isinstance(piece, Line):
            row[0, 1] = complex(*piece.end) - start
        else:
            row[0, 8:] = start - complex(*piece.center), piece.sweep
        return row
    count = piece.coefficients.shape[1]
    rows = np.zeros((len(piece.coefficients), 10), complex)
    rows[:, :count] = piece.coefficients * (piece.knots[1:] - piece.knots[:-1])[:, None] ** _POWERS[:count]
    return rows


def _on_spans(rows: Places, f: Reals) -> tuple[Places, Places, Places]:
    """The places, and their first two derivatives."""
    place, slope, bend = rows[..., 7], np.zeros((), complex), np.zeros((), complex)
    for power in range(6, -1, -1):
        place, slope, bend = place * f + rows[..., power], slope * f + place, bend * f + 2 * slope
    spoke, rate = rows[..., 8], 1j * rows[..., 9]
    swing = spoke * np.expm1(rate * f)
    return place + swing, slope + rate * (spoke + swing), bend + rate**2 * (spoke + swing)


def unit(vectors: Places) -> Places:
    return np.asarray(vectors / np.maximum(np.abs(vectors), 1e-300))


class Boundary:
    """Loops with the solid on their left. A cell is a stretch of a span, followed by a fraction of its own."""

    def __init__(self, loops: Sequence[Loop]) -> None:
        by_loop = [np.concatenate([_spans(piece) for piece in loop.pieces]) for loop in loops]
        rows = np.concatenate(by_loop)
        tangents = _on_spans(rows[:, None], np.linspace(0, 1, 9))[1]
        turns = 8 * np.abs(np.angle(tangents[:, 1:] * tangents[:, :-1].conj())).max(axis=1)
        counts = np.maximum(np.ceil(turns / _CELL_TURN).astype(np.intp), 1)
        span, ends = np.repeat(np.arange(len(rows)), counts), np.cumsum(counts)
        self._rows, self._widths = rows[span], 1.0 / counts[span]
        self._lows = (np.arange(len(span)) - (ends - counts)[span]) * self._widths
        cells = np.arange(len(span))
        (self.starts, leaving, _), (self._ends, arriving, _) = (self.at(cells, np.full(len(cells), f)) for f in (0, 1))
        middles = self.at(cells, np.full(len(cells), 0.5))[0]
        self.lengths = 1.01 * (np.abs(middles - self.starts) + np.abs(self._ends - middles))
        self._sags = 0.25 * self.lengths * turns[span] / counts[span]

        # At a corner, the sum of the two normals tells inside from outside.
        following, last = cells + 1, ends[np.cumsum([len(each) for each in by_loop]) - 1] - 1
        following[last] = np.append(0, last[:-1] + 1)
        self._borders = last[:-1] + 1
        self._end_normals = -1j * (unit(arriving) + unit(leaving)[following])
        self._start_normals = np.empty_like(self._end_normals)
        self._start_normals[following] = self._end_normals

        firsts = np.arange(0, len(cells), _GROUP)
        self.group_centers = middles[np.minimum(firsts + _GROUP // 2, len(cells) - 1)]
        reach = np.abs(middles - self.group_centers[cells // _GROUP]) + self.lengths
        self.group_radii = np.maximum.reduceat(reach, firsts)
        self.center = complex(middles.real.min() + middles.real.max(), middles.imag.min() + middles.imag.max()) / 2
        self.radius = float((np.abs(middles - self.center) + 0.75 * self.lengths).max())

    def at(self, cells: Indices, fractions: Reals) -> tuple[Places, Places, Places]:
        widths = self._widths[cells]
        place, slope, bend = _on_spans(self._rows[cells], self._lows[cells] + widths * fractions)
        return place, slope * widths, bend * widths**2

    def polygons(self) -> list[Places]:
        """The cells' starts, loop by loop."""
        return np.split(self.starts, self._borders)

    def cells_of(self, groups: Indices) -> tuple[Indices, Indices]:
        """The cells of these groups, each with its group's place among them."""
        cells = (_GROUP * groups[:, None] + np.arange(_GROUP)).ravel()
        kept = np.flatnonzero(cells < len(self.starts))
        return cells[kept], kept // _GROUP

    def _candidates(self, points: Places) -> tuple[Indices, Indices, Reals]:
        """Pairs of a point and a cell that may be its nearest, with the fraction of its foot on the chord."""
        apart = np.abs(points[:, None] - self.group_centers)
        owners, groups = np.nonzero(apart - self.group_radii <= apart.min(axis=1, keepdims=True))
        cells, places = self.cells_of(groups)
        owners = owners[places]
        offsets, chords = points[owners] - self.starts[cells], self._ends[cells] - self.starts[cells]
        fractions = np.clip((offsets * chords.conj()).real / np.maximum(np.abs(chords) ** 2, 1e-300), 0, 1)
        distances, sags = np.abs(offsets - fractions * chords), self._sags[cells]
        most = np.minimum.reduceat(distances + sags, np.searchsorted(owners, np.arange(len(points))))
        kept = distances - sags <= most[owners]
        return owners[kept], cells[kept], fractions[kept]

    def heights(self, points: Places) -> tuple[Reals, Places, NDArray[np.bool_]]:
        """Signed distances, negative in the solid; the directions in which they grow; and which feet are corners."""
        if len(points) > 1 and len(points) * len(self.group_radii) > _AT_ONCE:
            one, other = map(self.heights, np.array_split(points, 2))
            return np.append(one[0], other[0]), np.append(one[1], other[1]), np.append(one[2], other[2])
        owners, cells, fractions = self._candidates(points)
        for _ in range(_NEWTON_STEPS):
            place, slope, bend = self.at(cells, fractions)
            offsets, speed = points[owners] - place, np.abs(slope) ** 2
            stiffness = np.maximum(speed - (offsets * bend.conj()).real, 1e-3 * speed)
            before, fractions = fractions, np.clip(fractions + (offsets * slope.conj()).real / stiffness, 0, 1)
            if np.abs(fractions - before).max() < 1e-9:
                break
        nearest = np.lexsort((np.abs(offsets), owners))[np.searchsorted(owners, np.arange(len(points)))]
        offsets, cells, fractions, tangents = offsets[nearest], cells[nearest], fractions[nearest], unit(slope[nearest])
        aside = np.abs((offsets * tangents.conj()).real) > 1e-6 * np.abs(offsets)
        at_corner = ((fractions == 0) | (fractions == 1)) & aside
        outward = np.where(fractions == 0, self._start_normals[cells], self._end_normals[cells])
        away = unit(offsets) * np.where((offsets * outward.conj()).real < 0, -1, 1)
        normals = np.where(at_corner, away, -1j * tangents)
        return (offsets * normals.conj()).real, normals, at_corner
