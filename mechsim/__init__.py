"""A simulator for planar machines whose parts strike, rattle and rub.

import mechsim
result = mechsim.simulate(mechsim.load("model.toml"))
result.summary()
"""

import lazy_loader

__version__ = "0.1.0"

# The public API is listed once, in __init__.pyi. Each name is imported on first use, so `mechsim --help` is quick.
_find, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    try:
        return _find(name)
    except AttributeError as error:
        from mechsim.guesses import explain

        raise explain(error, "mechsim", name) from None
