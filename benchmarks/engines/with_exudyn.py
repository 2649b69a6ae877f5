"""Exudyn's fast module in its own solver loop, with all output off."""

import math
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any

import numpy as np

from benchmarks import problems
from benchmarks.engines import Ladders, Trial, ladder
from benchmarks.problems import BOUNCE, CHAIN, DISCS, FOUR_BAR, GAS, GRAVITY, LINKS, PENDULUM, RADIUS
from benchmarks.references import error
from benchmarks.timing import timed

vars(sys)["exudynFast"] = True  # read on import, to choose the build without range checks
exudyn, items = import_module("exudyn"), import_module("exudyn.itemInterface")
exudyn.config.printToConsole = False

_POSITION = exudyn.OutputVariableType.Position
_IMPLICIT = "GeneralizedAlpha"
_GAS_SHARE, _GAS_FREQUENCY, _GAS_CELL = 0.01, 6e4, 0.04


class Machine:
    def __init__(self) -> None:
        self.container = exudyn.SystemContainer()  # it owns the system
        self.system = self.container.AddSystem()
        self.ground = self.system.AddObject(items.ObjectGround())

    def marker(self, node: Any) -> Any:
        return self.system.AddMarker(items.MarkerNodePosition(nodeNumber=node))

    def weigh(self, node: Any, mass: float) -> None:
        self.system.AddLoad(items.LoadForceVector(markerNumber=self.marker(node), loadVector=[0, -mass * GRAVITY, 0]))

    def particle(self, position: Sequence[float], velocity: Sequence[float] = (0, 0)) -> Any:
        node = items.NodePoint2D(referenceCoordinates=list(position), initialVelocities=list(velocity))
        number = self.system.AddNode(node)
        self.system.AddObject(items.ObjectMassPoint2D(mass=1, nodeNumber=number))
        return number

    def rod(self, pose: Sequence[float], rates: Sequence[float] = (0, 0, 0), size: float = 1.0) -> Any:
        """Its length and its mass are both `size`."""
        node = self.system.AddNode(items.NodeRigidBody2D(referenceCoordinates=[*pose], initialVelocities=[*rates]))
        self.weigh(node, size)
        return self.system.AddObject(items.ObjectRigidBody2D(mass=size, inertia=size**3 / 12, nodeNumber=node))

    def pin(self, *ends: tuple[Any, float]) -> None:
        markers = [items.MarkerBodyPosition(bodyNumber=body, localPosition=[x, 0, 0]) for body, x in ends]
        self.system.AddObject(items.ObjectJointRevolute2D(markerNumbers=list(map(self.system.AddMarker, markers))))

    def stop(self, node: Any, axis: int, lower: float, inertia: float, restitution: float, frequency: float) -> None:
        """A spring and dashpot on one coordinate, with the damping that gives this restitution."""
        system, ratio = self.system, -math.log(restitution) / math.hypot(math.pi, math.log(restitution))
        ends = [(system.AddNode(items.NodePointGround()), 0), (node, axis)]
        contact = items.ObjectContactCoordinate(
            markerNumbers=[system.AddMarker(items.MarkerNodeCoordinate(nodeNumber=n, coordinate=k)) for n, k in ends],
            nodeNumber=system.AddNode(items.NodeGenericData(numberOfDataCoordinates=1, initialCoordinates=[1.0])),
            offset=lower,
            contactStiffness=inertia * frequency**2,
            contactDamping=2 * inertia * frequency * ratio,
        )
        system.AddObject(contact)

    def tip(self, body: Any, x: float) -> complex:
        return complex(*self.system.GetObjectOutputBody(body, _POSITION, [x, 0, 0])[:2])

    def solve(
        self,
        end: float,
        step: float,
        solver: str,
        tolerance: float = 0,
        shortest: float = 1e-10,
        sparse: bool = False,
        full_newton: bool = False,
    ) -> float:
        """CPU seconds. Where the solver adapts its step, `step` is the longest."""
        settings = exudyn.SimulationSettings()
        settings.solution.file.write = False
        stepping = settings.timeIntegration
        stepping.endTime, stepping.numberOfSteps, stepping.minimumStepSize = end, round(end / step), shortest
        stepping.generalizedAlpha.spectralRadius, stepping.newton.relativeTolerance = 0.9, 1e-8
        stepping.explicit.computeEndOfStepAccelerations = False
        stepping.discontinuous.useRecommendedStepSize = True
        stepping.automaticStepSize = tolerance > 0
        if tolerance:
            stepping.absoluteTolerance = stepping.relativeTolerance = tolerance
        if full_newton:
            stepping.newton.useModifiedNewton = False
        if sparse:
            settings.linearSolver.solverType = exudyn.LinearSolverType.EigenSparse
            settings.linearSolver.reuseAnalyzedPattern = solver == _IMPLICIT
            stepping.explicit.computeMassMatrixInversePerBody = True
        self.system.Assemble()
        kind = getattr(exudyn.DynamicSolverType, solver)
        cpu, _ = timed(lambda: exudyn.SolveDynamic(self.system, settings, solverType=kind))
        if (reached := self.system.systemData.GetTime()) < end - 1e-9:
            raise RuntimeError(f"Exudyn stopped at {reached:.4f} s")
        return cpu


def _bounce(frequency: float) -> Trial:
    machine = Machine()
    ball = machine.particle([0, 1.1])
    machine.weigh(ball, 1)
    machine.stop(ball, 1, -1.0, 1, 0.9, frequency)
    cpu = machine.solve(5, 0.1, "RK67", shortest=1e-17)
    return Trial(cpu, error(BOUNCE, machine.system.GetNodeOutput(ball, _POSITION)[1]))


def _pendulum(frequency: float) -> Trial:
    """A tree of one link, with the wall as a stop on its angle. The tolerance tightens as the stop stiffens."""
    machine = Machine()
    angle = machine.system.AddNode(
        items.NodeGenericODE2(
            referenceCoordinates=[0.0], initialCoordinates=[0.0], initialCoordinates_t=[0.0], numberOfODE2Coordinates=1
        )
    )
    tree = items.ObjectKinematicTree(
        nodeNumber=angle,
        gravity=[0, -GRAVITY, 0],
        jointTypes=[exudyn.JointType.RevoluteZ],
        linkParents=[-1],
        jointTransformations=exudyn.Matrix3DList([np.eye(3)]),
        jointOffsets=exudyn.Vector3DList([[0, 0, 0]]),
        linkInertiasCOM=exudyn.Matrix3DList([np.eye(3) / 12]),
        linkCOMs=exudyn.Vector3DList([[0.5, 0, 0]]),
        linkMasses=[1.0],
    )
    machine.system.AddObject(tree)
    machine.stop(angle, 0, -math.pi / 2, 1 / 3, 0.8, frequency)
    cpu = machine.solve(4, 0.1, "DOPRI5", tolerance=5 / frequency, shortest=1e-17)
    return Trial(cpu, error(PENDULUM, machine.system.systemData.GetODE2Coordinates()[0]))


def _four_bar(step: float) -> Trial:
    machine = Machine()
    cranks = [machine.rod((x, 0.5, math.pi / 2), (0.5, 0, -1)) for x in range(3)]
    couplers = [machine.rod((x + 0.5, 1, 0), (1, 0, 0)) for x in range(2)]
    for x, crank in enumerate(cranks):
        machine.pin((machine.ground, x), (crank, -0.5))
    for x, coupler in enumerate(couplers):
        machine.pin((cranks[x], 0.5), (coupler, -0.5))
        machine.pin((cranks[x + 1], 0.5), (coupler, 0.5))
    return Trial(machine.solve(10, step, _IMPLICIT), error(FOUR_BAR, machine.tip(cranks[0], 0.5)))


def _chain(step: float) -> Trial:
    machine = Machine()
    end = machine.ground, 0.0
    for i in range(LINKS):
        link = machine.rod(((i + 0.5) / LINKS, 0, 0), size=1 / LINKS)
        machine.pin(end, (link, -0.5 / LINKS))
        end = link, 0.5 / LINKS
    return Trial(machine.solve(problems.CHAIN_TIME, step, _IMPLICIT, sparse=True), error(CHAIN, machine.tip(*end)))


def _boxed_discs() -> Machine:
    """`GeneralContact` with undamped springs. Each wall is one large static triangle."""
    side, centres, velocities = problems.gas_start(DISCS)
    machine = Machine()
    contact, stiffness = machine.system.AddGeneralContact(), _GAS_FREQUENCY**2  # two in series, on half the mass
    contact.SetFrictionPairings(np.zeros((1, 1)))
    contact.SetSearchTreeCellSize(numberOfCells=[int(side / _GAS_CELL)] * 2 + [1])
    contact.SetSearchTreeBox(pMin=[0, 0, -0.02], pMax=[side, side, 0.02])
    for centre, velocity in zip(centres, velocities, strict=True):
        contact.AddSphereWithMarker(machine.marker(machine.particle(centre, velocity)), RADIUS, stiffness, 0, 0)
    frame = machine.system.AddMarker(items.MarkerBodyRigid(bodyNumber=machine.ground))
    corners, up = np.array([[0, 0, 0], [side, 0, 0], [side, side, 0], [0, side, 0]]), np.array([0, 0, 1.0])
    for i in range(4):
        start, end = corners[i - 1], corners[i]
        points = [2 * start - end - up, (start + end) / 2 + up, 2 * end - start - up]
        contact.AddTrianglesRigidBodyBased(frame, 1e3 * stiffness, 0, 0, points, [[0, 1, 2]], True)
    return machine


def _gas(step: float) -> Trial:
    """One run is timed, and a second is watched at every step."""
    end, start = _GAS_SHARE * problems.GAS_TIME, problems.gas_start(DISCS)[1]
    overlaps, drifts = [], []

    def watch(system: Any, time: float) -> bool:
        overlaps.append(problems.overlap(start + system.systemData.GetODE2Coordinates().reshape(DISCS, 2)))
        if time > end - 1e-3:  # the least over a while leaves out what the contacts' springs hold
            drifts.append(problems.drift(system.systemData.GetODE2Coordinates_t()))
        return True

    plain, watched = _boxed_discs(), _boxed_discs()
    watched.system.SetPostStepUserFunction(watch)
    cpu, _ = (machine.solve(end, step, "VelocityVerlet", sparse=True) for machine in (plain, watched))
    return Trial(cpu, max(overlaps), min(drifts), _GAS_SHARE)


LADDERS: Ladders = {
    # A stiffer stop than the last of these stalls the solver.
    BOUNCE: ladder("RK67, stop at {} rad/s", _bounce, [3e4, 3e5, 3e6, 3e7]),
    PENDULUM: ladder("DOPRI5, stop at {} rad/s", _pendulum, [5e4, 5e5, 5e6, 5e7]),
    FOUR_BAR: ladder("generalised α, step {}", _four_bar, [8e-3, 4e-3, 1e-3, 1.25e-4]),
    CHAIN: ladder("generalised α, step {}", _chain, [2.5e-4, 1e-4]),
    GAS: ladder("Verlet, step {}", _gas, [2e-5]),
}
