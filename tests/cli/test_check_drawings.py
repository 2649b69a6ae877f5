"""`mechsim check` on drawings, cams and gears."""

import json
import math
from pathlib import Path

import ezdxf
import pytest
from PIL import Image
from pytest import approx

from mechsim.model.drawings.drawing import read_drawing
from mechsim.viz.loops import draw_loops

SCENARIOS = Path(__file__).parents[2] / "scenarios"


def plate(gap=0.0, units=4):
    document = ezdxf.new(units=units)
    space = document.modelspace()
    space.add_lwpolyline([(0, 0), (40, 0), (40, 20), (0, 20), (0, gap)], dxfattribs={"layer": "cut"})
    space.add_circle((10, 10), 3)
    space.add_circle((60, 10), 5)
    document.saveas("part.dxf")
    return "part.dxf"


def test_loops_are_listed_by_falling_area(command):
    found = json.loads(command("check", plate(), "--json").out)
    assert [loop["area"] for loop in found["loops"]] == approx([800e-6, 25e-6 * math.pi, 9e-6 * math.pi])
    assert [loop["inside"] for loop in found["loops"]] == [None, None, 0]
    assert "has 1 loop (unit: mm)" in command("check", "part.dxf", "--set", "layer=cut").out


@pytest.mark.parametrize("more", [(), ("--json",), ("--zoom", "10,10", "--span", "8mm")])
def test_draw_needs_no_file_name(command, more):
    assert command("check", plate(), "--draw", *more).status == 0
    assert Image.open("part.check.png").width > 500


def test_each_number_stands_at_its_loop_and_zoom_takes_units():
    drawing = read_drawing(Path(plate()))
    places = {text.get_text(): text.xy for text in draw_loops(drawing).axes[0].texts}
    assert list(places) == ["0", "1", "2"]
    assert [math.dist(places["1"], (60, 10)), math.dist(places["2"], (10, 10))] == approx([5, 3], abs=2)
    assert draw_loops(drawing, zoom="1cm,10", span="8mm").axes[0].get_ylim() == approx((6, 14))


def test_a_gap_is_refused_and_still_drawn(command):
    done = command("check", plate(gap=0.5), "--draw", "gap.png")
    assert done.status == 2 and "gap of 0.5 mm" in done.err and Path("gap.png").exists()
    assert "Ends up to 0.5 mm apart were joined" in command("check", "part.dxf", "--set", "tolerance=1mm").out


def test_a_missing_unit_is_told_but_the_loops_are_shown(command):
    done = command("check", plate(units=0))
    assert done.status == 0 and 'add unit = "mm"' in done.err and "40 × 20" in done.out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("prat.dxf",), "did you mean 'part.dxf'"),
        (("part.dxf", "--set", "units=mm"), "did you mean 'unit'"),
        (("part.dxf", "--zoom", "2"), "add --draw"),
        (("part.dxf", "--draw", "--zoom", "hole"), "give X,Y or a factor"),
        (("part.dxf", "--dxf", "other.dxf"), "shapes of a model"),
        (("part.dwg",), "only .dxf and .svg"),
    ],
)
def test_mistakes(command, arguments, words):
    plate()
    done = command("check", *arguments)
    assert done.status == 2 and words in done.err


def test_gears_are_reported_and_exported(command):
    done = command("check", SCENARIOS / "gear_pair.toml", "--set", "z1=12", "--dxf", "gears.dxf")
    assert "undercut, which a shift of 0.299 avoids" in done.out and "backlash 100 µm" in done.out
    loops = json.loads(command("check", "gears.dxf", "--json").out)["loops"]
    assert [loop["layers"] for loop in loops] == [["wheel"], ["pinion"]]
    assert loops[0]["centroid"] == approx([0.043, 0], abs=1e-12)


def test_a_cam_is_reported(command):
    """A 3-4-5 rise is steepest in its middle, at 15/8 of its mean slope."""
    reach = 15 / 8 * 0.009 / math.radians(75)
    lobe = json.loads(command("check", SCENARIOS / "valve_train.toml", "--json").out)["cams"]["lobe"]
    assert lobe["face"] == approx([-reach, reach]) and lobe["pressure_angle"] == 0
    roller = "--set", "shapes.lobe.follower=roller", "--set", "shapes.lobe.roller_radius=1mm"
    assert "greatest pressure angle 2" in command("check", SCENARIOS / "valve_train.toml", *roller).out
