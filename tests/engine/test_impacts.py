"""Impact laws, Hertz forces, users' laws and jams."""

import math

import numpy as np
import pytest
from parts import DOWN, FLOOR, G, body, box, circle, pin, slide, touch
from pytest import approx
from reference_cases import FOLDER

from mechsim import CustomForce, Impulse, Model, ModelError, Notice, RunError, load, simulate
from mechsim.model.values import LAWS

both_methods = pytest.mark.parametrize("settings", [{}, {"method": "moreau", "step": 1e-5}], ids=["events", "moreau"])


def thrown(velocity=(0, -1), **contact):
    return Model(
        run={"until": 0.02},
        bodies={"ball": body(0, 0.11, velocity=velocity)},
        shapes={"ball": circle("ball"), "floor": FLOOR},
        contacts={"hit": touch("floor", "ball", **contact)},
    )


@both_methods
@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize(("friction", "impulse"), [(0.1, 0.15), (0.9, 1.0)])
def test_a_disc_skids_or_grips_alike_under_every_law(settings, law, friction, impulse):
    result = simulate(thrown((3, -1), restitution=0.5, friction=friction, law=law), **settings)
    assert result.state.velocities[0] == approx([3 - impulse, 0.5, -20 * impulse])
    assert result.impacts()[["normal_impulse", "friction_impulse"]].tolist() == [approx((1.5, impulse))]


def test_a_pivot_takes_no_impulse_from_a_blow_at_the_centre_of_percussion():
    def pivot_impulse(reach):
        model = Model(
            bodies={"rod": body(0.5, 0.1, inertia=1 / 12, velocity=[0, -0.5], angular_velocity=-1)},
            shapes={"tip": circle("rod", center=[reach - 0.5, 0]), "floor": FLOOR},
            joints={"pivot": pin("ground", "rod", 0, 0.1)},
            contacts={"hit": touch("tip", "floor", 1.0)},
        )
        return simulate(model, until=0.01).joint_impulses["y"].sum()

    assert pivot_impulse(2 / 3) == approx(0, abs=1e-12)
    assert pivot_impulse(1.0) == approx(1 - 2 / 3)


@both_methods
def test_the_guard_marks_what_it_changes(settings):
    with pytest.warns(Notice, match="energy guard"):
        (hit,) = simulate(load(FOLDER / "kane_guarded.toml"), **settings).impacts()
    assert hit["guarded"]
    assert hit["energy_change"] == approx(-0.1112452649, abs=1e-5)  # Stronge's law, as in kane_routh_stronge


def test_two_corners_make_one_impact_row():
    model = thrown(restitution=0.5).updated({"shapes.ball": box("ball", 0.4, 0.2)})
    result = simulate(model)
    assert result.impacts()["normal_impulse"] == approx([1.5])
    assert result.impact_points["normal_impulse"] == approx([0.75, 0.75])


def test_rounds_that_never_settle_end_without_rebound():
    model = thrown(restitution=1.0).updated(
        {
            "bodies.ball.position.1": 0.1,
            "shapes.roof": FLOOR | {"point": [0, 0.2], "normal": [0, -1]},
            "contacts.top": touch("ball", "roof", 1.0),
        }
    )
    with pytest.warns(Notice, match="did not settle"):
        result = simulate(model)
    assert result.final("bodies.ball.vy") == approx(0, abs=1e-12)
    assert sum(result.ledger.values()) == approx(-0.5)


def test_a_loaded_contact_joins_the_impact_and_an_idle_one_waits():
    """A ball hits one that lies on the floor. Loaded, the lower ball cannot move; idle, it is struck and comes back."""

    def speeds(gravity):
        model = thrown((0, 0)).updated(
            {
                "gravity": [0, gravity],
                "bodies.ball.position.1": 0.1,
                "bodies.top": body(0, 0.3, velocity=[0, -1]),
                "shapes.top": circle("top"),
                "contacts.pair": touch("top", "ball", 1.0),
            }
        )
        return simulate(model, until=0).state.velocities[:, 1]

    assert speeds(-G) == approx([0, 1])
    assert speeds(0) == approx([0, 0])


def steel_ball(**contact):
    return Model(
        gravity=DOWN,
        run={"until": 0.46},
        bodies={"ball": body(0, 1.031214, inertia=3.9e-4)},
        shapes={"ball": circle("ball", 0.031214, material="steel"), "floor": FLOOR | {"material": "steel"}},
        contacts={"hit": touch("ball", "floor", **contact)},
    )


@pytest.mark.parametrize("compliant", [False, True])
def test_hertz_force_and_duration_of_a_dropped_steel_ball(compliant):
    (hit,) = simulate(steel_ball(restitution=1.0, compliant=compliant)).impacts()
    assert hit["peak_force"] == approx(101.7e3, abs=60)
    assert hit["duration"] == approx(160.2e-6, abs=0.06e-6)
    radius = (0.75 * 101.7e3 * 0.031214 * 2 * 0.91 / 210e9) ** (1 / 3)
    assert hit["pressure"] == approx(1.5 * 101.7e3 / (math.pi * radius**2), rel=1e-3)
    assert hit["normal_impulse"] == approx(2 * math.sqrt(2 * G), rel=1e-3)


@pytest.mark.parametrize("width", [None, 0.05])
@pytest.mark.parametrize("speed", [1e-3, 10.0])
@pytest.mark.parametrize("restitution", [0.01, 0.3, 0.9])
def test_a_compliant_rebound_is_the_typed_one_at_any_speed(restitution, speed, width):
    model = steel_ball(restitution=restitution, compliant=True, width=width).updated(
        {"gravity": [0, 0], "bodies.ball.position.1": 0.031214 + 0.01 * speed, "bodies.ball.velocity.1": -speed}
    )
    result = simulate(model, tolerance=1e-11)
    assert result.final("bodies.ball.vy") == approx(restitution * speed, rel=1e-5)
    assert result.ledger["contacts.hit.impact"] == approx(0.5 * speed**2 * (restitution**2 - 1), rel=1e-5)


@both_methods
def test_a_compliant_ball_comes_to_rest_at_the_static_depth(settings):
    model = steel_ball(restitution=0.3, compliant=True, friction=0.3).updated(
        {"bodies.ball.position.1": 0.0313, "bodies.ball.velocity.0": 0.1}
    )
    result = simulate(model, until=0.2, **settings)
    stiffness = 4 / 3 * 210e9 / (2 * 0.91) * math.sqrt(0.031214)
    assert 0.031214 - result.final("bodies.ball.y") == approx((G / stiffness) ** (2 / 3), rel=1e-2)
    assert result.final("bodies.ball.vx") == approx(0.1 / (1 + 3.9e-4 / 0.031214**2), rel=1e-4)


def kick(size):
    def law(impact):
        push = size * impact.approach_speed
        return [Impulse(impact.bodies, impact.point, (push * impact.normal[0], push * impact.normal[1]))]

    return law


@both_methods
def test_an_impact_law_of_ones_own(settings):
    result = simulate(thrown(law=kick(1.25)), **settings)
    assert result.final("bodies.ball.vy") == approx(0.25)
    assert result.impacts()["normal_impulse"] == approx([1.25])
    with pytest.warns(Notice, match="created energy, 1.5 J"):
        assert simulate(thrown(law=kick(3), energy_guard=False), **settings).final("bodies.ball.vy") == approx(2)
    with pytest.warns(Notice, match="energy guard"):
        assert simulate(thrown(law=kick(3), restitution=0.5), **settings).final("bodies.ball.vy") == approx(0.5)
    with pytest.warns(Notice, match="still approaching"):
        assert simulate(thrown(law=kick(0.5)), **settings).final("bodies.ball.vy") == approx(0, abs=1e-12)


def pulled(law):
    return Model(bodies={"a": body(velocity=[1, 0])}, forces={"f": CustomForce(bodies=["ground", "a"], law=law)})


def test_a_force_law_of_ones_own():
    result = simulate(pulled(lambda time, first, second: (-(second.velocity[0] ** 2), 0, 0.005 * time)), until=3)
    assert result.state.velocities[0] == approx([0.25, 0, 4.5])
    assert abs(result.summary()["energy"]["residual"]) < 1e-9


@both_methods
def test_an_exception_in_a_law_reaches_the_user(settings):
    def fails_later(time, first, second):
        return (0, 0) if time < 0.01 else 1 / 0

    with pytest.raises(ZeroDivisionError):
        simulate(pulled(fails_later), until=1, **settings)
    with pytest.raises(ZeroDivisionError):
        simulate(thrown(law=lambda impact: 1 / 0), **settings)
    with pytest.raises(ModelError, match=r"forces\.f\.law: the function gave 'x'"):
        simulate(pulled(lambda *_: "x"), until=1, **settings)
    with pytest.raises(ModelError, match=r"contacts\.hit\.law"):
        simulate(thrown(law=lambda impact: 3), **settings)
    with pytest.raises(RunError, match="force"):
        simulate(pulled(lambda time, *_: (math.nan if time > 0.01 else 0, 0)), until=1, **settings)


@both_methods
@pytest.mark.parametrize("friction", [0.0, 0.18])
def test_a_roller_that_forces_a_slider_into_its_stop_is_a_jam(settings, friction):
    changes = {"joints.outer.speed": 18.84, "joints.inner.speed": -24.07}
    for side in "ab":
        changes |= {f"joints.slot_{side}.limits": [-0.0005, 0], f"joints.slot_{side}.friction": friction}
    with pytest.raises(RunError, match=r"Jam at t = 0\.004.*slider_.*slot_.:lower") as caught:
        simulate(load(FOLDER / "swager.toml", changes), **settings)
    result = caught.value.result
    assert result.impacts("strike_a")["time"][0] == approx(0.004042, abs=2e-5)
    assert result.times[-1] == approx(result.end_time, abs=1e-4)
    assert np.abs(result.state.velocities[2:, :2]).max() < 100


@both_methods
def test_a_drive_that_runs_into_its_own_limit_is_a_jam(settings):
    model = Model(bodies={"a": body(velocity=[1, 0])}, joints={"j": slide("ground", "a", speed=1.0, limits=[-1, 0.01])})
    with pytest.raises(RunError, match=r"Jam at t = 0\.0(1|09).*'j:upper'"):
        simulate(model, until=0.1, **settings)


def test_a_slow_press_beside_a_fast_part_is_a_jam_within_the_overlap_of_a_few_time_steps():
    changes = {
        "bodies.ball": body(0, 0.1),
        "bodies.ram": body(0, 0.2, velocity=[0, -0.005]),
        "joints.ram": slide("ground", "ram", axis=(0, 1), speed=-0.005),
        "shapes.ram": FLOOR | {"body": "ram", "normal": [0, -1]},
        "contacts.top": touch("ball", "ram", 0.0),
        "bodies.fast": body(1, 1, velocity=[10, 0]),
    }
    with pytest.raises(RunError, match="Jam") as caught:
        simulate(thrown().updated(changes), until=1, method="moreau", step=1e-5)
    assert 0.005 * caught.value.result.end_time < 10 * (10 * 1e-5)


@pytest.mark.parametrize(("mass", "count"), [(1e6, 3141), (1e8, 31415)])
def test_impacts_nanoseconds_apart_are_all_counted(mass, count):
    result = simulate(load(FOLDER / "galperin.toml", {"bodies.heavy.mass": mass}), samples=0)
    assert sum(result.impact_counts.values()) == count
    assert result.notices == []


@both_methods
def test_a_feather_carries_an_anvil(settings):
    changes = {"bodies.ball": body(0, 0.1, 1e-3, 5e-6), "bodies.anvil": body(0, 0.3, 1e3, 5), "gravity": DOWN}
    model = thrown().updated(changes | {"shapes.anvil": circle("anvil"), "contacts.top": touch("anvil", "ball", 0.5)})
    result = simulate(model, **settings)
    assert result.final("contacts.hit.normal_force") == approx(1000.001 * G, rel=1e-7)
    assert result.final("bodies.anvil.y") == approx(0.3, abs=1e-9)


@pytest.mark.parametrize(("shake", "lifts"), [(0.9999, False), (1.0001, True)])
def test_a_load_that_barely_vanishes_lifts_the_contact(shake, lifts):
    omega = 40 * math.pi
    speed = shake * G / omega
    changes = {"bodies.ball.position.1": 0.1, "bodies.ball.velocity.1": speed, "bodies.table.velocity.1": speed}
    model = load(FOLDER / "vibrating_table.toml", changes | {"joints.shaker.oscillate.amplitude": speed / omega})
    events = simulate(model, until=0.04, tolerance=1e-6).events
    assert events["time"][events["kind"] == "lift"][:1] == approx([math.asin(1 / shake) / omega] if lifts else [])


def test_inelastic_collapse_ends():
    """Three balls at low restitution make infinitely many impacts in a finite time, and then move as one."""
    model = Model(
        bodies={f"b{k}": body(x, velocity=[speed, 0]) for k, (x, speed) in enumerate([(0, 2), (0.5, 0), (1.3, -1)])},
        shapes={f"b{k}": circle(f"b{k}") for k in range(3)},
        contacts={"hit": touch("b*", "b*", 0.05)},
    )
    assert simulate(model, until=2).state.velocities[:, 0] == approx([1 / 3] * 3, abs=1e-6)


def test_a_rod_that_cannot_slide_on_takes_an_impulse():
    """Painlevé's inconsistent case: no finite force holds the tip up, and it cannot lift."""
    angle = math.radians(-60)
    model = load(FOLDER / "painleve.toml").updated(
        {
            "bodies.rod.angle": angle,
            "bodies.rod.position": [0, -math.sin(angle)],
            "contacts.skid.friction": 3.0,
            "bodies.rod.velocity": [1, 0],
        }
    )
    with pytest.warns(Notice, match="Painlevé"):
        result = simulate(model, until=1e-3)
    # Angular momentum about the tip, which stops dead.
    assert result.final("bodies.rod.angular_velocity") == approx(math.sin(angle) / (4 / 3), abs=0.01)
    assert abs(result.summary()["energy"]["residual"]) < 1e-5


@both_methods
@pytest.mark.parametrize("restitution", [0.2, 0.9])
def test_two_compliant_corners_rebound_as_typed(settings, restitution):
    model = thrown(restitution=restitution, compliant=True, stiffness=1e8).updated({"shapes.ball": box("ball", 1, 0.2)})
    assert simulate(model, until=0.04, tolerance=1e-10, **settings).final("bodies.ball.vy") == approx(
        restitution, rel=1e-2 if settings else 1e-6
    )


def test_two_points_meet_head_on():
    model = Model(
        bodies={"a": body(-1, velocity=[1, 0]), "b": body(mass=3)},
        shapes={name: circle(name, 0.0) for name in "ab"},
        contacts={"hit": touch("a", "b", 1.0)},
    )
    assert simulate(model, until=2).state.velocities[:, 0] == approx([-0.5, 0.5])


def test_the_length_of_a_run_does_not_change_an_impact_at_its_start():
    model = thrown((0, -0.01), restitution=0.5).updated({"bodies.ball.position.1": 0.1})
    assert simulate(model, until=1e-12).final("bodies.ball.vy") == approx(0.005)


def test_an_elastic_ball_in_a_press_is_a_jam_too():
    changes = {
        "bodies.ram": body(0, 0.5, velocity=[0, -1]),
        "joints.ram": slide("ground", "ram", axis=(0, 1), speed=-1),
    }
    changes |= {"shapes.ram": FLOOR | {"body": "ram", "normal": [0, -1]}, "contacts.top": touch("ball", "ram", 1.0)}
    with pytest.raises(RunError, match="Jam") as caught:
        simulate(thrown(restitution=1.0).updated(changes), until=1, method="moreau", step=5e-5)
    assert caught.value.result.end_time == approx(0.3, abs=0.02)
