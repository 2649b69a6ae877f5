"""Turns a model into the kernel's tables. It is done once for a model, and each run starts from a copy."""

from mechsim.lowering.assemble import Lowered, lower

__all__ = ["Lowered", "lower"]
