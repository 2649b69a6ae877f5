"""The broad phase against brute force: every pair of pieces is put to the narrow phase, or measured directly."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mechsim import Model
from mechsim.kernel.collision.gaps import locate
from mechsim.kernel.collision.nearness import can_meet
from mechsim.kernel.collision.neighbours import list_pairs, relist
from mechsim.kernel.collision.pair_lists import make_pair, next_pair
from mechsim.kernel.collision.regions import in_play
from mechsim.kernel.data import codes
from mechsim.kernel.data.state import Pair
from mechsim.kernel.data.world import World
from mechsim.kernel.runtime.views import record, view
from mechsim.lowering import lower
from mechsim.lowering.layout import COMPANIONS
from tests.parts import FLOOR, body, box, circle, touch

SEEDS = st.integers(0, 2**32)


class Scene:
    """A lowered model whose bodies are put where a test wants them."""

    def __init__(self, shapes, **law):
        names = sorted({shape["body"] for shape in shapes} - {"ground"})
        model = Model(
            gravity=[0, -1],
            bodies={name: body(100.0 * (i + 1), 100.0) for i, name in enumerate(names)},
            shapes={f"s{i}": shape for i, shape in enumerate(shapes)},
            contacts={"all": touch("*", "*", **law)},
        )
        self.count = len(names)
        self._occupy(lower(model, 1.0).memory.copy())
        self.w.island.scales.gap_tolerance, self.w.island.scales.extent = 1e-9, 1.0
        assert self.w.model.skin < math.inf

    def _occupy(self, memory):
        self.memory, self.w = memory, view(World, memory.address, memory)

    def put(self, index, x, y, angle=0.0):
        frame = self.w.kin.frames[index]
        frame.x, frame.y, frame.angle, frame.cos, frame.sin = x, y, angle, math.cos(angle), math.sin(angle)

    def until_it_fits(self, listing, *arguments):
        while not listing(self.w, *arguments):
            wishes = self.memory.wishes().items()
            self.memory.grow({t: n for name, n in wishes for t in (name, *COMPANIONS.get(name, ()))})
            self._occupy(self.memory)
        self.make_pairs()

    def make_pairs(self):
        for at in [at for index in range(self.count) for at in self.walk(index)]:
            make_pair(self.w.model, self.w.state, self.w.island.scales, self.w.broad, at)

    def slots(self):
        pairs = self.memory["state.pairs"][: self.w.state.pair_count]
        used = np.flatnonzero(pairs["kind"] == codes.SHAPES)
        slots = {(int(pairs["first"][i]), int(pairs["second"][i])): int(i) for i in used}
        assert len(slots) == len(used) == self.w.state.pair_count - self.w.broad.unused_count
        return slots

    def walk(self, index):
        at = self.w.broad.places[index].first
        while at >= 0:
            yield at
            at = next_pair(self.w.broad.links[at], index)

    def check_lists(self):
        pairs = self.w.state.pairs
        for index in range(self.count):
            assert sorted(self.walk(index)) == [i for i in self.slots().values() if index in (pairs[i].a, pairs[i].b)]

    def shuffle(self, random, size, margins):
        """List all, then move and list single bodies, leaving the other frames in nonsense."""
        for index in range(self.count):
            self.put(index, *random.uniform(-size, size, 2), random.uniform(-4, 4))
        self.until_it_fits(list_pairs, random.choice(margins))
        for index in random.integers(self.count, size=random.integers(2 * self.count)).tolist():
            before, place = self.slots(), self.w.broad.places[index]
            self.memory["kin.frames"]["x"][:-1] = math.nan
            step = random.choice([0.05, 0.5]) * size
            self.put(index, *np.array([place.x, place.y, place.angle]) + random.uniform(-step, step, 3))
            self.until_it_fits(relist, index, random.choice(margins))
            assert all(before.get(pieces, slot) == slot for pieces, slot in self.slots().items())
        self.check_lists()

    def strays(self, index):
        frame, place = self.w.kin.frames[index], self.w.broad.places[index]
        swing = min(abs(frame.angle - place.angle), 2.0) * self.w.model.bodies[index].reach
        return math.hypot(frame.x - place.x, frame.y - place.y) + swing > place.margin


def star(owner, random, points):
    turns = (np.arange(points) + random.uniform(0, 0.5, points)) * math.tau / points
    radii = random.uniform(0.3, 0.6, points)
    vertices = np.column_stack([radii * np.cos(turns), radii * np.sin(turns)])
    return {"body": owner, "kind": "polygon", "vertices": vertices.tolist()}


def any_shape(owner, random):
    centre, end = random.uniform(-0.5, 0.5, (2, 2)).tolist()
    return [
        circle(owner, random.uniform(0.02, 0.4), center=centre),
        circle(owner, 0.0, center=centre),
        box(owner, *random.uniform(0.1, 1.0, 2)),
        {"body": owner, "kind": "segment", "start": centre, "end": end, "radius": random.choice([0.0, 0.1])},
        star(owner, random, 7),
        {"body": owner, "kind": "hole", "center": centre, "radius": 1.2},
        {"body": owner, "kind": "plane", "point": centre, "normal": end},
    ][random.choice(7, p=[0.25, 0.1, 0.15, 0.15, 0.25, 0.05, 0.05])]


def located(scene, first, second, compliant):
    w = scene.w
    a, b = w.model.pieces[first].body, w.model.pieces[second].body
    pair = record(Pair, first=first, second=second, a=a, b=b, compliant=compliant)
    locate(w.model, w.kin, w.island.scales, pair)
    return pair


@settings(max_examples=20)
@given(SEEDS, st.booleans())
def test_whatever_can_touch_within_the_margins_is_listed(seed, compliant):
    random = np.random.default_rng(seed)
    shapes = [star("a", random, 9), *(any_shape(owner, random) for owner in ("a", "b", "b", "c", "d", "ground"))]
    scene = Scene(
        [*shapes, box("e", 0.3, 0.2)],
        **({"compliant": True, "stiffness": 1e6, "restitution": 0.5} if compliant else {}),
    )
    scene.shuffle(random, 0.7, [0.03, 0.1, 0.3])
    w, listed = scene.w, {frozenset(pieces) for pieces in scene.slots()}
    pieces = list(w.model.pieces)
    unlisted = [
        (i, j)
        for (i, face), (j, tip) in itertools.permutations(enumerate(pieces), 2)
        if face.body != tip.body and can_meet(face, tip) and frozenset((i, j)) not in listed
    ]
    assert listed
    assert unlisted
    for first, second in 3 * unlisted:
        # Both bodies wander, and then one closes the gap along the normal.
        both = [index for index in (pieces[first].body, pieces[second].body) if index < scene.count]
        for index in both:
            place, share, heading = w.broad.places[index], random.uniform(-1, 1), random.uniform(0, math.tau)
            used = place.margin * (random.uniform() if index == both[-1] else 0.999)
            shift, turn = used * (1 - abs(share)), used * share / max(w.model.bodies[index].reach, 1e-9)
            scene.put(
                index, place.x + shift * math.cos(heading), place.y + shift * math.sin(heading), place.angle + turn
            )
        pair, frame = located(scene, first, second, compliant), w.kin.frames[both[-1]]
        closing = pair.meet.gap * (-1 if both[-1] == pair.b else 1)
        scene.put(both[-1], frame.x + closing * pair.meet.nx, frame.y + closing * pair.meet.ny, frame.angle)
        if not scene.strays(both[-1]):
            assert not in_play(w.model, w.kin, w.island.scales, located(scene, first, second, compliant))


@settings(max_examples=20)
@given(SEEDS)
def test_discs_of_mixed_sizes_are_listed_if_and_only_if_they_are_within_their_margins(seed):
    random = np.random.default_rng(seed)
    radii = 0.02 * np.exp(random.uniform(0, random.choice([0.1, 3.8]), 30))
    walls = [FLOOR, {"body": "ground", "kind": "hole", "radius": 1.0}]
    scene = Scene([*(circle(f"b{i:02}", radius) for i, radius in enumerate(radii)), *walls])
    scene.shuffle(random, 1.0, [0.01, 0.1, 1.0])
    places = scene.memory["broad.places"][scene.memory["model.pieces"]["body"][:30]]
    centres, reaches = places["x"] + 1j * places["y"], radii + places["margin"]
    near = np.abs(centres[:, None] - centres) <= reaches[:, None] + reaches
    expected = {(i, j) for i, j in zip(*np.nonzero(near), strict=True) if radii[i] > radii[j]}
    expected |= {(30, i) for i in np.flatnonzero(centres.imag <= reaches)}
    expected |= {(31, i) for i in np.flatnonzero(np.abs(centres) + reaches >= 1.0)}
    assert set(scene.slots()) == expected


def row_of_discs(count, *more):
    scene = Scene([*(circle(f"b{i:04}") for i in range(count)), *more])
    for index in range(scene.count):
        scene.put(index, 0.2 * index, 0.0)
    scene.until_it_fits(list_pairs, 0.0)
    return scene


def test_a_closed_pair_survives_with_its_record_and_an_open_one_frees_its_slot():
    scene = row_of_discs(20)
    closed, opened = scene.slots()[4, 5], scene.slots()[5, 6]
    pairs, count = scene.w.state.pairs, scene.w.state.pair_count
    pairs[closed].mode.closed, pairs[closed].mode.force, pairs[opened].event.touching = True, 3.0, True
    scene.put(5, 1.0, 50.0)
    assert relist(scene.w, 5, 0.05)
    assert list(scene.walk(5)) == [closed]
    assert pairs[closed].mode.force == 3.0
    assert (pairs[opened].kind, pairs[opened].event.touching) == (codes.UNUSED, False)
    scene.put(5, 1.0, 0.0)
    scene.until_it_fits(relist, 5, 0.05)
    assert (scene.slots()[5, 6], scene.w.state.pair_count) == (opened, count)


def test_listing_all_closes_the_gaps_and_keeps_the_records():
    scene = row_of_discs(20)
    scene.w.state.pairs[scene.slots()[18, 19]].mode.force = 3.0
    scene.put(1, 0.0, 50.0)
    scene.until_it_fits(relist, 1, 0.05)
    scene.put(4, 0.0, -50.0)
    assert list_pairs(scene.w, 0.0)
    assert set(scene.slots()) == {(i, i + 1) for i in range(19) if i not in (0, 1, 3, 4)}
    assert sorted(scene.slots().values()) == list(scene.w.island.members.pairs) == list(range(15))
    assert scene.w.state.pairs[scene.slots()[18, 19]].mode.force == 3.0
    scene.check_lists()


def test_a_listing_without_room_changes_nothing():
    scene = row_of_discs(20)
    for index in range(20):
        before = [scene.memory[name].tobytes() for name in ("broad.places", "broad.grid.cells")], scene.slots()
        if not relist(scene.w, index, 10.0):
            break
        scene.make_pairs()
    assert scene.memory.wishes()
    assert ([scene.memory[name].tobytes() for name in ("broad.places", "broad.grid.cells")], scene.slots()) == before
    scene.until_it_fits(relist, index, 10.0)
    assert len(list(scene.walk(index))) == 19
    scene.check_lists()


@pytest.mark.parametrize("height", [0.02, -0.02])
def test_a_point_knows_its_side_of_a_thin_segment_from_the_listed_poses(height):
    blade = {"body": "x", "kind": "segment", "start": [2, 0], "end": [4, 0]}
    scene = row_of_discs(20, blade, circle("y", 0.0))
    scene.put(20, 0.0, 9.0)
    scene.until_it_fits(relist, 20, 0.05)
    scene.put(20, 0.0, -77.0)
    scene.put(21, 3.0, 9.0 + height)
    scene.until_it_fits(relist, 21, 0.05)
    pairs, pieces = [scene.w.state.pairs[i] for i in scene.walk(21)], scene.w.model.pieces
    assert {pieces[pair.first].ny: pair.mode.behind for pair in pairs} == {1.0: height < 0, -1.0: height > 0}


def test_corners_that_have_crossed_an_edge_are_listed_for_the_audit():
    scene = Scene([box("a", 1.0, 1.0), box("b", 1.0, 1.0)])
    scene.put(0, 0.0, 0.0)
    scene.put(1, 0.7, 0.7)
    scene.until_it_fits(list_pairs, 0.0)
    scene.until_it_fits(relist, 0, 0.01)
    scene.until_it_fits(relist, 1, 0.01)
    assert len(scene.slots()) == 4  # each has one corner inside, behind two edges


def work_of_relisting(scene, index, margin):
    scene.w.budget.work = 0
    assert relist(scene.w, index, margin)
    return scene.w.budget.work


def test_listing_one_body_costs_the_same_among_many():
    assert work_of_relisting(row_of_discs(20, FLOOR), 9, 0.1) == work_of_relisting(row_of_discs(500, FLOOR), 9, 0.1)


def test_the_search_of_two_wheels_grows_only_with_the_edges_that_are_near():
    def work(edges):
        rim = [[math.cos(turn), math.sin(turn)] for turn in np.arange(edges) * math.tau / edges]
        scene = Scene([{"body": name, "kind": "polygon", "vertices": rim} for name in "ab"])
        scene.put(0, 0.0, 0.0)
        scene.put(1, 2.1, 0.0)
        scene.until_it_fits(list_pairs, 0.0)
        scene.until_it_fits(relist, 1, 0.01)
        return work_of_relisting(scene, 0, 0.01)

    assert work(1024) < 2 * work(32)


def test_a_fine_wheels_margin_grows_while_it_is_alone_and_shrinks_beside_another():
    rim = [[math.cos(turn), math.sin(turn)] for turn in np.arange(512) * math.tau / 512]
    scene = Scene([{"body": name, "kind": "polygon", "vertices": rim} for name in "ab"])

    def settled(distance):
        scene.put(1, distance, 0.0)
        for index in 15 * [0, 1]:
            scene.until_it_fits(relist, index, scene.w.broad.places[index].skin)
        return scene.w.broad.places[0].skin

    scene.put(0, 0.0, 0.0)
    scene.put(1, 3.0, 0.0)
    scene.until_it_fits(list_pairs, 0.0)
    assert settled(3.0) > 0.04
    assert settled(2.02) < 0.02
    assert len(scene.slots()) < 100
