"""The doors into the kernel and the bearing laws. When they run as machine code, none of their source is imported."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

from mechsim.kernel.data.codes import ARGUMENTS
from mechsim.kernel.runtime.program import Program

_KERNEL = Path(__file__).parent


def _engine_exports() -> dict[str, Any]:
    from mechsim.kernel.events.tasks import perform

    return {"perform": perform}


ENGINE = Program("engine", f"{__name__}:_engine_exports", [_KERNEL])
# Apart from the engine, so that an edit to one does not compile the other.
LAWS = Program(
    "bearing laws",
    "mechsim.kernel.elements.bearing_adapters:exports",
    [_KERNEL / "elements" / "bearing_adapters.py", _KERNEL.parents[1] / "bearings" / "laws"],
    constants=ARGUMENTS,
)


@functools.cache
def kernel() -> Callable[[int, int], int]:
    """`kernel()(address, task)` works on the world at that address and returns an outcome."""
    return ENGINE.entry("perform")


@functools.cache
def law_address(law: Callable[..., Any]) -> int:
    """Where `call_outside` finds a resistance or a support of `bearings.laws`."""
    return LAWS.address(law.__name__)


def ship() -> None:
    """The build of a wheel calls this."""
    ENGINE.ship()
    LAWS.ship()
