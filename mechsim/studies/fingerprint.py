"""Fingerprints: of all that decides a sweep's rows, and of this copy of mechsim."""

import dis
import functools
import hashlib
import inspect
import json
import site
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

import bearings
import mechsim
from bearings.units import is_quantity
from mechsim.model import Model
from mechsim.model.element import Element, given
from mechsim.model.writer import to_data

_DEEPEST = 60
_OURS = (Path(mechsim.__file__).parent, Path(bearings.__file__).parent)
_INSTALLED = (*_OURS, *site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib"))
# These change as they are used, and so would differ from one start to the next.
_RESTLESS = ("pint.registry", "numpy.random.mtrand", "random", "matplotlib", "multiprocessing", "tqdm")


@functools.cache
def source_fingerprint() -> str:
    """Two copies of mechsim may differ though their version numbers agree. Line endings do not count."""
    digest = hashlib.sha256()
    for package in _OURS:
        for name in sorted(file.relative_to(package).as_posix() for file in package.rglob("*.py")):
            if not name.startswith("scenarios/"):  # they lie inside the package only once it is installed
                digest.update((package / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:8]


def fingerprint(thing: Any) -> str:
    """The same in every process. A function counts by its code, and by all that it holds and names."""
    return _Describer().digest(thing)


def _is_users(module: ModuleType | None) -> bool:
    if module is None or module.__name__ == "__main__":
        return True
    file = getattr(module, "__file__", None)
    return file is not None and not any(Path(file).is_relative_to(str(folder)) for folder in _INSTALLED)


def _with_inner(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_inner(constant)


def _uncached(owner: object, state: Any) -> Any:
    if not isinstance(state, dict):
        return state
    cached = {key for key in state if isinstance(getattr(type(owner), str(key), None), functools.cached_property)}
    return {key: value for key, value in state.items() if key not in cached}


class _Describer:
    def __init__(self) -> None:
        self._seen: dict[int, tuple[Any, Any]] = {}  # each thing is kept, or its id could be used again
        self._depth = 0

    def digest(self, thing: Any) -> str:
        return hashlib.sha256(json.dumps(self.plain(thing)).encode()).hexdigest()

    def plain(self, thing: Any) -> Any:
        """The thing as JSON can hold it."""
        if thing is None or isinstance(thing, str | int | float):
            return thing
        if id(thing) not in self._seen and self._depth < _DEEPEST:
            self._seen[id(thing)] = thing, "itself"
            self._depth += 1
            self._seen[id(thing)] = thing, self._opened(thing)
            self._depth -= 1
        return self._seen.get(id(thing), (None, None))[1]

    def _opened(self, thing: Any) -> Any:
        if isinstance(thing, list | tuple):
            return [self.plain(item) for item in thing]
        if isinstance(thing, dict):
            return {
                key if isinstance(key, str) else json.dumps(self.plain(key)): self.plain(value)
                for key, value in thing.items()
            }
        if isinstance(thing, set | frozenset):
            return sorted(json.dumps(self.plain(item)) for item in thing)
        if isinstance(thing, Model):
            laws = [v for table in (thing.forces, thing.contacts, thing.joints) for e in table.values() for _, v in e]
            return [to_data(thing), self.plain([law for law in laws if callable(law)])]
        if isinstance(thing, CodeType):
            return [thing.co_code.hex(), thing.co_names, self.plain(thing.co_consts)]
        if isinstance(thing, FunctionType):
            return self.plain(self._function(thing))
        return self.digest(self._parts(thing))

    def _function(self, function: FunctionType) -> list[Any]:
        held = []
        for cell in function.__closure__ or ():
            try:
                held.append(cell.cell_contents)
            except ValueError:  # a variable that has no value yet
                held.append(None)
        held += [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).items()]
        if not _is_users(sys.modules.get(function.__globals__.get("__name__", ""))):
            return [function.__code__, held]  # a library's globals hold its caches
        codes = list(_with_inner(function.__code__))
        steps = (step for code in codes for step in dis.get_instructions(code))
        names = dict.fromkeys(step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"))
        named = [function.__globals__[name] for name in names if name in function.__globals__]
        modules = [one for one in (*held, *named) if isinstance(one, ModuleType) and _is_users(one)]
        attributes = dict.fromkeys(name for code in codes for name in code.co_names)
        named += [vars(module)[name] for module in modules for name in attributes if name in vars(module)]
        named = [one for one in named if not isinstance(one, ModuleType)]
        return [function.__code__, [*held, self.digest(named)] if named else held]

    def _parts(self, thing: Any) -> Any:
        kind = type(thing)
        if isinstance(thing, bytes | bytearray):
            return hashlib.sha256(thing).hexdigest()
        if isinstance(thing, np.ndarray) and thing.dtype.names:  # the bytes between its fields are arbitrary
            return {name: thing[name] for name in thing.dtype.names}
        if isinstance(thing, np.ndarray) and not thing.dtype.hasobject:
            return [str(thing.dtype), thing.shape, thing.tobytes()]
        if isinstance(thing, Element):
            return [kind, given(thing)]
        if is_quantity(thing):
            return [thing.magnitude, str(thing.units)]
        if isinstance(thing, ModuleType):
            return thing.__name__
        if isinstance(thing, type):
            if not _is_users(sys.modules.get(thing.__module__)):
                return [thing.__module__, thing.__qualname__]
            members = vars(thing).items()
            return [thing.__bases__, {k: v for k, v in members if inspect.isfunction(v) or not k.startswith("_")}]
        if isinstance(thing, property):
            return thing.fget
        if inspect.ismethod(thing):
            return [thing.__func__, thing.__self__]
        if any(f"{kind.__module__}.".startswith(f"{name}.") for name in _RESTLESS):
            return kind
        if hasattr(thing, "__wrapped__") and not isinstance(thing, functools.partial):
            return [kind, thing.__wrapped__]  # a cache, a static method or compiled code
        try:
            recipe = thing.__reduce_ex__(4)  # what pickle would keep of it
        except Exception:  # an open file, a lock and the like
            return [kind, getattr(thing, "__dict__", None)]
        if isinstance(recipe, str):
            return recipe
        return [list(part) if isinstance(part, Iterator) else _uncached(thing, part) for part in recipe]
