"""Prints each requirement in pyproject.toml that has a lower bound, pinned to it, for `pip install --constraint`."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
for group in (project["dependencies"], *project["optional-dependencies"].values()):
    for requirement in group:
        if bound := re.match(r"([\w.-]+)(?:\[.*\])?>=([\d.]+)", requirement):
            print(f"{bound[1]}=={bound[2]}")
        elif group is project["dependencies"]:
            raise SystemExit(f"pyproject.toml: {requirement} has no lower bound; write it as name>=version")
