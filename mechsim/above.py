"""The few names that a layer may take from a later one, for conveniences such as `sweep.plot()`.

They are listed in above.pyi. Each is imported on first use, so no layer needs a later one in order to load or to work.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub("mechsim", __file__)
