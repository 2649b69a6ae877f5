"""Hertz's stiffness, from the two materials' compliance 1 / E*. The kernel gives it numbers, and results give it arrays.

between spheres   k = (4 / 3) E* sqrt(R),  with 1 / R the sum of the curvatures
along a line      k = (pi / 4) E* width,   the usual linear estimate: the true approach depends on the bodies' bulk
"""

import math
from typing import Any, TypeVar

Value = TypeVar("Value", bound=Any)


def point_stiffness(root_of_curvature: Value, compliance: Value) -> Value:
    stiffness: Value = 4.0 / (3.0 * compliance * root_of_curvature)
    return stiffness


def line_stiffness(width: Value, compliance: Value) -> Value:
    stiffness: Value = 0.25 * math.pi * width / compliance
    return stiffness
