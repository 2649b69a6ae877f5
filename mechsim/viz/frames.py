"""The frames of an animation: the machine, a magnified view, and the impulse train with a cursor."""

import math
from collections.abc import Callable, Iterator
from typing import Any, cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.path import Path
from numpy.typing import NDArray

from mechsim.results.result import Result
from mechsim.viz import charts
from mechsim.viz.camera import Shot, track_of
from mechsim.viz.flashes import FLASH_SECONDS, Flashes, flashes_of, hardest, reactions_of
from mechsim.viz.parts import Array, polar, rows, to_world, turned
from mechsim.viz.stage import Stage
from mechsim.viz.style import FLASH, GLOW, INK, MUTED, REACTION, legible, quantity, speed_text
from mechsim.wording import prefixed

WIDTH, HEIGHT = 960, 540  # the layout, in pixels at 100 dots an inch
_MOST_FLASHES = 40  # in one frame
_TRAIL_SECONDS = 0.8
_STAR = Path(polar(np.resize([1.0, 0.45], 17), np.arange(17) * math.pi / 8 + math.pi / 8), closed=True)
_ARROW = Path(rows((0, 0), (0.68, 0), (0.68, 0.08), (1, 0), (0.68, -0.08), (0.68, 0)))
_SQUARE = rows((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)) / 2


class Frames:
    """What does not change is drawn once, and restored under each frame."""

    def __init__(self, result: Result, shot: Shot, width: int) -> None:
        self._shot, self._zoom = shot, width / WIDTH
        height = 2 * round(width * HEIGHT / WIDTH / 2)
        self._figure = figure = Figure(
            figsize=((width + 0.01) / width * WIDTH / 100, (height + 0.01) / self._zoom / 100), dpi=100 * self._zoom
        )
        self._canvas = cast(Any, FigureCanvasAgg(figure))
        chosen = hardest(result, shot.start, shot.end, 20_000)
        self._flashes = flashes_of(result, shot.motion, shot.scene, chosen)
        self._reactions = reactions_of(result, shot.motion, shot.scene, chosen, shot.slow)
        self._readings: dict[str, Any] = {}
        self._time, self._trail = shot.start, np.empty((0, 2))
        self._moving: list[Artist] = []
        main, close, train = self._layout()
        poses = shot.motion.poses([shot.start])[0]
        axes = self._axes(main)
        axes.set_axis_off()
        self._main = Stage.framing(axes, shot.parts, poses, shot.bounds)
        self._main.overlay = self._over_main
        self._main.add_scale_bar()
        self._moving.append(self._main)
        self._main.add_key(shot.scene.key(), 5 if main[2] < 600 else 9)
        if len(self._flashes.times):
            self._text(main[0] + main[2], main[1] - 17, "→ impact", size=8, ha="right", color=FLASH)
        if len(self._reactions.times):
            self._text(main[0] + main[2] - 66, main[1] - 17, "→ joint's impulse", size=8, ha="right", color=REACTION)
        lens = shot.magnifier
        self._track = track_of(result, shot, lens, shot.start, shot.end) if lens and lens.follows else None
        self._close = self._magnified(close, poses) if close else None
        self._unit = prefixed(shot.end, "s")
        self._cursor = None
        if train:
            axes = self._axes(train)
            charts.impulse_train(axes, result, shot.start, shot.end)
            self._cursor = axes.axvline(shot.start / self._unit[0], color=INK, lw=1.2)
            self._moving.append(self._cursor)
        rate = result.impact_rate(result.model.run.strikes) if result.model.run.strikes else 0.0
        title = [legible(result.model.name, 22 if rate else 40), f"{quantity(rate, 'Hz')} strikes" * bool(rate)]
        self._text(20, 508, ": ".join(filter(None, title)), size=14, weight="bold")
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
        self._canvas.draw()
        self._background = self._canvas.copy_from_bbox(figure.bbox)

    def _layout(self) -> tuple[tuple[int, ...], tuple[int, ...] | None, tuple[int, ...] | None]:
        """Left, bottom, width and height of the machine, the magnified view and the impulse train."""
        width, height = np.ptp(self._shot.bounds, axis=0)
        if not len(self._flashes.times) and not self._shot.magnifier:
            return (20, 52, 924, 438), None, None
        if not len(self._flashes.times):
            return (20, 56, 500, 434), (544, 73, 400, 400), None
        if width > 1.5 * height:
            if self._shot.magnifier:
                return (20, 216, 540, 274), (584, 196, 360, 276), (70, 44, 874, 96)
            return (20, 208, 924, 282), None, (70, 44, 874, 96)
        if self._shot.magnifier:
            return (20, 56, 460, 440), (510, 220, 434, 252), (560, 44, 384, 104)
        return (20, 56, 460, 440), None, (560, 150, 384, 230)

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
        power = (box[2] / stage.span) / (self._main.host.bbox.width / self._zoom / self._main.span)
        self._text(
            box[0], box[1] + box[3] + 7, f"{legible(lens.name, 18)}, magnified {power:,.0f}×", size=10, weight="bold"
        )
        right = box[0] + box[2]
        self._text(right, box[1] - 17, legible(lens.caption, (box[2] - 140) // 6), size=8, color=MUTED, ha="right")
        self._reading = self._text(right, box[1] + box[3] + 7, "", ha="right", color=FLASH, size=11, weight="bold")
        stage.add_scale_bar()
        self._moving += [stage, *axes.spines.values()]
        return stage

    def _lit(self, flashes: Flashes) -> Iterator[tuple[int, float]]:
        """The flashes of the last moment, weakest first, and how much of its life each has left."""
        life = FLASH_SECONDS / self._shot.slow
        lit = np.arange(*np.searchsorted(flashes.times, [self._time - life, self._time], side="right"))
        lit = lit[np.argsort(flashes.strengths[lit], kind="stable")[-_MOST_FLASHES:]]
        return zip(lit, 1 - (self._time - flashes.times[lit]) / life, strict=True)

    def _paint_flashes(self, stage: Stage, paint: Callable[..., None], size: float) -> None:
        for flashes, colour in ((self._reactions, REACTION), (self._flashes, FLASH)):
            points = flashes.points if stage is self._main else flashes.near_points
            for i, left in self._lit(flashes):
                pose, strength = stage.poses[flashes.holders[i]], flashes.strengths[i] * self._zoom
                place = stage.pixels(to_world(pose, points[i]))
                if flashes.directions[i].any() and flashes.strengths[i] > 0.2:
                    x, y = turned(flashes.directions[i], pose[2] - stage.angle)
                    paint(_ARROW, place, 3.8 * size * strength, math.atan2(y, x), colour, colour, 1.8)
                if colour == FLASH:
                    paint(_STAR, place, (3 * self._zoom + size * strength) * (0.3 + 0.7 * left), 0.0, GLOW, FLASH)

    def _over_main(self, paint: Callable[..., None]) -> None:
        if close := self._close:
            scale = self._main.host.bbox.width / self._main.span
            width = max(close.span * scale, 14 * self._zoom)
            outline = Path(_SQUARE * rows(1, close.host.bbox.height / close.host.bbox.width), closed=True)
            paint(outline, self._main.pixels(close.centre), width, close.angle, None, INK, 1.0)
        self._paint_flashes(self._main, paint, 12)

    def _over_close(self, paint: Callable[..., None]) -> None:
        assert self._close is not None
        if len(self._trail) > 1:
            paint(Path(self._close.pixels(self._close.centre + self._trail)), np.zeros(2), 1.0, 0.0, None, FLASH, 1.4)
        self._paint_flashes(self._close, paint, 18)

    def _aim(self, poses: Array) -> None:
        lens, close, flashes = self._shot.magnifier, self._close, self._flashes
        assert lens is not None and close is not None
        close.poses, close.time = poses, self._time
        close.centre = self._track.at(self._time, poses) if self._track else to_world(poses[lens.body], lens.point)
        close.angle = poses[lens.body, 2] + lens.angle if lens.turns else 0.0
        if bore := lens.bore:
            earliest = max(self._time - _TRAIL_SECONDS / self._shot.slow, self._shot.motion.start)
            past = self._shot.motion.poses(np.linspace(earliest, self._time, 120), [bore.pin_body, bore.body])
            self._trail = to_world(past[:, 0], bore.pin) - to_world(past[:, 1], bore.centre)
        recent = np.searchsorted(flashes.times, [self._time - 2 * FLASH_SECONDS / self._shot.slow, self._time], "right")
        own = [flashes.impulses[i] for i in range(*recent) if flashes.names[i] == lens.name]
        if own:
            self._show_reading(quantity(max(own), self._shot.scene.sites[lens.name].unit))

    def _show_reading(self, words: str) -> None:
        """Setting text is slow, so each reading is set once and then copied."""
        if words not in self._readings:
            self._reading.set_text(words)
            self._figure.draw_artist(self._reading)
            self._readings = {words: self._canvas.copy_from_bbox(self._reading.get_window_extent().padded(1))}
        self._canvas.restore_region(self._readings[words])

    def at(self, times: Array) -> Iterator[NDArray[np.uint8]]:
        """Rows of red, green, blue and alpha. Each frame overwrites the one before."""
        factor, unit = self._unit
        step = max(self._shot.end - self._shot.start, factor * 1e-6) / factor / 200
        digits = max(0, -math.floor(math.log10(step)))
        for batch in np.array_split(times, 1 + len(times) // 100):
            for time, poses in zip(batch, self._shot.motion.poses(batch), strict=True):
                self._canvas.restore_region(self._background)
                self._time, self._main.time, self._main.poses = time, time, poses
                if self._close:
                    self._aim(poses)
                if self._cursor:
                    self._cursor.set_xdata([time / factor] * 2)
                self._clock.set_text(f"t = {time / factor:.{digits}f} {unit}")
                for artist in self._moving:
                    self._figure.draw_artist(artist)
                yield np.asarray(self._canvas.buffer_rgba())
