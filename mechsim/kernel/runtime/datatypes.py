"""Teaches Numba the kernel's records and tables. A record is one pointer, and a table a pointer and a length."""

import functools
import operator
from typing import Any, get_args, get_origin

from llvmlite import ir
from numba.core import cgutils, imputils, types
from numba.core.types import containers, misc
from numba.core.types.common import SimpleIteratorType
from numba.core.types.misc import EphemeralPointer
from numba.core.typing import templates
from numba.extending import lower_builtin, models, register_model, type_callable

from mechsim.kernel.runtime.language import Reals
from mechsim.kernel.runtime.layout import SCALARS, Quad, Roster, dtype_of, fields_of, item_of, offset_of, tables_of

BYTE, WORD, REAL = ir.IntType(8), ir.IntType(64), ir.DoubleType()
VECTOR = ir.VectorType(REAL, 4)
_VALUES = {"f": types.float64, "i": types.int64, "b": types.boolean}  # narrow fields are widened as they are read
_STORED = {"f8": REAL, "i8": WORD, "?": BYTE, "f4": ir.FloatType(), "i4": ir.IntType(32), "4f8": VECTOR}


def _label(kind: Any) -> str:
    return SCALARS.get(kind) or f"{kind.__module__}.{kind.__qualname__}"


class TableType(types.Type):
    def __init__(self, kind: Any) -> None:
        self.kind = kind
        super().__init__(f"Table[{_label(kind)}]")


class RecordType(types.Type):
    def __init__(self, kind: Any) -> None:
        self.kind = kind
        super().__init__(_label(kind))


class QuadType(types.Type):
    pass


QUAD = QuadType("Quad")


class WalkType(SimpleIteratorType):
    def __init__(self) -> None:
        super().__init__("Walk", types.int64)


class RosterType(RecordType, types.IterableType):
    iterator_type = WalkType()


register_model(RecordType)(models.OpaqueModel)
register_model(RosterType)(models.OpaqueModel)


@register_model(WalkType)
class _WalkModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, walk: Any) -> None:
        fields = [("start", types.voidptr), ("count", types.int64), ("done", EphemeralPointer(types.int64))]
        super().__init__(manager, walk, fields)


@register_model(TableType)
class _TableModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, table: Any) -> None:
        super().__init__(manager, table, [("start", types.voidptr), ("length", types.int64)])


@functools.cache
def numba_type(kind: Any) -> Any:
    if kind is type(None):
        return types.none
    if kind is Quad:
        return QUAD
    if kind == Reals:
        return misc.CPointer(types.float64)
    if get_origin(kind) is tuple:
        return containers.Tuple([numba_type(part) for part in get_args(kind)])
    dtype = dtype_of(kind)
    if item := item_of(kind):
        return TableType(item)
    if kind in SCALARS:
        return _VALUES[dtype.kind]
    return RosterType(kind) if kind is Roster else RecordType(kind)


def fail_if(context: Any, builder: Any, condition: Any) -> None:
    with cgutils.if_unlikely(builder, condition):
        context.call_conv.return_exc(builder)


def _apart(access: Any, region: str) -> Any:
    """Tell LLVM that different fields never overlap, which it cannot see once records arrive as separate pointers."""
    metadata = access.module.add_metadata
    kind = metadata([region, metadata(["mechsim"]), WORD(0)])
    access.set_metadata("tbaa", metadata([kind, kind, WORD(0)]))
    return access


def read(builder: Any, place: Any, kind: Any, region: str) -> Any:
    if kind not in SCALARS:
        return place
    if kind is Quad:
        return _apart(builder.load(builder.bitcast(place, VECTOR.as_pointer()), align=8), region)
    code = SCALARS[kind]
    value = _apart(builder.load(builder.bitcast(place, _STORED[code].as_pointer())), region)
    if code == "?":
        return builder.icmp_unsigned("!=", value, BYTE(0))
    return builder.fpext(value, REAL) if code[0] == "f" else builder.sext(value, WORD)


def write(builder: Any, place: Any, kind: Any, region: str, value: Any) -> None:
    if kind not in SCALARS:
        if item_of(kind) or tables_of(kind):
            raise TypeError("a routine cannot assign a table, or a record that holds one; only Python moves tables")
        cgutils.raw_memmove(builder, place, value, WORD(1), dtype_of(kind).itemsize)
        return
    if kind is Quad:
        _apart(builder.store(value, builder.bitcast(place, VECTOR.as_pointer()), align=8), region)
        return
    code = SCALARS[kind]
    narrow = {"f": builder.fptrunc, "i": builder.trunc, "?": builder.zext}[code[0]]
    _apart(builder.store(narrow(value, _STORED[code]), builder.bitcast(place, _STORED[code].as_pointer())), region)


@templates.infer_getattr
class _Fields(templates.AttributeTemplate):  # type: ignore[misc]
    key = RecordType

    def generic_resolve(self, record: Any, name: str) -> Any:
        return numba_type(fields_of(record.kind)[name]) if name in fields_of(record.kind) else None


def _field(builder: Any, record: Any, pointer: Any, name: str) -> tuple[Any, Any, str]:
    place = builder.gep(pointer, [WORD(offset_of(record.kind, name))], inbounds=True)
    return place, fields_of(record.kind)[name], f"{record.name}.{name}"


def _read_field(context: Any, builder: Any, record: Any, pointer: Any, name: str) -> Any:
    place, kind, region = _field(builder, record, pointer, name)
    if not item_of(kind):
        return read(builder, place, kind, region)
    span = builder.bitcast(place, WORD.as_pointer())
    offset, length = builder.load(span), builder.load(builder.gep(span, [WORD(1)]))
    for load in (offset, length):
        load.set_metadata("invariant.load", builder.module.add_metadata([]))  # only Python moves tables
    length.set_metadata("range", builder.module.add_metadata([WORD(0), WORD(2**48)]))
    return cgutils.make_anonymous_struct(builder, [builder.gep(pointer, [offset]), length])


imputils.lower_getattr_generic(RecordType)(_read_field)


@imputils.lower_setattr_generic(RecordType)  # type: ignore[untyped-decorator]
def _write_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    place, kind, region = _field(builder, signature.args[0], arguments[0], name)
    write(builder, place, kind, region, context.cast(builder, arguments[1], signature.args[1], numba_type(kind)))


@templates.infer_global(operator.getitem)
@templates.infer_global(operator.setitem)
class _Indexing(templates.AbstractTemplate):  # type: ignore[misc]
    def generic(self, arguments: Any, _: Any) -> Any:
        table = arguments[0]
        if not isinstance(table, TableType) or not isinstance(arguments[1], types.Integer):
            return None
        item = numba_type(table.kind)
        return item(table, types.int64) if len(arguments) == 2 else types.none(table, types.int64, item)


@type_callable(len)  # type: ignore[untyped-decorator]
def _type_length(_: Any) -> Any:
    return lambda table: types.int64 if isinstance(table, TableType) else None


@lower_builtin(len, TableType)  # type: ignore[untyped-decorator]
def _length(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.extract_value(arguments[0], 1)


def place_of(builder: Any, kind: Any, table: Any, index: Any) -> Any:
    """The address of an item, unchecked."""
    stored = _STORED[SCALARS[kind]] if kind in SCALARS else ir.ArrayType(BYTE, dtype_of(kind).itemsize)
    start = builder.bitcast(builder.extract_value(table, 0), stored.as_pointer())
    return builder.bitcast(builder.gep(start, [index], inbounds=True), BYTE.as_pointer())


def checked_place(context: Any, builder: Any, kind: Any, table: Any, first: Any, length: Any) -> Any:
    """The address of a stretch. For a fixed length, LLVM counts the starts that fit outside the loop."""
    less = cgutils.get_or_insert_function(builder.module, ir.FunctionType(WORD, [WORD, WORD]), "llvm.usub.sat.i64")
    starts = builder.call(less, [builder.add(builder.extract_value(table, 1), WORD(1)), length])
    fail_if(context, builder, builder.icmp_unsigned(">=", first, starts))
    builder.assume(builder.icmp_signed(">=", length, WORD(0)))  # so that a loop over it needs no checks
    return place_of(builder, kind, table, first)


def _item(context: Any, builder: Any, signature: Any, arguments: Any) -> tuple[Any, Any, str]:
    kind, (table, index) = signature.args[0].kind, arguments[:2]
    fail_if(context, builder, builder.icmp_unsigned(">=", index, builder.extract_value(table, 1)))
    return place_of(builder, kind, table, index), kind, signature.args[0].name


@lower_builtin(operator.getitem, TableType, types.Integer)  # type: ignore[untyped-decorator]
def _read_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return read(builder, *_item(context, builder, signature, arguments))


@lower_builtin(operator.setitem, TableType, types.Integer, types.Any)  # type: ignore[untyped-decorator]
def _write_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    write(builder, *_item(context, builder, signature, arguments), arguments[2])
    return context.get_dummy_value()


@lower_builtin("getiter", RosterType)  # type: ignore[untyped-decorator]
def _start_walk(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    items, count = (_read_field(context, builder, signature.args[0], arguments[0], name) for name in fields_of(Roster))
    fail_if(context, builder, builder.icmp_unsigned(">", count, builder.extract_value(items, 1)))
    walk = context.make_helper(builder, signature.return_type)
    walk.start, walk.count = builder.extract_value(items, 0), count
    walk.done = cgutils.alloca_once_value(builder, WORD(0))
    return walk._getvalue()


@lower_builtin("iternext", WalkType)  # type: ignore[untyped-decorator]
@imputils.iternext_impl(imputils.RefType.UNTRACKED)  # type: ignore[untyped-decorator]
def _walk_on(context: Any, builder: Any, signature: Any, arguments: Any, result: Any) -> None:
    walk = context.make_helper(builder, signature.args[0], arguments[0])
    done = builder.load(walk.done)
    more = builder.icmp_signed("<", done, walk.count)
    result.set_valid(more)
    with builder.if_then(more):
        place = builder.gep(builder.bitcast(walk.start, WORD.as_pointer()), [done], inbounds=True)
        result.yield_(read(builder, place, int, TableType(int).name))
        builder.store(builder.add(done, WORD(1)), walk.done)
