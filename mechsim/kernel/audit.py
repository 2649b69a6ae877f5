"""The run's check on itself: energy that a passive element gave, jumps of the ledger, and shapes inside each other."""

from mechsim.kernel.bodies import height_energy, kinetic_energy, turned
from mechsim.kernel.codes import CAM, EDGE, NOW, OVERLAP, SHAPES, SPRING
from mechsim.kernel.handover import pressed_depth
from mechsim.kernel.jit import routine
from mechsim.kernel.records import Pair, World

_GROSS = 25.0  # times the overlap that the method itself may leave


@routine
def audit_energy(w: World) -> None:
    """For the present state, loaded, with its forces applied."""
    imbalance = kinetic_energy(w) + height_energy(w) + w.stored - w.start_energy
    for i in range(len(w.accounts)):
        work = w.states[NOW * w.length + 6 * (len(w.bodies) - 1) + i]
        imbalance -= work
        account = w.accounts[i]
        account.lowest = min(account.lowest, work)
        if work - account.lowest > account.gain:
            account.when = w.time if work - account.lowest > 2.0 * account.gain else account.when
            account.gain = work - account.lowest
    if abs(imbalance - w.imbalance) > w.jump:
        w.jump = abs(imbalance - w.imbalance)
        w.jump_time = w.time
        w.jump_rule = w.last_rule if w.event != w.audited else -1
    w.imbalance = imbalance
    w.audited = w.event
    for i in range(len(w.forces)):
        force = w.forces[i]
        if force.kind == SPRING:
            w.load = max(w.load, abs(force.output))
        elif force.law != 0:
            force.peak = max(force.peak, force.output)
            force.peak_torque = max(force.peak_torque, abs(force.torque))
    for i in range(w.used_count):
        pair = w.pairs[w.used[i]]
        w.load = max(w.load, pair.force)
        if pair.compliant and -pair.gap > min(w.pieces[pair.first].thickness, w.pieces[pair.second].thickness):
            _note(w, pair, -pair.gap)


@routine
def _note(w: World, pair: Pair, depth: float) -> None:
    if w.trespass == 0.0:
        w.trespass_time = w.time
        w.trespass_rule = pair.rule
        w.trespass_first = pair.first
        w.trespass_second = pair.second
    if pair.rule == w.trespass_rule:
        w.trespass = max(w.trespass, depth)


@routine
def _crossing_depth(w: World, pair: Pair) -> float:
    """Of a tip behind an edge: how far a round one has cut into it, or a corner's own edges reach across it."""
    face = w.pieces[pair.first]
    tip = w.pieces[pair.second]
    if tip.kind == CAM or pair.bend != 0.0:
        return 0.0
    a = w.bodies[pair.a]
    b = w.bodies[pair.b]
    x, y = turned(a, face.x, face.y)
    run = pair.nx * (b.y - a.y + pair.arm_y - y) - pair.ny * (b.x - a.x + pair.arm_x - x)
    radius = pair.radius + face.radius
    height = pair.gap + radius
    depth = radius - abs(height) if 0.0 < run < face.length else 0.0
    for k in range(2 if tip.corner and height < 0.0 else 0):
        length = tip.v_length if k else tip.u_length
        x, y = turned(b, tip.vx, tip.vy) if k else turned(b, tip.ux, tip.uy)
        rise = x * pair.nx + y * pair.ny
        if height + length * rise > 0.0:
            at = run - height * (pair.nx * y - pair.ny * x) / rise
            depth = max(depth, min(-height, height + length * rise, rise * at, rise * (face.length - at)))
    return depth


@routine
def audit_gap(w: World, pair: Pair) -> None:
    """For a located pair that carries no force. It asks only the geometry, not which pieces are in play."""
    allowed = _GROSS * OVERLAP * w.touch + 2.0 * w.sink
    if pair.kind != SHAPES or pair.gap >= -allowed:
        return
    depth = -pair.gap
    if w.pieces[pair.first].kind == EDGE:
        depth = _crossing_depth(w, pair)
    if depth > allowed and (not w.soft or depth > allowed + 3.0 * pressed_depth(w, pair)):
        _note(w, pair, depth)
