"""The Reynolds equation for one film at one position of the shaft.

With lengths in shaft radii, the offset e and the gap in clearances, and n the outward normal at the angle a,

    -div(h^3 grad p) + flow into the wall = 12 drive . n,     h = 1 - e . n,     force = -integral of p n,

where drive = viscosity (R / c)^2 (de/dt - (speed / 2) z x e) is a pressure. Cavitation is the Reynolds condition, as a
complementarity problem: p >= 0, and the equation holds wherever p > 0.
"""

import math
from abc import ABC, abstractmethod

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.linalg import lapack

from bearings.film import grid
from bearings.film.insert import Insert, modes, wall_matrices
from bearings.inputs import Array

Mask = NDArray[np.bool_]


class _Band:
    """A positive definite matrix, of which each row is held from its diagonal on."""

    def __init__(self, rows: Array) -> None:
        self._rows = rows
        self._full = np.zeros(sum(rows.shape) - 1, dtype=bool)
        self._partners = sliding_window_view(self._full, rows.shape[1])

    def solve_where(self, full: Mask, source: Array) -> Array:
        solution = np.zeros(source.shape)
        if full.any():
            wet = slice(full.argmax(), len(full) - full[::-1].argmax())
            self._full[: len(full)] = full
            band = self._rows[wet] * (self._partners[wet] & full[wet, None])
            band[:, 0] += ~full[wet]
            _, solution[wet], status = lapack.dpbsv(band.T, source[wet] * full[wet, None], lower=1, overwrite_ab=1)
            _require_solved(status)
        return solution


class Film(ABC):
    """Half the length of a film. Pressures are flat arrays over (cell, node along), without the open end."""

    def __init__(self, offset: Array, around: grid.Around, along: grid.Along) -> None:
        self.offset, self.around, self.along = offset, around, along
        self.weights, self.stiffness = along.weights[:-1], along.stiffness[:-1, :-1]
        self.widths, self.spacings = np.diff(around.faces), np.diff(around.nodes)
        self.shape = len(self.widths), len(self.weights)
        self.face_normals = np.array([np.cos(around.faces), np.sin(around.faces)])
        self.node_normals = np.array([np.cos(around.nodes[1:-1]), np.sin(around.nodes[1:-1])])
        self.face_gaps, self.node_gaps = 1 - offset @ self.face_normals, 1 - offset @ self.node_normals
        self.round_flow = self.face_gaps**3 / self.spacings
        self.axial_flow = self.node_gaps**3 * self.widths
        cosine, sine = np.diff(self.face_normals)
        self.areas = (np.array([sine, -cosine])[:, :, None] * self.weights).reshape(2, -1)
        self.feed_source = np.zeros(self.areas.shape[1])

    @abstractmethod
    def padded(self, pressure: Array) -> Array:
        """The pressure by cell and node, with the rows beyond the first and last cell."""

    @abstractmethod
    def solve_where(self, full: Mask, source: Array) -> Array:
        """Solve the equation where the film is `full`, with zero pressure elsewhere, for each column of `source`."""

    def outflow(self, pressure: Array) -> Array:
        return self._film_outflow(pressure, self.round_flow, self.axial_flow)

    def _film_outflow(self, pressure: Array, round_flow: Array, axial_flow: Array) -> Array:
        rows = self.padded(pressure)
        flux = round_flow[:, None] * (rows[1:] - rows[:-1])
        flow: Array = (flux[:-1] - flux[1:]) * self.weights + axial_flow[:, None] * (rows[1:-1] @ self.stiffness)
        return flow.ravel()

    def _own_band(self, width: int) -> Array:
        """By cell and node, the matrix's entries from the diagonal on that lie within the cell."""
        nodes = self.shape[1]
        diagonals = np.zeros((nodes, width))
        for k in range(nodes):
            diagonals[: nodes - k, k] = self.stiffness.diagonal(k)
        band: Array = self.axial_flow[:, None, None] * diagonals
        band[:, :, 0] += np.outer(self.round_flow[1:] + self.round_flow[:-1], self.weights)
        return band

    def solve(self, drive: Array, feed: float, guess: Mask | None = None, cavitates: bool = True) -> tuple[Array, Mask]:
        """The pressure, and where the film is full. A `guess` at the latter saves time and changes nothing."""
        source = 12 * drive @ self.areas + feed * self.feed_source
        if not cavitates:
            full = np.ones(len(source), dtype=bool)
            return self.solve_where(full, source[:, None])[:, 0], full
        full = source > 0 if guess is None else guess.copy()
        noise = 1e-12 * np.abs(source).max()
        seen, one_by_one = set(), False
        for _ in range(20 * len(source)):
            pressure = self.solve_where(full, source[:, None])[:, 0]
            wrong = np.where(full, pressure < 0, self.outflow(pressure) < source - noise)
            if not wrong.any():
                return pressure, full
            # Changing every wrong node at once can go in circles; changing the first alone cannot (Murty's rule).
            one_by_one |= full.tobytes() in seen
            seen.add(full.tobytes())
            full[wrong.argmax() if one_by_one else wrong] ^= True
        raise ArithmeticError("the edge of the cavity did not settle")

    def force(self, pressure: Array) -> Array:
        """The force on the shaft from the whole length, over R^2."""
        return np.asarray(-2 * (self.areas @ pressure))

    def slopes(self, pressure: Array, full: Mask) -> tuple[Array, Array]:
        """The derivatives of `force` by the offset at a fixed drive, and by the drive.

        The pressure and its gradient vanish at the edge of the cavity, so that edge's motion has no first-order effect.
        """
        by_offset = [
            self._film_outflow(
                pressure, 3 * face * self.round_flow / self.face_gaps, 3 * node * self.axial_flow / self.node_gaps
            )
            for face, node in zip(self.face_normals, self.node_normals, strict=True)
        ]
        changes = self.force(self.solve_where(full, np.array([*by_offset, *(12 * self.areas)]).T))
        return changes[:, :2], changes[:, 2:]

    def shear(self) -> float:
        """The integral of 1 / h round the film."""
        fine = np.sort(np.concatenate([self.around.faces, self.around.nodes[1:-1], self.span]))
        middles = (fine[1:] + fine[:-1]) / 2
        return float(np.diff(fine) @ (1 / (1 - self.offset @ np.array([np.cos(middles), np.sin(middles)]))))

    @property
    @abstractmethod
    def span(self) -> Array:
        """The angles at which the film starts and ends."""

    def inflow(self, pressure: Array, wedge: float) -> float:
        """Flow across the start of the film, in units of c^3 / (12 viscosity). `wedge` is viscosity (R / c)^2 speed."""
        gap = 1 - self.offset @ [math.cos(self.span[0]), math.sin(self.span[0])]
        before, first = self.padded(pressure)[:2]
        dragged = 6 * wedge * self.face_gaps[0] * self.along.nodes[-1]
        # Between the start and the first face the film is too short to leak, unless it is cavitated there.
        if not first.any():
            dragged *= gap / self.face_gaps[0]
        return 2 * float(dragged - self.round_flow[0] * (first - before) @ self.weights)

    def leakage(self, pressure: Array) -> float:
        """Flow out of both ends, in the units of `inflow`."""
        return -2 * float(self.axial_flow @ pressure.reshape(self.shape) @ self.along.end_slope[:-1])


class Arc(Film):
    """A film on a solid wall, at ambient pressure along both edges: a pad, or a bore cut by its inlet."""

    def __init__(
        self, offset: Array, half_length: float, span: tuple[float, float], resolution: grid.Resolution
    ) -> None:
        width = grid.peak_width(math.hypot(*offset))
        middle = sum(span) / 2
        focus = middle + math.remainder(math.atan2(offset[1], offset[0]) - middle, math.tau)
        around = grid.around(*span, focus, width, resolution.cells, closed=False)
        super().__init__(offset, around, grid.along(half_length, 1.0, min(width, 1.5), resolution))
        cells, nodes = self.shape
        band = self._own_band(nodes + 1)
        band[:-1, :, nodes] = -np.outer(self.round_flow[1:-1], self.weights)
        self._band = _Band(band.reshape(cells * nodes, nodes + 1))

    @property
    def span(self) -> Array:
        return self.around.nodes[[0, -1]]

    def padded(self, pressure: Array) -> Array:
        rows = np.zeros((self.shape[0] + 2, self.shape[1]))
        rows[1:-1] = pressure.reshape(self.shape)
        return rows

    def solve_where(self, full: Mask, source: Array) -> Array:
        return self._band.solve_where(full, source)


class Ring(Film):
    """A closed film with no inlet groove, on a solid wall or a porous insert. The shaft is offset along x."""

    def __init__(self, eccentricity: float, half_length: float, insert: Insert | None, resolution: grid.Resolution):
        width = grid.peak_width(eccentricity)
        around = grid.around(-math.pi, math.pi, 0.0, width, resolution.cells, closed=True)
        along = grid.along(half_length, insert.share if insert else 1.0, min(width, 1.5), resolution)
        super().__init__(np.array([eccentricity, 0.0]), around, along)
        self._wall_flow = 0.0
        self._band = None if insert else self._folded_band()
        if insert:
            self._add_insert(insert)

    def _folded_band(self) -> _Band:
        """With the cells in the order first, last, second, last but one and so on, neighbours lie at most two apart."""
        cells, nodes = self.shape
        places = np.minimum(2 * np.arange(cells), 2 * np.arange(cells)[::-1] + 1)
        order, following = places.argsort(), np.roll(places, -1)
        band = self._own_band(2 * nodes + 1)[order]
        band[np.minimum(places, following), :, nodes * abs(places - following)] = -np.outer(
            self.round_flow[1:], self.weights
        )
        self._order, self._places = ((nodes * index[:, None] + np.arange(nodes)).ravel() for index in (order, places))
        return _Band(band.reshape(cells * nodes, -1))

    def _add_insert(self, insert: Insert) -> None:
        """Flow through it ties every cell to every other."""
        cells, nodes = self.shape
        self._matrix = np.kron(_ring_laplacian(self.round_flow), np.diag(self.weights))
        blocks = self._matrix.reshape(cells, nodes, cells, nodes)
        blocks[np.arange(cells), :, np.arange(cells), :] += self.axial_flow[:, None, None] * self.stiffness
        self._triangle = np.tri(cells * nodes, dtype=bool)
        squares, shapes = modes(_ring_laplacian(1 / self.spacings), self.widths)
        walls = wall_matrices(insert, self.along, squares)
        for i, j in np.ndindex(*[min(nodes, len(self.along.insert_weights))] * 2):
            blocks[:, i, :, j] += np.einsum("am,bm", shapes * walls[:, i, j], shapes)
        # A uniform pressure lies wholly in the first mode.
        self.feed_source = np.outer(self.widths, walls[0].sum(axis=1)[:-1]).ravel()
        self._wall_flow = math.tau * walls[0].sum()

    @property
    def span(self) -> Array:
        return self.around.faces[[0, -1]]

    def padded(self, pressure: Array) -> Array:
        rows = pressure.reshape(self.shape)
        return np.concatenate([rows[-1:], rows, rows[:1]])

    def outflow(self, pressure: Array) -> Array:
        return super().outflow(pressure) if self._band else np.asarray(np.einsum("ij,j", self._matrix, pressure))

    def solve_where(self, full: Mask, source: Array) -> Array:
        if self._band:
            return np.asarray(self._band.solve_where(full[self._order], source[self._order])[self._places])
        solution = np.zeros(source.shape)
        if full.any():
            # The packed Cholesky stays on one thread. The blocked one stalls for seconds when every core is busy.
            packed = self._matrix[self._triangle & full & full[:, None]]
            solution[full], status = lapack.dppsv(full.sum(), packed, source[full])
            _require_solved(status)
        return solution

    def feed_flow(self, pressure: Array, feed: float) -> float:
        """Net flow from the insert into the film, in the units of `inflow`."""
        return 2 * float(self._wall_flow * feed - self.feed_source @ pressure)


def _ring_laplacian(conductance: Array) -> Array:
    step = np.roll(np.diag(conductance[1:]), 1, axis=1)
    return np.asarray(np.diag(conductance[1:] + conductance[:-1]) - step - step.T)


def _require_solved(status: int) -> None:
    if status:
        raise ArithmeticError("the film's equations are singular to rounding; check the sizes and their units")
