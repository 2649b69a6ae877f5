"""`animate`: a run as a GIF, an MP4 or a player in a web page."""

import os
import warnings
from collections.abc import Iterator

import matplotlib
import numpy as np

from mechsim.errors import ModelError, Notice
from mechsim.files import atomic_write
from mechsim.model.limits import MAX_FRAMES
from mechsim.model.values import Quantity, checked
from mechsim.results.result import Result
from mechsim.running.progress import Progress
from mechsim.viz import charts, encoders, style
from mechsim.viz.camera import plan
from mechsim.viz.flashes import hardest
from mechsim.viz.formats import check_output
from mechsim.viz.frames import Frames
from mechsim.viz.motion import require_result


def animate(
    result: Result,
    path: str | os.PathLike[str],
    *,
    window: tuple[float | str, float | str] | None = None,
    slow: float | None = None,
    magnify: str | bool | None = None,
    span: float | str | None = None,
    fps: float = 25,
    width: int = 960,
) -> None:
    """Write a .gif, an .mp4 (with the `mp4` extra) or an .html player. What you leave out is chosen from the run.

    `window` is the stretch of time to show, and `slow` how many times slower than life. `magnify` names the contact,
    limit or loose joint to enlarge (False for none), and `span` is the height of that view in metres.
    `fps` and `width`, in pixels, are for GIF and MP4.
    """
    require_result(result, "animate")
    suffix = check_output("animate", path)
    fps = checked("fps", fps, Quantity("Hz", least=1, most=50 if suffix == ".gif" else 240))
    width = 2 * round(checked("width", width, Quantity(least=320, most=3840)) / 2)
    shot = plan(result, window, slow, magnify, span)
    if shot.caveat:
        warnings.warn(shot.caveat, Notice, stacklevel=2)
    if suffix == ".html":
        from mechsim.viz.page import player_page, write_page

        return write_page(player_page(result, shot, whole=window is None), path)
    count = max(round((shot.end - shot.start) * shot.slow * fps), 1)
    if count > MAX_FRAMES:
        raise ModelError(
            f"slow: {shot.slow:g} over {shot.end - shot.start:g} s at {fps:g} fps makes {count:,} frames, "
            f"past the limit of {MAX_FRAMES:,}; give a shorter window or a lower slow"
        )
    times = shot.start + np.arange(count) / (shot.slow * fps)
    if shot.end >= shot.motion.end and count > 1:
        times = np.append(times[: MAX_FRAMES - 1], shot.end)  # how a run ends is always shown
    progress = Progress("drawing")
    with matplotlib.rc_context(style.settings(charts.names_in(result.model))), atomic_write(path) as temporary:
        frames = Frames(result, shot, width)

        def film() -> Iterator[encoders.Frame]:
            for number, frame in enumerate(frames.at(times)):
                progress(number / count)
                yield frame

        try:
            if suffix == ".mp4":
                encoders.write_mp4(temporary, film(), fps)
            else:
                blows = result.impact_points["time"][hardest(result, shot.start, shot.end, 2)]
                examples = np.sort(np.append(np.linspace(shot.start, shot.end, 3), blows))
                encoders.write_gif(temporary, frames.at(examples), film(), fps)
        finally:
            progress.close()
