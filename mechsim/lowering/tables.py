"""The forms in which the kernel's tables are handed to `layout`, by their dotted names."""

from typing import Any

from numpy.typing import NDArray

Tables = dict[str, NDArray[Any]]
Lengths = dict[str, int]  # of those that start blank, or longer than their contents
