"""Where loops meet themselves or each other. Chords find the suspects, and halving them on the true pieces decides."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from mechsim.model.geometry.loops import Loop
from mechsim.model.geometry.pieces import Line, Piece, Places, Reals, as_point, cross
from mechsim.model.values import Point

TOUCHING = 1e-10  # of the loops' size
_ACUTE, _HALVES = 2.6, 0.5 ** np.arange(1, 8)
_CHUNK = 200_000  # pairs of chords looked at together
_MOST_SUSPECTS = 4096  # so many parts of two chords stay close only where the pieces run along each other

Indices = NDArray[np.intp]


def _from_chord(point: Places, start: Places, end: Places) -> Reals:
    run = end - start
    along = np.clip(((point - start) * run.conj()).real / np.maximum(np.abs(run) ** 2, 1e-300), 0, 1)
    return np.asarray(np.abs(point - start - along * run))


def _distance(a: Places, b: Places, c: Places, d: Places) -> Reals:
    """Between the chords ab and cd."""
    apart = np.minimum.reduce([_from_chord(a, c, d), _from_chord(b, c, d), _from_chord(c, a, b), _from_chord(d, a, b)])
    crossed = (cross(b - a, c - a) * cross(b - a, d - a) < 0) & (cross(d - c, a - c) * cross(d - c, b - c) < 0)
    # Rounding can make two chords of one straight line seem to cross, but not their circles overlap.
    return np.where(crossed & (np.abs(a + b - c - d) <= np.abs(b - a) + np.abs(d - c)), 0.0, apart)


def _chords(piece: Piece, low: Reals, high: Reals) -> tuple[Places, Places, Reals]:
    """Their ends, and how far the piece may stray from each."""
    start, end, *inner = piece.at(low + (high - low) * np.array([0, 1, 0.3, 0.7])[:, None])
    return start, end, 2 * np.maximum(*(_from_chord(place, start, end) for place in inner))


def _overlapping(start: Places, end: Places, margin: Reals) -> Iterator[tuple[Indices, Indices]]:
    """The pairs of chords whose boxes overlap, by a sweep along a direction that few drawings favour."""
    start, end = start * np.exp(0.4j), end * np.exp(0.4j)
    left, right = np.minimum(start.real, end.real) - margin, np.maximum(start.real, end.real) + margin
    low, high = np.minimum(start.imag, end.imag) - margin, np.maximum(start.imag, end.imag) + margin
    order = np.argsort(left)
    counts = np.searchsorted(left[order], right[order], side="right") - np.arange(len(order)) - 1
    totals = np.cumsum(counts)
    for rows in np.split(np.arange(len(order)), np.searchsorted(totals, np.arange(_CHUNK, totals[-1], _CHUNK))):
        first = np.repeat(rows, counts[rows])
        second = first + 1 + np.arange(len(first)) - np.repeat(np.cumsum(counts[rows]) - counts[rows], counts[rows])
        i, j = order[first], order[second]
        near = (low[i] <= high[j]) & (low[j] <= high[i])
        yield i[near], j[near]


def _meeting(one: Piece, span: Reals, other: Piece, other_span: Reals, touching: float) -> Point | None:
    low, other_low, width, other_width = span[:1], other_span[:1], span[1] - span[0], other_span[1] - other_span[0]
    while True:
        a, b, stray = _chords(one, low, low + width)
        c, d, other_stray = _chords(other, other_low, other_low + other_width)
        near = _distance(a, b, c, d) <= stray + other_stray + touching
        if not near.any():
            return None
        if max(np.abs(b - a).max(), np.abs(d - c).max()) < 100 * touching or near.sum() > _MOST_SUSPECTS:
            return as_point(a[near][0])
        width, other_width = width / 2, other_width / 2
        low = (low[near, None] + width * np.array([0, 0, 1, 1])).ravel()
        other_low = (other_low[near, None] + other_width * np.array([0, 1, 0, 1])).ravel()


@lru_cache(maxsize=64)
def _cut(loop: Loop) -> tuple[list[Piece], Reals, Places, Places, Reals]:
    """For each of its chords: the piece, the fractions and places of both ends, and how far the piece may stray."""
    pieces, spans, chords = list[Piece](), [], []
    acute = np.abs(loop.turns()) > _ACUTE
    for index, piece in enumerate(loop.pieces):
        fractions = piece.fractions(0.2)
        # Neighbouring chords are not compared, so they are made short where a corner could hide a crossing.
        if acute[index] and not isinstance(piece, Line):
            fractions = np.union1d(fractions, fractions[1] * _HALVES)
        if acute[(index + 1) % len(acute)] and not isinstance(piece, Line):
            fractions = np.union1d(fractions, 1 - (1 - fractions[-2]) * _HALVES)
        spans.append(np.column_stack([fractions[:-1], fractions[1:]]))
        chords.append(_chords(piece, fractions[:-1], fractions[1:]))
        pieces += [piece] * (len(fractions) - 1)
    start, end, stray = map(np.concatenate, zip(*chords, strict=True))
    return pieces, np.concatenate(spans), start, end, stray


def crossing(loops: Sequence[Loop], apart: bool = False) -> tuple[Point, int, int] | None:
    """A place where two of the loops cross or touch, with their indices. With `apart`, these must differ."""
    cut = [_cut(loop) for loop in loops]
    span, start, end, stray = (np.concatenate([own[k] for own in cut]) for k in range(1, 5))
    pieces = [piece for own in cut for piece in own[0]]
    owner = np.repeat(np.arange(len(loops)), [len(own[0]) for own in cut])
    after = np.arange(1, len(pieces) + 1)
    after[np.append(owner[1:] != owner[:-1], True)] = np.searchsorted(owner, np.arange(len(loops)))
    touching = TOUCHING * float(np.abs(start - start[0]).max())
    for i, j in _overlapping(start, end, stray + touching):
        near = owner[i] != owner[j] if apart else (after[i] != j) & (after[j] != i)
        i, j = i[near], j[near]
        near = _distance(start[i], end[i], start[j], end[j]) <= stray[i] + stray[j] + touching
        for one, other in zip(i[near].tolist(), j[near].tolist(), strict=True):
            if place := _meeting(pieces[one], span[one], pieces[other], span[other], touching):
                return place, int(min(owner[one], owner[other])), int(max(owner[one], owner[other]))
    return None
