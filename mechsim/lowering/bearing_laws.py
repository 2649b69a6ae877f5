"""Bearings: a law of the `bearings` package, compiled, as friction on an ideal pin or as the force that carries it."""

import functools
import math
import sys
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import TYPE_CHECKING, Any

from mechsim.kernel import codes
from mechsim.kernel.codes import ARGUMENTS
from mechsim.lowering.draft import Draft
from mechsim.lowering.forces import add_force
from mechsim.lowering.joints import add_rub, play_of
from mechsim.model import Revolute

if TYPE_CHECKING:
    from bearings import Law

_law: Any = None  # each compiled copy of an adapter sees its own law under this name
_after: Any = None  # and pointer arithmetic under this one
_HEADER = 2  # a support's numbers begin with the start angles of the bush and the shaft


def _resist(numbers: Any, exchange: Any) -> None:
    exchange[2] = _law(numbers, exchange[0], exchange[1])


def _carry(numbers: Any, exchange: Any) -> None:
    """The law works in the bush's frame, whose axes are the world's at the start, and which turns with the bush."""
    turn, spin = exchange[3] - numbers[0], exchange[6]
    cos, sin = math.cos(turn), math.sin(turn)
    dx, dy = exchange[7] - exchange[1], exchange[8] - exchange[2]
    vx, vy = exchange[10] - exchange[4] + spin * dy, exchange[11] - exchange[5] - spin * dx
    fx, fy, torque, measure = _law(
        _after(numbers, _HEADER),
        cos * dx + sin * dy,
        cos * dy - sin * dx,
        cos * vx + sin * vy,
        cos * vy - sin * vx,
        exchange[9] - numbers[1] - turn,
        exchange[12] - spin,
    )
    exchange[ARGUMENTS] = cos * fx - sin * fy
    exchange[ARGUMENTS + 1] = sin * fx + cos * fy
    exchange[ARGUMENTS + 2] = torque
    exchange[ARGUMENTS + 3] = measure


@functools.cache
def _taught_numba() -> dict[str, Any]:
    """Make every law callable from compiled code, and return what the adapters need besides."""
    from numba.extending import intrinsic, register_jitable

    for name, module in list(sys.modules.items()):
        if name.startswith("bearings.laws."):
            for function in vars(module).values():
                if isinstance(function, FunctionType) and function.__module__ == name:
                    register_jitable(error_model="numpy", _nrt=False)(function)

    def after(_: Any, pointer: Any, count: Any) -> Any:
        return pointer(pointer, count), lambda _, builder, __, values: builder.gep(values[0], [values[1]])

    return {"_after": intrinsic(after)}


@functools.cache
def _compiled(adapter: Callable[..., None], law: Callable[..., Any]) -> Any:
    """The cache keeps the compiled function alive."""
    from numba.core import event

    from bearings import laws
    from mechsim.kernel.entry import compile_law, stamp

    class Announcer(event.Listener):  # type: ignore[misc]
        said = False

        def on_start(self, _: object) -> None:
            if not self.said:
                print(f"mechsim: compiling the law {law.__name__}. This happens once.", file=sys.stderr, flush=True)
            self.said = True

        def on_end(self, _: object) -> None:
            pass

    copy = FunctionType(adapter.__code__, {**globals(), **_taught_numba(), "_law": law})
    sources = [*Path(laws.__file__).parent.glob("*.py"), Path(__file__), Path(codes.__file__)]
    stamp(copy, sources, law.__name__)
    with event.install_listener("numba:run_pass", Announcer()):
        return compile_law(copy)


def _add_resistance(draft: Draft, name: str, law: "Law", arm: float) -> None:
    record, address = draft.records["joints"][draft.joint_index[name]], _compiled(_resist, law.function).address
    add_rub(draft, name, record, "bearing", torque_law=address, numbers=draft.add_numbers(law.numbers), friction=arm)


def _add_support(draft: Draft, name: str, joint: Revolute, law: "Law", measure: str) -> None:
    index, key = draft.joint_index[name], f"joints.{name}"
    draft.records["joints"][index]["watched"] = True
    add_force(
        draft,
        (f"{key}.bearing_load", f"{key}.{measure}"),
        f"{key}.bearing",
        kind=codes.OUTSIDE_LAW,
        law=_compiled(_carry, law.function).address,
        numbers=draft.add_numbers([*(draft.pose(body)[2] for body in joint.bodies), *law.numbers]),
        joint=index,
        **draft.anchors(joint.bodies, (joint.at, joint.at)),
    )


def _add_bearing(draft: Draft, name: str, joint: Revolute, kind: str, bearing: Any) -> None:
    try:
        law = bearing.support() if joint.support else bearing.resistance()
    except ValueError as error:
        raise draft.model.error(f"joints.{name}.bearing", str(error)) from None
    if not joint.support:
        # Only Coulomb's law is proportional to the load, so only it has a limit for an impulse.
        _add_resistance(draft, name, law, bearing.friction * bearing.diameter / 2 if kind == "plain" else 0.0)
    elif kind == "ball":
        _add_support(draft, name, joint, law, "ball_load")
    else:
        _add_support(draft, name, joint, law, "film")
        touch = {"radius": bearing.diameter / 2, "friction": bearing.friction, "bearing": None, "support": False}
        touching = joint.model_copy(update=touch)
        draft.plays.append(play_of(draft, name, touching, bearing.touch_offset))


def add_bearings(draft: Draft) -> None:
    """Call it after the joints and before the contacts."""
    for name, joint in draft.model.joints.items():
        if isinstance(joint, Revolute) and joint.bearing:
            _add_bearing(draft, name, joint, joint.bearing.kind, joint.bearing.calculator())
