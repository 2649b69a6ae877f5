"""Built-in machines, made from the public API alone."""

from mechsim.machines.paper import PaperImpact, paper_impact
from mechsim.machines.rotary_swager import swager

__all__ = ["PaperImpact", "paper_impact", "swager"]
