"""MuJoCo on the chain with limits, in joint coordinates."""

import mujoco
import numpy as np

from benchmarks.engines import Ladders, Trial, ladder
from benchmarks.hard import scenes
from benchmarks.hard.scenes import LIMIT, LIMITED_CHAIN, LINK, LINKS
from benchmarks.problems import GRAVITY
from benchmarks.timing import timed

_LAG = 2.0  # steps: the time constant of its soft limits and friction


def _chain(step: float) -> Trial:
    """Its dry friction does not follow the load, so Python sets it from the pins' forces of the step before."""
    link = (
        f'<joint axis="0 0 1" range="{-LIMIT} {LIMIT}" frictionloss="1e-9"/>'
        f'<inertial pos="{LINK / 2} 0 0" mass="{scenes.LINK_MASS}" diaginertia="{f"{scenes.LINK_INERTIA} " * 3}"/>'
    )
    world = "".join(f'<body pos="{LINK * (i > 0)} 0 0">{link}' for i in range(LINKS)) + "</body>" * LINKS
    soft = "".join(f' solref{kind}="{_LAG * step} 1" solimp{kind}="0.99 0.99 0.001"' for kind in ("limit", "friction"))
    model = mujoco.MjModel.from_xml_string(
        f'<mujoco><compiler angle="radian"/><option timestep="{step}" gravity="0 {-GRAVITY} 0">'
        '<flag autoreset="disable" contact="disable" island="disable"/></option>'
        f"<default><joint{soft}/></default><worldbody>{world}</worldbody></mujoco>"
    )
    data = mujoco.MjData(model)
    fx, fy, friction = data.cfrc_int[1:, 3], data.cfrc_int[1:, 4], model.dof_frictionloss
    arm = scenes.PIN_FRICTION * scenes.PIN_RADIUS

    def loop() -> None:
        for _ in range(round(scenes.CHAIN_TIME / step)):
            mujoco.mj_step(model, data)
            mujoco.mj_rnePostConstraint(model, data)
            np.multiply(np.hypot(fx, fy), arm, out=friction)

    cpu, _ = timed(loop)
    mujoco.mj_kinematics(model, data)
    x, y, _ = data.xipos[-1]
    return Trial(cpu, scenes.chain_error(x, y, data.qpos.sum()))


LADDERS: Ladders = {LIMITED_CHAIN: ladder("step {}", _chain, [2e-5, 1.25e-5, 1e-5])}
