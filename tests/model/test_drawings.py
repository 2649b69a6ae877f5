"""DXF and SVG drawings, written here in the ways that programs write them, and the DXF that is exported."""

import math
import random
import warnings
from itertools import pairwise

import ezdxf
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import mechsim
from mechsim import ModelError, Outline
from mechsim.errors import Notice
from mechsim.model.drawings.export import write_dxf

PI = math.pi
PLATE = [(0, 0), (40, 0), (40, 20), (0, 20)]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def dxf(draw, units=4, version="R2010", **saving):
    document = ezdxf.new(version, setup=["linetypes"], units=units)
    draw(document.modelspace())
    document.saveas(name := f"part{random.getrandbits(40)}.dxf", **saving)
    return name


def svg(body, page='width="100mm" height="50mm" viewBox="0 0 100 50"'):
    spaces = 'xmlns:xlink="http://www.w3.org/1999/xlink" xmlns:i="http://www.inkscape.org/namespaces/inkscape"'
    with open(name := f"part{random.getrandbits(40)}.svg", "w", encoding="utf-8") as file:
        file.write(f'<?xml version="1.0"?>\n<svg xmlns="http://www.w3.org/2000/svg" {spaces} {page}>{body}</svg>')
    return name


def measured(file, **keys):
    """The area and the centroid, in millimetres."""
    area, x, y, _ = Outline(body="ground", file=file, **keys)._area_moments()
    return 1e6 * area, 1e3 * x / area, 1e3 * y / area


def lines(space, corners, **keys):
    for start, end in pairwise(corners):
        space.add_line(start, end, dxfattribs=keys)


def plate(space, **keys):
    lines(space, [*PLATE, PLATE[0]], **keys)


@given(st.randoms(use_true_random=True), st.sampled_from([0, 1e-9, 1e-4]))
@settings(max_examples=12, derandomize=True, deadline=None)
def test_loose_lines_and_arcs_in_any_order_and_direction_and_drawn_twice(rng, rounding):
    def near(x, y):
        return x + rounding * rng.uniform(-1, 1), y + rounding * rng.uniform(-1, 1)

    def draw(space):
        for x, y in rng.sample([(0, 10), (0, -10), (20, 0), (-20, 0)] * 2, 8):
            if y:
                space.add_line(*rng.sample([near(-20, y), near(20, y)], 2))
            else:  # seen from below, an arc runs the other way and its x is mirrored
                side = rng.choice([1, -1])
                angles = (-90, 90) if side * x > 0 else (90, 270)
                space.add_arc(near(side * x, 0), 10, *angles, dxfattribs={"extrusion": (0, 0, side)})

    assert measured(dxf(draw)) == approx((800 + 100 * PI, 0, 0), abs=1e-9 + 200 * rounding)


@pytest.mark.parametrize("way", ["lw", "r12", "binary", "hatch", "hatch edges", "hatch curves", "xz"])
def test_a_half_disc_by_a_bulge(way):
    def draw(space):
        corners = [(-5, 3, 1), (15, 3, 0)]
        if way == "r12":
            space.add_polyline2d(corners, "xyb", close=True)
        elif way == "hatch":
            space.add_hatch().paths.add_polyline_path(corners)
        elif way == "hatch curves":
            edges = space.add_hatch().paths.add_edge_path()
            edges.add_ellipse((5, 3), (10, 0), 1, 180, 360)
            edges.add_spline(control_points=[(15, 3), (5, 3), (-5, 3)], knot_values=[0, 0, 0, 1, 1, 1], degree=2)
        elif way == "hatch edges":
            edges = space.add_hatch().paths.add_edge_path()
            edges.add_arc((5, 3), 10, 180, 360)
            edges.add_line((15, 3), (-5, 3))
        else:
            space.add_lwpolyline(
                corners, "xyb", close=True, dxfattribs={"extrusion": (0, -1, 0)} if way == "xz" else {}
            )

    file = dxf(draw, 0, "R12") if way == "r12" else dxf(draw, fmt="bin" if way == "binary" else "asc")
    assert measured(file, unit="mm" if way == "r12" else None) == approx((50 * PI, 5, 3 - 40 / (3 * PI)))


def test_blocks_nested_mirrored_stretched_and_in_rows():
    def draw(space):
        half, pair = space.doc.blocks.new("half", base_point=(1, 0)), space.doc.blocks.new("outer")
        half.add_arc((1, 0), 3, -90, 90)
        half.add_line((1, -3), (1, 3))
        pair.add_blockref("half", (10, 0), dxfattribs={"xscale": -2})
        space.add_blockref("outer", (0, 5), dxfattribs={"rotation": 90, "layer": "part"})
        space.add_blockref("half", (50, 0), dxfattribs={"column_count": 3, "column_spacing": 10})

    file = dxf(draw)
    assert measured(file) == measured(file, layer="PART") == approx((9 * PI, 0, 15 - 8 / PI), abs=1e-9)
    assert measured(file, loop=3) == approx((4.5 * PI, 70 + 4 / PI, 0), abs=1e-9)


def test_ellipses_and_splines_are_followed_exactly():
    def half_ellipse(space):
        space.add_ellipse((0, 0), (0, 6), 0.5, 0, PI, dxfattribs={"extrusion": (0, 0, -1)})
        space.add_line((0, 6), (0, -6))

    def rational_circle(space):
        square = [(5, 0), (5, 5), (0, 5), (-5, 5), (-5, 0), (-5, -5), (0, -5), (5, -5), (5, 0)]
        space.add_rational_spline(square, [1, 0.5**0.5] * 4 + [1], 2, [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4])

    def periodic(space):  # the uniform quadratic spline cuts a sixth from its square
        space.add_spline(degree=2).set_closed([(0, 0, 0), (6, 0, 0), (6, 6, 0), (0, 6, 0)], 2)

    def unwrapped(space):
        space.add_open_spline([(0, 0), (6, 0), (6, 6), (0, 6)], 2).closed = True

    def fit_points(space):
        space.add_spline([(5 * math.cos(a), 5 * math.sin(a)) for a in np.arange(36) * PI / 18]).closed = True

    assert measured(dxf(half_ellipse)) == approx((9 * PI, 4 / PI, 0), abs=1e-9)
    assert measured(dxf(rational_circle)) == approx((25 * PI, 0, 0), abs=1e-9)
    assert measured(dxf(periodic)) == approx((30, 3, 3))
    assert measured(dxf(unwrapped)) == approx((30, 3, 3))
    assert measured(dxf(fit_points)) == approx((25 * PI, 0, 0), abs=1e-3)


def test_a_workshop_drawing_gives_only_its_part():
    def draw(space):
        plate(space)
        lines(space, [(10, 0), (40, 0), (0, 20)])  # partly over an edge, and then a diagonal
        lines(space, [(40, 20), (50, 30)])
        space.add_circle((10, 5), 3)
        space.add_circle((10, 5), 3)
        space.add_circle((10, 5), 1)  # an island in the hole
        lines(space, [(5, 5), (15, 5)])
        lines(space, [(10, 1), (10, 9)])
        space.add_circle((30, 10), 8, dxfattribs={"linetype": "CENTER"})
        space.doc.layers.add("old").off()
        space.add_circle((0, 0), 100, dxfattribs={"layer": "old"})
        space.add_text("PLATE")
        space.add_linear_dim((0, -10), (0, 0), (40, 0)).render()
        space.add_hatch().paths.add_polyline_path([(20, 2), (30, 2), (30, 4)])

    file, area = dxf(draw), 800 - 9 * PI
    with warnings.catch_warnings(action="error", category=Notice):
        assert measured(file) == approx((area, (16000 - 90 * PI) / area, (8000 - 45 * PI) / area))
    assert measured(file, holes=[]) == approx((800, 20, 10))
    assert measured(file, loop=1) == approx((8 * PI, 10, 5))
    assert measured(file, layer="old") == approx((1e4 * PI, 0, 0), abs=1e-9)


def test_edges_that_overlap_and_parts_that_touch_at_a_corner():
    def draw(space):
        lines(space, [(25, 0), (0, 0), (0, 20), (40, 20), (40, 0), (15, 0)])
        lines(space, [(40, 20), (50, 20), (50, 30), (40, 20)])

    assert [measured(dxf(draw), loop=loop)[0] for loop in (0, 1)] == approx([800, 50])


def test_specks_spikes_slits_and_engraved_lines_do_no_harm():
    def draw(space):
        hole = [(10, 10), (10, 12), (12, 12), (12, 10), (10, 10)]
        rim = [(40, 0), (40.0001, -0.0001), (39.9999, -0.0002), (40, 20), (45, 25), (40, 20), (0, 20)]
        space.add_lwpolyline([(0, 0), *hole, (0, 0), *rim], close=True)
        for y in (4, 5, 6):
            space.add_line((20, y), (35, y))

    assert measured(dxf(draw))[0] == approx(796, abs=0.01)


@pytest.mark.parametrize("version", ["", "9\n$ACADVER\n1\nAC1006\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_a_file_without_subclass_marks_and_with_decimal_commas(version, encoding):
    corners = "".join(f"10\n{x},5\n20\n{y}\n30\n0\n" for x, y in PLATE)
    header = f"999\nby a script\n0\nSECTION\n2\nHEADER\n{version}9\n$INSUNITS\n70\n1\n0\nENDSEC\n"
    with open("bare.DXF", "w", encoding=encoding, newline="\r\n") as file:
        file.write(f"{header}0\nSECTION\n2\nENTITIES\n0\nLWPOLYLINE\n8\nGröße\n90\n4\n70\n1\n{corners}0\nENDSEC\n")
    assert measured("bare.DXF", layer="Größe") == approx((800 * 25.4**2, 20.5 * 25.4, 254))


def gapped(space):
    lines(space, [*PLATE, (0, 0.2)])
    space.add_circle((10, 10), 3)


def test_a_gap_is_named_with_its_place_and_a_remedy_that_works():
    with pytest.raises(ModelError, match=r'gap of 0.2 mm from \[0, 0(.2)?\] mm to .* tolerance = "0.21 mm"'):
        measured(dxf(gapped))
    assert measured(dxf(gapped), tolerance="0.21 mm")[0] == approx(800 - 9 * PI, abs=4.1)


def self_holding(space):
    space.doc.blocks.new("a").add_blockref("a", (1, 0))
    space.add_blockref("a", (0, 0))


@pytest.mark.parametrize(
    ("draw", "keys", "words"),
    [
        (lambda s: (plate(s), s.add_arc((10, 10), 3, 0, 355)), {}, "gap of 0.262 mm"),
        (lambda s: (lines(s, PLATE), s.add_circle((10, 10), 3)), {}, "gap of 20 mm"),
        (lambda s: (lines(s, PLATE[:3]), lines(s, [(39, 20), (0, 20), (0, 0.5)])), {}, "gap of 1 mm .* and 1 more"),
        (lambda s: lines(s, PLATE[:2]), {}, "close no loop: one ends at"),
        (lambda s: s.add_text("A"), {}, "holds no lines"),
        (lambda s: s.add_lwpolyline([(0, 0), (4, 4), (4, 0), (0, 4)], close=True), {}, r"crosses itself at \[(2|1.99)"),
        (lambda s: (plate(s), s.add_circle((9, 9), 3), s.add_circle((12, 9), 2)), {}, r"loops 1 and 2, .* holes = \["),
        (lambda s: plate(s, layer="cut"), {"layer": "cutt"}, "layer: .* did you mean 'cut'"),
        (plate, {"loop": 1}, "loop: .* only loop 0"),
        (plate, {"unit": "kg"}, "unit: "),
        (plate, {"path": PLATE}, "path is given as well"),
        (self_holding, {}, "holds itself|holds no lines"),
    ],
)
def test_faults_in_a_drawing_are_named(draw, keys, words):
    with pytest.raises(ModelError, match=words):
        measured(dxf(draw), **keys)


def test_a_missing_unit_is_asked_for_and_a_given_one_holds():
    with pytest.raises(ModelError, match=r'unit: .* measures 40 by 20; add unit = "mm"'):
        measured(dxf(plate, units=0))
    assert measured(dxf(plate, units=0), unit="cm") == measured(dxf(plate), unit="10 mm") == approx((8e4, 200, 100))


def test_a_loop_that_crosses_the_part_is_no_hole_and_says_so():
    with pytest.warns(Notice, match="loop 1 meets loop 0"):
        assert measured(dxf(lambda space: (plate(space), space.add_circle((40, 10), 3))))[0] == approx(800)


@given(st.randoms(use_true_random=True), st.booleans())
@settings(max_examples=40, derandomize=True, deadline=None)
def test_a_damaged_file_loads_or_is_refused_in_words(rng, as_svg):
    def draw(space):
        gapped(space)
        space.add_spline([(0, 0), (1, 2), (3, 0)])
        space.add_ellipse((0, 0), (1, 0), 0.5)

    body = '<g transform="rotate( 9 )"><path d="M 0 0 h 9 a 5 4 0 0 1 0 8 Q 3 9 0 8 z"/><circle r=" 2 " cx=" 5 "/></g>'
    file, mark = (svg(body), " ") if as_svg else (dxf(draw), "\n")
    with open(file, encoding="utf-8") as stream:
        words = stream.read().split(mark)
    first = 9 if as_svg else words.index("ENTITIES")
    for _ in range(2):
        words[rng.randrange(first, min(first + 190, len(words)))] = rng.choice(["", "0", "-1", "1e999", "x", "71"])
    with open(file, "w", encoding="utf-8") as stream:
        stream.write(mark.join(words))
    try:
        assert measured(file, tolerance="1 mm")[0] > 0
    except ModelError as error:
        assert file in str(error) or "path" in str(error)


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ('<path d="M10 10h20a10 10 0 0 1-20 0z"/><text x="3">A</text>', (50 * PI, 20, -10 - 40 / (3 * PI))),
        ('<path d="M0 0A6 3 90 0 0 0 12Z" transform="scale(-1 1)"/>', (9 * PI, 4 / PI, -6)),
        ('<path d="M0 0Q3 6 6 0z"/>', (12, 3, -1.2)),
        ('<rect width="20" height="10" rx="2" transform="skewX(45)"/>', (184 + 4 * PI, 15, -5)),
        ('<g transform="translate(5 1)"><ellipse rx="4" ry="2" cx="3" transform="rotate(90)"/></g>', (8 * PI, 5, -4)),
        ('<path d="M0 0H9V9H0zM3 3H6V6H3z"/><marker><circle r="50"/></marker>', (72, 4.5, -4.5)),
        ('<line x2="6"/><polyline points="0,0 0,6 6,0" fill="none"/>', (18, 2, -2)),
        ('<path d="M0 0H6V6" style="fill:#f00"/><circle r="9" display="none"/>', (18, 4, -2)),
        ('<symbol id="s"><circle r="2"/></symbol><use xlink:href="#s" x="7" y="1"/>', (4 * PI, 7, -1)),
    ],
)
def test_svg_shapes_look_as_drawn(body, expected):
    assert measured(svg(body)) == approx(expected, abs=1e-7)


def test_svg_units_and_layers():
    body = '<g i:label="Größe" style="display:none"><circle r="1"/></g><rect id="plate" width="96" height="96"/>'
    assert measured(svg(body, 'width="2in" viewBox="-50 -50 200 200"')) == approx((24.384**2, 12.192, -12.192))
    assert measured(svg(body, 'width="5cm" height="5cm"'))[0] == approx(25.4**2)
    assert measured(svg(body), layer="Größe")[0] == approx(PI)
    assert measured(svg(body, 'width="200"'), unit="px", layer="plate")[0] == approx(25.4**2)
    with pytest.raises(ModelError, match="does not say its unit"):
        measured(svg(body, 'width="200px" viewBox="0 0 100 100"'))
    with pytest.raises(ModelError, match="holds itself"):
        measured(svg('<g id="a"><use xlink:href="#a"/></g>'))
    with pytest.raises(ModelError, match=r"svg:2: it cannot be read as SVG \(mismatched tag\)"):
        measured(svg("<g>"))


def test_a_saved_model_opens_without_its_drawing(tmp_path):
    file = svg('<path d="M0 0C3 6 5 6 9 0z"/><ellipse cx="4" cy="2" rx="1" ry=".5"/>')
    shape = f'{{kind = "outline", body = "a", file = "{file}", thickness = 0.01, density = 1000}}'
    (tmp_path / "m.toml").write_text(f"bodies.a = {{mass = 1, inertia = 1}}\nshapes.a = {shape}")
    model = mechsim.load("m.toml")
    model.save("saved.toml")
    (tmp_path / file).unlink()
    assert mechsim.load("saved.toml").shapes == model.shapes
    assert model.updated({"run.until": 2}).shapes == model.shapes
    with pytest.raises(ModelError, match=r"m.toml:2: shapes.a.file: .* no such file"):
        mechsim.load("m.toml")


def test_exported_shapes_come_back_exactly():
    lift = [{"rise": rise, "over": PI, "law": "cycloidal"} for rise in (0.01, -0.01)]
    shapes = {
        "ring": {"kind": "spur-gear", "module": 0.002, "teeth": 30, "internal": True},
        "cam": {"kind": "cam", "lift": lift, "base_radius": 0.04, "roller_radius": 0.01},
        "bar": {"kind": "segment", "start": [0, 0], "end": [0.1, 0], "radius": 0.01},
        "pins": {"kind": "circle", "radius": 0.01, "center": [0.1, 0], "copies": 3},
        "wall/floor": {"kind": "plane", "point": [0, -1], "normal": [0, 1]},
    }
    body = {"mass": 1, "inertia": 1, "position": [0.2, 0.1], "angle": 0.5}
    model = mechsim.Model(bodies={"a": body}, shapes={name: {"body": "a", **keys} for name, keys in shapes.items()})
    write_dxf("out.dxf", model, traces={"tip": [[0, 0], [0.03, 0], [0, 0.03], [0, 0]]})
    for name in ("ring", "cam", "bar"):
        expected = model.shapes[name]._area_moments().moved((0.2, 0.1), 0.5)
        assert Outline(body="a", file="out.dxf", layer=name)._area_moments() == approx(expected, rel=1e-10)
    assert measured("out.dxf", layer="pins", loop=2) == approx(
        (100 * PI, 200 + 100 * math.cos(0.5), 100 + 100 * math.sin(0.5))
    )
    assert measured("out.dxf", layer="trace tip") == approx((450, 10, 10))
    assert not ezdxf.readfile("out.dxf").audit().has_errors
