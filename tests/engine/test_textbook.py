"""Textbook problems, each against a closed form or a small model of its own."""

import math

import numpy as np
import pytest
from parts import DOWN, FLOOR, G, body, box, circle, pin, slide, touch
from pytest import approx
from scipy.integrate import solve_ivp

from mechsim import Model, Notice, simulate
from mechsim.model.values import LAWS

both_methods = pytest.mark.parametrize("settings", [{}, {"method": "moreau", "step": 2e-5}], ids=["events", "moreau"])


def plane(owner, point, normal):
    return {"body": owner, "kind": "plane", "point": list(point), "normal": list(normal)}


def bar(owner, length):
    return {"body": owner, "kind": "segment", "start": [-length / 2, 0], "end": [length / 2, 0]}


def block(width, height, x=0.0, **more):
    return body(x, height / 2, inertia=(width**2 + height**2) / 12, **more)


def integrated(rates, until, start):
    return solve_ivp(lambda _, y: rates(*y), (0, until), start, method="DOP853", rtol=1e-11, atol=1e-12).y[:, -1]


@both_methods
@pytest.mark.parametrize("law", LAWS)
def test_two_walls_struck_at_once_follow_newton_or_poisson(settings, law):
    normals = np.array([[math.sin(0.6), math.cos(0.6)], [-math.sin(0.4), math.cos(0.4)]])
    velocity, factors = np.array([0.1, -1]), np.array([1.8, 1.3])
    model = Model(
        bodies={"ball": body(velocity=list(velocity))},
        shapes={
            "ball": circle("ball"),
            **{k: plane("ground", -0.1 * n, n) for k, n in zip("ab", normals, strict=True)},
        },
        contacts={"a": touch("ball", "a", 0.8, law=law), "b": touch("b", "ball", 0.3, law=law)},
    )
    mass, approach = np.linalg.inv(normals @ normals.T), -normals @ velocity
    impulses = mass @ (factors * approach) if law.endswith("newton") else factors * (mass @ approach)
    result = simulate(model, until=0.01, **settings)
    assert result.state.velocities[0, :2] == approx(velocity + impulses @ normals)


@both_methods
@pytest.mark.parametrize("friction", [0.2, 2.5])
def test_a_slide_resists_an_oblique_blow_by_friction(settings, friction):
    cos, sin = math.cos(0.5), math.sin(0.5)
    model = Model(
        bodies={"slider": body(mass=2), "ball": body(-0.2 * cos, -0.2 * sin, velocity=[cos, sin])},
        joints={"guide": slide("ground", "slider", friction=friction)},
        shapes={"ball": circle("ball"), "slider": circle("slider")},
        contacts={"hit": touch("ball", "slider", 0.5)},
    )
    share = max(0, cos - friction * sin) / 2
    impulse = 1.5 / (1 + share * cos)
    result = simulate(model, until=0.01, **settings)
    assert result.state.velocities[:, 0] == approx([impulse * share, (1 - impulse) * cos], abs=1e-9)


@both_methods
def test_a_falling_ladder_leaves_the_wall_at_two_thirds_of_its_height(settings):
    model = Model(
        gravity=DOWN,
        bodies={"ladder": body(math.cos(1.2) / 2, math.sin(1.2) / 2, inertia=1 / 12, angle=-1.2)},
        shapes={"ladder": bar("ladder", 1), "floor": FLOOR, "wall": plane("ground", (0, 0), (1, 0))},
        contacts={"foot": touch("ladder", "floor"), "top": touch("wall", "ladder")},
    )
    result = simulate(model, until=0.45, **settings)
    assert result.final("bodies.ladder.vx") == approx(math.sqrt(G * math.sin(1.2) ** 3) / 3, rel=1e-4)
    assert result.final("contacts.top.normal_force") == 0


@both_methods
def test_a_tall_block_tips_while_it_slides(settings):
    def rates(_, speed, angle, spin):
        ahead, up = 0.1 * math.cos(angle) + 0.5 * math.sin(angle), 0.1 * math.sin(angle) - 0.5 * math.cos(angle)
        turning = (ahead + 0.4 * up) / (1.04 / 12)
        load = (G + spin**2 * up) / (1 + ahead * turning)
        return [speed, -0.4 * load, spin, turning * load]

    model = Model(
        gravity=DOWN,
        bodies={"block": block(0.2, 1, velocity=[5, 0])},
        shapes={"block": box("block", 0.2, 1), "floor": FLOOR},
        contacts={"rub": touch("block", "floor", friction=0.4)},
    )
    result = simulate(model, until=0.25, **settings)
    found = [result.final(f"bodies.block.{name}") for name in ("x", "vx", "angle", "angular_velocity")]
    assert found == approx(integrated(rates, 0.25, [0, 5, 0, 0]), rel=1e-5)


@both_methods
@pytest.mark.parametrize(("friction", "falls"), [(0.28, False), (0.25, True)])
def test_three_logs_stand_if_friction_exceeds_two_less_root_three(settings, friction, falls):
    top = 0.1 + 0.1 * math.sqrt(3)
    logs = {"log1": body(-0.1, 0.1), "log2": body(0.1, 0.1), "log3": body(0, top)}
    model = Model(
        gravity=DOWN,
        bodies=logs,
        shapes={"floor": FLOOR, **{name: circle(name) for name in logs}},
        contacts={"floor": touch("floor", "log*", friction=0.5), "logs": touch("log*", "log*", friction=friction)},
    )
    assert (simulate(model, until=0.5, **settings).final("bodies.log3.y") < top - 1e-4) == falls


@both_methods
def test_a_disc_rolls_up_a_kerb(settings):
    outline = [[-1, 0], [0, 0], [0, 0.02], [2, 0.02], [2, -1], [-1, -1]]
    model = Model(
        gravity=DOWN,
        bodies={"disc": body(-0.2, 0.1, velocity=[0.7, 0], angular_velocity=-7)},
        shapes={"disc": circle("disc"), "road": {"body": "ground", "kind": "polygon", "vertices": outline}},
        contacts={"tyre": touch("disc", "road", friction=3)},
    )
    struck = 0.7 * (0.5 + 0.8) / 1.5  # angular momentum about the corner is kept
    speed = simulate(model, until=1, **settings).final("bodies.disc.vx")
    assert speed == approx(math.sqrt(struck**2 - 2 * G * 0.02 / 1.5), rel=1e-3)


@both_methods
def test_a_bar_swings_in_a_smooth_bore_like_a_pendulum(settings):
    model = Model(
        gravity=DOWN,
        bodies={"bar": body(0.4 * math.sin(0.5), -0.4 * math.cos(0.5), inertia=0.03, angle=0.5)},
        shapes={"bar": bar("bar", 0.6), "bore": {"body": "ground", "kind": "hole", "radius": 0.5}},
        contacts={"ends": touch("bore", "bar", 0.3)},
    )
    angle, _ = integrated(lambda angle, spin: [spin, -G * 0.4 / 0.19 * math.sin(angle)], 1, [0.5, 0])
    assert simulate(model, until=1, **settings).final("bodies.bar.angle") == approx(angle, abs=1e-5)


@both_methods
def test_the_coriolis_force_loads_a_turning_slide(settings):
    model = Model(
        bodies={"arm": body(angular_velocity=2), "bead": body(0.5, velocity=[0, 1], angular_velocity=2)},
        joints={"hub": pin("ground", "arm", speed=2), "guide": slide("arm", "bead", 0.5, friction=0.3)},
    )
    radius, _ = integrated(lambda radius, speed: [speed, 4 * radius - 0.3 * 4 * speed], 1, [0.5, 0])
    assert simulate(model, until=1, **settings).final("joints.guide.coordinate") == approx(radius - 0.5, rel=1e-5)


@both_methods
def test_a_plank_on_opposed_rollers_oscillates(settings):
    model = Model(
        gravity=DOWN,
        bodies={
            "plank": body(0.1, 0.1, inertia=0.3),
            "roller1": body(-0.5, angular_velocity=-50),
            "roller2": body(0.5, angular_velocity=50),
        },
        joints={"left": pin("ground", "roller1", -0.5, speed=-50), "right": pin("ground", "roller2", 0.5, speed=50)},
        shapes={"plank": bar("plank", 2), "roller1": circle("roller1"), "roller2": circle("roller2")},
        contacts={"rub": touch("roller*", "plank", friction=0.3)},
    )
    x = simulate(model, until=1, **settings).final("bodies.plank.x")
    assert x == approx(0.1 * math.cos(math.sqrt(0.3 * G / 0.5)), abs=1e-6)


@both_methods
@pytest.mark.parametrize("offset", [0.3, 0.6])
def test_a_loose_drawer_binds_when_pulled_far_off_centre(settings, offset):
    model = Model(
        bodies={"drawer": body()},
        joints={"guide": slide("ground", "drawer", friction=0.4, clearance=1e-6, length=0.4)},
        forces={"pull": {"kind": "force", "body": "drawer", "value": [1, 0], "at": [0, offset]}},
    )
    speed = simulate(model, until=0.5, **settings).final("bodies.drawer.vx")
    assert speed == approx(0.5 * max(0, 1 - 2 * 0.4 * offset / 0.4), abs=1e-6)


@both_methods
def test_redundant_pins_give_the_reactions_of_the_pseudo_inverse(settings):
    points = [(-1, 0.3), (0.2, -1), (2, 0.5), (0, 1)]
    model = Model(
        gravity=[2, -G],
        bodies={"plate": body()},
        joints={f"pin{i}": pin("ground", "plate", *point) for i, point in enumerate(points)},
        forces={"twist": {"kind": "torque", "body": "plate", "value": 3}},
    )
    with pytest.warns(Notice):
        joints = simulate(model, until=0.01, **settings).summary()["joints"]
    balance = np.hstack([[[1, 0], [0, 1], [-y, x]] for x, y in points])
    assert np.ravel([joint["force"] for joint in joints.values()]) == approx(np.linalg.pinv(balance) @ [-2, G, -3])


@both_methods
def test_a_compliant_cradle_follows_the_hertz_chain(settings):
    def rates(*state):
        forces = 1e8 * np.maximum(0, -np.diff(state[:5])) ** 1.5
        return [*state[5:], *-np.diff([0, *forces, 0])]

    balls = {f"ball{i}": body(0.2 * i, velocity=[float(i == 0), 0]) for i in range(5)}
    model = Model(
        bodies=balls,
        shapes={name: circle(name) for name in balls},
        contacts={"hit": touch("ball*", "ball*", 1, compliant=True, stiffness=1e8)},
    )
    expected = integrated(rates, 0.02, [0, 0, 0, 0, 0, 1, 0, 0, 0, 0])[5:]
    assert simulate(model, until=0.02, **settings).state.velocities[:, 0] == approx(expected, abs=1e-3)
