"""The integrator through its interface, on problems with closed forms."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from planar import seeds
from pytest import approx

from mechsim.kernel.data.codes import DEGREE, STAGES
from mechsim.kernel.data.stepper import Stepper
from mechsim.kernel.integrators import interface
from mechsim.kernel.integrators.dopri5 import dopri5_step
from mechsim.kernel.integrators.feeling import last_stage_slope
from mechsim.kernel.integrators.interpolant import component, excursion, interpolate
from mechsim.kernel.runtime.views import record, table


def spiral(time, y):
    """Not linear, and not the same at all times."""
    square = y[0] ** 2 + y[1] ** 2
    return [y[0] * (1 - square) - 2 * y[1], y[1] * (1 - square) + 2 * y[0], math.cos(3 * time) * y[2]]


def exact(time):
    radius = 1 / math.sqrt(1 + 3 * math.exp(-2 * time))
    return np.array([radius * math.cos(2 * time), radius * math.sin(2 * time), math.exp(math.sin(3 * time) / 3)])


def derivative(function, time, y, slope):
    values = function(time, list(y))
    if values is not None:
        np.asarray(slope)[:] = values
    return values is not None


def squared_size(_, error):
    return float(np.sum(np.square(np.asarray(error))))


class Step:
    def __init__(self, function, start, time, length):
        n = len(start)
        self.now = table(start)
        self.stepper = record(
            Stepper, size=n, slopes=STAGES * n, trial=n, ahead=n, last_stage=n, interpolant=DEGREE * n
        )
        derivative(function, time, self.now, interface.first_slope(self.stepper))
        arguments = function, self.stepper, self.now, time, length
        self.error = interface.attempt(derivative, squared_size, *arguments)
        self.end = np.array(self.stepper.ahead)
        self.whole = self.error < math.inf and interface.complete(derivative, *arguments)

    def at(self, share):
        values = table(len(self.now))
        interpolate(self.stepper, self.now, share, values)
        return np.array(values)


def steps(count, until=2.0):
    y = exact(0)
    for k in range(count):
        yield (step := Step(spiral, y, k * until / count, until / count))
        y = step.end


def order(error, counts=(8, 12, 16, 24)):
    return -np.polyfit(np.log(counts), np.log([error(count) for count in counts]), 1)[0]


def test_the_steps_converge_with_order_eight():
    def error(count):
        return max(np.linalg.norm(step.end - exact(2 * k / count)) for k, step in enumerate(steps(count), 1))

    assert order(error) == approx(8, abs=0.4)


def test_the_interpolant_converges_with_order_seven_or_more():
    def error(count):
        shares = (0.2, 0.5, 0.8)
        return max(
            np.linalg.norm(s.at(x) - exact(2 * (k + x) / count)) for k, s in enumerate(steps(count)) for x in shares
        )

    assert order(error) > 7


def test_the_interpolant_meets_both_ends_and_their_slopes():
    step = Step(spiral, exact(0.3), 0.3, 0.4)
    for share, y in [(0, exact(0.3)), (1, step.end)]:
        assert step.at(share) == approx(y, abs=1e-15)
        assert (step.at(share + 1e-5) - step.at(share - 1e-5)) / 0.8e-5 == approx(spiral(0.3 + 0.4 * share, y))
    assert list(last_stage_slope(step.stepper)) == approx(spiral(0.7, step.stepper.last_stage))


def test_the_error_estimate_has_order_eight_and_covers_the_true_error():
    assert order(lambda count: max(step.error for step in steps(count))) == approx(8, abs=0.5)
    trials = [(time, Step(spiral, exact(time), time, 0.1)) for time in np.arange(0, 2, 0.1)]
    true = max(np.linalg.norm(step.end - exact(time + 0.1)) for time, step in trials)
    assert true < max(step.error for _, step in trials) < 1000 * true


@pytest.mark.parametrize("first", [0.1, 0.4])
def test_growth_gives_a_step_whose_error_is_just_within_what_is_allowed(first):
    def error(length):
        return Step(lambda _, y: [y[1], -y[0]], [1, 0], 0.0, length).error / 1e-10

    assert 0.2 < error(first * interface.growth(record(Stepper), error(first))) < 1


def test_steady_motion_has_no_error_at_all():
    step = Step(lambda *_: [0.1], [1.0], 0.0, 0.7)
    assert (step.error, step.end[0]) == (0, 1.0 + 0.7 * 0.1)


@pytest.mark.parametrize("bad", [None, [math.nan], [math.inf]])
def test_a_derivative_without_a_value_fails_the_attempt(bad):
    assert Step(lambda time, _: bad if time > 0.5 else [1.0], [0.0], 0.0, 1.0).error == math.inf


@pytest.mark.parametrize("rate", [-30, 30j, -18 + 24j])
def test_the_longest_stable_step_amplifies_nothing(rate):
    def linear(_, y):
        return [(rate * complex(*y)).real, (rate * complex(*y)).imag]

    assert np.linalg.norm(Step(linear, [1, 0], 0.0, interface.longest_stable(30.0)).end) < 1


@settings(max_examples=25)
@given(seeds)
def test_the_excursion_bounds_any_interpolant(random):
    terms = random.normal(size=(DEGREE, 4)) * (random.uniform(size=(DEGREE, 1)) < 0.4)
    stepper, now = record(Stepper, size=4, interpolant=terms), table(4)
    x, y, angle = np.array([[component(stepper, now, i, share) for share in np.linspace(0, 1, 21)] for i in (1, 2, 3)])
    travel, turn = excursion(stepper, 1)
    assert np.hypot(x, y).max() <= travel * (1 + 1e-14)
    assert np.abs(angle).max() <= turn * (1 + 1e-14)


def test_the_excursion_of_steady_motion_is_exact():
    assert excursion(Step(lambda *_: [3, -4, -2], [1, 1, 1], 0.0, 0.5).stepper, 0) == approx((2.5, 1))


def test_a_brief_step_is_of_order_five_and_its_error_and_interpolant_of_four():
    def misses(length):
        stepper = record(Stepper, size=3, now=exact(0.3), slopes=STAGES * 3, trial=3, ahead=3, interpolant=DEGREE * 3)
        derivative(spiral, 0.3, stepper.now, interface.first_slope(stepper))
        estimate = dopri5_step(derivative, squared_size, spiral, stepper, 0.3, length)
        within = [component(stepper, stepper.now, i, 0.4) for i in range(3)] - exact(0.3 + 0.4 * length)
        return np.array(
            [np.linalg.norm(np.array(stepper.ahead) - exact(0.3 + length)), estimate, np.linalg.norm(within)]
        )

    assert np.log2(misses(0.02) / misses(0.01)) == approx([6, 5, 5], abs=0.3)
