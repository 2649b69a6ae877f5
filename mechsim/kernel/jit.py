"""Teaches Numba the kernel's world, tables and routines. Only this and `entry` use its compiler's interfaces.

Numba's own decorators optimise and assemble a function again inside each of its callers, so compile time grows with
the depth of the calls. A `@routine` is translated once, for the types that it is annotated with, straight into the
entry point's module, which is then optimised as a whole.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeVar, get_args, get_origin

from llvmlite import ir
from numba import from_dtype
from numba.core import cgutils, compiler, imputils, types
from numba.core.environment import Environment
from numba.core.types import containers
from numba.core.typing import templates
from numba.extending import lower_builtin, models, register_model, type_callable

from mechsim.kernel.memory import HEADER, TABLES, dtype_of
from mechsim.kernel.records import Table, World

Function = TypeVar("Function", bound=Callable[..., Any])
_BYTE, _WORD, _REAL = ir.IntType(8), ir.IntType(64), ir.DoubleType()


class _TableType(types.Type):
    def __init__(self, item: Any) -> None:
        self.item = item
        super().__init__(f"Table[{item}]")


class _WorldType(types.Type):
    pass


_WORLD = _WorldType("World")
register_model(_WorldType)(models.OpaqueModel)


@register_model(_TableType)
class _TableModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, table: Any) -> None:
        super().__init__(manager, table, [("start", types.voidptr), ("length", types.int64)])


def _numba_type(kind: Any) -> Any:
    if kind is None:
        return types.none
    if kind is World:
        return _WORLD
    if get_origin(kind) is Table:
        return _TableType(_numba_type(get_args(kind)[0]))
    if get_origin(kind) is tuple:
        return containers.Tuple([_numba_type(part) for part in get_args(kind)])
    return from_dtype(dtype_of(kind))


@templates.infer_getattr
class _WorldFields(templates.AttributeTemplate):  # type: ignore[misc]
    key = _WorldType

    def generic_resolve(self, world: Any, name: str) -> Any:
        return _numba_type(World.__annotations__[name]) if name in World.__annotations__ else None


def _field(builder: Any, world: Any, name: str, stored: Any, extra: int = 0) -> Any:
    assert HEADER.fields is not None
    return builder.bitcast(builder.gep(world, [_WORD(HEADER.fields[name][1] + extra)]), stored.as_pointer())


@imputils.lower_getattr_generic(_WorldType)  # type: ignore[untyped-decorator]
def _read_field(context: Any, builder: Any, _: Any, world: Any, name: str) -> Any:
    kind = _numba_type(World.__annotations__[name])
    if name not in TABLES:
        return context.unpack_value(builder, kind, _field(builder, world, name, context.get_data_type(kind)))
    offset, length = (builder.load(_field(builder, world, name, _WORD, extra)) for extra in (0, 8))
    for load in (offset, length):
        load.set_metadata("invariant.load", builder.module.add_metadata([]))  # only Python moves tables
    return cgutils.make_anonymous_struct(builder, [builder.gep(world, [offset]), length])


@imputils.lower_setattr_generic(_WorldType)  # type: ignore[untyped-decorator]
def _write_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    kind = _numba_type(World.__annotations__[name])
    value = context.cast(builder, arguments[1], signature.args[1], kind)
    context.pack_value(builder, kind, value, _field(builder, arguments[0], name, context.get_data_type(kind)))


@templates.infer_global(operator.getitem)
@templates.infer_global(operator.setitem)
class _Indexing(templates.AbstractTemplate):  # type: ignore[misc]
    def generic(self, arguments: Any, _: Any) -> Any:
        table = arguments[0]
        if not isinstance(table, _TableType) or not isinstance(arguments[1], types.Integer):
            return None
        return table.item(table, types.int64) if len(arguments) == 2 else types.none(table, types.int64, table.item)


@type_callable(len)  # type: ignore[untyped-decorator]
def _type_length(_: Any) -> Any:
    return lambda table: types.int64 if isinstance(table, _TableType) else None


@lower_builtin(len, _TableType)  # type: ignore[untyped-decorator]
def _length(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.extract_value(arguments[0], 1)


def _item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    table, index = arguments[:2]
    with cgutils.if_unlikely(builder, builder.icmp_unsigned(">=", index, builder.extract_value(table, 1))):
        context.call_conv.return_exc(builder)
    start = builder.bitcast(builder.extract_value(table, 0), context.get_data_type(signature.args[0].item).as_pointer())
    return builder.gep(start, [index], inbounds=True)


@lower_builtin(operator.getitem, _TableType, types.Integer)  # type: ignore[untyped-decorator]
def _read_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    item = _item(context, builder, signature, arguments)
    return item if isinstance(signature.return_type, types.Record) else builder.load(item)


@lower_builtin(operator.setitem, _TableType, types.Integer, types.Any)  # type: ignore[untyped-decorator]
def _write_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    context.pack_value(builder, signature.args[2], arguments[2], _item(context, builder, signature, arguments))
    return context.get_dummy_value()


def _signature(function: Callable[..., Any]) -> Any:
    *arguments, answer = (_numba_type(kind) for kind in function.__annotations__.values())
    return answer(*arguments)


def _declare(function: Callable[..., Any], emit: Callable[..., Any]) -> None:
    signature = _signature(function)
    template = type(function.__name__, (templates.ConcreteTemplate,), {"cases": [signature], "key": function})
    templates.infer_global(function, types.Function(template))
    lower_builtin(function, *signature.args)(emit)


def _call(function: Callable[..., Any], context: Any, builder: Any, arguments: Any) -> tuple[Any, Any]:
    library, signature = context.active_code_library, _signature(function)
    translated = vars(library).setdefault("routines", {})
    if function not in translated:
        flags = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.no_rewrites = True
        flags.error_model, flags.nrt = "numpy", False
        translated[function] = compiler.compile_extra(
            context.typing_context, context, function, signature.args, signature.return_type, flags, {}, library
        ).fndesc
        # Or loading the cache would import this routine's module, only to rebuild globals that it never reads.
        Environment._memo.pop(translated[function].env_name, None)
    status, answer = context.call_internal_no_propagate(builder, translated[function], signature, arguments)
    return status, answer


def routine(function: Function) -> Function:
    """Make a function callable from compiled code. It may not allocate or recurse."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        status, answer = _call(function, context, builder, arguments)
        with cgutils.if_unlikely(builder, status.is_error):
            context.call_conv.return_exc(builder)
        return answer

    _declare(function, emit)
    return function


def part(table: Table[float], first: int, length: int) -> Table[float]:
    """A stretch of a table, checked once: a loop over its length needs no more checks, and can be vectorised."""
    raise NotImplementedError


def _emit_part(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    table, first, length = arguments
    _item(context, builder, signature, [table, builder.add(first, builder.sub(length, _WORD(1)))])
    start = builder.bitcast(_item(context, builder, signature, [table, first]), _BYTE.as_pointer())
    return cgutils.make_anonymous_struct(builder, [start, length])


def call_outside(address: int, numbers: Table[float], first: int, exchange: Table[float]) -> None:
    """Call the C function `void law(double *numbers, double *exchange)` at an address."""
    raise NotImplementedError


def _emit_outside_call(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    address, numbers, first, exchange = arguments
    reals = _REAL.as_pointer()
    law = builder.inttoptr(address, ir.FunctionType(ir.VoidType(), [reals, reals]).as_pointer())
    starts = [builder.bitcast(builder.extract_value(table, 0), reals) for table in (numbers, exchange)]
    builder.call(law, [builder.gep(starts[0], [first]), starts[1]])
    return context.get_dummy_value()


_declare(part, _emit_part)
_declare(call_outside, _emit_outside_call)


def emit_entry(function: Callable[[World, int], int], context: Any, builder: Any, arguments: Any) -> Any:
    """Emit a call of the kernel's top routine, given the world's address."""
    context.refresh()
    status, answer = _call(
        function, context, builder, [builder.inttoptr(arguments[0], _BYTE.as_pointer()), arguments[1]]
    )
    with cgutils.if_unlikely(builder, status.is_error):
        context.call_conv.return_user_exc(builder, IndexError, ("the mechsim kernel indexed outside a table",))
    library = context.active_code_library
    for description in library.routines.values():
        if description is not library.routines[function]:
            library.get_function(description.llvm_func_name).linkage = "internal"
    return answer
