"""Each pairing of pieces: the gap against geometry, and its rows against finite differences."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from planar import Motion, derivatives, frame, grounds, seeds, spot
from pytest import approx
from scipy.interpolate import make_interp_spline
from scipy.optimize import minimize_scalar

from mechsim.kernel.collision.gaps import locate
from mechsim.kernel.data.codes import CAM, CIRCLE, EDGE, HOLE, PLANE
from mechsim.kernel.data.island import Scales
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model
from mechsim.kernel.data.problem import ContactProblem
from mechsim.kernel.data.state import Pair
from mechsim.kernel.elements.contacts import contact_point, place_rows
from mechsim.kernel.runtime.views import record

SCALES = record(Scales, extent=1, gap_tolerance=1e-12, rounding=1e-16)
KNOTS = np.linspace(0, 2 * math.pi, 13)
OVAL = make_interp_spline(KNOTS, np.c_[0.6 * np.cos(KNOTS), 0.45 * np.sin(KNOTS % KNOTS[-1])], 5, bc_type="periodic")
TAYLOR = np.array([OVAL(KNOTS[:-1], order) / math.factorial(order) for order in range(6)])
NUMBERS = np.concatenate([[*KNOTS, *TAYLOR[:, :, axis].T.flat] for axis in range(2)])

PIECES = {
    "circle": {"kind": CIRCLE, "x": 0.1, "y": -0.2, "radius": 0.3},
    "corner": {"kind": CIRCLE, "x": 0.1, "y": -0.2, "corner": True, "ux": 1, "vy": 1},
    "hole": {"kind": HOLE, "x": 0.1, "y": -0.2, "radius": 4},
    "plane": {"kind": PLANE, "x": 0.1, "y": -0.2, "nx": 0.8, "ny": 0.6},
    "edge": {"kind": EDGE, "x": 0.1, "y": -0.2, "nx": 0.8, "ny": 0.6, "length": 3, "radius": 0.05},
    "cam": {"kind": CAM, "spans": 12, "bound": 0.6},
}
PAIRINGS = [
    *((face, tip) for face in ("circle", "hole", "plane", "edge", "cam") for tip in ("circle", "corner")),
    ("plane", "cam"),
    ("edge", "cam"),
]


def model_of(*pieces):
    return record(Model, pieces=pieces, laws=[{"friction": 0.5}], numbers=NUMBERS)


def located(model, frames, **fields):
    kin, pair = record(Kinematics, frames=frames), record(Pair, b=1, second=1, **fields)
    locate(model, kin, SCALES, pair)
    return kin, pair


def least_on_oval(function):
    def value(at):
        return function(complex(*OVAL(at)))

    near = min(KNOTS, key=value)
    return minimize_scalar(value, (near - KNOTS[1], near, near + KNOTS[1])).fun


def height(face, a, point):
    """Of a point of the world, above a face."""
    piece, local = PIECES[face], (point - spot(a, 0, 0)) * np.exp(-1j * a.angle)
    if face == "cam":
        return least_on_oval(lambda on: abs(local - on))
    local -= 0.1 - 0.2j
    if face in ("plane", "edge"):
        return (local / (0.8 + 0.6j)).real - piece.get("radius", 0)
    return (abs(local) - piece["radius"]) * (-1 if face == "hole" else 1)


@pytest.mark.parametrize(("face", "tip"), PAIRINGS)
@settings(max_examples=6)
@given(seeds, grounds)
def test_a_gap_is_the_distance_and_its_rows_are_its_derivatives(face, tip, random, ground):
    motion, model = Motion(random, ground), model_of(PIECES[face], PIECES[tip])
    a, b = motion.frames()
    kin, pair = located(model, [a, b])
    if tip == "cam":
        gap = least_on_oval(lambda on: height(face, a, spot(b, on.real, on.imag)))
    else:
        gap = height(face, a, spot(b, 0.1, -0.2)) - PIECES[tip].get("radius", 0)
    assert pair.meet.gap == approx(gap, abs=1e-10)
    point = complex(*contact_point(kin, pair))
    assert height(face, a, point) == approx(gap, abs=1e-10)

    on_a, on_b = (complex(f.vx, f.vy) + 1j * f.spin * (point - spot(f, 0, 0)) for f in (a, b))
    relative = (on_b - on_a) / complex(pair.meet.nx, pair.meet.ny)
    assert (pair.meet.rate, pair.meet.slip) == approx((relative.real, relative.imag))

    problem = record(ContactProblem, rows=2)
    place_rows(model, kin, problem, pair)
    normal, tangent = (motion.rates(row.jacobian) for row in problem.rows)
    assert normal == approx(derivatives(lambda time: located(model, motion.frames(time))[1].meet.gap, 5e-4), abs=1e-6)
    slip_rate = derivatives(lambda time: located(model, motion.frames(time))[1].meet.slip, 5e-4)[0]
    assert tangent == approx((pair.meet.slip, slip_rate), abs=1e-6)


@pytest.mark.parametrize(("run", "inside"), [(-0.1, -0.1), (0.4, 0.4), (2.5, 0.5), (3.2, -0.2)])
def test_an_edge_ends_where_its_length_does(run, inside):
    centre = (0.8 + 0.6j) * complex(1, run)
    frames = [frame(), frame((centre.real, centre.imag, 0), offset=0)]
    assert located(model_of(PIECES["edge"], PIECES["circle"]), frames)[1].meet.inside == approx(inside)


@pytest.mark.parametrize(
    "degrees", [20, 60, 90, -20, -60], ids=lambda turn: f"{'ridge' if turn > 0 else 'hollow'}{turn}"
)
def test_a_compliant_depth_is_continuous_from_one_edge_to_the_next(degrees):
    """Two edges meet at the origin. A pressed point goes round it, from under the first to under the second."""
    turn = math.radians(degrees)
    normal, half = 1j * np.exp(1j * turn), math.tan(turn / 2)
    first = model_of({"kind": EDGE, "x": 1, "ny": 1, "length": 1, "turn_end": half}, {"kind": CIRCLE})
    second = model_of({"kind": EDGE, "nx": normal.real, "ny": normal.imag, "length": 1, "turn_start": half}, {})
    depths, expected = [], []
    for angle in np.linspace(0.1, math.pi - turn - 0.1, 40):
        point = 0.01 * np.exp(-1j * angle)
        frames = [frame(), frame((point.real, point.imag, 0), offset=0)]
        pairs = [located(model, frames, compliant=True, mode={"closed": True})[1] for model in (first, second)]
        depths.append([-pair.meet.gap for pair in pairs if pair.meet.inside >= 0])
        expected.append(0.01 * math.sin(min(angle, math.pi - turn - angle, math.pi / 2)))  # its distance from outside
    assert all(depths)
    assert [min(found) for found in depths] == approx(expected, abs=1e-10)
    assert all(max(found) - min(found) < 1e-10 for found in depths)
