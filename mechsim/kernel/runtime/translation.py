"""Translates one routine into an LLVM module, in which its callees are only declared.

Numba's own decorators optimise and assemble a function again inside each of its callers, so compile time grows with
the depth of the calls. Here a routine is translated once, for its annotated types, and `compiler` joins the modules.
"""

import functools
import inspect
import operator
from collections.abc import Callable, Collection
from types import FunctionType
from typing import Any, NamedTuple, TypeVar, get_origin, get_type_hints

from llvmlite import binding, ir
from numba.core import cgutils, compiler, compiler_machinery, typed_passes, types, untyped_passes
from numba.core.registry import cpu_target
from numba.core.types import misc
from numba.core.typing import templates
from numba.extending import lower_builtin, models, register_model, typeof_impl

from mechsim.kernel.runtime import language, quad_types
from mechsim.kernel.runtime.datatypes import REAL, WORD, checked_place, fail_if, numba_type, place_of
from mechsim.kernel.runtime.layout import WISH, dtype_of, item_of
from mechsim.kernel.runtime.program import FAULT

_CACHE_LINE = 64  # bytes
_PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.IRProcessing,
    untyped_passes.ReconstructSSA,
    typed_passes.NopythonTypeInference,
    typed_passes.PreLowerStripPhis,
    typed_passes.IRLegalization,
    typed_passes.NativeLowering,
)


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=True)
class _Describe(compiler_machinery.LoweringPass):  # type: ignore[misc]
    _name = "mechsim_describe"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        state.cr = state.cr.fndesc
        return False


class _Pipeline(compiler.CompilerBase):  # type: ignore[misc]
    """Only the passes that scalar loops need."""

    def define_pipelines(self) -> list[Any]:
        manager = compiler_machinery.PassManager("routine")
        for step in (*_PASSES, _Describe):
            manager.add_pass(step)
        manager.finalize()
        return [manager]


@functools.cache
def annotations_of(function: Any) -> tuple[list[Any], Any]:
    hints, names = get_type_hints(function, include_extras=True), [*inspect.signature(function).parameters, "return"]
    if missing := [name for name in names if name not in hints]:
        raise TypeError(f"{function.__module__}.{function.__name__} is compiled, so annotate its {missing[0]}")
    return [hints[name] for name in names[:-1]], hints["return"]


def _name(function: Any) -> str:
    """Routines that one factory makes share a name, and differ only in what they close over."""
    return f"{function.__module__}.{function.__qualname__}" + (f".{id(function)}" if function.__closure__ else "")


def _is_open(kind: Any) -> bool:
    return get_origin(kind) is Callable or isinstance(kind, TypeVar) or isinstance(item_of(kind), TypeVar)


def _signature(function: Any, given: Any) -> Any:
    """The annotated types, with the given ones in the place of a Callable or a TypeVar. None if they do not fit."""
    kinds, answer = annotations_of(function)
    if len(kinds) != len(given):
        return None
    bound: dict[Any, Any] = {}

    def resolved(kind: Any, actual: Any) -> Any:
        if get_origin(kind) is Callable:
            return actual
        return bound.setdefault(kind, misc.unliteral(actual)) if _is_open(kind) else numba_type(kind)

    arguments = [resolved(kind, actual) for kind, actual in zip(kinds, given, strict=True)]
    fits = all(map(cpu_target.typing_context.can_convert, given, arguments))
    return (bound.get(answer) or numba_type(answer))(*arguments) if fits else None


class Instance(NamedTuple):
    """A routine and the types that it is given. Only one that takes a Callable or a TypeVar has several."""

    function: Any
    arguments: tuple[Any, ...]

    @property
    def symbol(self) -> str:
        kinds = annotations_of(self.function)[0]
        chosen = [actual.name for kind, actual in zip(kinds, self.arguments, strict=True) if _is_open(kind)]
        return _name(self.function) + (f"[{','.join(chosen)}]" if chosen else "")


def _call(function: Any, context: Any, builder: Any, signature: Any, arguments: Any) -> tuple[Any, Any]:
    instance, convention = Instance(function, signature.args), context.call_conv
    context.active_code_library.callees.append(instance)
    form = convention.get_function_type(signature.return_type, signature.args)
    callee = cgutils.get_or_insert_function(builder.module, form, instance.symbol)
    status, answer = convention.call_function(builder, callee, signature.return_type, signature.args, arguments)
    return status.is_error, answer


def _emit_call(function: Any, context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    failed, answer = _call(function, context, builder, signature, arguments)
    fail_if(context, builder, failed)
    return answer


def _emit_part(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    place = checked_place(context, builder, signature.args[0].kind, *arguments)
    return cgutils.make_anonymous_struct(builder, [place, arguments[2]])


def _emit_fits(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    table, length = arguments
    enough = builder.icmp_signed("<=", length, builder.extract_value(table, 1))
    with cgutils.if_unlikely(builder, builder.not_(enough)):
        wish = builder.gep(builder.extract_value(table, 0), [WORD(-WISH)])
        builder.store(length, builder.bitcast(wish, WORD.as_pointer()))
    return enough


def _emit_prefetch(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    (table, index), kind, flag = arguments, signature.args[0].kind, ir.IntType(32)
    fail_if(context, builder, builder.icmp_unsigned(">=", index, builder.extract_value(table, 1)))
    place, layout = place_of(builder, kind, table, index), dtype_of(kind)
    form = ir.FunctionType(ir.VoidType(), [place.type, flag, flag, flag])
    fetch = cgutils.get_or_insert_function(builder.module, form, "llvm.prefetch.p0")
    last = layout.itemsize - layout.alignment
    for offset in (*range(0, last, _CACHE_LINE), last):
        builder.call(fetch, [builder.gep(place, [WORD(offset)]), flag(0), flag(3), flag(1)])  # to read, to keep, data
    return context.get_dummy_value()


def _emit_after(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    return builder.gep(arguments[0], [arguments[1]])


def _emit_outside_call(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    address, numbers, first, exchange = arguments
    reals = REAL.as_pointer()
    law = builder.inttoptr(address, ir.FunctionType(ir.VoidType(), [reals, reals]).as_pointer())
    starts = [builder.bitcast(builder.extract_value(table, 0), reals) for table in (numbers, exchange)]
    builder.call(law, [builder.gep(starts[0], [first]), starts[1]])
    return context.get_dummy_value()


def _power(base: float, exponent: int) -> float:
    """By repeated squaring, as Numba's own, which however raises at a zero base."""
    power, rest = 1.0, abs(exponent)
    while rest > 0:
        if rest & 1:
            power *= base
        base *= base
        rest >>= 1
    return power if exponent >= 0 else 1.0 / power


for _operator in (operator.pow, operator.ipow):
    lower_builtin(_operator, types.float64, types.int64)(functools.partial(_emit_call, _power))

_BUILT_IN: dict[Any, Any] = {
    language.part: _emit_part,
    language.fits: _emit_fits,
    language.prefetch: _emit_prefetch,
    language.after: _emit_after,
    language.call_outside: _emit_outside_call,
    **quad_types.BUILT_IN,
}


class RoutineType(types.Function):
    """Each routine has a type of its own, which is how one can be a compile-time argument."""

    def __init__(self, function: Any) -> None:
        self.emit = _BUILT_IN.get(function) or functools.partial(_emit_call, function)
        members = {"key": function, "generic": lambda _, given, named: None if named else _signature(function, given)}
        super().__init__(type(function.__name__, (templates.AbstractTemplate,), members))
        self.name, self.function = _name(function), function

    def __reduce__(self) -> Any:
        return _routine_type, (self.function,)


register_model(RoutineType)(models.OpaqueModel)


@functools.cache
def _routine_type(function: Any) -> Any:
    kind = RoutineType(function)
    lower_builtin(function, misc.VarArg(types.Any))(kind.emit)
    return kind


@typeof_impl.register(FunctionType)  # type: ignore[untyped-decorator]
def _type_function(function: Any, _: Any) -> Any:
    return None if function.__module__.startswith(("numba", "numpy")) else _routine_type(function)


@functools.cache
def _context() -> Any:
    context = cpu_target.target_context
    context.refresh()
    # Numba searches all its templates for each operator, every time that it meets one.
    resolve = context.typing_context.resolve_function_type
    known = functools.cache(lambda function, given: resolve(function, given, {}))
    context.typing_context.resolve_function_type = lambda function, given, named: (
        resolve(function, given, named) if named else known(function, tuple(given))
    )
    return context


def _library() -> Any:
    """One that only gathers."""
    library = _context().codegen().create_library("mechsim")
    library.callees, library.modules = [], []
    library.add_ir_module = library.modules.append
    return library


def _gathered(library: Any, name: str, symbol: str) -> tuple[Any, list[Instance]]:
    module = binding.parse_assembly(cgutils.normalize_ir_text(str(*library.modules)))
    for helper in dict.fromkeys(library._linking_libraries):  # Numba's own functions, such as min
        module.link_in(helper._get_module_for_linking(), preserve=True)
    hide_all_but(module, [name])
    module.get_function(name).name = symbol
    return module, list(dict.fromkeys(library.callees))


def hide_all_but(module: Any, names: Collection[str]) -> None:
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and value.name not in names:
            value.linkage = "internal"


def translate(instance: Instance) -> tuple[Any, list[Instance]]:
    """Its module and its callees."""
    context, library, signature = _context(), _library(), _signature(*instance)
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.error_model, flags.nrt = "numpy", False
    source = inspect.unwrap(instance.function)
    description = compiler.compile_extra(
        context.typing_context, context, source, signature.args, signature.return_type, flags, {}, library, _Pipeline
    )
    if instance in library.callees:
        raise TypeError(f"{instance.symbol} calls itself, which a routine may not; write a loop")
    return _gathered(library, description.llvm_func_name, instance.symbol)


def door(name: str, function: Any) -> tuple[Any, list[Instance]]:
    """A C function of the routine's arguments. It returns the routine's integer, or FAULT for a bad index."""
    context, library = _context(), _library()
    given, function = (function.args, function.func) if isinstance(function, functools.partial) else ((), function)
    passed = [numba_type(kind) for kind in annotations_of(function)[0][len(given) :]]
    signature = _signature(function, [*map(_routine_type, given), *passed])
    module = library.create_ir_module(name)
    outer = ir.Function(module, ir.FunctionType(WORD, [context.get_value_type(kind) for kind in passed]), name)
    builder = ir.IRBuilder(outer.append_basic_block())
    arguments = [*(context.get_dummy_value() for _ in given), *outer.args]
    with context.push_code_library(library):
        failed, answer = _call(function, context, builder, signature, arguments)
    builder.ret(builder.select(failed, WORD(FAULT), WORD(0) if signature.return_type == types.none else answer))
    library.add_ir_module(module)
    return _gathered(library, name, name)
