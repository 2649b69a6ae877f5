"""Cam profiles and motions from spreadsheets."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mechsim.errors import ModelError
from mechsim.model import Cam, Motion, Revolute, read_model


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.csv"

    def table(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return table


@pytest.mark.parametrize(
    "content",
    [
        "0,0\n0.5,0.0015\n1,1.25",
        "0 0\n0.5  0.0015\n1 1.25",
        "Lift, as measured\r\n\r\nZeit [s];Hub [mm];\r\n0;0;\r\n;;\r\n0,5;1,5;\r\n1;1.250,0;\r\n",
        "t/ms\tlift/µm\n0\t0\n500\t1500\n1000\t1250000\n".encode("cp1252"),
        "time (s),lift (mm)\n# first, a dwell\n0,0\n0.5,1.5\n1,1250\n".encode("utf-16"),
        'sep=,\ntime,lift_mm,note\n0,0,start\n"0,5","1,5"\n1,1250,end\n',
        "lift;time\nmm;s\n0;0\n1,5;0,5\n1250;1",
        ",lift in mm\n0,0\n0.5,1.5\n1,1250",
        "t;s\n0;0\n0,5;1,5 mm\n1;1,25",
    ],
)
def test_one_motion_however_it_is_saved(table, content):
    motion = Motion(file=table(content))
    assert (*motion.times, *motion.values) == pytest.approx((0, 0.5, 1, 0, 0.0015, 1.25))


@pytest.mark.parametrize(
    ("content", "line", "words"),
    [
        ("t,x\n0,0\n0,5,1,5\n", 3, "semicolons"),
        ("t;x\n0;0\n0,5;1.5\n", 3, "one decimal mark"),
        ('t,x\n0,0\n1,"1,250"\n', 3, "decimals or thousands"),
        ("t;x\n0;0\n1;1.250\n", 3, "decimals or thousands"),
        ("t,x\n0,\n1,1\n2,2\n", 2, "empty"),
        ("t,x\n0,0\n#REF!,#REF!\n2,2\n", 3, "'#REF!' is not a plain number"),
        ("t,x (kg)\n0,0\n1,1\n", 1, "wrong dimension"),
        ("t,x\ns,smoots\n0,0\n1,1\n", 1, "not a known unit"),
        ("t,a,b\n0,0,0\n1,1,1\n", 1, "3 columns"),
    ],
)
def test_what_is_doubtful_is_refused_at_its_line(table, content, line, words):
    with pytest.raises(ModelError, match=words) as caught:
        Motion(file=table(content))
    assert caught.value.problems[0].line == line


def test_the_unit_in_a_header_must_suit_the_joint(table):
    with pytest.raises(ModelError, match="the joint turns"):
        Revolute(bodies=["a", "b"], at=[0, 0], motion=Motion(file=table("t,x (mm)\n0,0\n1,1\n")))


def test_a_cam_is_read_by_its_headings(table):
    expected = np.array([(0.03, 0), (0, 0.02), (-0.01, 0), (0, -0.02)])
    polar = "angle (°);radius (mm)\n0;30\n90;20\n180;10\n270;20\n360;30\n"
    for content in (polar, "no,Y,X\n1,0,0.03\n2,0.02,0\n3,0,-0.01\n4,-0.02,0\n"):
        assert np.array(Cam(body="a", file=table(content)).points) == pytest.approx(expected)
    with pytest.raises(ModelError, match="if they are degrees"):
        Cam(body="a", file=table(polar.replace(" (°)", "")))
    with pytest.raises(ModelError, match="no header"):
        Cam(body="a", file=table(polar.partition("\n")[2]))


def test_a_table_is_found_beside_the_model_and_then_not_needed(tmp_path):
    (tmp_path / "turn.csv").write_text("t,angle (deg)\n0,0\n1,90\n")
    (tmp_path / "m.toml").write_text(
        "bodies.a = {mass = 1, inertia = 1}\n"
        '[joints.j]\nkind = "revolute"\nbodies = ["ground", "a"]\nat = [0, 0]\nmotion.file = "turn.csv"\n'
    )
    model = read_model(tmp_path / "m.toml")
    assert model.joints["j"].motion.values == pytest.approx((0, math.pi / 2))
    (tmp_path / "turn.csv").rename(tmp_path / "other.csv")
    assert model.updated({"joints.j.motion.file": "other.csv"}) == model
    with pytest.raises(ModelError, match=r"m\.toml:6: joints\.j\.motion\.file: .*no such file"):
        read_model(tmp_path / "m.toml")
    model.save(tmp_path / "m.toml")
    assert read_model(tmp_path / "m.toml") == model


CELLS = st.sampled_from(["0", "1", "2,5", "-.5", "1e999", "", "x", "y", "t", "r", "angle", "mm", "#", '"', "-", "1 s"])


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.lists(st.lists(CELLS, max_size=4), max_size=6), st.sampled_from(",;\t "), st.binary(max_size=2))
def test_any_table_gives_numbers_or_a_clear_error(table, rows, separator, tail):
    path = table("\n".join(map(separator.join, rows)).encode() + tail)
    for numbers in (lambda: Motion(file=path).values, lambda: Cam(body="a", file=path).points):
        try:
            assert np.isfinite(numbers()).all()
        except ModelError as error:
            assert error.problems and str(error).encode()
