"""Exudyn on the stiff pendulum, by its implicit trapezoidal rule with a full Newton iteration."""

from benchmarks.engines import Ladders, Trial, ladder
from benchmarks.engines.with_exudyn import Machine, exudyn, items
from benchmarks.hard import scenes
from benchmarks.hard.scenes import STIFF_PENDULUM


def _pendulum(step: float) -> Trial:
    machine = Machine()
    system, bob = machine.system, machine.particle([1, 0])
    machine.weigh(bob, 1)
    ends = [machine.marker(node) for node in (system.AddNode(items.NodePointGround()), bob)]
    system.AddObject(
        items.ObjectConnectorSpringDamper(
            markerNumbers=ends, referenceLength=1, stiffness=scenes.BOB_STIFFNESS, damping=scenes.BOB_DAMPING
        )
    )
    cpu = machine.solve(scenes.SWING_TIME, step, "TrapezoidalIndex2", full_newton=True)
    x, y, _ = system.GetNodeOutput(bob, exudyn.OutputVariableType.Position)
    return Trial(cpu, scenes.pendulum_error(x, y))


# Shorter steps come no nearer than 1.7e-6 m, and would only flatter mechsim.
LADDERS: Ladders = {STIFF_PENDULUM: ladder("trapezoidal, step {}", _pendulum, [2e-4, 1e-4])}
