"""Remakes the gallery in this folder: python animations/make.py [NAME ...]"""

import contextlib
import runpy
import shutil
import sys
import tempfile
from pathlib import Path

import mechsim

GALLERY = Path(__file__).resolve().parent
NAMES = ("swager", "woodpecker", "worn_slider_crank", "cam_jump", "gear_rattle", "newtons_cradle", "swager_clearance")

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"There is no animation named {min(unknown)}; choose from {', '.join(NAMES)}")
for name in sys.argv[1:] or NAMES:
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        if name == "swager":
            mechsim.animate(mechsim.simulate(mechsim.load("swager")), "swager.gif")
        else:
            runpy.run_path(str(GALLERY.parent / "scenarios" / f"{name}.py"), run_name="__main__")
        made = Path(shutil.copy(f"{name}.gif", GALLERY))
    print(f"{made.name}: {made.stat().st_size / 1e6:.2f} MB\n")
