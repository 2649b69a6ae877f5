"""Laws that hold for any machine, over random masses, shapes, speeds, friction, restitution and impact laws."""

from random import Random

import invariants
import numpy as np
import pytest
import random_models
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from reference_cases import FOLDER
from similar import Similarity

from mechsim import load, simulate

STEP = 1e-4
METHODS = {"events": {}, "moreau": {"method": "moreau", "step": STEP}}
both_methods = pytest.mark.parametrize("method", METHODS)
randoms = st.randoms(use_true_random=False)
few = settings(max_examples=25)


def run(model, method):
    return simulate(model, samples=101, progress=False, **METHODS[method])


@both_methods
@pytest.mark.parametrize("build", [random_models.free_bodies, random_models.free_linkage])
@few
@given(random=randoms)
def test_free_systems_keep_their_momenta(build, method, random):
    momenta, size = invariants.momenta(run(build(random), method))
    drift = np.ptp(momenta, axis=1) / size
    assert drift[:2].max() < 1e-10
    assert drift[2] < (1e-6 if method == "events" else 10 * STEP)


@both_methods
@pytest.mark.parametrize(
    "build", [random_models.free_bodies, random_models.heap, random_models.linkage, random_models.masonry]
)
@few
@given(random=randoms)
def test_impacts_and_contacts_obey_their_laws(build, method, random):
    result = run(build(random), method)
    assert invariants.greatest_gain(result) < 1e-8
    assert invariants.cone_excess(result) < 1e-7
    # A time step sinks in by as much as the shapes can approach in it, at up to about 40 m/s here.
    assert invariants.deepest_overlap(result) < (1e-6 if method == "events" else 40 * STEP)
    assert invariants.ledger_error(result) < (1e-5 if method == "events" else 200 * STEP)


@both_methods
@few
@given(
    masses=st.tuples(st.floats(0.5, 8), st.floats(3, 30), st.floats(3, 30)),
    speeds=st.tuples(st.floats(5, 40), st.floats(10, 40)),
    head=st.floats(0.0195, 0.0205),
    restitution=st.floats(0, 1),
    frictions=st.tuples(st.floats(0, 0.3), st.floats(0, 0.2)),
    law=st.sampled_from(random_models.LAWS),
)
def test_the_coasting_swager_keeps_its_angular_momentum(method, masses, speeds, head, restitution, frictions, law):
    changes = {
        "bodies.outer.inertia": masses[1],
        "bodies.inner.inertia": masses[2],
        "bodies.outer.angular_velocity": speeds[0],
        "bodies.inner.angular_velocity": -speeds[1],
    }
    for side, sign in (("a", 1), ("b", -1)):
        changes |= {
            f"bodies.slider_{side}.mass": masses[0],
            f"bodies.slider_{side}.velocity.1": -sign * 0.05 * speeds[1],
            f"bodies.slider_{side}.angular_velocity": -speeds[1],
            f"shapes.head_{side}.radius": head,
            f"joints.slot_{side}.friction": frictions[1],
            f"contacts.strike_{side}.friction": frictions[0],
            f"contacts.strike_{side}.restitution": restitution,
            f"contacts.strike_{side}.law": law,
        }
    result = run(load(FOLDER / "swager.toml", changes), method)
    momenta, size = invariants.momenta(result)
    assert result.impact_counts["strike_a"] == result.impact_counts["strike_b"] > 1
    assert np.ptp(momenta[2]) < (1e-9 if method == "events" else STEP) * size
    assert invariants.greatest_gain(result) < 1e-10


@both_methods
@pytest.mark.parametrize("build", [random_models.free_bodies, random_models.linkage])
@few
@given(
    seed=st.integers(0, 10**6),
    turn=st.floats(-3, 3),
    shift=st.complex_numbers(max_magnitude=10),
    length=st.floats(0.01, 100),
    mass=st.floats(0.01, 100),
)
def test_frame_units_and_order_do_not_matter(build, method, seed, turn, shift, length, mass):
    """Seeded numbers are generic, and the run is short: a tie, or long chaos, would let rounding decide."""
    model = build(Random(seed)).updated({"run.until": 0.3, "run.tolerance": 1e-11})
    view = Similarity(turn, shift, length, mass, reverse=True)
    first, second = run(model, method).summary(), view.restored(run(view.model(model), method).summary())
    for name, body in first["bodies"].items():
        for key, value in body.items():
            assert second["bodies"][name][key] == approx(value, abs=1e-5)
