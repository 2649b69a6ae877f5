"""Setuptools, with two changes: a wheel gets the machine code, and an editable install gets the Numba that makes it."""

import os
import platform
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path
from typing import Any

from setuptools import build_meta
from setuptools.build_meta import build_sdist, prepare_metadata_for_build_wheel

__all__ = ["build_editable", "build_sdist", "build_wheel", "prepare_metadata_for_build_wheel"]


def _python(*arguments: str | Path, folder: Path | None = None) -> None:
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "1"}
    environment.pop("PYTHONSAFEPATH", None)  # the working folder must come first
    subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, check=True)


def _unpacked(wheel: Path) -> Path:
    _python("-m", "wheel", "unpack", wheel, "--dest", wheel.parent / "unpacked")
    return next((wheel.parent / "unpacked").iterdir())


def _amend(tree: Path, file: str, old: str, new: str) -> None:
    path = next(tree.glob(f"*.dist-info/{file}"))
    text = path.read_text(encoding="utf-8")
    if old not in text:
        raise RuntimeError(f"setuptools wrote no {old!r} in {file}")
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def _packed(tree: Path, destination: str) -> str:
    _python("-m", "wheel", "pack", tree, "--dest-dir", tree.parent)
    wheel = next(tree.parent.glob("*.whl"))
    os.makedirs(destination, exist_ok=True)
    shutil.copyfile(wheel, Path(destination, wheel.name))
    return wheel.name


def build_wheel(wheel_directory: str, config_settings: Any = None, metadata_directory: str | None = None) -> str:
    """The code calls only old functions of the C library, and none of Python's, so one wheel serves every Python."""
    shutil.rmtree("build/lib", ignore_errors=True)  # setuptools would ship whatever an earlier build left there
    if (sys.platform, platform.machine()) != ("linux", "x86_64"):
        return build_meta.build_wheel(wheel_directory, config_settings, metadata_directory)
    with tempfile.TemporaryDirectory() as scratch:
        tree = _unpacked(Path(scratch, build_meta.build_wheel(scratch, config_settings, metadata_directory)))
        _python("-c", "from mechsim.kernel.entry import ship; ship()", folder=tree)
        _amend(tree, "WHEEL", "Root-Is-Purelib: true", "Root-Is-Purelib: false")
        _amend(tree, "WHEEL", "Tag: py3-none-any", "Tag: py3-none-manylinux_2_17_x86_64")
        return _packed(tree, wheel_directory)


def build_editable(wheel_directory: str, config_settings: Any = None, metadata_directory: str | None = None) -> str:
    """PEP 660 lets an editable install require more than a wheel does."""
    project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
    more = "".join(f"\nRequires-Dist: {requirement}" for requirement in project["optional-dependencies"]["compile"])
    with tempfile.TemporaryDirectory() as scratch:
        tree = _unpacked(Path(scratch, build_meta.build_editable(scratch, config_settings)))
        _amend(tree, "METADATA", "\nRequires-Dist:", f"{more}\nRequires-Dist:")
        return _packed(tree, wheel_directory)
