"""Poses between samples, and the choice of what to show."""

import numpy as np
import pytest
from reference_cases import FOLDER

import mechsim
from mechsim.viz.camera import plan
from mechsim.viz.flashes import flashes_of, hardest, reactions_of
from mechsim.viz.motion import Motion
from mechsim.viz.parts import covers, to_body, to_world, turned
from mechsim.viz.symbols import furnished

LANDING = np.sqrt(2 / 9.81)


def height(time):
    after = time - LANDING
    return np.where(after < 0, 1.1 - 9.81 * time**2 / 2, 0.1 + 9.81 * after * (LANDING - after) / 2)


@pytest.mark.parametrize("run", [{"samples": 5}, {"sample_interval": LANDING / 2}, {"sample_interval": 0.3}])
def test_a_bounce_is_exact_between_a_few_samples(ball, run):
    times = np.linspace(0, 0.8, 500)
    poses = Motion(mechsim.simulate(ball(**run))).poses(times)
    assert poses[:, 0, 1] == pytest.approx(height(times), abs=1e-9)


def test_the_swager_matches_a_finely_sampled_run(swager):
    fine = mechsim.simulate(swager.model, until=0.03, samples=7919)
    poses = Motion(swager).poses(fine.times)[:, list(swager.model.bodies).index("slider_a")]
    error = np.hypot(poses[:, 0] - fine["bodies.slider_a.x"], poses[:, 1] - fine["bodies.slider_a.y"])
    assert error.max() < 1e-6  # straight lines between the samples would be up to 50 µm out at a strike


def test_the_swager_is_shown_for_three_cycles_with_its_strike_magnified(swager):
    shot = plan(swager)
    assert (shot.end - shot.start) * 81.95 == pytest.approx(3, rel=0.005)
    assert (shot.slow, shot.magnifier.name, shot.caveat) == (200, "strike_a", None)
    assert list(swager.model.bodies)[shot.magnifier.body] == "inner"


def test_strikes_flash_on_the_head_and_point_into_it_and_blows_flash_on_the_workpiece(swager):
    shot = plan(swager)
    flashes = flashes_of(swager, shot.motion, shot.scene, hardest(swager, 0, 1, 10_000))
    poses, names = shot.motion.poses(flashes.times), np.array(flashes.names)
    holders = poses[np.arange(len(poses)), flashes.holders]
    points, directions = to_world(holders, flashes.points), turned(flashes.directions, holders[:, 2])
    head = swager.model.shapes["head_a"]
    inward = (to_world(poses[:, shot.scene.index["slider_a"]], head.center) - points)[names == "strike_a"]
    assert np.hypot(*inward.T) == pytest.approx(head.radius, abs=1e-6)
    cosines = (inward * directions[names == "strike_a"]).sum(axis=1) / head.radius
    assert cosines == pytest.approx(np.cos(np.arctan(0.18)), abs=1e-4)  # on the edge of the friction cone
    assert np.hypot(*points[names == "slot_b:lower"].T) == pytest.approx(swager.model.shapes["workpiece"].radius)


def test_a_slots_arrow_is_its_reaction_to_the_strike_and_not_its_own_stop_again(swager):
    shot = plan(swager)
    arrows = reactions_of(swager, shot.motion, shot.scene, hardest(swager, shot.start, shot.end, 1000), shot.slow)
    strikes = swager.impacts("strike_b")["time"]
    assert arrows.times[np.array(arrows.names) == "slot_b"] == pytest.approx(strikes[-4:-1], abs=1e-4)


def test_twin_blows_microseconds_apart_raise_no_caveat(swager):
    assert plan(swager, window=("3 ms", "8 ms")).caveat is None


def test_a_ball_is_not_magnified_but_a_pin_in_its_bore_is(ball):
    assert plan(mechsim.simulate(ball())).magnifier is None
    assert plan(mechsim.simulate(mechsim.load(FOLDER / "pin_in_bore.toml"))).magnifier.bore.play == pytest.approx(5e-5)


@pytest.mark.parametrize(("turn", "overlaps"), [(0.48, False), (-0.48, False), (0.6, True), (-0.6, True)])
def test_drawn_teeth_meet_at_the_ends_of_the_backlash(zoo, turn, overlaps):
    scene = furnished(zoo.model)
    pinion, wheel = (
        next(p for p in scene.backing[scene.index[name]] if len(p.points) > 200) for name in ("pinion", "wheel")
    )
    for angle in (0.0, 0.1, 0.27):
        teeth = to_world(np.array([0, 2, angle]), pinion.points)
        teeth = to_body(np.array([0.5, 2, -0.5 * angle + turn * 0.02]), teeth)
        assert any(covers(wheel, point) for point in teeth) == overlaps


def test_a_body_without_shapes_is_drawn_as_a_link_through_its_pins():
    model = mechsim.load(FOLDER / "double_four_bar.toml")
    scene = furnished(model)
    for joint in model.joints.values():
        for body in (scene.index[name] for name in joint.bodies if name != "ground"):
            assert any(covers(part, scene.local(body, joint.at)) for part in scene.backing[body])
