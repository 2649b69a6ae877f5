"""What is too large is refused before it is built, and what is large is judged rightly."""

import math
import re
import tomllib

import numpy as np
import pytest

import mechsim
from mechsim import ModelError
from mechsim.lowering import lower
from mechsim.model import spreadsheet

BODY = "[bodies.a]\nmass = 1\ninertia = 1\n"
PIN = BODY + '[joints.j]\nkind = "revolute"\nbodies = ["ground", "a"]\nat = [0, 0]\n'


def ring(count, radius=1.0):
    return [(radius * math.cos(math.tau * k / count), radius * math.sin(math.tau * k / count)) for k in range(count)]


def model(shapes, **places):
    bodies = {name: {"mass": 1, "inertia": 1, "position": place} for name, place in places.items()}
    return mechsim.Model(bodies=bodies, shapes=shapes, contacts={"all": {"between": ["*", "*"]}})


@pytest.mark.parametrize(
    ("shape", "count"),
    [({"kind": "circle", "radius": 1e-4, "center": [1, 0]}, 50), ({"kind": "polygon", "vertices": ring(5000)}, 1)],
)
def test_too_many_copies_are_refused_with_a_number_that_fits(shape, count):
    def copied(copies):
        return model({f"s{k}": {**shape, "body": "a", "copies": copies} for k in range(count)}, a=[0, 0])

    with pytest.raises(ModelError, match=r"shapes\.s0\.copies: .* past the limit") as error:
        copied(10_000)
    fitting = int(re.search(r"copies = (\d+)", str(error.value))[1])
    assert copied(fitting).shapes["s0"].copies == fitting
    with pytest.raises(ModelError, match="past the limit"):
        copied(fitting + 1)


LONG = {
    "key": (BODY + "a." * 20_000 + "a = 1", ":4: a dotted key"),
    "header": (BODY + "[" + '"a" . ' * 9000 + "a]", ":4: a dotted key"),
    "inline": (BODY + "b = {" + "1." * 9000 + "a = 1}", ":4: a dotted key"),
    "motion": (PIN + "motion = {times = [" + "0.5, " * 1_000_001 + "]}", ":8: times: 1,000,001 rows"),
    "units": (PIN + "motion.values = [\n" + '"1 mm", # ]\n' * 1_000_001 + "]", ":8: motion.values: 1,000,001 rows"),
    "points": (BODY + "[shapes.s]\nvertices = [" + "[0.5, 1.5],\n" * 100_000 + "]", ":5: vertices: 100,000 .* in 20,"),
}


@pytest.mark.parametrize(("text", "complaint"), LONG.values(), ids=LONG)
def test_oversize_text_never_reaches_the_parser(tmp_path, monkeypatch, text, complaint):
    (tmp_path / "m.toml").write_text(text)
    monkeypatch.delattr(tomllib, "loads")
    with pytest.raises(ModelError, match=complaint):
        mechsim.load(tmp_path / "m.toml")


def test_dots_in_text_and_lists_are_no_key_and_a_long_list_keeps_later_lines(tmp_path):
    numbers = [k / 8 for k in range(20_000)]
    text = f'name = "{"a." * 99}" # {"." * 99}\n{PIN}motion.times = {numbers}\nmotion.values = {numbers}\n'
    (tmp_path / "m.toml").write_text(text)
    assert len(mechsim.load(tmp_path / "m.toml").joints["j"].motion.times) == 20_000
    (tmp_path / "m.toml").write_text(text + "friction = -1\n")
    with pytest.raises(ModelError, match=r":11: joints\.j\.friction"):
        mechsim.load(tmp_path / "m.toml")


def test_a_long_table_is_refused_before_its_cells_are_read(tmp_path, monkeypatch):
    monkeypatch.delattr(spreadsheet, "_rows")
    (tmp_path / "t.csv").write_text("time,value\n" + "1,2\n" * 1_000_001)
    with pytest.raises(ModelError, match="1,000,001 rows are past the limit of 1,000,000; keep one row in 2"):
        mechsim.Motion(file=str(tmp_path / "t.csv"))
    with pytest.raises(ModelError, match="keep one row in 200,"):
        mechsim.Cam(body="a", file=str(tmp_path / "t.csv"))


@pytest.mark.parametrize("gap", [-0.05, -1e-4, 1e-4])
def test_the_overlap_of_two_fine_polygons(gap):
    shapes = {name: {"kind": "polygon", "body": name, "vertices": ring(2000)} for name in "ab"}
    heading = math.tau * 300 / 2000  # corner to corner, and askew, so that their boxes overlap
    overlaps = lower(
        model(shapes, a=[0, 0], b=(2 + gap) * np.array([math.cos(heading), math.sin(heading)])), 1
    ).overlaps
    assert [overlap[0] for overlap in overlaps] == pytest.approx([-gap] * (gap < 0), rel=1e-5)


def test_every_overlap_in_a_crowd_is_found():
    generator = np.random.default_rng(0)
    places, sizes = generator.uniform(-8, 8, (600, 2)), generator.uniform(0.05, 0.3, 600)
    shapes = {f"b{k}": {"kind": "circle", "body": f"b{k}", "radius": sizes[k]} for k in range(300)}
    shapes |= {f"b{k}": {"kind": "box", "body": f"b{k}", "size": [2 * sizes[k]] * 2} for k in range(300, 600)}
    shapes["drum"] = {"kind": "polygon", "body": "ground", "vertices": ring(3000, 3)}
    overlaps = lower(model(shapes, **{f"b{k}": place for k, place in enumerate(places)}), 1).overlaps
    found = {tuple(sorted(overlap[2:])): overlap[0] for overlap in overlaps}
    beyond = np.abs(places[:, None] - places[300:]) - sizes[300:, None]  # each centre, past each square's sides
    discs = np.linalg.norm(np.maximum(beyond[:300], 0), axis=2) < sizes[:300, None]
    squares = np.triu(beyond[300:].max(axis=2) < sizes[300:, None], 1)
    assert {pair for pair in found if pair[1] < 600} == {(i, j + 300) for i, j in np.argwhere([*discs, *squares])}
    depths = np.maximum(3 + sizes[:300] - np.linalg.norm(places[:300], axis=1), 0)
    assert [found.get((k, 600), 0) for k in range(300)] == pytest.approx(depths, abs=1e-5)


def test_heaps_of_copies_on_each_other_are_refused():
    shapes = {name: {"kind": "box", "body": name, "size": [1, 1], "copies": 3000} for name in "ab"}
    with pytest.raises(ModelError, match="within reach of 3,000 shapes"):
        mechsim.simulate(model(shapes, a=[0, 0], b=[1, 0]), until=1)
