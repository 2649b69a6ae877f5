"""Every threshold has its name in `data/*tolerances.py`, and none is left there unused."""

import ast
from pathlib import Path

import pytest

import mechsim

PACKAGE = Path(mechsim.__file__).parent
KERNEL = PACKAGE / "kernel"
TOLERANCES = sorted((KERNEL / "data").glob("*tolerances.py"))


def parsed(path):
    return ast.parse(path.read_text(encoding="utf-8"))


def thresholds(tree):
    """The very small and very large float literals in routines."""
    return {
        node.value
        for function in ast.walk(tree)
        if isinstance(function, ast.FunctionDef) and "routine" in map(ast.unparse, function.decorator_list)
        for node in ast.walk(function)
        if isinstance(node, ast.Constant) and isinstance(node.value, float)
        if node.value and not 0.1 <= node.value <= 20
    }


def test_no_routine_holds_an_inline_threshold():
    found = {path.relative_to(KERNEL).as_posix(): thresholds(parsed(path)) for path in KERNEL.rglob("*.py")}
    assert {file: numbers for file, numbers in found.items() if numbers} == {}


@pytest.mark.parametrize(("test", "number"), [("x < 1e-9 * y", 1e-9), ("x > -0.05", 0.05), ("min(x, 1e3) > 0.5", 1e3)])
def test_an_inline_threshold_is_caught(test, number):
    assert thresholds(ast.parse(f"@routine\ndef near(x, y):\n    return {test}")) == {number}


@pytest.mark.parametrize("file", TOLERANCES, ids=lambda file: file.stem)
def test_every_threshold_is_used(file):
    own = [node for node in ast.walk(parsed(file)) if isinstance(node, ast.Name)]
    used = {node.id for node in own if isinstance(node.ctx, ast.Load)}
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(parsed(path)) if "tolerances" in path.read_text(encoding="utf-8") else ():
            if isinstance(node, ast.ImportFrom) and node.module == f"mechsim.kernel.data.{file.stem}":
                used |= {alias.name for alias in node.names}  # ruff finds an import that is not used
            elif isinstance(node, ast.Attribute) and ast.unparse(node.value) == file.stem:
                used.add(node.attr)
    named = [node.id for node in own if isinstance(node.ctx, ast.Store)]
    assert len(named) == len(set(named))
    assert set(named) == used
