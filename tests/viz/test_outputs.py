"""Pictures reach a notebook, and a film that fails replaces nothing."""

import io
import sys

import pytest
from PIL import Image
from reference_cases import FOLDER

import mechsim
from mechsim import studies


def test_a_notebook_shows_the_studies():
    model = mechsim.load(FOLDER / "vibrating_table.toml")
    tube = studies.Tube(length=1, outer_diameter=0.1, inner_diameter=0.08)
    answers = [studies.sweep(model, {"gravity.1": [-9, -10]}, workers=1), studies.poincare(model), tube]
    for answer in [*answers, studies.spectrum(model), tube.speed_diagram(50), studies.find_orbit(model)]:
        darkest, lightest = Image.open(io.BytesIO(answer.plot()._repr_png_())).convert("L").getextrema()
        assert darkest < 100 < lightest


@pytest.mark.skipif(sys.platform == "win32", reason="its stand-in for ffmpeg is a shell script")
@pytest.mark.parametrize(
    ("script", "complaint"),
    [
        ('ulimit -f 2; trap "" XFSZ; exec "$real" "$@"', "File too large"),
        ('cat > /dev/null; echo half > "$out"; exit 1', "exit status 1"),
        ('cat > /dev/null; echo half > "$out"; echo "No space left on device" >&2', "No space left"),
        ('echo half > "$out"', "ffmpeg failed"),
    ],
)
def test_a_failed_film_leaves_the_old_one(tmp_path, monkeypatch, script, complaint):
    imageio_ffmpeg = pytest.importorskip("imageio_ffmpeg")
    program, film = tmp_path / "ffmpeg", tmp_path / "film.mp4"
    opening = f'#!/bin/sh\nreal="{imageio_ffmpeg.get_ffmpeg_exe()}"\nfor out; do :; done\nout="${{out#file:}}"\n'
    program.write_text(opening + script)
    program.chmod(0o755)
    film.write_text("the good film")
    monkeypatch.setattr(imageio_ffmpeg, "get_ffmpeg_exe", lambda: str(program))
    result = mechsim.simulate(mechsim.load(FOLDER / "bounce.toml"), until=0.3)
    with pytest.raises(mechsim.ModelError, match=f"film.mp4: cannot be written: .*{complaint}"):
        mechsim.animate(result, film, slow=1, width=320)
    assert film.read_text() == "the good film" and set(tmp_path.iterdir()) == {program, film}
