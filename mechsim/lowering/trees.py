"""The broad phase's tables: a tree of circles over each body's pieces, and who may meet which plane or hole."""

import math
from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mechsim.kernel.data import codes
from mechsim.kernel.data.broad import Cell, Node, Place, Tree
from mechsim.kernel.data.broad_tolerances import CURSORS, EDGE_SKIN, FEW_PAIRS, GRID_LEVELS, MOST_SKIN, ROUND_SKIN
from mechsim.kernel.runtime.layout import blank
from mechsim.lowering.draft import Draft
from mechsim.lowering.tables import Lengths, Tables

Records = NDArray[Any]
_ROLE_BITS = 62  # even, so that the two sides of a law stay apart
_STACK = 2 * (2 * 32 + 2)  # two nodes for each level of two balanced trees


def _leaves(pieces: Records, roles: NDArray[np.int64]) -> Records:
    leaves = blank(Node, len(pieces))
    leaves["x"], leaves["y"], leaves["radius"] = pieces["bound_x"], pieces["bound_y"], pieces["bound"]
    leaves["piece"], leaves["left"], leaves["skip"] = np.arange(len(pieces)), -1, -1
    starts, shape = np.unique(pieces["first_role"], return_inverse=True)
    taken, met = (np.bitwise_or.reduceat(1 << (side % _ROLE_BITS), starts)[shape] for side in (roles, roles ^ 1))
    leaves["tips"] = np.where(np.isin(pieces["kind"], (codes.CIRCLE, codes.CAM)) | (pieces["curvature"] > 0), taken, 0)
    leaves["faces"] = np.where(pieces["corner"] & (pieces["radius"] == 0), 0, met)
    return leaves


def _enclosing(leaves: Records, starts: NDArray[np.intp], node: NDArray[np.intp]) -> tuple[Records, NDArray[Any]]:
    """A node round each run of leaves, and for each leaf its coordinate along the way that its run spreads most."""
    nodes, spreads = blank(Node, len(starts)), []
    for axis in "xy":
        at, radius = leaves[axis], leaves["radius"]
        nodes[axis] = (np.minimum.reduceat(at - radius, starts) + np.maximum.reduceat(at + radius, starts)) / 2
        spreads.append(np.maximum.reduceat(at, starts) - np.minimum.reduceat(at, starts))
    distances = np.hypot(leaves["x"] - nodes["x"][node], leaves["y"] - nodes["y"][node])
    nodes["radius"] = np.maximum.reduceat(distances + leaves["radius"], starts)
    for side in ("tips", "faces"):
        nodes[side] = np.bitwise_or.reduceat(leaves[side], starts)
    nodes["piece"] = -1
    return nodes, np.where((spreads[0] >= spreads[1])[node], leaves["x"], leaves["y"])


def _grow(leaves: Records, counts: NDArray[np.intp]) -> list[Records]:
    """Trees over runs of leaves, all at once, level by level. Each node is halved at its median. Roots come first."""
    levels: list[Records] = []
    skips, total = np.full(len(counts), -1), 0
    while len(counts):
        starts, node, parted = np.cumsum(counts) - counts, np.repeat(np.arange(len(counts)), counts), counts > 1
        nodes, along = _enclosing(leaves, starts, node)
        nodes[~parted] = leaves[starts[~parted]]
        total += len(nodes)
        nodes["skip"] = skips
        nodes["left"][parted] = lefts = total + 2 * np.arange(np.count_nonzero(parted))
        levels.append(nodes)
        leaves = leaves[np.lexsort((along, node))[parted[node]]]
        skips = np.column_stack([lefts + 1, skips[parted]]).ravel()
        counts = np.column_stack([counts[parted] // 2, (counts[parted] + 1) // 2]).ravel()
    return levels


def _partners(pieces: Records, roles: list[int], trees: Records, first_leaf: int) -> list[int]:
    """Fill in the trees' ranges. Bodies that take the same roles share theirs."""
    unbounded = pieces["bound"] == math.inf
    if not unbounded.any():
        return []
    columns = ["body", "first_role", "last_role"]
    own: dict[int, list[int]] = defaultdict(list)
    hosts: dict[int, list[int]] = defaultdict(list)  # by the role that meets them
    wanted: dict[int, set[int]] = defaultdict(set)  # by body, the roles that meet its planes and holes
    for leaf, (body, first, last) in enumerate(pieces[columns][unbounded].tolist(), first_leaf):
        own[body].append(leaf)
        for role in roles[first:last]:
            hosts[role ^ 1].append(leaf)
            wanted[body].add(role ^ 1)
    guests: dict[int, list[int]] = defaultdict(list)  # by the role that they take
    taken: dict[int, tuple[int, ...]] = defaultdict(tuple)
    for body, first, last in dict.fromkeys(pieces[columns][~unbounded].tolist()):
        for role in roles[first:last]:
            if role in hosts and role not in taken[body]:
                taken[body] += (role,)
                guests[role].append(body)

    partners: list[int] = []

    def fill(name: str, keys: dict[int, tuple[int, ...]], members: dict[int, list[int]]) -> None:
        ranges = {}
        for key in dict.fromkeys(keys.values()):
            start = len(partners)
            partners.extend(sorted({member for each in key for member in members[each]}))
            ranges[key] = start, len(partners)
        for end, column in enumerate((f"first_{name}", f"last_{name}")):
            trees[column][list(keys)] = [ranges[key][end] for key in keys.values()]

    fill("host", taken, hosts)
    fill("own", {body: (body,) for body in own}, own)
    fill("guest", {body: tuple(sorted(them)) for body, them in wanted.items()}, guests)
    return partners


def _skins(pieces: Records, count: int, otherwise: float) -> NDArray[np.float64]:
    """From each body's median piece. One without pieces needs no listing."""
    skins = np.full(count, math.inf)
    skins[pieces["body"]] = otherwise
    sizes = np.where((pieces["kind"] == codes.EDGE) | pieces["curved"], EDGE_SKIN, ROUND_SKIN) * pieces["bound"]
    sized = (sizes > 0) & (sizes < math.inf)
    sizes, owners = sizes[sized], pieces["body"][sized]
    order = np.lexsort((sizes, owners))
    bodies, starts, counts = np.unique(owners[order], return_index=True, return_counts=True)
    skins[bodies] = sizes[order][starts + (counts - 1) // 2]
    return skins


def _cells(pieces: Records, count: int) -> Records:
    """One for each body but the ground."""
    cells, alone = blank(Cell, count), np.bincount(pieces["body"])[pieces["body"]] == 1
    discs = np.flatnonzero(alone & (pieces["kind"] == codes.CIRCLE) & ~pieces["corner"])
    cells["disc"] = -1
    cells["disc"][owners := pieces["body"][discs]] = discs
    for column, field in (("first_role", "first_role"), ("last_role", "last_role"), ("disc_radius", "radius")):
        cells[column][owners] = pieces[field][discs]
    return cells[:-1]


def common_skin(draft: Draft, pieces: Records) -> float:
    """How far apart pieces may be and still be a pair, where all bodies are listed together."""
    if draft.possible_pairs <= FEW_PAIRS:
        return math.inf
    sizes = pieces["bound"][(pieces["bound"] > 0) & (pieces["bound"] < math.inf)]
    return float(np.median(sizes)) if len(sizes) else 0.1 * draft.extent


def broad_tables(draft: Draft, contents: Tables) -> tuple[Tables, Lengths]:
    pieces, bodies, roles = contents["model.pieces"], contents["model.bodies"], contents["model.roles"]
    skin, places = common_skin(draft, pieces), blank(Place, len(bodies))
    places["cos"], places["first"], places["skin"] = 1.0, -1, skin
    finds = draft.possible_pairs if skin == math.inf else 3 * len(pieces)
    tables = {"broad.places": places, "broad.search.buckets": np.full(2 ** (2 * finds).bit_length(), -1, np.int32)}
    if skin == math.inf:
        return tables, {"broad.search.finds": finds}

    leaves, bounded, trees = _leaves(pieces, roles), pieces["bound"] < math.inf, blank(Tree, len(bodies))
    owners = pieces["body"][bounded]
    rooted, counts = np.unique(owners, return_counts=True)
    levels = _grow(leaves[bounded][np.argsort(owners, kind="stable")], counts)
    trees["root"] = -1
    trees["root"][rooted] = np.arange(len(rooted))
    places["skin"] = trees["least_skin"] = _skins(pieces, len(bodies), skin)
    trees["most_skin"] = np.maximum(trees["least_skin"], MOST_SKIN * bodies["reach"])
    tables["broad.grid.cells"] = _cells(pieces, len(bodies))
    tables["broad.partners"] = np.array(_partners(pieces, roles.tolist(), trees, sum(map(len, levels))), np.int32)
    tables["broad.nodes"], tables["broad.trees"] = np.concatenate([*levels, leaves[~bounded]]), trees
    return tables, {
        "broad.search.finds": finds,
        "broad.search.stack": _STACK,
        "broad.grid.buckets": 2 ** (4 * len(rooted)).bit_length(),
        "broad.grid.cursors": CURSORS,
        "broad.grid.levels": GRID_LEVELS,
    }
