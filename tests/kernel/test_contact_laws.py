"""Compliant contacts and the three laws of restitution."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from planar import derivatives
from pytest import approx

from mechsim.kernel.data.codes import CIRCLE, HOLE, PLANE
from mechsim.kernel.data.island import Scales
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model
from mechsim.kernel.data.problem import Round
from mechsim.kernel.data.state import Pair
from mechsim.kernel.elements.contact_laws import hertz
from mechsim.kernel.elements.contact_laws.newton import newton_to_go
from mechsim.kernel.elements.contact_laws.poisson import poisson_to_go
from mechsim.kernel.elements.contact_laws.stronge import stronge_to_go
from mechsim.kernel.runtime.views import record

few = settings(max_examples=20)
each_shape = pytest.mark.parametrize(("width", "power"), [(0, 1.5), (0.1, 1)], ids=["point", "line"])
slopes = st.floats(0.1, 10)


def pressed(width, depth, rate=0.0):
    pulse = {"stiffness": 50, "damping": 4, "shift": 0.1}
    pair = record(Pair, compliant=True, mode={"closed": True}, meet={"gap": -depth - 0.1, "rate": rate}, pulse=pulse)
    model, kin = record(Model, laws=[{"width": width}]), record(Kinematics, power=1)
    return hertz.hertz_force(model, kin, record(Scales, rounding=1e-16), pair), kin, model, pair


@each_shape
@few
@given(st.floats(0.2, 2))
def test_the_elastic_force_is_the_gradient_of_the_stored_energy(width, power, depth):
    force, kin, model, pair = pressed(width, depth)
    assert force == approx(50 * depth**power)
    assert force == approx(derivatives(lambda more: pressed(width, depth + more)[1].stored)[0])
    assert hertz.spring_energy(model, pair) == approx(kin.stored)
    hertz.set_spring_energy(model, pair, 3.0)
    assert hertz.spring_energy(model, pair) == approx(3)


@each_shape
@pytest.mark.parametrize("rate", [-2, 1, 100])
def test_damping_takes_energy_and_never_pulls(width, power, rate):
    force, kin, _, _ = pressed(width, 0.3, rate)
    assert force == approx(max(50 * 0.3**power - 4 * 0.3 ** ((power - 1) / 2) * rate, 0))
    assert kin.power[0] == approx((force - 50 * 0.3**power) * rate)
    assert kin.power[0] < 0
    assert pressed(width, -0.01, rate)[0] == 0


@pytest.mark.parametrize(
    ("kind", "radius", "bend", "effective"), [(PLANE, 0, 0, 0.2), (CIRCLE, 0.3, 2, 0.12), (HOLE, 0.3, -10, 0.6)]
)
def test_the_stiffness_is_hertzs(kind, radius, bend, effective):
    pieces = [{"kind": kind, "radius": radius, "compliance": 1e-11}, {"radius": 0.2, "compliance": 3e-11}]
    pair = record(Pair, second=1, compliant=True, meet={"radius": 0.2, "bend": bend})
    assert hertz.stiffness_of(record(Model, laws=1, pieces=pieces), pair) == approx(4 / 3 * effective**0.5 / 4e-11)


@few
@given(st.floats(0.1, 10), slopes, slopes, st.floats(0.05, 1), st.floats(0, 0.9))
def test_each_law_ends_an_impact_whose_slope_changes_at_the_deepest_point(speed, first, second, e, share):
    """Asked when `share` of the impulse of restitution is given. The laws agree only where the slopes do."""
    compression, stored = speed / first, 0.5 * speed**2 / first

    def after(impulse):
        work = 0.5 * second * impulse**2 - stored
        return record(Round, before=-speed, rate=second * impulse, total=compression + impulse, work=work)

    for to_go, whole in [
        (lambda tally: newton_to_go(tally, second, e), e * speed / second),
        (lambda tally: poisson_to_go(tally, e, compression), e * compression),
        (lambda tally: stronge_to_go(tally, second, e, stored), e * speed / math.sqrt(first * second)),
    ]:
        assert to_go(after(share * whole)) == approx((1 - share) * whole)
        assert to_go(after(1.01 * whole)) <= 0


def test_an_impact_whose_rate_falls_does_not_end():
    tally = record(Round, before=-1, rate=0.1, work=-1)
    assert newton_to_go(tally, -1.0, 0.5) == stronge_to_go(tally, -1.0, 0.5, 1.0) == math.inf
