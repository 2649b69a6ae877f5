"""MuJoCo in planar joint coordinates, stepped in C by `mj_step(nstep=...)`."""

import cmath
import math
from collections.abc import Callable
from functools import partial
from typing import Any

import mujoco
import numpy as np
from scipy.optimize import brentq

from benchmarks import problems
from benchmarks.engines import Ladders, Trial, ladder
from benchmarks.problems import BOUNCE, CHAIN, DISCS, FOUR_BAR, GAS, GRAVITY, LINKS, PENDULUM, RADIUS
from benchmarks.references import error
from benchmarks.timing import timed

_HARD = 'solimp="0.9999 0.9999 0.001"'
_HINGE = '<joint axis="0 0 1"/>'
_DRIVEN = 'island="disable" diagexact="enable"'
_CONTACT_PHASE = 0.01  # the contact's angular frequency times the step
_GAS_SHARE, _GAS_FREQUENCY = 0.01, 6e4


def _rod(centre: str) -> str:
    return f'{_HINGE}<inertial pos="{centre}" mass="1" diaginertia="{1 / 12} {1 / 12} {1 / 12}"/>'


def _load(world: str, step: float, integrator: str, extra: str, flags: str = "", gravity: float = GRAVITY) -> Any:
    model = mujoco.MjModel.from_xml_string(
        f'<mujoco><option timestep="{step}" integrator="{integrator}" gravity="0 {-gravity} 0">'
        f'<flag autoreset="disable" {flags}/></option>{extra}<worldbody>{world}</worldbody></mujoco>'
    )
    return model, mujoco.MjData(model)


def _advance(model: Any, data: Any, end: float) -> float:
    return timed(lambda: mujoco.mj_step(model, data, nstep=round(end / model.opt.timestep)))[0]


def _drive(model: Any, data: Any, end: float, gap: Callable[[], float], speed: float, longest: float) -> float:
    """MuJoCo's step is fixed. This driver, which shortens it near the stop, makes it far quicker and more exact."""
    options, finest = model.opt, model.opt.timestep

    def loop() -> None:
        while end - data.time > 1e-14:
            distance = gap()
            options.timestep = min(max(finest, distance / speed), longest, end - data.time)
            mujoco.mj_step(model, data, nstep=1 if distance > 0 else 20)

    return timed(loop)[0]


def _contact(restitution: float, frequency: float) -> str:
    """MuJoCo has no restitution: this is a spring and dashpot that only pushes, with the damping that gives it."""

    def miss(ratio: float) -> float:
        return 2 * ratio * math.acos(ratio) / math.sqrt(1 - ratio**2) + math.log(restitution)

    damping = 2 * frequency * brentq(miss, 0, 0.99, xtol=1e-15) if restitution < 1 else 0
    return f'<default><geom condim="1" solref="{-(frequency**2)} {-damping}" {_HARD}/></default>'


def _bounce(step: float) -> Trial:
    world = (
        '<geom type="plane" size="1 1 1" zaxis="0 1 0"/>'
        '<body pos="0 1.1 0"><joint type="slide" axis="0 1 0"/><geom size="0.1" mass="1"/></body>'
    )
    model, data = _load(world, step, "RK4", _contact(0.9, _CONTACT_PHASE / step), _DRIVEN)
    return Trial(_drive(model, data, 5, lambda: data.qpos[0] + 1, 5, 0.1), error(BOUNCE, 1.1 + data.qpos[0]))


def _pendulum(step: float) -> Trial:
    world = (
        '<geom type="plane" size="1 1 1" pos="-0.05 0 0" zaxis="1 0 0"/>'
        f'<body>{_rod(".5 0 0")}<geom size="0.05" pos="1 0 0"/></body>'
    )
    model, data = _load(world, step, "RK4", _contact(0.8, _CONTACT_PHASE / step), _DRIVEN)
    return Trial(_drive(model, data, 4, lambda: data.qpos[0] + math.pi / 2, 6, 0.005), error(PENDULUM, data.qpos[0]))


def _four_bar(integrator: str, step: float) -> Trial:
    """Five hinges, and two loop closures whose time constant is two steps."""
    couplers = [f'<body name="coupler{x}" pos="0 1 0">{_rod(".5 0 0")}</body>' for x in range(2)] + [""]
    world = "".join(f'<body name="crank{x}" pos="{x} 0 0">{_rod("0 .5 0")}{couplers[x]}</body>' for x in range(3))
    loops = "".join(
        f'<connect body1="coupler{x}" body2="crank{x + 1}" anchor="1 0 0" solref="{2 * step} 1" {_HARD}/>'
        for x in range(2)
    )
    model, data = _load(world, step, integrator, f"<equality>{loops}</equality>", 'contact="disable" island="disable"')
    data.qvel[:] = -1, 1, -1, 1, -1
    return Trial(_advance(model, data, 10), error(FOUR_BAR, 1j * cmath.exp(1j * data.qpos[0])))


def _chain(step: float) -> Trial:
    spec = mujoco.MjSpec()
    body = spec.worldbody
    for i in range(LINKS):
        body = body.add_body(
            pos=[(i > 0) / LINKS, 0, 0],
            mass=1 / LINKS,
            ipos=[0.5 / LINKS, 0, 0],
            inertia=[1 / (12 * LINKS**3)] * 3,
            explicitinertial=True,
        )
        body.add_joint(axis=[0, 0, 1])
    model, switches = spec.compile(), mujoco.mjtDisableBit
    model.opt.timestep, model.opt.gravity = step, (0, -GRAVITY, 0)
    model.opt.integrator = mujoco.mjtIntegrator.mjINT_RK4
    model.opt.disableflags |= int(switches.mjDSBL_CONSTRAINT) | int(switches.mjDSBL_AUTORESET)
    data = mujoco.MjData(model)
    cpu = _advance(model, data, problems.CHAIN_TIME)
    return Trial(cpu, error(CHAIN, np.exp(1j * np.cumsum(data.qpos)).mean()))


def _gas(step: float) -> Trial:
    side, centres, velocities = problems.gas_start(DISCS)
    world = "".join(
        f'<geom type="plane" size="1 1 1" pos="{corner} {corner} 0" zaxis="{normal}"/>'
        for corner, normal in [(0, "1 0 0"), (0, "0 1 0"), (side, "-1 0 0"), (side, "0 -1 0")]
    ) + "".join(
        f'<body pos="{x} {y} 0"><joint type="slide" axis="1 0 0"/><joint type="slide" axis="0 1 0"/>'
        f'<geom size="{RADIUS}" mass="1"/></body>'
        for x, y in centres
    )
    model, data = _load(world, step, "Euler", _contact(1, _GAS_FREQUENCY) + '<size memory="200M"/>', gravity=0)
    data.qvel[:] = velocities.ravel()
    cpu = depth = 0.0
    for _ in range(round(_GAS_SHARE * problems.GAS_TIME / step)):
        cpu += _advance(model, data, step)
        depth = max(depth, -data.contact.dist.min(initial=0))
    for _ in range(2000):  # read the energy when no contact's spring holds any
        if data.ncon == 0:
            break
        mujoco.mj_step(model, data)
    return Trial(cpu, depth / RADIUS, problems.drift(data.qvel), _GAS_SHARE)


LADDERS: Ladders = {
    BOUNCE: ladder("RK4, shortest step {}", _bounce, [1e-5, 1e-6, 1e-7]),
    PENDULUM: ladder("RK4, shortest step {}", _pendulum, [1e-5, 1e-6, 1e-7]),
    FOUR_BAR: ladder("discrete, step {}", partial(_four_bar, "discrete"), [8e-3, 4e-3, 1e-3, 2e-4, 4e-6]),
    CHAIN: ladder("RK4, step {}", _chain, [5e-4, 2.5e-4, 2e-4, 1.6e-4]),
    GAS: ladder("Euler, step {}", _gas, [2e-5]),
}
