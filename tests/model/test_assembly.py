"""Free frames, joints closed from rough poses, seated contacts, and links and pins."""

import cmath
import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from parts import FLOOR, body, box, circle, pin, slide, touch
from pytest import approx
from reference_cases import FOLDER

import mechsim
from mechsim import Link, Model, ModelError, Pin

STEEL = {"material": "steel", "thickness": 0.01}
FOUR_BAR = FOLDER / "four_bar_by_lengths.toml"


def framed(x=0.0, y=0.0, **more):
    return {"origin": [x, y], "center_of_mass": [0, 0], "mass": 1, "inertia": 0.01, **more}


def joined(first, second, on_first, on_second, kind="revolute", **more):
    return {"kind": kind, "bodies": [first, second], "anchors": [on_first, on_second], **more}


def place(model, point):
    return complex(*model.points[point].at)


def test_a_free_frame_finds_the_centre_of_mass_and_keeps_the_shapes_in_place():
    """A bar with four pegs round its end, whose copies must still go round that end."""
    shapes = {
        "bar": box("a", 0.4, 0.02, center=[0.2, 0], **STEEL),
        "pegs": circle("a", 0.01, center=[0.05, 0], copies=4, **STEEL),
    }
    model = Model(bodies={"a": {"origin": [1, 2], "angle": "90 deg"}}, shapes=shapes)
    bar, pegs = 78.5 * 0.4 * 0.02, 78.5 * 4 * math.pi * 0.01**2
    arm = 0.2 * bar / (bar + pegs)
    about_end = bar * ((0.4**2 + 0.02**2) / 12 + 0.2**2) + pegs * (0.01**2 / 2 + 0.05**2)
    assert model.bodies["a"].position == approx((1, 2 + arm))
    assert model.mass_properties("a") == approx((bar + pegs, about_end - (bar + pegs) * arm**2))
    assert model.shapes["bar"].center == approx((0.2 - arm, 0))
    assert model.shapes["pegs"].about == approx((-arm, 0))
    with pytest.raises(ModelError, match=r"center_of_mass: .* have their centre at \[0\.17"):
        model.updated({"bodies.a.center_of_mass": [0.1, 0]})
    with pytest.raises(ModelError, match="keep one of the two"):
        model.updated({"bodies.a.position": [0, 0]})


def test_shapes_without_a_density_are_one_uniform_plate():
    model = Model(
        bodies={"a": {"origin": [1, 0], "mass": 1, "inertia": 1}}, shapes={"a": box("a", 2, 1, center=[1, 0])}
    )
    assert model.bodies["a"].position == approx((2, 0))


def test_bodies_move_the_least():
    """Pinned at their origins they meet half way. A bar whose end is pinned is pulled along the line to the pin."""
    pair = Model(bodies={"a": framed(0, 0), "b": framed(2, 4)}, joints={"j": joined("a", "b", [0, 0], [0, 0])})
    assert pair.joints["j"].at == approx((1, 2))
    assert pair.updated({"bodies.a.hold": "x"}).joints["j"].at == approx((0, 2))
    bar = Model(bodies={"a": framed(-1.5, 0.7)}, joints={"j": joined("ground", "a", [0, 0], [1, 0])})
    angles = np.linspace(-1, 1, 200_001)
    best = angles[np.argmin(abs(-np.exp(1j * angles) - (-1.5 + 0.7j)) ** 2 + angles**2)]
    assert bar.bodies["a"].angle == approx(best, abs=1e-5)


def test_a_quick_return_closes_with_its_slot_in_the_rockers_frame():
    model = Model(
        bodies={"crank": framed(0.1, 0.2, angle=0.3, hold=["angle"]), "rocker": framed(angle=1), "other": body(7, 7)},
        joints={
            "shaft": joined("ground", "crank", [0, 0.3], [0, 0], speed=1),
            "pivot": pin("ground", "rocker"),
            "block": joined("rocker", "crank", [0, 0], [0.1, 0], "slot", axis=[1, 0]),
        },
        forces={
            "pull": {"kind": "spring", "bodies": ["ground", "rocker"], "anchors": [[1, 0], [0.5, 0]], "stiffness": 1}
        },
    )
    angle = cmath.phase(0.3j + cmath.rect(0.1, 0.3))
    assert model.bodies["rocker"].angle == approx(angle, abs=1e-13)
    assert complex(*model.forces["pull"].points[1]) == approx(cmath.rect(0.5, angle))
    assert model.bodies["other"].position == (7, 7)
    result = mechsim.simulate(model, until=2)
    assert result.final("bodies.rocker.angle") == approx(cmath.phase(0.3j + cmath.rect(0.1, 2.3)))
    assert (result["joints.block.coordinate"][0], result.notices) == (approx(0, abs=1e-12), [])


def test_guesses_that_lie_in_line_still_close():
    model = mechsim.load(
        FOLDER / "four_bar_by_anchors.toml", {f"bodies.{n}.angle": 0 for n in ("crank", "coupler", "rocker")}
    )
    x, y = model.joints["B"].at
    assert (math.hypot(x - 0.1, y), math.hypot(x - 0.4, y)) == approx((0.35, 0.3), abs=1e-13)


def test_a_long_chain_and_many_separate_parts_close():
    links = {"link{i}": framed("=0.9 * i", "=-sin(pi * i / n)", repeat="=n", angle="=0.1 * (2 * i / n - 1)")}
    chain = Model(
        parameters={"n": 120},
        bodies=links | {"bob{i}": framed("=i + 0.1", 5, repeat="=n")},
        joints={
            "start": joined("ground", "link0", [0, 0], [0, 0]),
            "j{i}": joined("link{i}", "link{i + 1}", [1, 0], [0, 0], repeat="=n - 1"),
            "end": joined("link{n - 1}", "ground", [1, 0], ["=0.99 * n", 0]),
            "hook{i}": joined("ground", "bob{i}", ["=i", 5], [0, 0], repeat="=n"),
        },
    )
    pins = np.array([complex(*joint.at) for joint in chain.joints.values()])
    assert abs(np.diff(pins[:121])) == approx(np.ones(120), abs=1e-10)
    assert chain.bodies["bob77"].position == approx((77, 5))


def test_a_loop_that_cannot_close_is_named_with_its_gap(tmp_path):
    (tmp_path / "m.toml").write_text(FOUR_BAR.read_text().replace("0.35", "0.7"))
    gap = 0.7 - 0.3 - abs(0.4 - cmath.rect(0.1, 0.5))
    words = (
        rf"m.toml:7: pins.B: the loop ground - \w+ - coupler - \w+ .* gap of {1000 * gap:.4g} mm .* angle of 'crank'"
    )
    with pytest.raises(ModelError, match=words):
        mechsim.load(tmp_path / "m.toml")
    with pytest.raises(ModelError, match="gap of 200 mm"):
        mechsim.load(FOUR_BAR, {"links.coupler.length": 1, "links.crank.angle": None})
    with pytest.raises(ModelError, match=r"gap of 5 m .* the x and y of 'a'"):
        Model(bodies={"a": framed(3, 4, hold=["x", "y"])}, joints={"j": joined("ground", "a", [0, 0], [0, 0])})


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    st.lists(st.complex_numbers(max_magnitude=1), min_size=4, max_size=4),
    st.floats(0, 7),
    st.sampled_from([1e-4, 1, 1e3]),
)
def test_near_picks_the_branch_of_any_four_bar(corners, error, size):
    o, a, b, d = (size * corner for corner in corners)
    assume(min(abs(o - a), abs(a - d)) > 0.05 * size)
    height = abs(((b - a) / (d - a)).imag * abs(d - a))
    assume(height > 0.02 * size)
    near = b + cmath.rect(0.9 * height, error)
    model = Model(
        pins={
            "O": Pin(at=(o.real, o.imag)),
            "A": Pin(),
            "B": Pin(near=(near.real, near.imag)),
            "D": Pin(at=(d.real, d.imag)),
        },
        links={
            "crank": Link(pins=["O", "A"], length=abs(a - o), angle=math.atan2((a - o).imag, (a - o).real), mass=1),
            "coupler": Link(pins=["A", "B"], length=abs(b - a), mass=1),
            "rocker": Link(pins=["B", "D"], length=abs(d - b), mass=1),
        },
    )
    assert place(model, "B") == approx(b, abs=1e-11 * size)


def test_a_triad_closes_though_no_compass_can_draw_it():
    """A plate on three links, which has no pin that two known ones decide."""
    true = {"P": 0.2 + 0.5j, "Q": 0.7 + 0.6j, "R": 0.4 + 0.9j}
    fixed = {"P": 0j, "Q": 1 + 0j, "R": 1 + 1.2j}
    sides = [abs(true[a] - true[b]) for a, b in ("PQ", "QR", "RP")]
    model = Model(
        pins={n: {"near": [z.real + 0.04, z.imag - 0.03]} for n, z in true.items()}
        | {f"G{n}": {"at": [z.real, z.imag]} for n, z in fixed.items()},
        links={f"to{n}": {"pins": [f"G{n}", n], "length": abs(true[n] - fixed[n]), "mass": 1} for n in true}
        | {"plate": {"pins": list(true), "lengths": sides, "mass": 1}},
    )
    assert [place(model, name) for name in true] == approx(list(true.values()), abs=1e-12)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"length": 2, "mass": 3}, (3, 1)),
        ({"length": 2, "material": "steel", "width": 0.1, "thickness": 0.01}, (15.7, 15.7 * 4.01 / 12)),
        ({"lengths": [3, 4, 5], "mass": 2}, (2, 2 * (9 + 16) / 18)),  # a right triangle
        ({"lengths": [0.1, 0.2, 0.3], "mass": 2}, (2, 2 * 0.09 / 12)),
        ({"lengths": [1, 1, 1], "mass": 6, "width": 1e-9}, (6, 1)),  # three rods, each 1/√12 from the middle
    ],
)
def test_a_links_mass(keys, expected):
    names = "AB" if "length" in keys else "ABC"
    pins = {name: {"at": [0, 0]} if name == "A" else {} for name in names}
    model = Model(pins=pins, links={"a": {"pins": list(names), **keys}})
    assert model.mass_properties("a") == approx(expected)
    assert complex(*model.bodies["a"].position) == approx(np.mean([place(model, name) for name in names]))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"links.coupler.pins": ["A", "b"]}, "links.coupler.pins: no pin is named 'b'; did you mean 'B'?"),
        ({"links.coupler.mass": None}, "links.coupler.mass: missing"),
        ({"links.coupler.length": None}, "links.coupler.length: missing"),
        (
            {"pins.C": {}, "links.coupler": {"pins": [*"ABC"], "lengths": [1, 1, 3], "mass": 1}},
            "1 m more than the other two",
        ),
        ({"pins.C": {"near": [0, 0]}}, "pins.C: no link names it"),
        ({"pins.O.near": [0, 0]}, "pins.O.near: at is given as well"),
        ({"pins.O.speed": "3 m"}, "pins.O.speed: '3 m' has the wrong dimension"),
        ({"pins.O.sped": 1}, "did you mean 'speed'?"),
        ({"bodies.crank": body()}, "taken"),
        (
            {"pins.C": {}, "links.x": {"pins": ["O", "C"], "length": 1, "mass": 1}},
            "pins.O.speed: the pin joins 3 bodies",
        ),
    ],
)
def test_a_linkages_mistake_is_told_once(changes, words):
    model = mechsim.load(FOUR_BAR)
    with pytest.raises(ModelError) as caught:
        model.model_copy(update={"bodies": {"crank": body()}}) if "bodies.crank" in changes else model.updated(changes)
    assert len(caught.value.problems) == 1
    assert words in str(caught.value)


def test_links_and_pins_are_reached_as_bodies_and_joints_too():
    changes = ["bodies.crank.mass=12", "joints.O.speed=5", "pins.B.limits=[-1, 1]", "bodies.rocker.angular_velocity=2"]
    model = mechsim.load(FOUR_BAR, changes).updated({"links.crank.length": 0.05, "joints.B.limits.0": -2})
    assert model.mass_properties("crank") == approx((12, 0.05**2))
    assert (model.joints["O"].speed, model.joints["O"].bodies) == (5, ("ground", "crank"))
    assert (model.joints["B"].limits, model.bodies["rocker"].angular_velocity) == ((-2, 1), 2)


def test_a_joint_typed_in_the_world_takes_hold_of_the_assembled_link():
    plain = mechsim.load(FOUR_BAR)
    model = plain.updated({"bodies.bob": body(0.2, 0), "joints.hook": pin("coupler", "bob", 0.2, 0.17)})
    assert (model.bodies["coupler"], model.joints["hook"].at) == (plain.bodies["coupler"], (0.2, 0.17))


DISC = {"kind": "outline", "path": [{"to": [0.1, 0], "through": [-0.1, 0]}]}
LIFT = {"kind": "cam", "base_radius": 0.1, "follower": "flat"}
LIFT["lift"] = [{"dwell": "240 deg"}, *({"rise": rise, "over": "60 deg", "law": "harmonic"} for rise in (1e-3, -1e-3))]
# Each reaches 0.1 below its origin, and each base 0.1 above its own.
TOPS = {
    "circle": {"kind": "circle", "radius": 0.1},
    "box": {"kind": "box", "size": [0.3, 0.2]},
    "segment": {"kind": "segment", "start": [-0.2, -0.08], "end": [0.2, -0.08], "radius": 0.02},
    "polygon": {"kind": "polygon", "vertices": [[0, -0.1], [0.1, 0.1], [-0.1, 0.1]]},
    "outline": DISC,
    "cam": LIFT,
    "gear": {"kind": "spur-gear", "module": 0.01, "teeth": 18, "angle": "-90 deg"},
}
BASES = {"plane": {**FLOOR, "point": [0, 0.1]}, "circle": TOPS["circle"], "box": TOPS["box"], "outline": DISC}


@pytest.mark.parametrize("start", [0.195, 0.35])
@pytest.mark.parametrize("base", BASES)
@pytest.mark.parametrize("top", TOPS)
def test_every_shape_is_seated_from_above_and_from_within(top, base, start):
    model = Model(
        bodies={"a": framed(0, start, center_of_mass=[0.01, 0.02])},
        shapes={"top": {**TOPS[top], "body": "a"}, "base": {**BASES[base], "body": "ground"}},
        contacts={"c": touch("top", "base", seat=True)},
    )
    assert model.bodies["a"].position == approx((0.01, 0.22), abs=1e-7)
    assert (model.bodies["a"].position[1], model.bodies["a"].angle) == (approx(0.22, abs=1e-12), 0)
    assert mechsim.simulate(model, until=0).failure is None


def test_a_ball_is_seated_in_a_bore_and_out_of_a_narrow_notch():
    bore = {"kind": "hole", "body": "ground", "radius": 1}
    keys = {"contacts": {"c": touch("ball", "seat", seat=True)}}
    model = Model(bodies={"a": body(0.3, -0.4)}, shapes={"ball": circle("a"), "seat": bore}, **keys)
    assert model.bodies["a"].position == approx((0.54, -0.72))
    notch = {
        "kind": "polygon",
        "body": "ground",
        "vertices": [[0, 0], [0.2, 2], [1, 2], [1, -1], [-1, -1], [-1, 2], [-0.2, 2]],
    }
    model = Model(bodies={"a": body(0.003, 0.9)}, shapes={"ball": circle("a"), "seat": notch}, **keys)
    assert model.bodies["a"].position == approx((0, 0.1 * math.hypot(0.2, 2) / 0.2), abs=1e-11)


def test_seating_turns_a_lever_and_leaves_a_drive_its_phase():
    model = Model(
        bodies={"lever": framed(angle=0.4), "cam": framed(1, -0.1)},
        shapes={
            "lever": {"kind": "segment", "body": "lever", "start": [0, 0], "end": [2, 0]},
            "cam": circle("cam", 0.25, center=[0.2, 0.1]),
        },
        joints={"pivot": pin("ground", "lever"), "shaft": pin("ground", "cam", 1, -0.1, speed=1)},
        contacts={"c": touch("cam", "lever", seat=True)},
    )
    assert (model.bodies["lever"].angle, model.bodies["cam"].angle) == approx((math.asin(0.25 / 1.2), 0), abs=1e-12)
    held = model.updated({"bodies.lever.hold": ["angle"], "bodies.lever.angle": 0.3}).bodies["cam"]
    centre = (1 - 0.1j + (0.2 + 0.1j) * cmath.rect(1, held.angle)) * cmath.rect(1, -0.3)
    assert centre.imag == approx(-0.25, abs=1e-12)


def test_a_stack_is_seated_and_gear_teeth_take_up_their_backlash():
    stack = Model(
        bodies={"b{i}": body(0, "=0.3 * i + 0.05", repeat=5)},
        shapes={"b{i + 1}": circle("b{i}", repeat=5), "b0": FLOOR},
        contacts={"c{i}": touch("b{i}", "b{i + 1}", seat=True, repeat=5)},
    )
    assert [one.position[1] for one in stack.bodies.values()] == approx([0.1, 0.3, 0.5, 0.7, 0.9], abs=1e-13)
    for guess in (-0.01, -1e-4, 1e-4, 0.01):
        gears = mechsim.load(FOLDER / "involute_pair.toml", {"contacts.mesh.seat": True, "bodies.wheel.angle": guess})
        # Each of two teeth is 50 µm thin, so the wheel has that much play to either side.
        assert gears.bodies["wheel"].angle == approx(math.copysign(50e-6 / 0.031, guess), abs=1e-10)
        assert gears.bodies["pinion"].angle == approx(0, abs=1e-12)


def test_a_contact_that_cannot_be_seated_says_how_far_it_stays():
    with pytest.raises(ModelError, match=r"contacts\.c\.seat: .* 'ball' and 'floor' stay 400 mm apart"):
        Model(
            bodies={"a": body(0, 0.5)},
            shapes={"ball": circle("a"), "floor": FLOOR},
            joints={"rail": slide("ground", "a", 0, 0.5)},
            contacts={"c": touch("ball", "floor", seat=True)},
        )
