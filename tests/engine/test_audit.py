"""The run's notices about itself: each names the element and the time, and its remedy works."""

import math
import re

import pytest
from parts import FLOOR, body, box, circle, touch
from pytest import approx
from reference_cases import FOLDER, alarms

from mechsim import CustomForce, Impulse, Model, load, simulate


def time_in(notice):
    return float(re.search(r"t = (\S+) s", notice)[1])


def shot(target, stiffness, **more):
    """A ball reaches the target at 0.1 s."""
    return Model(
        bodies={"ball": body(0, 0.21, velocity=[0, -2])},
        shapes={"ball": circle("ball", 0.01), "target": target},
        contacts={"hit": touch("ball", "target", 0.5, **{"compliant": True, "stiffness": stiffness} | more)},
    )


@pytest.mark.parametrize("method", [{}, {"method": "moreau", "step": 1e-5}], ids=["events", "moreau"])
@pytest.mark.parametrize(
    "target",
    [
        FLOOR,
        box("ground", 1, 0.004, center=[0, -0.002]),
        circle("ground", 0.02, center=[0, -0.02]),
        {"kind": "segment", "body": "ground", "start": [-1, 0], "end": [1, 0]},
    ],
    ids=["plane", "plate", "circle", "line"],
)
def test_a_contact_too_soft_to_keep_shapes_apart_is_named(target, method):
    (notice,) = (text for text in alarms(simulate(shot(target, 100), until=0.3, **method)) if "passed into" in text)
    assert all(words in notice for words in ("contacts.hit", "'ball'", "'target'", "raise its stiffness"))
    assert 0.1 < time_in(notice) < 0.15
    for mended in (shot(target, 1e8), shot(target, 100, compliant=False)):
        result = simulate(mended, until=0.3, **method)
        assert result.final("bodies.ball.vy") == approx(1, rel=0.02)
        assert not result.notices


def test_a_ledger_opened_by_a_long_step_is_named_and_a_shorter_step_closes_it():
    def kick(time, _, __):
        return 1e3 * math.exp(-(((time - 0.5) / 0.02) ** 2)), 0

    model = Model(
        bodies={"bob": body(0.05, velocity=[-3, 0.02])},
        forces={
            "tether": {"kind": "spring", "bodies": ["ground", "bob"], "points": [[0, 0], [0.05, 0]], "stiffness": 2e3},
            "kick": CustomForce(bodies=["ground", "bob"], law=kick),
        },
    )
    (notice,) = alarms(simulate(model, until=1, method="moreau", step=0.02))
    assert all(words in notice for words in ("ledger is open", "forces.", "shorten the step"))
    assert 0 < time_in(notice) <= 1
    assert not alarms(simulate(model, until=1, method="moreau", step=1e-4))


def test_an_impact_that_gives_energy_is_named_and_the_guard_mends_it():
    def lively(impact):
        return [Impulse(impact.bodies, impact.point, [3 * impact.approach_speed * part for part in impact.normal])]

    model = shot(FLOOR, None, compliant=False, law=lively, energy_guard=False)
    (notice,) = simulate(model, until=0.3).notices
    assert all(words in notice for words in ("contacts.hit", "6 J", "energy_guard"))
    assert time_in(notice) == approx(0.1)
    assert simulate(model.updated({"contacts.hit.energy_guard": True}), until=0.3).final("bodies.ball.vy") == approx(1)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-5, 1e-12])
@pytest.mark.parametrize(
    "name", ["swager", "woodpecker", "double_four_bar", "rocking_block", "vibrating_table", "soft_discs", "corner"]
)
def test_a_sound_run_raises_no_alarm_at_other_tolerances(name, tolerance):
    assert not alarms(simulate(load(FOLDER / f"{name}.toml"), tolerance=tolerance, samples=0))
