"""Blocks large enough for the sparse solver, against statics and against blocks too small for it."""

import numpy as np
import pytest
from parts import DOWN, FLOOR, G, body, box, pin, slide, touch
from pytest import approx

from mechsim import Model, simulate

METHODS = pytest.mark.parametrize("method", [{}, {"method": "moreau", "step": 2e-4}], ids=["events", "moreau"])
LINK = 0.1


def level_chain(links, **joint):
    names = ["ground", *(f"link{i}" for i in range(links))]
    return Model(
        gravity=DOWN,
        bodies={name: body((i + 0.5) * LINK, inertia=LINK**2 / 12) for i, name in enumerate(names[1:])},
        joints={f"pin{i}": pin(names[i], names[i + 1], i * LINK, **joint) for i in range(links)},
    )


@METHODS
def test_a_long_chain_on_its_stops_is_a_cantilever(method):
    result = simulate(level_chain(30, limits=[0, 0.3]), until=0.01, **method)
    for i in (0, 11, 29):
        assert result.final(f"joints.pin{i}.lower_force") == approx(G * LINK * (30 - i) ** 2 / 2, rel=1e-7)
    assert not result.notices


def test_every_sliding_pin_of_a_chain_gives_its_share_of_its_own_load():
    result = simulate(level_chain(12, friction=0.3, radius=0.01), until=0.6)
    for i in range(12):
        fx, fy, torque, speed = (result[f"joints.pin{i}.{name}"] for name in ("fx", "fy", "friction", "speed"))
        bound, sliding = 0.003 * np.hypot(fx, fy), np.abs(speed) > 1e-6
        assert sliding.any()
        assert torque[sliding] == approx(-(np.sign(speed) * bound)[sliding], rel=1e-8, abs=1e-10)
        assert np.all(np.abs(torque) <= bound + 1e-7)
    assert abs(result.summary()["energy"]["residual"]) < 1e-5


def test_time_steps_of_a_long_chain_converge_to_its_events():
    model = level_chain(26, friction=0.2, radius=0.01, limits=[-0.3, 0.3])
    stepped = simulate(model, until=0.25, method="moreau", step=1e-4)
    assert stepped.state.positions[:, :2] == approx(simulate(model, until=0.25).state.positions[:, :2], abs=3e-4)
    assert not stepped.notices


@METHODS
def test_sampling_does_not_disturb_the_warm_start(method):
    model = level_chain(12, friction=0.3, radius=0.01, limits=[-0.4, 0.4])
    none, many = (simulate(model, until=0.4, samples=samples, **method) for samples in (0, 777))
    assert np.array_equal(none.state.positions, many.state.positions)


def test_a_pyramid_puts_its_whole_weight_on_the_floor():
    places = [(0.105 * (i + row / 2), 0.1 * row + 0.05) for row in range(12) for i in range(12 - row)]
    model = Model(
        gravity=DOWN,
        bodies={f"b{k}": body(*at, inertia=1 / 600) for k, at in enumerate(places)},
        shapes={f"b{k}": box(f"b{k}", 0.1, 0.1) for k in range(len(places))} | {"floor": FLOOR},
        contacts={"seat": touch("b*", "floor", 0, 0.6), "mutual": touch("b*", "b*", 0, 0.6)},
    )
    result = simulate(model, until=0.5, samples=2)
    assert result.final("contacts.seat.normal_force") == approx(G * len(places), rel=1e-9)
    assert result.state.positions[:, :2] == approx(np.array(places), abs=1e-9)


def test_a_driven_tray_feels_all_that_slides_on_it():
    """It starts at 1 m/s under boxes at rest, which gain mu g a second."""
    model = Model(
        gravity=DOWN,
        bodies={"tray": body(2, -0.05, velocity=[1, 0])} | {f"b{k}": body(0.2 * k, 0.02) for k in range(20)},
        shapes={"tray": box("tray", 6, 0.1)} | {f"b{k}": box(f"b{k}", 0.1, 0.04) for k in range(20)},
        joints={
            "feed": {"kind": "prismatic", "bodies": ["ground", "tray"], "at": [2, -0.05], "axis": [1, 0], "speed": 1}
        },
        contacts={"seat": touch("b*", "tray", 0, 0.25)},
    )
    result = simulate(model, until=0.2)
    assert result.final("bodies.b7.vx") == approx(0.25 * G * 0.2, rel=1e-9)
    assert result.final("joints.feed.drive") == approx(20 * 0.25 * G, rel=1e-9)
    assert abs(result.final("joints.feed.fy")) == approx(21 * G, rel=1e-9)


@pytest.mark.parametrize("links", [1, 2, 3, 4])
def test_the_pins_of_a_short_chain_give_their_friction_however_it_is_solved(links):
    """Up to three sliding pins fit a tableau. The ledger's entry comes from the steps, and the signal from samples."""
    result = simulate(level_chain(links, friction=0.4, radius=0.02), until=0.15, samples=3001)
    for i in range(links):
        fx, fy, torque, speed = (result[f"joints.pin{i}.{name}"] for name in ("fx", "fy", "friction", "speed"))
        sliding = np.abs(speed) > 1e-6
        assert torque[sliding] == approx(-(np.sign(speed) * 0.008 * np.hypot(fx, fy))[sliding], rel=1e-9, abs=1e-11)
        work = np.trapezoid(torque * speed, result.times)
        assert result.ledger[f"joints.pin{i}.friction"] == approx(work, rel=1e-4, abs=1e-12)


@pytest.mark.parametrize("sliders", [1, 8], ids=["tableau", "sparse"])
def test_sliders_on_a_driven_wheel_are_held_back_by_coriolis_friction(sliders):
    """r'' = w^2 r - 2 mu w r', from rest."""
    spin, mu, start = 10.0, 0.3, 0.1
    axes = [np.array([np.cos(k), np.sin(k)]) for k in range(sliders)]
    model = Model(
        bodies={"wheel": body(angular_velocity=spin)}
        | {
            f"s{k}": body(
                *start * axis, velocity=[-spin * start * axis[1], spin * start * axis[0]], angular_velocity=spin
            )
            for k, axis in enumerate(axes)
        },
        joints={"drive": pin("ground", "wheel", speed=spin)}
        | {f"slot{k}": slide("wheel", f"s{k}", *start * axis, axis, friction=mu) for k, axis in enumerate(axes)},
    )
    result = simulate(model, until=0.2)
    fast, slow = spin * (np.hypot(1, mu) - mu), -spin * (np.hypot(1, mu) + mu)
    radius = start * (fast * np.exp(slow * result.times) - slow * np.exp(fast * result.times)) / (fast - slow)
    assert result[f"joints.slot{sliders - 1}.coordinate"] == approx(radius - start, abs=1e-8)
