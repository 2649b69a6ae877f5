"""Laws that hold for any machine, over random masses, shapes, speeds, friction, restitution and impact laws."""

from random import Random

import numpy as np
import pytest
from hypothesis import Phase, assume, given, note, settings
from hypothesis import strategies as st
from pytest import approx
from reference_cases import FOLDER
from similar import Similarity

from benchmarks.mechanisms import laws, loose, parts
from benchmarks.mechanisms.families import EXACT, FAMILIES, build
from benchmarks.mechanisms.judges import Trial, faults
from benchmarks.mechanisms.motion import Motion
from benchmarks.mechanisms.workers import Job, Worker
from mechsim import Model, load, simulate
from mechsim.model.values import LAWS

STEP = 1e-4
METHODS = {"events": {}, "moreau": {"method": "moreau", "step": STEP}}
both_methods = pytest.mark.parametrize("method", METHODS)
# Hypothesis favours round numbers and ties; a seed gives numbers in general position.
seeded = st.integers(0, 10**6).map(Random)
randoms = st.randoms(use_true_random=False) | seeded
few = settings(max_examples=15, phases=[Phase.generate])


def run(model, method):
    return simulate(model, samples=101, progress=False, **METHODS[method])


@pytest.fixture(scope="module")
def worker():
    """A hang in compiled code then fails one test, and not the whole session."""
    worker = Worker(limit=8)
    yield worker
    worker.end()


@both_methods
@pytest.mark.parametrize("family", [family for family in FAMILIES if family not in EXACT])
def test_random_mechanisms_obey_their_laws(family, method, worker):
    """No hang, jam, overlap, gain of energy or momentum, open ledger, broken impact law or false impact."""

    @settings(few, max_examples=15 if method == "events" else 4)
    @given(random=randoms)
    def check(random):
        model = build(family, random, method)
        note(model.to_toml())
        assert worker.run(Job(family, 0, method, model)).faults == []

    check()


@pytest.mark.parametrize(("method", "seed"), [("events", 0), ("events", 1), ("moreau", 2)])
@pytest.mark.parametrize("family", EXACT)
def test_exact_outlines_and_assembled_machines_obey_them_too(family, method, seed, worker):
    assert worker.run(Job(family, seed, method)).faults == []


@pytest.mark.parametrize(
    ("family", "seed"),
    [("lift_cam", 329), ("soft_outline_heap", 777), ("true_gears", 5375), ("true_gears", 5816)],
    ids=["a step that ends off a curve's lead", "a pressed seam in a hollow", "a kink early in a step", "another"],
)
def test_contacts_stay_on_their_curves(family, seed, worker):
    assert worker.run(Job(family, seed, "events")).faults == []


@pytest.mark.parametrize(("family", "seed"), [("crank", 7266), ("flail", 4227), ("flail", 2022)])
def test_a_drive_is_booked_for_settling_a_pin_that_whirls_in_its_clearance(family, seed, worker):
    assert worker.run(Job(family, seed, "events")).faults == []


@pytest.mark.parametrize(("family", "seed"), [("true_geneva", 135), ("true_geneva", 20), ("true_gears", 105)])
def test_time_steps_do_not_jam_a_driven_machine_without_play(family, seed, worker):
    assert worker.run(Job(family, seed, "moreau")).faults == []


def test_a_gap_that_moves_by_less_than_rounding_does_not_hang_the_search(worker):
    """Frictionless blocks slide corner to corner. One gap stays at 1e-28 m, though its rate is not zero."""
    speeds = {(0, 0): [0, -1], (0, 1): [0, 0], (0, 2): [0, 0], (1, 0): [1, 0], (1, 1): [0, -1]}
    bodies, shapes = {}, {"floor": {"kind": "plane", "body": "ground", "point": [0, 0], "normal": [0, 1]}}
    for (i, j), speed in speeds.items():
        bodies[f"b{i}{j}"] = {"mass": 1, "inertia": 0.01, "position": [i / 4, j / 4 + 0.125], "velocity": speed}
        shapes[f"s{i}{j}"] = {"kind": "box", "body": f"b{i}{j}", "size": [0.25, 0.25]}
    contacts = {
        "hit": {"between": ["s*", "s*"], "restitution": 0.08573908186594714, "law": "newton"},
        "seat": {"between": ["s*", "floor"], "restitution": 1, "law": "newton"},
    }
    model = Model(
        gravity=[0, -9.81], bodies=bodies, shapes=shapes, contacts=contacts, run={"until": 0.6, "samples": 201}
    )
    assert worker.run(Job("masonry", 0, "events", model)).faults == []


@both_methods
@pytest.mark.parametrize("kind", ["spring", "torsion-spring"])
@few
@given(random=seeded)
def test_a_spring_acts_on_both_its_ends(kind, method, random):
    sketch = loose.free_bodies(random)
    sketch.contacts.clear()
    while kind not in sketch.forces:
        parts.add_springs(random, sketch, list(sketch.bodies))
    assert faults(simulate(sketch.model(kind, method), progress=False)) == []


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize(("draw", "roughest"), [(loose.free_bodies, 1.2), (loose.landing, 0)], ids=["one", "several"])
@few
@given(random=seeded)
def test_each_impact_law_meets_its_definition_at_one_point_and_at_several(draw, roughest, law, random):
    sketch = draw(random)
    sketch.forces.clear()
    sketch.contacts["hit"] |= {"law": law, "restitution": random.random(), "friction": random.uniform(0, roughest)}
    checked = list(laws.checked_impacts(Motion(simulate(sketch.model(law, "events"), progress=False))))
    assume(checked)
    assert [breach for _, breach in checked if breach] == []


@both_methods
@few
@given(
    masses=st.tuples(st.floats(0.5, 8), st.floats(3, 30), st.floats(3, 30)),
    speeds=st.tuples(st.floats(5, 40), st.floats(10, 40)),
    head=st.floats(0.0195, 0.0205),
    restitution=st.floats(0, 1),
    frictions=st.tuples(st.floats(0, 0.3), st.floats(0, 0.2)),
    law=st.sampled_from(LAWS),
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
    trial = Trial(result)
    _, angular, size = trial.motion.momenta()
    assert result.impact_counts["strike_a"] == result.impact_counts["strike_b"] > 1
    assert np.ptp(angular) < (1e-9 if method == "events" else STEP) * size * trial.motion.size
    assert result.impacts()["energy_change"].max() < 1e-10 * trial.accounts.scale


@both_methods
@pytest.mark.parametrize("family", ["free_bodies", "linkage"])
@few
@given(
    seed=st.integers(0, 10**6),
    turn=st.floats(-3, 3),
    shift=st.complex_numbers(max_magnitude=10),
    length=st.floats(0.01, 100),
    mass=st.floats(0.01, 100),
)
def test_frame_units_and_order_do_not_matter(family, method, seed, turn, shift, length, mass):
    """A tie or chaos would let rounding decide, so the numbers are generic, and a nudge must change little."""
    sketch = FAMILIES[family](Random(seed))
    # A Similarity neither scales a motor nor turns a spring's relaxed angle.
    sketch.forces.pop("motor", None)
    sketch.forces.get("torsion-spring", {}).pop("angle", None)
    model = sketch.model(family, "events").updated({"run.until": 0.3, "run.tolerance": 1e-11})
    view = Similarity(turn, shift, length, mass, reverse=True)
    result = run(model, method)
    nudged = run(model.updated({"bodies.b1.velocity.0": model.bodies["b1"].velocity[0] + 1e-10}), method)
    assume(nudged.state.velocities == approx(result.state.velocities, abs=1e-6))
    first, second = result.summary(), view.restored(run(view.model(model), method).summary())
    for name, body in first["bodies"].items():
        for key, value in body.items():
            assert second["bodies"][name][key] == approx(value, abs=1e-5)
