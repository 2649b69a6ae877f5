"""Starting from a given state. Positions never jump: drives and joints take up from the present pose."""

import cmath
import math
from typing import Any

import numpy as np

from mechsim.errors import ModelError, shown
from mechsim.kernel import codes
from mechsim.results.state import PULSE_FIELDS, Carried, EndState, State, TrialState
from mechsim.running.world import World

_ROUGH = 1e-4  # of the model's size: a typed state that misses a joint by less has only been rounded
_DRIFT = 100.0  # touching distances
_RULE = ("stiffness", "width", "damping")  # a pulse goes on only under the law that it began with


def _set_motion(world: World, start: State) -> None:
    names = world.lowered.bodies
    if set(start.bodies) != set(names):
        odd = sorted(set(start.bodies) ^ set(names))[0]
        raise ModelError(f"start: the state and the model differ in the body {shown(odd)}; use the state's own model")
    index = {name: i for i, name in enumerate(start.bodies)}
    motion = np.hstack([start.positions, start.velocities])[[index[name] for name in names]]
    if not np.isfinite(motion).all():
        raise ModelError("start: the state holds values that are not finite; give a state from a run")
    world.motion[:] = motion
    head, joints = world.head, world.memory["joints"]
    head["sink"] = min(0.5 * head["thinnest"], 1e-2 * head["extent"])
    # How often a planet has been round follows from its wheels' angles.
    gears = (joints["kind"] == codes.GEAR) & (joints["ux"] != 0) & (joints["ratio"] != 1)
    angles, found = np.append(motion[:, 2], 0.0), joints[gears]
    headings = (found["zero"] - angles[found["b"]] + found["ratio"] * angles[found["a"]]) / (found["ratio"] - 1)
    joints["heading"][gears] = joints["last_heading"][gears] = headings


def _choose_phase(joint: Any, time: float, earlier: list[float] | None) -> None:
    """A shaker keeps its centre if its stroke reaches the present pose, and goes on the way that it was going."""
    amplitude, frequency = float(joint["amplitude"]), float(joint["frequency"])
    if earlier and earlier[:2] == [amplitude, frequency]:
        joint["phase"] = earlier[2]
    elif amplitude:
        sine, cosine = joint["coordinate"] / amplitude, joint["speed"] / (amplitude * frequency)
        if abs(complex(cosine, sine) - cmath.exp(1j * frequency * time)) > 1e-3:
            sine = min(max(sine, -1.0), 1.0)
            joint["phase"] = math.atan2(sine, math.copysign(math.sqrt(1 - sine**2), cosine)) - frequency * time


def _anchors_apart(bodies: Any, joint: Any) -> tuple[complex, complex, complex]:
    """From a joint's first anchor to its second, and the turn of each body."""
    ends = []
    for side in "ab":
        body = bodies[joint[side]]
        turn = cmath.exp(1j * body["angle"])
        ends.append((complex(body["x"], body["y"]) + turn * complex(joint[side + "x"], joint[side + "y"]), turn))
    return ends[1][0] - ends[0][0], ends[0][1], ends[1][1]


def _take_hold(bodies: Any, joint: Any, value: float) -> None:
    """Close a joint where its bodies are. Its point stays on the second body, unless that is the ground."""
    if joint["kind"] in (codes.DISTANCE, codes.GEAR):
        joint["zero"] += value
        return
    apart, first, second = _anchors_apart(bodies, joint)
    if joint["kind"] in (codes.PRISMATIC, codes.SLOT):
        across = 1j * first * complex(joint["ux"], joint["uy"])
        apart = across * (apart / across).real
    side, shift = ("b", -apart / second) if bodies[joint["b"]]["place"] < 0 else ("a", apart / first)
    joint[side + "x"] += shift.real
    joint[side + "y"] += shift.imag
    if joint["kind"] in (codes.FIXED, codes.PRISMATIC):
        joint["angle"] = bodies[joint["b"]]["angle"] - bodies[joint["a"]]["angle"]
    for side in "ab":  # an anchor at the centre had no need of the body's turn
        bodies["oriented"][joint[side]] = bodies[joint[side]]["place"] >= 0


def _misses(world: World) -> Any:
    """By joint, how far its locked rows are from closed, as a length."""
    joints, rows, extent = world.memory["joints"], world.memory["rows"], world.head["extent"]
    size = sum(abs(rows[name]) / (extent if name[1] == "w" else 1) for name in ("ax", "ay", "aw", "bx", "by", "bw"))
    misses = np.append(abs(rows["value"]) / np.maximum(size, 1e-300), 0.0)
    held = np.where((joints["drive"] != codes.NO_DRIVE) & (joints["ledger"] == 0), joints["free"], -1)
    return np.maximum.reduce([misses[joints["lock0"]], misses[joints["lock1"]], misses[held]])


def _take_up(world: World, carried: Carried | None) -> None:
    memory, head, names = world.memory, world.head, world.lowered.joints
    joints, rows = memory["joints"], memory["rows"]
    world.perform(codes.PLACE)
    allowed = _DRIFT * head["touch"] + (4 * carried.drift if carried else _ROUGH * head["extent"])
    misses = _misses(world)
    for i in np.flatnonzero(misses > allowed):
        if carried or joints["kind"][i] == codes.FIXED:
            _take_hold(memory["bodies"], joints[i], rows["value"][joints["free"][i]])
            outcome = "so it takes hold where the parts are, and their velocities are made to agree with it"
        else:
            outcome = "so the parts were moved onto it; start from a result to keep them where they are"
        world.notices.append(f"joints.{names[i]}: the start state misses it by {misses[i]:.3g} m, {outcome}.")
    for i in np.flatnonzero(joints["drive"] == codes.SINE):
        _choose_phase(joints[i], world.start_time, carried.phases.get(names[i]) if carried else None)
    world.perform(codes.PLACE)
    values = rows["value"][joints["free"]]
    joints["offset"] = np.where((joints["ledger"] > 0) & (abs(values) * joints["scale"] > head["touch"]), values, 0.0)


def _places(world: World, rule: int, first: int, second: int) -> tuple[Any, ...]:
    """A pair's name, which holds in any model with the same contact and shapes."""
    lowered, memory = world.lowered, world.memory
    owners = memory["pieces"]["owner"]
    place: list[Any] = [lowered.rules[rule].key, *(float(memory["rules"][name][rule]) for name in _RULE)]
    for piece in (first, second):
        place += lowered.shapes[owners[piece]], int(piece - owners.searchsorted(owners[piece]))
    return tuple(place)


def _restore_pulses(world: World, pulses: list[dict[str, Any]]) -> None:
    lowered = world.lowered
    world.make_room(int(world.head["pair_count"]) + len(pulses) + 2)
    head, pieces = world.head, world.memory["pieces"]
    rules = {rule.key: i for i, rule in enumerate(lowered.rules) if world.memory["rules"]["compliant"][i]}
    shapes = {name: i for i, name in reversed(list(enumerate(lowered.shapes)))}
    for pulse in pulses:
        try:
            key, *_, face, face_piece, tip, tip_piece = pulse["place"]
            first, second = (
                int(pieces["owner"].searchsorted(shapes[name])) + piece
                for name, piece in ((face, face_piece), (tip, tip_piece))
            )
            fits = _places(world, rules[key], first, second) == tuple(pulse["place"])
        except (LookupError, TypeError, ValueError):
            fits = False
        if not fits:
            head["carried"] = False  # the changed contact is then as deep as its shapes say
            continue
        fields = {"kind": codes.SHAPES, "rule": rules[key], "first": first, "second": second}
        fields |= {"a": pieces["body"][first], "b": pieces["body"][second], "closed": True, "compliant": True}
        for name, value in (fields | {name: pulse[name] for name in PULSE_FIELDS}).items():
            world.memory["pairs"][name][head["pair_count"]] = value
        head["pair_count"] += 1


def carried_by(start: State) -> Carried | None:
    return start.carried if isinstance(start, EndState) else None


def place(world: World, start: State) -> None:
    _set_motion(world, start)
    carried = carried_by(start)
    if world.head["joint_rows"] and not isinstance(start, TrialState):
        _take_up(world, carried)
    if carried:
        world.head["carried"] = True
        if carried.pulses:
            _restore_pulses(world, carried.pulses)


def check_overlaps(world: World, start: State) -> None:
    """A rigid contact or limit that the state is already past would throw the parts back."""
    head, carried = world.head, carried_by(start)
    pairs = world.memory["pairs"][: head["pair_count"]]
    allowed = _DRIFT * head["touch"] + (2 * carried.depth if carried else _ROUGH * head["extent"])
    past = pairs[pairs["use"] & ~pairs["compliant"] & (pairs["gap"] < -allowed)]
    if isinstance(start, TrialState) or not (len(past) or head["trespass"] > allowed):
        return
    worst = past[past["gap"].argmin()] if len(past) else {"rule": head["trespass_rule"], "gap": -head["trespass"]}
    rule = world.lowered.rules[worst["rule"]]
    fault = f"the start state is {-worst['gap']:.3g} m past {rule.event!r}"
    if carried:
        raise ModelError(f"{rule.key}: {fault}; make this change at an instant when the parts are clear of it")
    if len(past):  # the audit tells of an overlap that is too deep to mend
        world.notices.append(f"{rule.key}: {fault}, so the parts were moved back to it.")


def carried_on(world: World) -> Carried:
    """For a world that has been measured."""
    memory, head = world.memory, world.head
    phases, pulses = {}, []
    if head["driven"]:
        joints = memory["joints"]
        for i in np.flatnonzero(joints["drive"] == codes.SINE):
            phases[world.lowered.joints[i]] = [float(joints[name][i]) for name in ("amplitude", "frequency", "phase")]
    if head["soft"]:
        pairs = memory["pairs"][: head["pair_count"]]
        for pair in pairs[pairs["closed"] & pairs["compliant"]]:
            where = _places(world, pair["rule"], pair["first"], pair["second"])
            pulses.append({"place": where, **{name: float(pair[name]) for name in PULSE_FIELDS}})
    return Carried(float(head["drift"]), float(head["depth"]), phases, pulses)
