"""Hertz's stiffness, from the two materials' compliance 1 / E*, for the kernel's numbers and the results' arrays.

between spheres   k = (4 / 3) E* sqrt(R),  with 1 / R the sum of the curvatures
along a line      k = (pi / 4) E* width,   the usual linear estimate: the true approach depends on the bodies' bulk
"""

import math
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Value = TypeVar("Value", float, NDArray[np.float64])


def point_stiffness(root_of_curvature: Value, compliance: Value) -> Value:
    return 4.0 / (3.0 * compliance * root_of_curvature)


def line_stiffness(width: Value, compliance: Value) -> Value:
    return 0.25 * math.pi * width / compliance
