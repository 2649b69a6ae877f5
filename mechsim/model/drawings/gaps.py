"""Tells an outline that fails to close from lines that were never meant to, such as centre marks."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mechsim.model.drawings.graphs import Groups
from mechsim.model.drawings.joining import close_pairs
from mechsim.model.drawings.strokes import Chain, area_of, polygon_of
from mechsim.model.geometry.pieces import Places

NARROW = 0.1  # of the length of the lines: a gap so short is an accident
_WIDE = 0.75  # and one so long leaves no figure to speak of


class OpenFigure(NamedTuple):
    """Loose lines that would enclose an area but for their gaps, which are listed from the widest."""

    polygon: Places
    gaps: list[tuple[complex, complex]]
    length: float

    @property
    def area(self) -> float:
        return abs(area_of(self.polygon))

    @property
    def nearly_closed(self) -> bool:
        """Its gaps are narrow beside its own width too, as those between parallel lines are not."""
        return abs(self.gaps[0][1] - self.gaps[0][0]) <= min(NARROW * self.length, self.area / self.length)


def open_figures(loose: Sequence[Chain]) -> Iterator[OpenFigure]:
    polygons = [polygon_of(chain.strokes) for chain in loose]
    ends = [complex(polygon[end]) for polygon in polygons for end in (0, -1)]
    lengths = [float(np.abs(np.diff(polygon)).sum()) for polygon in polygons]
    groups, total, partner = Groups(), list(lengths), dict[int, int]()
    for distance, i, j in close_pairs(ends, math.inf):
        one, other = groups.find(i // 2), groups.find(j // 2)
        length = total[one] + total[other] * (one != other)
        if i not in partner and j not in partner and distance <= NARROW * length:
            partner |= {i: j, j: i}
            groups.join(one, other)
            total[groups.find(one)] = length
    seen = set[int]()
    for start in sorted(range(len(ends)), key=partner.__contains__):  # free ends first
        entries, at = [], start
        while at // 2 not in seen:
            seen.add(at // 2)
            entries.append(at)
            at = partner.get(at ^ 1, start)
        if not entries:
            continue
        gaps = [(ends[entries[k - 1] ^ 1], ends[entry]) for k, entry in enumerate(entries)]
        gaps.sort(key=lambda gap: -abs(gap[1] - gap[0]))
        polygon = np.concatenate([polygons[entry // 2][:: -1 if entry % 2 else 1] for entry in entries])
        figure = OpenFigure(polygon, gaps, sum(lengths[entry // 2] for entry in entries))
        if abs(gaps[0][1] - gaps[0][0]) <= _WIDE * figure.length and figure.area > 1e-4 * figure.length**2:
            yield figure
