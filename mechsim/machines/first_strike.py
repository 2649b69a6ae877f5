"""The engine's answer to the question that system (11) asks, in the paper's symbols."""

import math

import numpy as np

from mechsim import simulate
from mechsim.machines.paper import Given, Inputs, PaperImpact
from mechsim.machines.rotary_swager import swager


def consistent_impact(inputs: Inputs) -> PaperImpact | None:
    """The first strike of the coasting swager by Newton's law along the line of impact. None if it stands still."""
    shared = {key: abs(getattr(inputs, key)) for key in Given.model_fields}
    closing = shared["outer_speed"] + shared["inner_speed"]
    if not closing:
        return None
    model = swager(**shared, gravity=0, motor_stiffness=0, outer_bearing="ideal", inner_bearing="ideal")
    result = simulate(model, until=math.tau / closing, stop_after=("strike_a", 1), samples=0, progress=False)
    strike, in_joints = result.impacts("strike_a")[0], result.joint_impulses
    slot = in_joints[(in_joints["joint"] == "slot_a") & (in_joints["event"] == strike["event"])]
    velocity = np.array([result.final(f"bodies.slider_a.v{axis}") for axis in "xy"])
    x = np.array([strike["nx"], strike["ny"]], float)
    x *= np.sign(x @ [strike["x"], strike["y"]])  # outwards, from the slider to the roller
    y = np.array([-x[1], x[0]])
    in_slot = np.array([slot["x"].sum(), slot["y"].sum()])
    return PaperImpact(
        float(strike["normal_impulse"]),
        float(strike["friction_impulse"]),
        float(in_slot @ x),
        float(-in_slot @ y),
        float(velocity @ x),
        float(velocity @ y),
        result.final("bodies.outer.angular_velocity"),
        result.final("bodies.inner.angular_velocity"),
        float(strike["energy_change"]),
    )
