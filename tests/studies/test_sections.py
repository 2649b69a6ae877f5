"""Poincaré sections and bifurcation diagrams of the ball on the table, whose even bounce has a closed form."""

import math

import numpy as np
import pytest
from reference_cases import FOLDER

import mechsim
from mechsim import ModelError
from mechsim.studies import bifurcation, poincare

pytestmark = pytest.mark.filterwarnings("ignore::mechsim.Notice")
TABLE, KEY = mechsim.load(FOLDER / "vibrating_table.toml"), "joints.shaker.oscillate.amplitude"
ONE_G, LAUNCH = 9.81 / (40 * math.pi) ** 2, 9.81 * 0.05 / 2
PHASE = math.acos(math.pi / 3 / 1.2) / math.tau


def test_section_at_impacts():
    found = poincare(TABLE)
    assert found["phase"] == pytest.approx([PHASE] * 25) and found["normal_impulse"] == pytest.approx(2 * LAUNCH)
    assert poincare(TABLE, "hit", ["bodies.ball.vy"])["bodies.ball.vy"] == pytest.approx([LAUNCH] * 25)


def test_section_in_step_with_the_drive():
    found = poincare(TABLE, "drive", settle=1.01)
    assert found["bodies.ball.vy"] == pytest.approx([TABLE.bodies["ball"].velocity[1]] * 30)


def test_section_at_a_level():
    found = poincare(TABLE, "bodies.table.y=0 mm", ["interval", "bodies.table.vy"], settle=0.01)
    assert found["interval"][1:] == pytest.approx(0.05)
    assert found["bodies.table.vy"] == pytest.approx(1.2 * ONE_G * 40 * math.pi, rel=1e-6)


def test_each_compliant_impact_counts_once():
    soft = TABLE.updated({"contacts.hit.compliant": True, "contacts.hit.stiffness": 1e11, "run.until": 0.5})
    assert poincare(soft, "hit", ["time", "bodies.ball.y"], settle=0)["time"] == pytest.approx(
        mechsim.simulate(soft).impacts("hit")["time"], abs=1e-6
    )


def test_the_diagram_forks_between_the_accelerations_either_side_of_the_closed_form():
    amplitudes = np.array([1.3, 1.52, 1.535, 1.6]) * ONE_G
    found = bifurcation(TABLE, {KEY: amplitudes}, settle=29, changes={"run.until": 30})
    branches = [len(set(found["normal_impulse"][np.isclose(found[KEY], a)].round(4))) for a in amplitudes]
    assert branches == [1, 1, 2, 2]


def test_failed_runs_are_told():
    found = bifurcation(TABLE, {"contacts.hit.restitution": [0.5, 2]})
    assert len(found) == 25 and "failed" in found.notices[0]


@pytest.mark.parametrize("options", [{"section": "hti"}, {"show": ["impulse"]}, {"section": "bodies.ball.y=2 kg"}])
def test_bad_options_are_named(options):
    with pytest.raises(ModelError, match=next(iter(options))):
        poincare(TABLE, **options)


def test_a_stop_on_a_pin_takes_an_angular_impulse():
    """A free wheel of inertia 2 turns at 3 rad/s between elastic stops, so each gives it 12 N m s."""
    pin = mechsim.Revolute(bodies=["ground", "wheel"], at=[0, 0], limits=[-0.1, 0.1], restitution=1)
    wheel = mechsim.Body(mass=1, inertia=2, angular_velocity=3)
    model = mechsim.Model(run={"until": 1}, bodies={"wheel": wheel}, joints={"pin": pin})
    found = poincare(model, "pin:upper", ["normal_impulse", "approach_speed"])
    assert (found["normal_impulse"][0], found["approach_speed"][0]) == pytest.approx((12, 3))
    assert (found.units["normal_impulse"], found.units["approach_speed"]) == ("N m s", "rad/s")
    measure = "impacts.pin:upper.peak_impulse"
    assert mechsim.studies.sweep(model, {"bodies.wheel.mass": [1]}, [measure], workers=1).units[measure] == "N m s"
