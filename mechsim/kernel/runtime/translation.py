"""Translates routines into one LLVM module.

Numba's own decorators optimise and assemble a function again inside each of its callers, so compile time grows with
the depth of the calls. Here a routine is translated once, for its annotated types, and nothing is optimised yet.
"""

import functools
import inspect
from collections.abc import Callable, Mapping
from types import FunctionType
from typing import Any, TypeVar, get_origin, get_type_hints

from llvmlite import binding, ir
from numba.core import cgutils, compiler, compiler_machinery, typed_passes, types, untyped_passes
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.typing import templates
from numba.extending import lower_builtin, models, register_model, typeof_impl

from mechsim.kernel.runtime import language
from mechsim.kernel.runtime.datatypes import REAL, WORD, fail_if, numba_type, place_of
from mechsim.kernel.runtime.layout import item_of
from mechsim.kernel.runtime.program import FAULT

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
def _annotations(function: Any) -> tuple[list[Any], Any]:
    hints, names = get_type_hints(function, include_extras=True), [*inspect.signature(function).parameters, "return"]
    if missing := [name for name in names if name not in hints]:
        raise TypeError(f"{function.__module__}.{function.__name__} is compiled, so annotate its {missing[0]}")
    return [hints[name] for name in names[:-1]], hints["return"]


def _signature(function: Any, given: Any) -> Any:
    """The annotated types, with the given ones in the place of a Callable or a TypeVar. None if they do not fit."""
    kinds, answer = _annotations(function)
    if len(kinds) != len(given):
        return None
    bound: dict[Any, Any] = {}

    def resolved(kind: Any, actual: Any) -> Any:
        if get_origin(kind) is Callable:
            return actual
        if isinstance(kind, TypeVar) or isinstance(item_of(kind), TypeVar):
            return bound.setdefault(kind, types.unliteral(actual))
        return numba_type(kind)

    arguments = [resolved(kind, actual) for kind, actual in zip(kinds, given, strict=True)]
    fits = all(map(cpu_target.typing_context.can_convert, given, arguments))
    return (bound.get(answer) or numba_type(answer))(*arguments) if fits else None


def _call(function: Any, context: Any, builder: Any, signature: Any, arguments: Any) -> tuple[Any, Any]:
    library = context.active_code_library
    key = (function, signature.args)
    if key not in library.routines:
        flags = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.error_model, flags.nrt = "numpy", False
        library.routines[key] = None
        library.routines[key] = compiler.compile_extra(
            *(context.typing_context, context, inspect.unwrap(function), signature.args, signature.return_type),
            *(flags, {}, library, _Pipeline),
        )
    if library.routines[key] is None:
        raise TypeError(f"{function.__name__} calls itself, which a routine may not; write a loop")
    status, answer = context.call_internal_no_propagate(builder, library.routines[key], signature, arguments)
    return status.is_error, answer


def _emit_call(function: Any, context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    failed, answer = _call(function, context, builder, signature, arguments)
    fail_if(context, builder, failed)
    return answer


def _emit_part(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    table, first, length = arguments
    whole = builder.extract_value(table, 1)
    beyond = builder.icmp_unsigned(">", first, whole), builder.icmp_unsigned(">", length, builder.sub(whole, first))
    fail_if(context, builder, builder.or_(*beyond))
    return cgutils.make_anonymous_struct(builder, [place_of(builder, signature.args[0].kind, table, first), length])


def _emit_after(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    return builder.gep(arguments[0], [arguments[1]])


def _emit_outside_call(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    address, numbers, first, exchange = arguments
    reals = REAL.as_pointer()
    law = builder.inttoptr(address, ir.FunctionType(ir.VoidType(), [reals, reals]).as_pointer())
    starts = [builder.bitcast(builder.extract_value(table, 0), reals) for table in (numbers, exchange)]
    builder.call(law, [builder.gep(starts[0], [first]), starts[1]])
    return context.get_dummy_value()


_BUILT_IN: dict[Any, Any] = {
    language.part: _emit_part,
    language.after: _emit_after,
    language.call_outside: _emit_outside_call,
}


class _RoutineType(types.Function):  # type: ignore[misc]
    """Each routine has a type of its own, which is how one can be a compile-time argument."""

    def __init__(self, function: Any) -> None:
        self.emit = _BUILT_IN.get(function) or functools.partial(_emit_call, function)
        members = {"key": function, "generic": lambda _, given, named: None if named else _signature(function, given)}
        super().__init__(type(function.__name__, (templates.AbstractTemplate,), members))
        self.name = f"{function.__module__}.{function.__qualname__}"


register_model(_RoutineType)(models.OpaqueModel)


@functools.cache
def _routine_type(function: Any) -> Any:
    kind = _RoutineType(function)
    lower_builtin(function, types.VarArg(types.Any))(kind.emit)
    return kind


@typeof_impl.register(FunctionType)  # type: ignore[untyped-decorator]
def _type_function(function: Any, _: Any) -> Any:
    return None if function.__module__.startswith(("numba", "numpy")) else _routine_type(function)


def _export(name: str, function: Any, context: Any, library: Any) -> None:
    """A C function of the routine's arguments. It returns the routine's integer, or FAULT for a bad index."""
    given, function = (function.args, function.func) if isinstance(function, functools.partial) else ((), function)
    passed = [numba_type(kind) for kind in _annotations(function)[0][len(given) :]]
    signature = _signature(function, [*map(_routine_type, given), *passed])
    module = library.create_ir_module(name)
    door = ir.Function(module, ir.FunctionType(WORD, [context.get_value_type(kind) for kind in passed]), name)
    builder = ir.IRBuilder(door.append_basic_block())
    arguments = [*(context.get_dummy_value() for _ in given), *door.args]
    failed, answer = _call(function, context, builder, signature, arguments)
    builder.ret(builder.select(failed, WORD(FAULT), WORD(0) if signature.return_type == types.none else answer))
    library.add_ir_module(module)


def translate(exports: Mapping[str, Any]) -> tuple[Any, Any]:
    """Numba's library of these routines and of all that they call, and its module. Only the exports are visible."""
    context = cpu_target.target_context
    with global_compiler_lock:
        context.refresh()
        library = context.codegen().create_library("mechsim")
        library.routines, module = {}, library._final_module
        library.add_ir_module = lambda part: module.link_in(binding.parse_assembly(cgutils.normalize_ir_text(str(part))))
        with context.push_code_library(library):
            for name, function in exports.items():
                _export(name, function, context, library)
    for helper in dict.fromkeys(library._linking_libraries):
        module.link_in(helper._get_module_for_linking(), preserve=True)
    library._linking_libraries.clear()
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and value.name not in exports:
            value.linkage = "internal"
    for (function, _), description in library.routines.items():
        module.get_function(description.llvm_func_name).name = f"{function.__module__}.{function.__name__}"
    module.verify()
    return library, module
