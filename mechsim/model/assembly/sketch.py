"""Places a linkage's pins as a draughtsman does, with compasses: each where two circles meet, on the side of its guess.

What cannot be found that way stays at its guess, and the closing of the joints does the rest.
"""

from __future__ import annotations

import cmath
import math
from collections import deque
from collections.abc import Mapping
from itertools import combinations
from typing import NamedTuple

from mechsim.model.joints import DRIVES
from mechsim.model.linkages import Link, Pin, Slide


class _Reach(NamedTuple):
    """A pin's distance from another on the same link, and its direction from there if that is held."""

    other: str
    length: float
    link: str
    direction: complex | None


def _two_circles(first: complex, radius: float, second: complex, other_radius: float) -> list[complex]:
    """Where they meet, or else the nearest miss."""
    apart = abs(second - first)
    along = (apart**2 + radius**2 - other_radius**2) / (2 * apart)
    along = max(-radius, min(radius, along))
    across = math.sqrt((radius - along) * (radius + along))
    return [first + complex(along, side * across) * (second - first) / apart for side in (1, -1)]


def _circle_and_line(centre: complex, radius: float, line: Slide) -> list[complex]:
    through, axis = complex(*line.through), complex(*line.axis)
    seen = (centre - through) / axis
    half = math.sqrt(max(radius**2 - seen.imag**2, 0.0))
    return [through + (seen.real + side * half) * axis for side in (1, -1)]


class _Sketch:
    def __init__(self, pins: Mapping[str, Pin], links: Mapping[str, Link]) -> None:
        self._pins = pins
        self.places: dict[str, complex] = {}
        self._reaches: dict[str, list[_Reach]] = {name: [] for name in pins}
        for name, link in links.items():
            for k, length in enumerate(link._sides()):
                start, end = link.pins[k], link.pins[(k + 1) % len(link.pins)]
                held = None if k or link.angle is None else cmath.rect(1, link.angle)
                self._reaches[end].append(_Reach(start, length, name, held))
                self._reaches[start].append(_Reach(end, length, name, held and -held))
        self._put({name: complex(*pin.at) for name, pin in pins.items() if pin.at})
        for name in pins:  # a driven crank points at its guess
            if name not in self.places and (cranks := [r for r in self._known(name) if self._is_driven(r.other)]):
                self._put({name: self._aimed(name, cranks[0])})
        self._put({name: complex(*pin.near) for name, pin in pins.items() if pin.near and name not in self.places})
        for name in pins:
            self._hang_from(name)

    def _is_driven(self, name: str) -> bool:
        return self._pins[name].at is not None and any(key in self._pins[name]._joint_keys() for key in DRIVES)

    def _known(self, name: str) -> list[_Reach]:
        return [reach for reach in self._reaches[name] if reach.other in self.places]

    def _put(self, places: Mapping[str, complex]) -> None:
        """And then all that follows from them."""
        self.places |= places
        waiting = deque(reach.other for name in places for reach in self._reaches[name])
        while waiting:
            name = waiting.popleft()
            if name not in self.places and (options := self._options(name)):
                self.places[name] = self._picked(name, options)
                waiting += (reach.other for reach in self._reaches[name])

    def _options(self, name: str) -> list[complex]:
        known, places = self._known(name), self.places
        for reach in known:
            if reach.direction:
                return [places[reach.other] + reach.length * reach.direction]
        # A third pin follows from the other two of its own link.
        for one, other in sorted(combinations(known[:8], 2), key=lambda pair: pair[0].link != pair[1].link):
            if abs(places[one.other] - places[other.other]) > 1e-9 * one.length:
                return _two_circles(places[one.other], one.length, places[other.other], other.length)
        if known and (slide := self._pins[name].slide):
            return _circle_and_line(places[known[0].other], known[0].length, slide)
        return []

    def _picked(self, name: str, options: list[complex]) -> complex:
        if near := self._pins[name].near:
            return min(options, key=lambda option: abs(option - complex(*near)))
        return max(options, key=lambda option: option.imag + 1e-6 * option.real)

    def _aimed(self, name: str, reach: _Reach) -> complex:
        start, near = self.places[reach.other], self._pins[name].near
        return start + cmath.rect(reach.length, cmath.phase(complex(*near) - start) if near else 0.0)

    def _hang_from(self, first: str) -> None:
        """Pins that nothing decides lie to the right of their neighbours."""
        waiting = deque([first] if first in self.places else [])
        while waiting:
            for reach in self._reaches[waiting.popleft()]:
                if reach.other not in self.places:
                    self._put({reach.other: self._aimed(reach.other, self._known(reach.other)[0])})
                    waiting.append(reach.other)


def sketched(pins: Mapping[str, Pin], links: Mapping[str, Link]) -> dict[str, complex]:
    """A pin is left out if nothing that it is linked to has a place or a guess."""
    sketch = _Sketch(pins, links)
    count = -1
    while count < (count := len(sketch.places)):
        for name in pins:
            sketch._hang_from(name)
    return sketch.places
