"""`verify` against closed forms, and against motions known to be regular or chaotic."""

import math

import numpy as np
import pytest
from parts import DOWN, G, body, pin, slide
from pytest import approx
from reference_cases import FOLDER

from mechsim import Model, ModelError, RunError, load, simulate, verify

pytestmark = pytest.mark.filterwarnings("ignore::mechsim.Notice")
BOUNCE = load(FOLDER / "bounce.toml")


def double_pendulum(angle):
    x, y = math.cos(angle), math.sin(angle)
    return Model(
        gravity=DOWN,
        bodies={"a": body(x / 2, y / 2, inertia=1 / 12), "b": body(1.5 * x, 1.5 * y, inertia=1 / 12)},
        joints={"shoulder": pin("ground", "a"), "elbow": pin("a", "b", x, y)},
    )


WILD, GENTLE = double_pendulum(0.5), double_pendulum(-1.3)


@pytest.mark.parametrize(
    ("model", "settings"),
    [
        (BOUNCE, {}),
        (BOUNCE, {"tolerance": 1e-14}),
        (BOUNCE, {"samples": 0}),
        (BOUNCE, {"record": "energy.*"}),
        (BOUNCE, {"until": 0}),
        (BOUNCE, {"method": "moreau", "step": 1e-5}),
        (GENTLE, {"until": 100}),
        (WILD, {"until": 3}),
    ],
)
def test_a_good_run_agrees_throughout(model, settings):
    result = simulate(model, **settings)
    verified = verify(result)
    assert (verified.until, verified.moved, verified.cause) == (result.end_time, {}, None)


def test_a_coarse_step_is_borne_out_only_until_the_first_impact():
    verified = verify(simulate(BOUNCE, method="moreau", step=1e-2))
    assert verified.until == approx(math.sqrt(2 / G), abs=1e-2)
    assert verified.cause == "error"
    assert "run.step = 0.001" in verified.verdict
    assert "bodies.ball.position.1" in verified.moved


def test_until_is_where_the_true_error_passes_a_thousandth_of_the_range():
    spring = {"kind": "spring", "bodies": ["ground", "a"], "points": [[-10, 0], [0, 0]], "stiffness": 1.0}
    model = Model(bodies={"a": body(velocity=[1, 0])}, joints={"j": slide("ground", "a")}, forces={"k": spring})
    result = simulate(model, until=800, method="moreau", step=0.01)
    wrong = result.times[np.argmax(abs(result["bodies.a.x"] - np.sin(result.times)) > 2e-3)]
    verified = verify(result)
    assert 200 < wrong < 700
    assert verified.until == approx(wrong, rel=0.02)
    assert verified.moved["bodies.a.velocity.0"].finer == approx(math.cos(800), abs=1e-4)


@pytest.mark.parametrize(
    ("model", "settings", "cause"),
    [
        (WILD, {"until": 30}, "chaos"),
        (WILD, {"until": 30, "tolerance": 1e-14}, "chaos"),
        (WILD, {"until": 30, "tolerance": 1e-2}, "both"),
        (WILD, {"until": 30, "method": "moreau", "step": 1e-2}, "both"),
        (WILD, {"until": 2, "tolerance": 1e-2}, "error"),
        (GENTLE, {"until": 300, "tolerance": 1e-4}, "error"),
        (GENTLE, {"until": 30, "method": "moreau", "step": 1e-2}, "error"),
    ],
)
def test_chaos_is_told_from_error(model, settings, cause):
    verified = verify(simulate(model, **settings))
    assert verified.until < settings["until"]
    assert verified.cause == cause
    assert ("chaotic" in verified.verdict) == (cause != "error")


def test_the_remedy_for_an_error_works():
    verified = verify(simulate(GENTLE, until=30, tolerance=1e-2))
    assert verified.until < 30 == verify(simulate(GENTLE, until=30, tolerance=verified.finer["tolerance"])).until


def test_dying_bounces_are_no_error():
    verified = verify(simulate(load(FOLDER / "bounce_to_rest.toml")))
    assert (verified.until, verified.cause) == (5, None)
    assert "impact_counts.hit" in verified.moved


def test_a_continued_run_needs_its_start():
    first = simulate(BOUNCE, until=1)
    rest = simulate(BOUNCE, start=first)
    assert verify(rest, start=first).until == 5
    for result in (rest, simulate(BOUNCE, start=first.state._replace(time=0.0))):
        with pytest.raises(ModelError, match="the same start"):
            verify(result)


def test_a_run_that_an_impact_ends():
    result = simulate(BOUNCE, until=1e6, stop_after=("hit", 3))
    verified = verify(result, stop_after=("hit", 3))
    assert (verified.until, verified.moved) == (result.end_time, {})


def test_a_true_jam_is_borne_out():
    model = Model(bodies={"a": body()}, joints={"j": slide("ground", "a", speed=1.0, limits=[-1, 1])})
    with pytest.raises(RunError) as caught:
        simulate(model, until=3)
    verified = verify(caught.value.result)
    assert verified.until == approx(1, abs=1e-3)
    assert "Jam" in verified.verdict
