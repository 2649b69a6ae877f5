"""The kernel's language, from `runtime.language`."""

from mechsim.kernel.runtime.language import call_outside, part, routine

__all__ = ["call_outside", "part", "routine"]
