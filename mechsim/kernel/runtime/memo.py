"""Keeps each routine's translation, so that a compile after an edit translates only the routines that it touched."""

import contextlib
import hashlib
import inspect
import pickle
import sys
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, get_args

import numba
import numpy as np
from llvmlite import binding

from mechsim.kernel.runtime import store
from mechsim.kernel.runtime.datatypes import RecordType, TableType
from mechsim.kernel.runtime.layout import dtype_of, fields_of, offset_of, tables_of
from mechsim.kernel.runtime.program import digest_of
from mechsim.kernel.runtime.translation import Instance, RoutineType, annotations_of, translate

_KEPT = 1000  # translations: the latest of several versions of the kernel


def _seen_of_type(kind: Any, names: tuple[str, ...]) -> Any:
    """What code that uses only these names can know of a type."""
    if not isinstance(kind, type) or not any(map(inspect.get_annotations, kind.__mro__)):
        return repr(kind), [_seen_of_type(part, names) for part in (kind if isinstance(kind, list) else get_args(kind))]
    fields = fields_of(kind)
    used = [(name, offset_of(kind, name), _seen_of_type(fields[name], names)) for name in names if name in fields]
    return repr(kind), 0 if tables_of(kind) else dtype_of(kind).itemsize, used


def _seen_of(value: Any, names: tuple[str, ...], within: tuple[int, ...] = ()) -> Any:
    """And of a value. Of a callee that is only its signature."""
    if isinstance(value, FunctionType):
        kinds, answer = annotations_of(value) if value.__annotations__ else ([], None)
        return value.__module__, value.__qualname__, _seen_of_type([*kinds, answer], names)
    if isinstance(value, RoutineType):
        return _seen_of(value.function, names)
    if isinstance(value, RecordType | TableType):
        return value.name, _seen_of_type(value.kind, names)
    if isinstance(value, np.ndarray):
        return repr(value.dtype), value.shape, value.tobytes()
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, _seen_of(value.co_consts, names)
    if isinstance(value, tuple | numba.types.BaseTuple):
        return getattr(value, "_fields", ()), [_seen_of(part, names) for part in value]
    if isinstance(value, ModuleType | type) and id(value) not in within:
        members = [(name, getattr(value, name)) for name in names if name in dir(value)]
        return value.__name__, [(name, _seen_of(member, names, (*within, id(value)))) for name, member in members]
    return repr(value)


class Memo:
    def __init__(self, file: Path) -> None:
        self._file = file
        self._tools = digest_of([Path(__file__).parent], (numba.__version__, sys.version, binding.get_process_triple()))
        stored = store.read(file)
        self._known: dict[bytes, bytes] = pickle.loads(stored) if stored else {}

    def _key(self, instance: Instance) -> bytes:
        """From all that the translation depends on: code, constants, callees' signatures, and the fields' places."""
        source = inspect.unwrap(instance.function)
        code, scope = source.__code__, source.__globals__
        outer = [(name, scope[name]) for name in code.co_names if name in scope]
        closed = [cell.cell_contents for cell in source.__closure__ or ()]
        seen = _seen_of(
            (self._tools, instance.symbol, source, code, *instance.arguments, *outer, *closed), code.co_names
        )
        return hashlib.sha256(repr(seen).encode()).digest()

    def translated(self, instance: Instance) -> tuple[Any, list[Instance]]:
        key = self._key(instance)
        if key in self._known:
            self._known[key] = self._known.pop(key)  # now the latest
            bitcode, callees = pickle.loads(self._known[key])
        else:
            module, callees = translate(instance)
            bitcode = _tidied(module).as_bitcode()
            with contextlib.suppress(pickle.PicklingError, AttributeError):  # a callee that a factory made has no name
                self._known[key] = pickle.dumps((bitcode, callees))
        return binding.parse_bitcode(bitcode), callees

    def save(self) -> None:
        store.write(self._file, pickle.dumps(dict(list(self._known.items())[-_KEPT:])))


def _tidied(module: Any) -> Any:
    """Numba's output is many times longer than it need be. These passes know nothing of the processor."""
    machine = binding.Target.from_triple(module.triple).create_target_machine()
    builder = binding.create_pass_builder(machine, binding.create_pipeline_tuning_options(speed_level=1))
    passes = binding.create_new_module_pass_manager()
    passes.add_sroa_pass()
    passes.add_instruction_combine_pass()
    passes.add_simplify_cfg_pass()
    passes.add_global_dead_code_eliminate_pass()
    passes.run(module, builder)
    return module
