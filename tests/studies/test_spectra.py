"""Spectra, against Fourier series and against pulses that are followed in time."""

import math

import numpy as np
import pytest
from reference_cases import FOLDER

import mechsim
from mechsim import Model, ModelError
from mechsim.studies import spectrum

pytestmark = pytest.mark.filterwarnings("ignore::mechsim.Notice")
TABLE, FORCE = mechsim.load(FOLDER / "vibrating_table.toml"), "contacts.hit.normal_force"
AMPLITUDE, OMEGA = TABLE.joints["shaker"].oscillate.amplitude, 40 * math.pi


def at(found, frequency):
    return found.values[round(frequency / found.frequencies[1])]


@pytest.mark.parametrize("until", [2.5, 2.4321])
def test_a_sine_reads_its_amplitude_wherever_it_falls(until):
    ((frequency, amplitude),) = spectrum(mechsim.simulate(TABLE, until=until), "bodies.table.y").peaks(1)
    assert frequency == pytest.approx(20, abs=1e-3) and amplitude == pytest.approx(AMPLITUDE, rel=1e-4)


@pytest.mark.parametrize("window", ["hann", "none"])
def test_ideal_impulses_are_a_flat_comb_at_twice_the_mean(window):
    with pytest.warns(mechsim.Notice, match="no known duration"):
        found = spectrum(TABLE, FORCE, top="2 kHz", window=window)
    assert found.values[0] == pytest.approx(9.81)
    assert [abs(at(found, 20 * k)) for k in (1, 7, 99)] == pytest.approx([2 * 9.81] * 3, rel=1e-6)
    assert abs(at(found, 30)) < 1e-4 and found.strike_rate == pytest.approx(20)


def test_half_sines_have_their_fourier_series():
    found = spectrum(TABLE, FORCE, top=3000, pulse_duration="1 ms")
    for frequency in (20, 400, 1000, 1500, 2000):
        x = frequency * 1e-3
        assert abs(at(found, frequency)) == pytest.approx(
            19.62 * abs(math.cos(math.pi * x) / (1 - 4 * x * x)), abs=1e-4
        )


def test_a_joints_force_adds_impulses_and_smooth_force_in_phase():
    """The shaker carries both weights, accelerates the table, and takes the ball's impulses."""
    result = mechsim.simulate(TABLE)
    found, first = spectrum(result, "joints.shaker.fy", top=100), result.impacts("hit")["time"][0]
    assert found.values[0] == pytest.approx(2 * 9.81)
    assert at(found, 20) == pytest.approx(19.62 * np.exp(-1j * OMEGA * first) + 1j * AMPLITUDE * OMEGA**2, rel=1e-6)


def one_blow(**contact):
    return Model(
        run={"until": 1e-3},
        bodies={"ball": {"mass": 0.5, "inertia": 1e-4, "position": [0, 0.0254], "velocity": [0, -1]}},
        shapes={
            "ball": {"kind": "circle", "body": "ball", "radius": 0.025, "material": "steel"},
            "floor": {"kind": "plane", "body": "ground", "point": [0, 0], "normal": [0, 1], "material": "steel"},
        },
        contacts={"hit": {"between": ["ball", "floor"], "restitution": 1, **contact}},
    )


@pytest.mark.parametrize("contact", [{}, {"width": 0.01}])
def test_pulse_shapes_match_a_compliant_contact_followed_in_time(contact):
    followed = mechsim.simulate(one_blow(compliant=True, **contact), samples=20001)
    expected = 2 * np.fft.rfft(followed[FORCE][:-1])[1:41] / 20000
    coarse = mechsim.simulate(one_blow(compliant=True, **contact), samples=21)
    for source in (one_blow(**contact), followed, coarse):
        found = spectrum(source, FORCE, top=40_000, window="none")
        assert found.values[4::4] == pytest.approx(expected, abs=1e-4 * abs(expected[0]))


def test_what_a_spectrum_cannot_show_is_said():
    result = mechsim.simulate(TABLE)
    assert "between impacts" in spectrum(result, "bodies.ball.ay").notices[0]
    assert "samples reach only" in spectrum(result, "bodies.ball.y", top=5000).notices[0]
    with pytest.raises(ModelError, match="kept no events"):
        spectrum(mechsim.simulate(TABLE, record_events=False), FORCE)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"signal": "bodies.ball.why"}, "did you mean"), ({"top": 1e12}, "top"), ({"settle": 9}, "settle")],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ModelError, match=message):
        spectrum(TABLE, **options)
