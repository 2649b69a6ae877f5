"""Cams from a lift law. The follower is laid on the finished profile, and must stand where the law says."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

import mechsim
from mechsim import Cam, ModelError
from mechsim.model.table_faults import cam_fault


def modified_sine(x):
    """Its acceleration, integrated twice and scaled to end at 1."""

    def bend(u):
        return math.sin(np.interp(u, [0, 1 / 8, 7 / 8, 1], np.array([0, 0.5, 1.5, 2]) * math.pi))

    def lift(end):
        return quad(lambda u: (end - u) * bend(u), 0, end, points=[1 / 8, 7 / 8], epsabs=1e-13)[0]

    return lift(x) / lift(1)


LAWS = {
    "harmonic": lambda x: math.sin(math.pi * x / 2) ** 2,
    "cycloidal": lambda x: x - math.sin(math.tau * x) / math.tau,
    "3-4-5": lambda x: 10 * x**3 - 15 * x**4 + 6 * x**5,
    "modified-sine": modified_sine,
}
FOLLOWERS = [{"follower": "flat"}, {"roller_radius": 1.0}, {"roller_radius": 0.5, "follower_offset": 0.8}]


def steps(law="harmonic", over=2.0):
    rise, fall = ({"rise": rise, "over": over, "law": law} for rise in (1, -1))
    return [{"dwell": 1}, rise, fall, {"dwell": math.tau - 1 - 2 * over}]


def cam(lift, **keys):
    return Cam(**{"body": "ground", "base_radius": 4, "lift": lift, **keys})


def height(shape, turn):
    """Of the follower's face or centre, lowered onto the cam."""
    roller, offset = shape.roller_radius, shape.follower_offset or 0

    def resting(piece, fraction):
        z = piece.at(fraction) * np.exp(1j * turn)
        across = (roller or 0) ** 2 - (z.real - offset) ** 2
        return z.imag if roller is None else np.where(across > 0, z.imag + np.sqrt(abs(across)), 0)

    grid = np.linspace(0, 1, 501)
    piece = max(shape._loops()[0].pieces, key=lambda piece: resting(piece, grid).max())
    best = grid[resting(piece, grid).argmax()]
    bounds = max(best - 0.002, 0), min(best + 0.002, 1)
    return -minimize_scalar(lambda f: -float(resting(piece, f)), bounds=bounds, options={"xatol": 1e-10}).fun


@pytest.mark.parametrize("follower", FOLLOWERS)
@pytest.mark.parametrize("law", LAWS)
def test_the_follower_rises_as_the_law_says(law, follower):
    shape = cam(steps(law), **follower)
    start = math.sqrt((4 + follower.get("roller_radius", 0)) ** 2 - follower.get("follower_offset", 0) ** 2)
    for turn, lift in [(0.5, 0), *((1 + 2 * x, LAWS[law](x)) for x in (0.1, 0.4, 0.95)), (3.6, 1 - LAWS[law](0.3))]:
        assert height(shape, turn) == approx(start + lift, abs=1e-10)
    assert shape._loops()[0].turns() == approx([0] * 4, abs=1e-11)


def test_a_harmonic_rise_and_return_under_a_flat_face_is_an_eccentric_circle():
    shape = cam([{"rise": rise, "over": "180 deg", "law": "harmonic"} for rise in (2, -2)], follower="flat")
    for piece in shape._loops()[0].pieces:
        assert piece.curvature(np.linspace(0, 1, 99)) == approx(1 / 5, rel=1e-8)
    assert shape._area_moments()[:3] == approx((25 * math.pi, 0, -25 * math.pi), abs=1e-10)
    assert (shape.least_radius(), shape.pressure_angle()) == approx((5, 0))
    assert np.hypot(*(shape.outline(50) + np.array([0, 1])).T) == approx(np.full(50, 5))


def test_the_figures_of_a_harmonic_cam():
    """With r = m - a cos ku for the roller's centre: tan(angle) peaks at ka / √(m² - a²), and the nose is sharpest."""
    roller, flat = cam(steps(), roller_radius=1), cam(steps(), follower="flat")
    k, nose = math.pi / 2, 6
    assert math.tan(roller.pressure_angle()) == approx(k * 0.5 / math.sqrt(5.5**2 - 0.5**2), rel=1e-10)
    assert roller.least_radius() == approx(nose**2 / (nose + 0.5 * k**2) - 1, rel=1e-10)
    assert flat._lift_cam().least_radius() == approx((5 - 0.5 * k**2, 3))
    assert flat._lift_cam().face() == approx((-0.5 * k, 0.5 * k))
    assert roller._loops()[0].least_radius()[0] == approx(roller.least_radius(), rel=1e-7)


def test_a_lift_that_starts_on_the_nose_keeps_its_base_circle():
    shape = cam([{"rise": rise, "over": "180 deg", "law": "cycloidal"} for rise in (-1, 1)], follower="flat")
    assert [height(shape, turn) for turn in (0, math.pi)] == approx([5, 4])


@pytest.mark.parametrize("follower", FOLLOWERS[:2])
def test_a_table_in_any_form_passes_through_its_rows(follower, tmp_path):
    rows = [[f"{angle} deg", round(math.sin(math.radians(angle / 2)) ** 4, 9)] for angle in range(0, 361, 10)]
    (file := tmp_path / "lift.csv").write_text("angle (deg);lift (m)\n" + "".join(f"{a[:-4]};{s}\n" for a, s in rows))
    angles, values = zip(*rows, strict=True)
    shape = cam(rows, **follower)
    for other in (rows[:-1], {"angles": angles, "values": values}, str(file), {"file": file}):
        assert np.array(cam(other, **follower).lift) == approx(np.array(shape.lift))
    start = 4 + follower.get("roller_radius", 0)
    assert height(shape, math.radians(130)) == approx(start + rows[13][1], abs=1e-10)
    assert height(shape, 2.0) == approx(start + math.sin(1) ** 4, abs=1e-5)
    mechsim.Model(bodies={"a": {"mass": 1, "inertia": 1}}, shapes={"cam": shape}).save(tmp_path / "m.toml")
    assert mechsim.load(tmp_path / "m.toml").shapes["cam"] == shape


def test_a_rounded_table_is_noticed_and_smoothing_gives_its_true_radius():
    rows = [[math.radians(angle), round(math.sin(math.radians(angle)) ** 2, 4)] for angle in range(360)]
    assert 'smooth = "100 um"' in cam_fault(cam(rows, follower="flat"))
    smoothed = cam(rows, follower="flat", smooth="100 um")
    assert cam_fault(smoothed) is None
    assert smoothed.least_radius() == approx(4 + 1 - 2, rel=0.005)
    with pytest.raises(ModelError, match=r"undercut .* set smooth"):
        cam([[angle, round(lift, 2)] for angle, lift in rows], follower="flat")


@pytest.mark.parametrize(
    ("lift", "keys", "words"),
    [
        (steps(over=0.5), {"follower": "flat"}, r"lift: .* undercut at 85.94 deg .* base_radius above 18.74 m"),
        (steps(over=0.2), {"roller_radius": 1}, r"lift: .* undercut at 68.75 deg .* smaller roller"),
        (steps()[:3], {"follower": "flat"}, 'take 286.479 deg, not one turn; add {dwell = "73.5211 deg"}'),
        ([{"dwell": 360}], {"follower": "flat"}, "bare numbers are radians"),
        ([{"rise": 1, "over": math.tau, "law": "harmonic"}], {"follower": "flat"}, "ends 1 m from where it starts"),
        (steps("cycloid"), {"follower": "flat"}, "lift.1.law: .* did you mean 'cycloidal'"),
        ([{"rise": 1, "law": "harmonic"}], {"follower": "flat"}, "lift.0.over: missing"),
        (steps(), {"follower": "flat", "smooth": 1e-6}, "smooth: only points and tables"),
        (steps(), {}, "follower: missing"),
        (steps(), {"follower": "roller"}, "roller_radius: missing"),
        (steps(), {"follower": "flat", "roller_radius": 1}, "roller_radius: a flat follower has none"),
        (steps(), {"roller_radius": 1, "follower_offset": 5}, "follower_offset: .* miss the base circle"),
        (steps(), {"follower": "flat", "points": [[0, 0], [1, 0], [0, 1]]}, "points: lift is given as well"),
        ([[0, 0], [1, 1], [0.5, 1], [6, 0]], {"follower": "flat"}, "lift.2: .* rising order"),
        ([[0, 0], [0.5, 1], [1, 1], [1.5, 0]], {"follower": "flat"}, "cover only 85.9437 deg"),
        (None, {"follower": "flat"}, "lift: missing"),
    ],
)
def test_mistakes_are_named(lift, keys, words):
    with pytest.raises(ModelError, match=words):
        cam(lift, **keys)
