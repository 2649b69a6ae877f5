"""Design checks and force laws for plain, wood, ball, journal and porous bearings.

Numbers are in SI and radians. Any input may be a Pint quantity instead.
"""

import lazy_loader

# Each name is imported on first use, so that `bearings.units` and `bearings.streams` come without NumPy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
