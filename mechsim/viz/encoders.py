"""Frames into files. Both formats are written a frame at a time, so a long film takes little memory."""

import contextlib
import io
import itertools
import subprocess
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from subprocess import DEVNULL, PIPE

import numpy as np
from numpy.typing import NDArray
from PIL import GifImagePlugin, Image

from mechsim.errors import ModelError

Frame = NDArray[np.uint8]
_CLEAR = 255  # the index of a pixel that keeps its colour from the frame before
_COLOURS = 56  # more would only smooth the edges a little, and make the file larger


def _packed(frame: Frame) -> NDArray[np.uint32]:
    return np.asarray(frame.view("<u4")[..., 0] & 0xFFFFFF, dtype=np.uint32)


def _channels(colours: NDArray[np.uint32]) -> NDArray[np.int32]:
    return np.stack([colours & 255, colours >> 8 & 255, colours >> 16], axis=-1).astype(np.int32)


def _palette(examples: Iterable[Frame]) -> NDArray[np.int32]:
    """Each colour in turn is the one worst served so far, so that flat areas stay exact and small marks show."""
    packed, counts = np.unique(np.concatenate([_packed(frame).ravel() for frame in examples]), return_counts=True)
    colours, weights = _channels(packed), counts.astype(float) ** 0.8
    chosen: list[NDArray[np.int32]] = []
    errors = np.full(len(colours), 1e6)
    while len(chosen) < _COLOURS and errors.any():
        chosen.append(colours[(errors * weights).argmax()])
        errors = np.minimum(errors, np.sqrt(((colours - chosen[-1]) ** 2).sum(axis=1)))
    return np.array(chosen)


def write_gif(path: Path, examples: Iterable[Frame], frames: Iterable[Frame], fps: float) -> None:
    palette = _palette(examples)
    nearest = np.full(1 << 24, _CLEAR, dtype=np.uint8)  # filled in as colours are met
    before, shown = None, None
    with path.open("wb") as file:
        for number, frame in enumerate(frames):
            packed = _packed(frame)
            changed = np.ones(packed.shape, dtype=bool) if before is None else packed != before
            colours, before = packed[changed], packed
            fresh = np.unique(colours[nearest[colours] == _CLEAR])
            nearest[fresh] = ((_channels(fresh)[:, None] - palette) ** 2).sum(axis=2).argmin(axis=1)
            indices = np.full(packed.shape, _CLEAR, dtype=np.uint8)
            shown = indices.copy() if shown is None else shown
            found = nearest[colours]
            indices[changed] = np.where(found == shown[changed], _CLEAR, found)
            shown[changed] = found
            image = Image.fromarray(indices)
            image.putpalette(palette.astype(np.uint8).tobytes().ljust(768, b"\0"))
            if number == 0:
                file.writelines(GifImagePlugin.getheader(image, info={"loop": 0, "optimize": False})[0])
            # A GIF counts in hundredths of a second; rounding the running total keeps the stated speed true.
            delay = 10 * (round(100 * (number + 1) / fps) - round(100 * number / fps))
            file.writelines(GifImagePlugin.getdata(image, duration=delay, transparency=_CLEAR, disposal=1))
        file.write(b";")


def write_mp4(path: Path, frames: Iterable[Frame], fps: float) -> None:
    """Raises OSError if ffmpeg fails. It is run from here, as `imageio_ffmpeg.write_frames` ignores how it ends."""
    import imageio_ffmpeg

    frames = iter(frames)
    first = next(frames)
    try:
        program = imageio_ffmpeg.get_ffmpeg_exe()
    except RuntimeError as error:
        raise ModelError(f"An MP4 animation needs ffmpeg: {error}") from None
    source = f"-f rawvideo -pix_fmt rgba -s {first.shape[1]}x{first.shape[0]} -r {fps:.9g} -i -"
    coding = "-vcodec libx264 -pix_fmt yuv420p -crf 15 -preset veryfast"
    words = [program, *f"-y -v error {source} {coding} -movflags +faststart".split(), f"file:{path}"]
    # In a session of its own it does not hear Ctrl-C, which is ours to deal with.
    with (
        subprocess.Popen(words, bufsize=0, stdin=PIPE, stdout=DEVNULL, stderr=PIPE, start_new_session=True) as ffmpeg,
        ThreadPoolExecutor(1) as listener,  # a file would not do for its complaints, as the disk may be full
    ):
        assert ffmpeg.stdin and ffmpeg.stderr
        complaints, fed = listener.submit(ffmpeg.stderr.read), False
        try:
            with contextlib.suppress(OSError), io.BufferedWriter(ffmpeg.stdin) as pipe:
                for frame in itertools.chain([first], frames):
                    pipe.write(frame.tobytes())
                fed = True
            status = ffmpeg.wait()
        finally:
            ffmpeg.kill()
    # Some versions complain of a failed write, and yet exit with 0.
    said = complaints.result().decode(errors="replace").strip().splitlines()
    if status or said or not fed:
        raise OSError(f"ffmpeg failed ({said[0].rpartition('] ')[2][:200] if said else f'exit status {status}'})")
