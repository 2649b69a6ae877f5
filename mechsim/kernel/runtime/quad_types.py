"""Teaches Numba the `Quad`, as one of LLVM's vectors."""

import operator
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing import templates
from numba.extending import lower_builtin, models, register_model

from mechsim.kernel.runtime import quads
from mechsim.kernel.runtime.datatypes import QUAD, VECTOR, WORD, checked_place, read, write
from mechsim.kernel.runtime.layout import Quad
from mechsim.kernel.runtime.quads import LANES

_LANE = ir.IntType(32)
_OPERATIONS = {operator.add: "fadd", operator.sub: "fsub", operator.mul: "fmul"}


@register_model(type(QUAD))
class _QuadModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, VECTOR)


def _vector(builder: Any, lanes: Any) -> Any:
    vector = VECTOR(None)
    for k, lane in enumerate(lanes):
        vector = builder.insert_element(vector, lane, _LANE(k))
    return vector


def _teach(function: Any, instruction: str) -> None:
    firsts = (QUAD, types.float64) if function is operator.mul else (QUAD,)

    def generic(_: Any, given: Any, __: Any) -> Any:
        return QUAD(*given) if len(given) == 2 and given[1] == QUAD and given[0] in firsts else None

    def emit(_: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = arguments[0] if signature.args[0] == QUAD else _vector(builder, [arguments[0]] * LANES)
        return getattr(builder, instruction)(first, arguments[1])

    templates.infer_global(function)(type(instruction, (templates.AbstractTemplate,), {"generic": generic}))
    for first in firsts:
        lower_builtin(function, first, QUAD)(emit)


for _function, _instruction in _OPERATIONS.items():
    _teach(_function, _instruction)


def _place(context: Any, builder: Any, arguments: Any) -> Any:
    return checked_place(context, builder, float, arguments[0], arguments[1], WORD(LANES))


def _emit_quad(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return read(builder, _place(context, builder, arguments), Quad, signature.args[0].name)


def _emit_put(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    write(builder, _place(context, builder, arguments), Quad, signature.args[0].name, arguments[2])
    return context.get_dummy_value()


def _emit_lanes(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
    return cgutils.pack_array(builder, [builder.extract_element(arguments[0], _LANE(k)) for k in range(LANES)])


BUILT_IN: dict[Any, Any] = {
    quads.quad: _emit_quad,
    quads.quad_of: lambda _, builder, __, arguments: _vector(builder, arguments),
    quads.put: _emit_put,
    quads.lanes: _emit_lanes,
}
