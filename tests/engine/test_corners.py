"""Passing a corner or a seam gives the impacts that the geometry has, and no others."""

import cmath
import math

import numpy as np
import pytest
from parts import DOWN, G, body, box, circle, pin, slide, touch
from pytest import approx
from reference_cases import alarms

from mechsim import Model, simulate

TIPS = {
    "knife": {"kind": "polygon", "body": "tip", "vertices": [[0, 0], [0.004, 0.03], [-0.004, 0.03]]},
    "roller": circle("tip", 0.006, center=[0, 0.006]),
    "box": box("tip", 0.01, 0.01, center=[0, 0.005]),
}
METHODS = pytest.mark.parametrize("method", [{}, {"method": "moreau", "step": 2e-5}], ids=["events", "moreau"])
LOAD, MASS, FEED = 30, 0.2, 0.05


def follower(tip, top, restitution, friction):
    """A loaded tip on a track that is fed under it."""
    outline = [[-0.02, 0], *top, [top[-1][0], -0.05], [-0.02, -0.05]]
    return Model(
        bodies={"tip": body(mass=MASS), "track": body(velocity=[-FEED, 0])},
        shapes={"tip": TIPS[tip], "track": {"kind": "polygon", "body": "track", "vertices": outline}},
        joints={"guide": slide("ground", "tip", axis=(0, 1)), "feed": slide("ground", "track", speed=-FEED)},
        forces={"load": {"kind": "force", "body": "tip", "value": [0, -LOAD]}},
        contacts={"ride": touch("tip", "track", restitution, friction)},
    )


def most_at_one_instant(result):
    return max(np.unique(result.events["time"].round(11), return_counts=True)[1], default=0)


@pytest.mark.parametrize(("restitution", "friction"), [(0, 0), (0, 0.3), (0.5, 0), (0.8, 0.2)])
@pytest.mark.parametrize("slope", [0.004, 0.35, -0.004, -0.35])
@pytest.mark.parametrize("tip", TIPS)
def test_a_tip_passes_from_a_flat_onto_a_ramp(tip, slope, restitution, friction):
    result = simulate(follower(tip, [[0.02, 0], [0.08, 0.06 * slope]], restitution, friction), until=1)
    standoff = {"knife": 0, "roller": 0.006 * (math.hypot(1, slope) - 1), "box": 0.005 * abs(slope)}[tip]
    lift = 0.03 * slope + standoff
    assert result.final("bodies.tip.y") == approx(lift, abs=1e-8)
    assert not result.notices
    assert most_at_one_instant(result) <= 6
    if restitution == 0:
        assert result.impact_counts["ride"] <= 1
    if restitution == friction == 0 and slope > 0:
        assert result.ledger["joints.feed.drive"] == approx(LOAD * lift + MASS * (FEED * slope) ** 2, rel=1e-6)


@pytest.mark.parametrize(("restitution", "friction"), [(0, 0), (0.6, 0.25)])
@pytest.mark.parametrize("tip", TIPS)
@METHODS
def test_a_tip_crosses_a_saw(tip, restitution, friction, method):
    top = [[0.015 * (i + 1), 0.004 * (i % 2)] for i in range(6)] + [[0.13, 0.004]]
    result = simulate(follower(tip, top, restitution, friction), until=2.2, **method)
    assert result.final("bodies.tip.y") == approx(0.004, abs=3e-6)
    assert np.all(result["bodies.tip.y"] > np.interp(FEED * result.times, *np.transpose(top)) - 3e-6)
    assert not alarms(result)
    assert most_at_one_instant(result) <= 6


@pytest.mark.parametrize("restitution", [0, 0.9])
@pytest.mark.parametrize("welded", [False, True], ids=["shapes", "bodies"])
@pytest.mark.parametrize("shape", ["disc", "box"])
@METHODS
def test_flush_seams_are_not_felt(shape, welded, restitution, method):
    places = {f"tile{i}": [0.23 * i, -0.05] for i in range(8)}
    rolls = shape == "disc"
    model = Model(
        gravity=DOWN,
        bodies={"part": body(0, 0.04, velocity=[2, 0], angular_velocity=-50 * rolls)}
        | {name: body(*at) for name, at in places.items() if welded},
        shapes={"part": circle("part", 0.04) if rolls else box("part", 0.23, 0.08)}
        | {n: box(n, 0.23, 0.1) if welded else box("ground", 0.23, 0.1, center=at) for n, at in places.items()},
        joints={name: {"kind": "fixed", "bodies": ["ground", name]} for name in places if welded},
        contacts={"floor": touch("part", "tile*", restitution, 0.15)},
    )
    result = simulate(model, until=0.7, **method)
    assert result.final("bodies.part.x") == approx(1.4 - (not rolls) * 0.15 * G * 0.7**2 / 2, abs=1e-6)
    assert not len(result.impacts())
    assert not result.notices


@pytest.mark.parametrize("turn", [0, 0.6])
@pytest.mark.parametrize(("restitution", "friction"), [(0, 0), (0.7, 0.3)])
@pytest.mark.parametrize("shape", [circle("part", 0.03), box("part", 0.1, 0.06)], ids=["disc", "box"])
@METHODS
def test_a_part_passes_through_a_channel_of_its_own_width(shape, restitution, friction, turn, method):
    def turned(x, y):
        point = complex(x, y) * cmath.exp(1j * turn)
        return [point.real, point.imag]

    outline = [(0.2, 0.03), (0.5, 0.03), (0.5, 0.1), (0.2, 0.1)]
    jaws = {
        f"jaw{side}": {"kind": "polygon", "body": "ground", "vertices": [turned(x, side * y) for x, y in outline]}
        for side in (1, -1)
    }
    model = Model(
        bodies={"part": body(angle=turn, velocity=turned(1.5, 0))},
        shapes={"part": shape, **jaws},
        contacts={"fit": touch("part", "jaw*", restitution, friction)},
    )
    result = simulate(model, until=0.5, **method)
    assert result.final(["bodies.part.x", "bodies.part.y"]) == approx(turned(0.75, 0), abs=1e-7)
    assert not len(result.impacts())


def geneva(slots, restitution, friction):
    """The pin enters along a slot of its own width, half a stroke after the start."""
    half, radius = math.pi / slots, 0.004
    crank, mouth = 0.1 * math.sin(half), 0.1 * math.cos(half)
    root = 0.1 - crank - 1.5 * radius
    slot = [complex(mouth, -radius), complex(root, -radius), complex(root, radius), complex(mouth, radius)]
    star = [point * cmath.exp(1j * (math.pi + half + 2 * half * i)) for i in range(slots) for point in slot]
    return Model(
        bodies={"driver": body(angle=half - math.pi / 2 - 0.5), "wheel": body(0.1, inertia=4e-4)},
        shapes={
            "pin": circle("driver", radius, center=[crank, 0]),
            "star": {"kind": "polygon", "body": "wheel", "vertices": [[p.real, p.imag] for p in star]},
        },
        joints={"input": pin("ground", "driver", speed=2 * math.pi), "output": pin("ground", "wheel", 0.1)},
        forces={"drag": {"kind": "torsion-spring", "bodies": ["ground", "wheel"], "stiffness": 0, "damping": 0.02}},
        contacts={"drive": touch("pin", "star", restitution, friction)},
    )


@pytest.mark.parametrize(("restitution", "friction"), [(0, 0), (0.5, 0), (0.3, 0.1)])
@pytest.mark.parametrize("slots", [3, 5, 6, 8])
@METHODS
def test_a_geneva_drive_turns_one_slot_a_turn(slots, restitution, friction, method):
    result = simulate(geneva(slots, restitution, friction), until=2, **method)
    assert result.final("bodies.wheel.angle") == approx(-4 * math.pi / slots, abs=2e-3 if method else 1e-4)
    assert not alarms(result)
    assert most_at_one_instant(result) <= 6
