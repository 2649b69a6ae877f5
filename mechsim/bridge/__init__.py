"""pymunk, both ways. Whatever cannot be carried over is named in a `Notice` warning."""

import importlib.util

from mechsim.errors import missing_extra

if not importlib.util.find_spec("pymunk"):
    raise missing_extra("The bridge to pymunk", "pymunk")
