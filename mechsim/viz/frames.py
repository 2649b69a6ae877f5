"""The frames of an animation: the machine, a magnified view, and the impulse train with a cursor."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.path import Path
from numpy.typing import NDArray

from mechsim.results.result import Result
from mechsim.viz import charts
from mechsim.viz.camera import Shot
from mechsim.viz.flashes import FLASH_SECONDS, flashes_of, hardest
from mechsim.viz.parts import Array, polar, rows, to_world, turned
from mechsim.viz.scene import Scene
from mechsim.viz.stage import Stage
from mechsim.viz.style import FLASH, GLOW, INK, MUTED, PAPER, RULE, legible, prefixed, quantity, speed_text

WIDTH, HEIGHT = 960, 540  # the layout, in pixels at 100 dots an inch
_MOST_FLASHES = 40  # in one frame
_TRAIL_SECONDS = 0.8
_STAR = Path(polar(np.resize([1.0, 0.45], 17), np.arange(17) * math.pi / 8 + math.pi / 8), closed=True)
_ARROW = Path(rows((0, 0), (0.68, 0), (0.68, 0.08), (1, 0), (0.68, -0.08), (0.68, 0)))
_SQUARE = Path(rows((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)) / 2, closed=True)


def body_key(axes: Axes, scene: Scene, **place: Any) -> None:
    """The bodies' names by colour, if there are few enough for each to have its own."""
    names = list(scene.model.bodies)
    if 0 < len(names) <= 8:
        chips = [Patch(facecolor=fill, edgecolor=edge, lw=0.6) for fill, edge in map(scene.colours, range(len(names)))]
        charts.legend(axes, chips, [legible(name, 18) for name in names], **place)


class Frames:
    """What does not change is drawn once, and restored under each frame."""

    def __init__(self, result: Result, shot: Shot, width: int) -> None:
        self._shot, self._zoom = shot, width / WIDTH
        height = 2 * round(width * HEIGHT / WIDTH / 2)
        self._figure = figure = Figure(
            figsize=((width + 0.01) / width * WIDTH / 100, (height + 0.01) / self._zoom / 100), dpi=100 * self._zoom
        )
        self._canvas = FigureCanvasAgg(figure)
        self._flashes = flashes_of(result, shot.motion, shot.scene, hardest(result, shot.start, shot.end, 20_000))
        self._time, self._trail = shot.start, np.empty((0, 2))
        self._moving: list[Artist] = []
        main, close, train = self._layout()
        poses = shot.motion.poses([shot.start])[0]
        axes = self._axes(main)
        axes.set_axis_off()
        self._main = Stage.framing(axes, shot.parts, poses, shot.bounds)
        self._main.overlay = self._over_main
        self._moving += [self._main, *self._main.add_scale_bar()]
        body_key(axes, shot.scene, loc="upper left", bbox_to_anchor=(0, 0), ncols=4 if main[2] < 600 else 8)
        self._close = self._magnified(close, poses) if close else None
        self._unit = prefixed(shot.end, "s")
        self._cursor = None
        if train:
            axes = self._axes(train)
            charts.impulse_train(axes, result, shot.start, shot.end, 8 if train[2] > 600 else 3)
            self._cursor = axes.axvline(shot.start / self._unit[0], color=INK, lw=1.2)
            self._moving.append(self._cursor)
        self._text(20, 508, legible(result.model.name, 40), size=14, weight="bold")
        self._text(770, 508, speed_text(shot.slow), size=11, ha="right", color=MUTED)
        if (
            note := "the run ended early"
            if result.failure
            else "coarse samples: approximate motion" * bool(shot.caveat)
        ):
            self._text(20, 493, note, size=8, color=FLASH)
        self._clock = self._text(944, 508, "", size=12, ha="right", family="DejaVu Sans Mono")
        self._moving.append(self._clock)
        for artist in self._moving:
            artist.set_animated(True)
        self._canvas.draw()  # type: ignore[no-untyped-call]
        self._background = self._canvas.copy_from_bbox(figure.bbox)  # type: ignore[no-untyped-call]

    def _layout(self) -> tuple[tuple[int, ...], tuple[int, ...] | None, tuple[int, ...] | None]:
        """Left, bottom, width and height of the machine, the magnified view and the impulse train."""
        width, height = np.ptp(self._shot.bounds, axis=0)
        if not len(self._flashes.times) and not self._shot.magnifier:
            return (20, 34, 924, 456), None, None
        if width > 1.5 * height:
            if self._shot.magnifier:
                return (20, 196, 600, 294), (644, 196, 300, 272), (70, 44, 874, 96)
            return (20, 190, 924, 300), None, (70, 44, 874, 96)
        if self._shot.magnifier:
            return (20, 44, 460, 446), (510, 216, 434, 252), (560, 44, 384, 104)
        return (20, 44, 460, 446), None, (560, 150, 384, 230)

    def _axes(self, box: tuple[int, ...]) -> Axes:
        return self._figure.add_axes((box[0] / WIDTH, box[1] / HEIGHT, box[2] / WIDTH, box[3] / HEIGHT))

    def _text(self, x: float, y: float, words: str, **look: Any) -> Any:
        return self._figure.text(x / WIDTH, y / HEIGHT, words, **look)

    def _magnified(self, box: tuple[int, ...], poses: Array) -> Stage:
        lens, axes = self._shot.magnifier, self._axes(box)
        assert lens is not None
        stage = Stage(axes, self._shot.parts + lens.ghost, poses, lens.point, lens.span * box[2] / box[3])
        stage.overlay = self._over_close
        for spine in axes.spines.values():
            spine.set(visible=True, color=INK)
        power = (box[2] / stage.span) / (self._main.axes.bbox.width / self._zoom / self._main.span)  # type: ignore[union-attr]
        self._text(
            box[0], box[1] + box[3] + 7, f"{legible(lens.name)}, magnified {power:,.0f}×", size=10, weight="bold"
        )
        self._text(box[0], box[1] - 14, legible(lens.caption, box[2] // 6), size=8, color=MUTED)
        backing = {"facecolor": PAPER, "edgecolor": RULE, "pad": 3.0}
        self._reading = axes.text(
            0.975,
            0.955,
            "",
            ha="right",
            va="top",
            color=FLASH,
            size=11,
            weight="bold",
            bbox=backing,
            transform=axes.transAxes,
        )
        self._moving += [stage, *axes.spines.values(), *stage.add_scale_bar(), self._reading]
        return stage

    def _lit(self) -> tuple[NDArray[np.intp], Array]:
        """The flashes of the last moment, and how much of its life each has left."""
        flashes, life = self._flashes, FLASH_SECONDS / self._shot.slow
        lit = np.arange(*np.searchsorted(flashes.times, [self._time - life, self._time], side="right"))
        lit = lit[np.argsort(flashes.strengths[lit], kind="stable")[-_MOST_FLASHES:]]
        return lit, 1 - (self._time - flashes.times[lit]) / life

    def _paint_flashes(self, stage: Stage, paint: Callable[..., None], points: Array, size: float) -> None:
        flashes = self._flashes
        for i, left in zip(*self._lit(), strict=True):
            pose, strength = stage.poses[flashes.holders[i]], flashes.strengths[i]
            place = stage.pixels(to_world(pose, points[i]))
            if flashes.directions[i].any() and strength > 0.3:
                x, y = turned(flashes.directions[i], pose[2] - stage.angle)
                paint(_ARROW, place, 3.2 * size * strength * self._zoom, math.atan2(y, x), FLASH, FLASH, 2.0)
            paint(_STAR, place, (3 + size * strength) * (0.3 + 0.7 * left) * self._zoom, 0.0, GLOW, FLASH, 1.2)

    def _over_main(self, paint: Callable[..., None]) -> None:
        if close := self._close:
            assert close.axes is not None and self._main.axes is not None
            scale = self._main.axes.bbox.width / self._main.span
            width = max(close.span * scale, 14 * self._zoom)
            outline = Path(_SQUARE.vertices * rows(1, close.axes.bbox.height / close.axes.bbox.width), closed=True)
            paint(outline, self._main.pixels(close.centre), width, close.angle, None, INK, 1.0)
        self._paint_flashes(self._main, paint, self._flashes.points, 13)

    def _over_close(self, paint: Callable[..., None]) -> None:
        assert self._close is not None
        if len(self._trail) > 1:
            paint(Path(self._close.pixels(self._close.centre + self._trail)), np.zeros(2), 1.0, 0.0, None, FLASH, 1.4)
        self._paint_flashes(self._close, paint, self._flashes.near_points, 20)

    def _aim(self, poses: Array) -> None:
        lens, close, flashes = self._shot.magnifier, self._close, self._flashes
        assert lens is not None and close is not None
        close.poses, close.centre = poses, to_world(poses[lens.body], lens.point)
        close.angle = poses[lens.body, 2] + lens.angle if lens.turns else 0.0
        if bore := lens.bore:
            earliest = max(self._time - _TRAIL_SECONDS / self._shot.slow, self._shot.motion.start)
            past = self._shot.motion.poses(np.linspace(earliest, self._time, 120), [bore.pin_body, bore.body])
            self._trail = to_world(past[:, 0], bore.pin) - to_world(past[:, 1], bore.centre)
        recent = np.searchsorted(flashes.times, [self._time - 2 * FLASH_SECONDS / self._shot.slow, self._time], "right")
        own = [flashes.impulses[i] for i in range(*recent) if flashes.names[i] == lens.name]
        self._reading.set_text(quantity(max(own), self._shot.scene.sites[lens.name].unit) if own else "")

    def at(self, times: Array) -> Iterator[NDArray[np.uint8]]:
        """Rows of red, green, blue and alpha. Each frame overwrites the one before."""
        factor, unit = self._unit
        step = max(self._shot.end - self._shot.start, factor * 1e-6) / factor / 200
        digits = max(0, -math.floor(math.log10(step)))
        for batch in np.array_split(times, 1 + len(times) // 100):
            for time, poses in zip(batch, self._shot.motion.poses(batch), strict=True):
                self._time, self._main.poses = time, poses
                if self._close:
                    self._aim(poses)
                if self._cursor:
                    self._cursor.set_xdata([time / factor] * 2)
                self._clock.set_text(f"t = {time / factor:.{digits}f} {unit}")
                self._canvas.restore_region(self._background)  # type: ignore[no-untyped-call]
                for artist in self._moving:
                    self._figure.draw_artist(artist)
                yield np.asarray(self._canvas.buffer_rgba())  # type: ignore[no-untyped-call]
