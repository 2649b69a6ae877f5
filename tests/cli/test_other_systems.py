"""Both commands on Windows, and on terminals that lack some letters."""

import os
import subprocess
import sys

import pytest

JOURNAL = "journal --diameter 100mm --length 50mm --clearance 100um --viscosity 0.02 --speed 3000rpm --load 3kN"


@pytest.mark.parametrize("encoding", ["cp932", "ascii"])
@pytest.mark.parametrize(
    ("command", "status", "text"),
    [
        (f"bearings {JOURNAL}", 0, b" um"),
        (f"bearings {JOURNAL} --roughness 2µkg", 2, b"2ukg"),
        ("bearings journal --help", 0, b"--viscosity"),
        ("mechsim check swager --set stroke=2µkg", 2, b"2ukg"),
    ],
)
def test_narrow_encodings(encoding, command, status, text):
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    done = subprocess.run([sys.executable, "-m", *command.split()], env=environment, capture_output=True)
    assert done.returncode == status and text in done.stdout + done.stderr


@pytest.mark.parametrize(
    ("package", "words"),
    [("mechsim", "examples"), ("bearings", "plain --diameter 1 --length 1 --load 1 --speed 1 --material")],
)
def test_windows_does_not_take_a_pattern_for_files(tmp_path, package, words):
    (tmp_path / "loss.csv").touch()
    script = f"""
import os, sys, types, typer
from {package}.cli import main
windows = types.SimpleNamespace(**vars(os) | dict(name="nt"))
for name, module in list(sys.modules.items()):
    if name.startswith(("typer", "click")) and name.endswith("core") and hasattr(module, "os"):
        module.os = windows
main()
"""
    command = [sys.executable, "-c", script, *words.split(), "loss.*"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2 and "'loss.*'" in done.stderr
