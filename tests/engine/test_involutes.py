"""Involute gears as real teeth, against the textbook: a constant ratio, the force, the contact ratio and the losses."""

import math

import numpy as np
import pytest
from parts import body, pin, touch
from paths import gear
from pytest import approx

from mechsim import Model, simulate

METHODS = {"events": {"tolerance": 1e-10}, "moreau": {"method": "moreau", "step": 2e-5}}
both_methods = pytest.mark.parametrize("settings", METHODS.values(), ids=METHODS)
ANGLE, SPEED, TORQUE = math.radians(20), 60.0, 10.0
BASE_PITCH = math.pi * 0.002 * math.cos(ANGLE)


def mesh(teeth, backlash=0.0, extra=0.0, restitution=0.0, **law):
    """A pinion of 20 teeth drives a wheel, or a ring if `teeth` is negative, against a steady torque."""
    x, spin = 0.001 * (20 + teeth) + extra, -SPEED * 20 / teeth
    wheel = gear("wheel", abs(teeth), internal=teeth < 0, backlash=backlash)
    return Model(
        bodies={
            "pinion": body(inertia=1e-4, angular_velocity=SPEED),
            "wheel": body(x, inertia=2e-4, angle=math.pi / teeth * (teeth < 0), angular_velocity=spin),
        },
        shapes={"pinion": gear("pinion", 20, backlash=backlash), "wheel": wheel},
        joints={"input": pin("ground", "pinion", speed=SPEED), "output": pin("ground", "wheel", x)},
        forces={"load": {"kind": "torque", "body": "wheel", "value": math.copysign(TORQUE, teeth)}},
        contacts={"mesh": touch("pinion", "wheel", restitution, **law)},
    )


def path_of_contact(teeth):
    """From the pitch point to where each pair of teeth first and last touches."""
    radii = 0.001 * np.array([teeth, 20])
    return np.sqrt((radii + 0.002) ** 2 - (radii * math.cos(ANGLE)) ** 2) - radii * math.sin(ANGLE)


@both_methods
@pytest.mark.parametrize(("teeth", "backlash", "extra"), [(31, 5e-5, 0), (31, 0, 0), (31, 0, 3e-4), (-50, 5e-5, 0)])
def test_teeth_keep_a_constant_ratio_and_press_with_the_torque_over_the_base_radius(settings, teeth, backlash, extra):
    """They do so at any centre distance."""
    result = simulate(mesh(teeth, backlash, extra), until=0.04, **settings)
    steady = result.times > 0.005
    assert result["bodies.wheel.angular_velocity"][steady] == approx(
        -SPEED * 20 / teeth, rel=1e-5 if "step" in settings else 1e-9
    )
    force = TORQUE / (0.001 * abs(teeth) * math.cos(ANGLE))
    assert np.median(result["contacts.mesh.normal_force"][steady]) == approx(force, rel=1e-6)
    assert result.impact_counts["mesh"] == (backlash + extra > 0)
    assert result.notices == []


@pytest.mark.parametrize("settings", [{}, {"method": "moreau", "step": 2e-7}], ids=METHODS)
def test_two_pairs_of_compliant_teeth_share_the_load_for_as_long_as_the_contact_ratio_says(settings):
    """A deflection of 0.03 um lengthens the path of contact by under 1 %."""
    model = mesh(31, 5e-5, restitution=0.05, compliant=True, width=0.02, stiffness=1e10)
    pitch = math.tau / 20 / SPEED
    result = simulate(model, until=0.002 + 2 * pitch, samples=2001, **settings)
    steady = result.times > 0.002
    single = (TORQUE / (0.031 * math.cos(ANGLE))) ** 2 / 2e10
    shares = result["energy.spring"][steady] / single
    assert np.quantile(shares, [0.3, 0.85]) == approx([0.5, 1], rel=1e-3)
    assert np.mean(shares < 0.75) == approx(path_of_contact(31).sum() / BASE_PITCH - 1, abs=0.015)


def test_friction_takes_what_the_sliding_along_the_line_of_action_gives():
    """Of two rigid pairs the older keeps the load, so each carries it over the last base pitch of its path."""
    pitch = math.tau / 20 / SPEED
    result = simulate(mesh(31, 5e-5, friction=0.05), until=4 * pitch, samples=5, tolerance=1e-11)
    recess = path_of_contact(31)[1]
    s = recess - BASE_PITCH * (np.arange(20000) + 0.5) / 20000
    force = TORQUE / (0.031 * math.cos(ANGLE) + 0.05 * np.sign(s) * (0.031 * math.sin(ANGLE) - s))
    loss = np.mean(0.05 * force * np.abs(s)) * SPEED * (1 + 20 / 31) * pitch
    assert np.diff(result["work.contacts.mesh.friction"])[-2:] == approx(-loss, rel=1e-5)
    assert result.effort["steps"] < 200


@pytest.mark.parametrize("law", [{}, {"compliant": True, "width": 0.02, "stiffness": 1e9}], ids=["rigid", "compliant"])
@pytest.mark.parametrize("settings", [{}, {"method": "moreau", "step": 2e-6}], ids=METHODS)
def test_samples_change_no_bit_of_the_motion(settings, law):
    model = mesh(31, 5e-5, restitution=0.3, friction=0.1, **law)
    bare, sampled = (simulate(model, until=0.012, samples=samples, **settings) for samples in (0, 997))
    assert bare.state.velocities.tolist() == sampled.state.velocities.tolist()
    assert bare.effort["steps"] == sampled.effort["steps"]
