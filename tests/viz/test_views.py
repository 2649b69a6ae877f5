"""What a picture keeps in sight: bodies without shapes, small parts, and the contact in an enlarged view."""

import matplotlib
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import ImageColor
from reference_cases import FOLDER

import mechsim
from mechsim import Body, Box, Circle, Contact, Model, Plane, Prismatic, Revolute, Run, Slot, Spring
from mechsim.viz import style
from mechsim.viz.camera import plan, track_of
from mechsim.viz.flashes import flashes_of
from mechsim.viz.frames import Frames
from mechsim.viz.parts import to_world
from mechsim.viz.stage import Stage
from mechsim.viz.symbols import furnished


def rendered(model, **view):
    """The pixels of `draw`, from the bottom row up, and the stage that says where things fall in them."""
    figure = mechsim.draw(model, **view)
    (canvas := FigureCanvasAgg(figure)).draw()
    (stage,) = figure.axes[0].findobj(Stage)
    pixels = np.array(canvas.buffer_rgba())[::-1, :, :3].astype(int)
    pixels[: int(stage.host.bbox.y0)] = 255  # the key has every colour
    return pixels, stage


def coloured(pixels, body):
    return np.abs(pixels - ImageColor.getrgb(style.body_colour(body))).sum(axis=2) < 40


def test_an_arm_behind_a_wheel_is_outlined():
    model = Model(
        bodies={"wheel": Body(mass=1, inertia=1), "_": Body(mass=1, inertia=1), "arm": Body(mass=1, inertia=0.01)},
        shapes={"disc": Circle(body="wheel", radius=1), "hub": Circle(body="_", radius=0.01)},
        joints={"shaft": Revolute(bodies=["ground", "arm"], at=[0, 0])},
        forces={"pull": Spring(bodies=["ground", "arm"], points=[[1.2, 1], [1.2, 0]], stiffness=1)},
    )
    pixels, stage = rendered(model)
    left, right = stage.pixels(np.array([[0.2, 0], [0.9, 0]]))[:, 0].astype(int)
    assert coloured(pixels, 2)[:, left:right].sum() > 100


def test_a_cage_is_a_ring_through_its_rollers():
    spots = [np.array([np.cos(angle), np.sin(angle)]) for angle in np.arange(6) * np.pi / 3]
    model = Model(
        bodies={"cage": Body(mass=1, inertia=1)}
        | {f"r{i}": Body(mass=1, inertia=1, position=spot) for i, spot in enumerate(spots)},
        shapes={f"r{i}": Circle(body=f"r{i}", radius=0.2) for i in range(6)},
        joints={f"p{i}": Slot(bodies=["cage", f"r{i}"], at=spot, axis=spot) for i, spot in enumerate(spots)},
    )
    pixels, stage = rendered(model)
    (x, y), (u, v) = stage.pixels(np.array([[0, 1.0], [0, 0.5]])).astype(int)
    assert coloured(pixels, 0)[y, x]
    assert not coloured(pixels, 0)[v, u]


def test_a_rotor_that_is_a_little_out_of_balance_is_still_a_wheel():
    model = Model(
        bodies={"rotor": Body(mass=1, inertia=0.25, position=[1e-3, 0])},
        joints={"shaft": Revolute(bodies=["ground", "rotor"], at=[0, 0])},
        forces={"mount": Spring(bodies=["ground", "rotor"], points=[[0, -5], [0, 0]], stiffness=1)},
    )
    pixels, stage = rendered(model)
    x, y = stage.pixels(np.array([-0.4, 0.1])).astype(int)
    assert pixels[y, x].sum() < 700


def test_a_small_part_shows_under_its_pin_and_spring_in_a_large_machine():
    model = Model(
        bodies={"frame": Body(mass=1, inertia=1, position=[1, 0]), "_": Body(mass=1, inertia=1, position=[1, 0])}
        | {"roller": Body(mass=1, inertia=1)},
        shapes={"beam": Box(body="frame", size=[1, 0.1]), "roller": Circle(body="roller", radius=0.025)},
        joints={"pin": Revolute(bodies=["frame", "roller"], at=[0, 0])},
        forces={"coil": Spring(bodies=["ground", "frame"], points=[[-0.2, 0], [0.2, 0]], stiffness=1)},
    )
    pixels, stage = rendered(model)
    radius = 0.025 * stage.host.bbox.width / stage.span
    assert coloured(pixels, 2).sum() > 0.4 * np.pi * radius**2


def test_the_guide_of_a_long_trough_is_no_larger_than_the_trough():
    model = Model(
        bodies={"trough": Body(mass=1, inertia=1)},
        shapes={"deck": Box(body="trough", size=[1.2, 0.02])},
        joints={"shaker": Prismatic(bodies=["ground", "trough"], at=[0, 0], axis=[2, 1])},
    )
    pixels, stage = rendered(model)
    rows = np.flatnonzero((pixels.sum(axis=2) < 700).any(axis=1))
    assert np.ptp(rows) * stage.span / stage.host.bbox.width < 0.3


@pytest.fixture(scope="module")
def two_discs():
    return Model(
        bodies={"big": Body(mass=1, inertia=1), "small": Body(mass=1, inertia=1, position=[0.606, 0.808])},
        shapes={"rim": Circle(body="big", radius=1), "tip": Circle(body="small", radius=0.01)},
        joints={"pin": Revolute(bodies=["ground", "big"], at=[-0.5, 0])},
        contacts={"hit": Contact(between=["rim", "tip"])},
    )


@pytest.mark.parametrize(
    ("zoom", "span", "centre", "height"),
    [
        ("small", None, (0.606, 0.808), 0.023),
        ("shapes.tip", "50 mm", (0.606, 0.808), 0.05),
        ("hit", 0.1, (0.6, 0.8), 0.1),
        ("pin", 0.5, (-0.5, 0), 0.5),
        ("20mm,-0.3", "1 mm", (0.02, -0.3), 1e-3),
        (["1 cm", 0], 2, (0.01, 0), 2),
        ("4", None, (0, 0), 2.16 / 4),
    ],
)
def test_a_drawing_zooms(two_discs, zoom, span, centre, height):
    _, stage = rendered(two_discs, zoom=zoom, span=span)
    assert stage.centre == pytest.approx(centre, abs=0.01 * height)
    assert stage.span * stage.host.bbox.height / stage.host.bbox.width == pytest.approx(height, rel=0.01)


@pytest.mark.parametrize(
    ("view", "words"),
    [
        ({"zoom": "smal"}, "did you mean 'small'"),
        ({"zoom": "1,2,3"}, "zoom"),
        ({"zoom": "1 kg,2"}, "zoom"),
        ({"zoom": [[1], 2]}, "zoom"),
        ({"zoom": -2}, "zoom: -2 is out of range"),
        ({"zoom": "nan"}, "zoom"),
        ({"span": 0}, "span: 0 is out of range"),
    ],
)
def test_a_bad_zoom_is_refused(two_discs, tmp_path, view, words):
    with pytest.raises(mechsim.ModelError, match=words):
        mechsim.draw(two_discs, tmp_path / "a.png", **view)
    assert not list(tmp_path.iterdir())


@pytest.fixture(scope="module")
def rolling():
    """A disc of 0.1 m that rolls at 1 m/s, so that it touches the floor at (t, 0)."""
    disc = Body(mass=1, inertia=0.005, position=[0, 0.1], velocity=[1, 0], angular_velocity=-10)
    model = Model(
        gravity=[0, -9.81],
        run=Run(until=2, samples=201),
        bodies={"disc": disc},
        shapes={"rim": Circle(body="disc", radius=0.1), "floor": Plane(body="ground", point=[0, 0], normal=[0, 1])},
        contacts={"roll": Contact(between=["rim", "floor"], friction=0.5)},
    )
    return mechsim.simulate(model)


def test_the_enlarged_view_follows_a_contact_that_is_never_struck(rolling):
    shot = plan(rolling, magnify="roll", span="20 mm")
    times = np.linspace(0, 2, 23)
    with matplotlib.rc_context(style.settings([])):
        frames = Frames(rolling, shot, 480)
        centres = [frames._close.centre for _ in frames.at(times)]
    assert centres == pytest.approx(np.column_stack([times, 0 * times]), abs=2e-3)


def test_the_player_follows_it_too(rolling, browser, tmp_path):
    mechsim.animate(rolling, tmp_path / "a.html", magnify="roll", span="20 mm")
    page = browser.new_page()
    page.goto((tmp_path / "a.html").as_uri())
    centre = page.evaluate("player.seek(1.234), player.lensCentre((body) => player.poseAt(1.234, body))")
    page.close()
    assert centre == pytest.approx([1.234, 0], abs=2e-3)


@pytest.mark.filterwarnings("ignore::mechsim.Notice")
@pytest.mark.parametrize("case", ["faceted_gears", "geneva_exact_fit", "rocking_block"])
def test_the_hardest_impacts_fall_in_the_enlarged_view(case):
    result = mechsim.simulate(mechsim.load(FOLDER / f"{case}.toml"))
    shot = plan(result, magnify=True)
    lens, hits = shot.magnifier, result.impact_points
    hits = hits[(hits["name"] == lens.name) & (hits["time"] >= shot.start) & (hits["time"] <= shot.end)]
    track, hit = track_of(result, shot, lens, shot.start, shot.end), hits[hits["normal_impulse"].argmax()]
    poses = shot.motion.poses([hit["time"]])[0]
    centre = track.at(hit["time"], poses) if lens.follows else to_world(poses[lens.body], lens.point)
    assert np.abs(centre - (hit["x"], hit["y"])).max() < lens.span / 2


@pytest.fixture(scope="module")
def cycloid(rolling):
    return mechsim.simulate(rolling.model.updated({"points.rim": {"body": "disc", "at": [0, 0], "trace": True}}))


def on_the_cycloid(times):
    return np.column_stack([times - 0.1 * np.sin(10 * times), 0.1 - 0.1 * np.cos(10 * times)])


def is_traced(pixels, places):
    """Whether the trace's full colour is within a pixel of each place. The pixels are from the bottom row up."""
    near = np.abs(pixels[..., :3].astype(int) - ImageColor.getrgb(style.TRACE_COLOURS[0])).sum(axis=2) < 150
    return [bool(near[y - 1 : y + 2, x - 1 : x + 2].any()) for x, y in places.astype(int)]


def test_a_trace_is_drawn_as_far_as_its_point_has_gone(cycloid):
    with matplotlib.rc_context(style.settings([])):
        frames = Frames(cycloid, plan(cycloid), 960)
        (pixels,) = frames.at(np.array([1.0]))
    places = frames._main.pixels(on_the_cycloid(np.array([0.2, 0.3, 0.9, 1.5, 1.6])))
    assert is_traced(pixels[::-1], places) == [True, True, True, False, False]


@pytest.mark.parametrize("record", ["*", "points.*"])
def test_the_figure_has_the_whole_trace(cycloid, record):
    figure = mechsim.plot(mechsim.simulate(cycloid.model, record=record))
    (canvas := FigureCanvasAgg(figure)).draw()
    (stage,) = figure.axes[0].findobj(Stage)
    assert all(is_traced(np.array(canvas.buffer_rgba())[::-1], stage.pixels(on_the_cycloid(np.array([0.3, 1.6])))))
    assert "Traced points" in [axes.get_title("left") for axes in figure.axes]


def test_the_player_draws_the_trace(cycloid, browser, tmp_path):
    mechsim.report(cycloid, tmp_path / "a.html")
    page = browser.new_page()
    page.goto((tmp_path / "a.html").as_uri())
    opacity = """([x, y]) => {
        const canvas = byId("machine"), [low, high] = data.bounds;
        const u = canvas.width / 2 + (x - (low[0] + high[0]) / 2) * player.scale;
        const v = canvas.height / 2 - (y - (low[1] + high[1]) / 2) * player.scale;
        return Math.max(...canvas.getContext("2d").getImageData(u - 1, v - 1, 3, 3).data.filter((_, i) => i % 4 == 3));
    }"""
    page.evaluate("player.seek(1)")
    past, future = (page.evaluate(opacity, place) for place in on_the_cycloid(np.array([0.3, 1.6])).tolist())
    page.close()
    assert past > 180 > future > 30


def test_a_link_of_three_pins_is_a_plate_and_its_points_are_named():
    corners = {"A": [0, 0], "B": [3, 0], "C": [0, 3]}
    model = Model(
        bodies={"link": Body(mass=1, inertia=1, position=[1, 1])},
        joints={"A": Revolute(bodies=["ground", "link"], at=[0, 0])},
        points={name: {"body": "link", "at": at} for name, at in corners.items()},
    )
    pixels, stage = rendered(model)
    places = stage.pixels(np.array([[1.5, 0.1], [1.45, 1.45], [1.7, 1.7]])).astype(int)
    assert [coloured(pixels, 0)[y, x] for x, y in places] == [True, True, False]
    assert set(corners) <= {text.get_text() for text in stage.host.texts}


def test_what_lies_behind_shows_through_a_hole_in_an_outline():
    bore = [{"to": [0.7, 0], "through": [-0.1, 0]}]
    plate = mechsim.Outline(body="plate", path=[[1, -1], {"to": [1, 1], "radius": 1}, [-1, 1], [-1, -1]], holes=[bore])
    model = Model(
        bodies={name: Body(mass=1, inertia=1) for name in ("wheel", "_", "plate")},
        shapes={"disc": Circle(body="wheel", radius=3), "_": Circle(body="_", radius=3.1), "plate": plate},
    )
    pixels, stage = rendered(model)
    places = stage.pixels(np.array([[0.3, 0.2], [0.3, 0.6], [1.9, 0], [1.9, 0.9]])).astype(int)
    assert [coloured(pixels, 2)[y, x] for x, y in places] == [False, True, True, False]
    assert [coloured(pixels, 0)[y, x] for x, y in places] == [True, False, False, True]


def test_a_gear_is_drawn_on_its_involutes():
    gear = mechsim.SpurGear(body="a", module=0.002, teeth=25)
    (part,) = furnished(Model(bodies={"a": Body(mass=1, inertia=1)}, shapes={"gear": gear})).shapes["gear"]
    middles = (part.points + np.roll(part.points, 1, axis=0)) / 2 @ [1, 1j]
    flank = middles[(abs(middles) > 0.0242) & (abs(middles) < 0.0269) & (abs(np.angle(middles)) < np.pi / 25)]
    pressure = np.radians(20)
    there = np.arccos(0.025 * np.cos(pressure) / abs(flank))
    half_angle = np.pi / 50 + np.tan(pressure) - pressure - np.tan(there) + there
    assert len(flank) > 10
    assert abs(np.angle(flank)) == pytest.approx(half_angle, abs=1e-6 / 0.025)


def test_an_arrow_points_into_a_hollow_shape_that_is_struck_from_inside():
    """The cup's centre of mass is on the ball's side of its wall."""
    cup = [[0.3, -0.2], [0.3, 0.2], [-0.3, 0.2], [-0.3, 0.15], [0.25, 0.15], [0.25, -0.15], [-0.3, -0.15], [-0.3, -0.2]]
    model = Model(
        run=Run(until=0.3),
        bodies={"cup": Body(mass=1, inertia=1), "ball": Body(mass=9, inertia=1, velocity=[1, 0])},
        shapes={"cup": mechsim.Outline(body="cup", path=cup), "ball": Circle(body="ball", radius=0.05)},
        contacts={"hit": Contact(between=["cup", "ball"], restitution=0.5)},
    )
    result = mechsim.simulate(model)
    shot = plan(result)
    assert flashes_of(result, shot.motion, shot.scene, np.array([0])).directions[0] == pytest.approx([1, 0])


def test_a_valve_is_guided_by_its_stem_and_its_touching_shapes_need_no_bars():
    scene = furnished(mechsim.load(FOLDER.parents[1] / "scenarios" / "valve_train.toml"))
    rails = [part.points[:, 0] for part in scene.backing[-1] if len(part.points) == 4]
    assert [abs(rail).min() for rail in rails] == pytest.approx([0.003, 0.003])
    assert scene.bars[scene.index["valve"]] == []
