"""Gives each pair of shapes its own restitution and friction, though pymunk multiplies one value from each shape.

Shapes that take the same sides in the same contacts form a family. Filters let only paired families meet, and each
family gets factors whose products are the contacts' values. A Python callback mends any pair that no factors fit.
"""

import math
from collections import defaultdict
from functools import cache, partial
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

import pymunk

_FILTER_BITS = 32
Roles = frozenset[tuple[int, int]]  # each a rule's index and the side that is taken in it


class Rule(NamedTuple):
    restitution: float
    friction: float


def _factors(count: int, products: dict[tuple[int, int], float]) -> list[float]:
    """A number for each family, such that as many products as come easily are right."""
    factors = {a: math.sqrt(value) for (a, b), value in products.items() if a == b}
    waiting = {pair: value for pair, value in products.items() if value > 0 and pair[0] != pair[1]}
    while waiting:
        a, b = next((pair for pair in waiting if factors.keys() & pair), next(iter(waiting)))
        known, other = (b, a) if b in factors else (a, b)
        value = waiting.pop((a, b))
        factors.setdefault(other, value / (factors.setdefault(known, 1.0) or 1.0))
    return [factors.get(family, 0.0) for family in range(count)]


def _impose(rule: Rule | None, arbiter: pymunk.Arbiter, *_: Any) -> None:
    if rule is None:
        arbiter.process_collision = False
    else:
        arbiter.restitution, arbiter.friction = rule


class Pairs:
    """Rules between sets of shapes. Where several fit a pair, the earliest holds."""

    def __init__(self) -> None:
        self._rules: list[Rule] = []
        self._roles: dict[pymunk.Shape, set[tuple[int, int]]] = defaultdict(set)

    def add(self, first: list[pymunk.Shape], second: list[pymunk.Shape], rule: Rule) -> None:
        for side, shapes in enumerate((first, second)):
            for shape in shapes:
                self._roles[shape].add((len(self._rules), side))
        self._rules.append(rule)

    def install(self, space: pymunk.Space) -> None:
        """Set up every shape of the space; one in no rule touches nothing."""
        members: dict[Roles, list[pymunk.Shape]] = defaultdict(list)
        for shape in space.shapes:
            if shape in self._roles:
                members[frozenset(self._roles[shape])].append(shape)
            else:
                shape.filter = pymunk.ShapeFilter(categories=0, mask=0)
        families, rules = list(members), self._rules
        for family, shapes in enumerate(members.values()):
            for shape in shapes:
                shape.collision_type = family + 1

        @cache
        def rule_of(a: int, b: int) -> Rule | None:
            fitting = [rule for rule, side in families[a] if (rule, 1 - side) in families[b]]
            return rules[min(fitting)] if fitting else None

        def look_up(arbiter: pymunk.Arbiter, *_: Any) -> None:
            a, b = (shape.collision_type - 1 for shape in arbiter.shapes)
            if 0 <= min(a, b) <= max(a, b) < len(families):  # shapes that the user adds are left alone
                _impose(rule_of(a, b), arbiter)

        if len(families) > _FILTER_BITS:
            space.on_collision(pre_solve=look_up)
            return
        count = len(families)
        paired = {pair: rule for pair in combinations_with_replacement(range(count), 2) if (rule := rule_of(*pair))}
        elasticity = _factors(count, {pair: rule.restitution for pair, rule in paired.items()})
        friction = _factors(count, {pair: rule.friction for pair, rule in paired.items()})
        for a, shapes in enumerate(members.values()):
            meets = pymunk.ShapeFilter(categories=1 << a, mask=sum(1 << b for b in range(count) if rule_of(a, b)))
            for shape in shapes:
                shape.filter, shape.elasticity, shape.friction = meets, elasticity[a], friction[a]
        for (a, b), rule in paired.items():
            if not all(map(math.isclose, (elasticity[a] * elasticity[b], friction[a] * friction[b]), rule)):
                space.on_collision(a + 1, b + 1, pre_solve=partial(_impose, rule))
