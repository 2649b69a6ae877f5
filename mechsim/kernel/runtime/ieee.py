"""The machine's arithmetic for plain Python, which would raise where compiled code gives an infinity or a NaN.

A function's code is made again from its source, with divisions, powers and `math` led through this module. Its file and
its line numbers stay, so debuggers and coverage see the source as it is written.
"""

import ast
import functools
import linecache
import math
import sys
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType
from typing import Any

import numpy as np

_HERE = "__ieee__"  # this module, in the globals of a rewritten function
_NO_INTEGER = -(2**63)  # what x86-64 makes of a float that no integer can hold


def _quietly(function: Any, *arguments: Any) -> Any:
    with np.errstate(all="ignore"):
        return function(*arguments).item()


class _Operand:
    __array_ufunc__ = None  # so that a NumPy scalar on the left gives way too

    def __init__(self, value: float) -> None:
        self.value = value


class _Zero(_Operand):
    def __rtruediv__(self, left: float) -> Any:
        return _quietly(np.divide, left, self.value)

    def __rfloordiv__(self, left: float) -> Any:
        return _quietly(np.floor_divide, left, self.value)

    def __rmod__(self, left: float) -> Any:
        return _quietly(np.remainder, left, self.value)


class Exponent(_Operand):
    def __rpow__(self, base: float) -> float:
        if not isinstance(self.value, int):
            return function("pow")(base, self.value)
        # By repeated squaring, which rounds as the compiled code does.
        power: float = 1 if isinstance(base, int) else 1.0
        for bit in reversed(f"{abs(self.value):b}"):
            power, base = power * base if bit == "1" else power, base * base
        return power if self.value >= 0 else 1.0 / divisor(power)


def divisor(value: float) -> Any:
    return value or _Zero(value)


def item(value: Any) -> Any:
    """From a constant array. NumPy's own scalars warn of overflow, and add booleans as `or`."""
    return value.item() if isinstance(value, np.generic) else value


@functools.cache
def function(name: str) -> Callable[..., float]:
    """One of `math`, or `int` or `round`."""
    exact: Any = {"int": int, "round": round, "hypot": functools.partial(_quietly, np.hypot)}.get(name)
    exact = exact or getattr(math, name)

    def total(*arguments: float) -> Any:
        try:
            return exact(*arguments)
        except (ValueError, OverflowError):
            whole = name in ("int", "round", "floor", "ceil", "trunc")
            return _NO_INTEGER if whole else _quietly(getattr(np, name), *map(float, arguments))

    return total


def _through(name: str, node: ast.expr) -> ast.expr:
    call = ast.Call(ast.Attribute(ast.Name(_HERE, ast.Load()), name, ast.Load()), [node], [])
    return ast.copy_location(call, node)


class _Rewriter(ast.NodeTransformer):
    def _operand(self, operator: ast.operator, right: ast.expr) -> ast.expr:
        if isinstance(operator, ast.Div | ast.FloorDiv | ast.Mod):
            return _through("divisor", right)
        return _through("Exponent", right) if isinstance(operator, ast.Pow) else right

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        node.right = self._operand(node.op, node.right)
        return node

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        self.generic_visit(node)
        node.value = self._operand(node.op, node.value)
        return node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        match node.func:
            case ast.Attribute(ast.Name("math"), name) | ast.Name("int" | "round" as name):
                node.func = _through("function", ast.copy_location(ast.Constant(name), node.func))
        return node

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        self.generic_visit(node)
        constant = isinstance(node.value, ast.Name) and node.value.id.isupper() and isinstance(node.ctx, ast.Load)
        return _through("item", node) if constant else node


def _within(code: CodeType) -> Iterator[CodeType]:
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield constant
            yield from _within(constant)


@functools.cache
def _rewritten(source: str, file: str) -> dict[tuple[str, int], CodeType]:
    tree = ast.fix_missing_locations(_Rewriter().visit(ast.parse(source, file)))
    return {(code.co_name, code.co_firstlineno): code for code in _within(compile(tree, file, "exec"))}


def twin(original: Any, names: dict[str, Any] | None = None) -> Any:
    """The function with the machine's arithmetic, and these globals. One without a source file keeps Python's."""
    code, names = original.__code__, original.__globals__ if names is None else names
    linecache.checkcache(code.co_filename)
    source = "".join(linecache.getlines(code.co_filename))
    code = _rewritten(source, code.co_filename).get((code.co_name, code.co_firstlineno), code)
    names[_HERE] = sys.modules[__name__]
    return functools.wraps(original)(FunctionType(code, names, None, original.__defaults__, original.__closure__))


@functools.cache
def twin_with_callees(original: Any) -> Any:
    """For functions that are not marked as routines. Their own modules are left as they are."""
    names = dict(original.__globals__)
    for name in original.__code__.co_names:
        if isinstance(names.get(name), FunctionType):
            names[name] = twin_with_callees(names[name])
    return twin(original, names)
