import json
from pathlib import Path

import pytest
from PIL import Image
from reference_cases import FOLDER

import mechsim


@pytest.mark.parametrize(
    ("case", "freedom", "drives"), [("bounce", 3, 0), ("andrews", 1, 0), ("swager", 4, 0), ("vibrating_table", 3, 1)]
)
def test_degrees_of_freedom(command, case, freedom, drives):
    found = json.loads(command("check", FOLDER / f"{case}.toml", "--json").out)
    assert (found["degrees_of_freedom"], found["drives"], found["redundant_joints"]) == (freedom, drives, [])


def test_only_the_joints_that_share_a_redundancy_are_named(command):
    """A beam on two pins is one constraint over. What hangs from it is not involved; a second beam is another."""
    body = {"mass": 1, "inertia": 1}
    pins = {
        "left": ("ground", "beam", 0, 0),
        "right": ("ground", "beam", 2, 0),
        "hanger": ("beam", "bob", 1, 0),
        "a": ("ground", "other", 0, 5),
        "b": ("ground", "other", 1, 6),
    }
    mechsim.Model(
        bodies={
            name: body | {"position": at} for name, at in {"beam": [1, 0], "bob": [1, -1], "other": [0, 6]}.items()
        },
        joints={name: mechsim.Revolute(bodies=pin[:2], at=pin[2:]) for name, pin in pins.items()},
    ).save("beams.toml")
    found = json.loads(command("check", "beams.toml", "--json").out)
    assert found["redundant_joints"] == ["left", "right", "a", "b"]
    assert (found["degrees_of_freedom"], found["redundant_constraints"], found["until"]) == (1, 2, None)
    assert "Redundant joints: left, right, a, b (2 constraints" in command("check", "beams.toml").out


def test_an_overlap_is_refused_and_still_drawn(command):
    done = command("check", FOLDER / "bounce.toml", "--set", "bodies.ball.position.1=0.05", "--draw", "ball.png")
    assert (done.status, done.out) == (2, "")
    assert "overlap by 0.05 m" in done.err
    assert Image.open("ball.png").width > 300


def test_examples_are_listed_and_copied_but_never_over_a_file(command):
    folder = Path(__file__).parents[2] / "scenarios"
    listed = dict(line.split(maxsplit=1) for line in command("examples").out.splitlines()[:-2])
    assert set(listed) == {path.name for path in folder.iterdir() if path.suffix in (".py", ".toml")}
    copy = Path("groove_figures.py")
    assert listed[copy.name] in (folder / copy).read_text(encoding="utf-8").splitlines()[0]
    assert command("examples", copy.stem).status == 0
    assert copy.read_bytes() == (folder / copy).read_bytes()
    copy.write_text("mine")
    assert (command("examples", copy).status, copy.read_text()) == (2, "mine")
    assert "did you mean 'groove_figures.py'" in command("examples", "groove_figure").err


def test_an_example_brings_the_files_that_it_names(command, monkeypatch, tmp_path_factory):
    shipped = tmp_path_factory.mktemp("shipped")
    for name, text in {"cam.py": 'load("rig.toml")', "rig.toml": 'file = "lift.csv"', "lift.csv": "1,2"}.items():
        (shipped / name).write_text(text)
    monkeypatch.setattr("mechsim.cli.examples.shipped", lambda: {path.name: path for path in shipped.iterdir()})
    Path("rig.toml").write_text("mine")
    assert "Kept your own rig.toml" in command("examples", "cam").out
    assert (Path("lift.csv").read_text(), Path("rig.toml").read_text()) == ("1,2", "mine")
