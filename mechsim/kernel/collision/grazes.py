"""Approaches that come only from rounding, or that curvature turns back."""

import math

from mechsim.kernel.data.codes import ARC, CIRCLE, SHAPES
from mechsim.kernel.data.island import Scales
from mechsim.kernel.data.kinematics import Kinematics
from mechsim.kernel.data.model import Model
from mechsim.kernel.data.state import Pair
from mechsim.kernel.data.tolerances import GRAZE, LEAST_TOUCH, OVERLAP, ROUND_GRAZE, STEEPEST_GRAZE
from mechsim.kernel.runtime.language import routine


@routine
def _passing_speed(model: Model, kin: Kinematics, pair: Pair) -> float:
    """Of the tip along the face. A circle's own spin does not move its outline."""
    if model.pieces[pair.first].kind == CIRCLE:
        return abs(pair.meet.glide + kin.frames[pair.a].spin / pair.meet.bend)
    return abs(pair.meet.glide)


@routine
def _turning_back(kin: Kinematics, scales: Scales, pair: Pair) -> float:
    """A bound on the acceleration of a gap of an outline that comes from its shapes alone."""
    meet, spin = pair.meet, abs(kin.frames[pair.b].spin - kin.frames[pair.a].spin)
    return abs(meet.bend) * meet.slip * meet.slip + spin * (2.0 * abs(meet.slip) + spin * scales.extent)


@routine
def slowest_impact(model: Model, kin: Kinematics, scales: Scales, pair: Pair) -> float:
    """A normal that is tilted only by rounding or by a tolerance gives no true approach."""
    if pair.kind != SHAPES:
        return scales.speed_tolerance
    tilt = math.sqrt(LEAST_TOUCH * scales.rounding * max(pair.meet.bend, 0.0))  # a graze no deeper than rounding
    radius = pair.meet.radius + model.pieces[pair.first].radius
    kinks = model.pieces[pair.first].kink + model.pieces[pair.second].kink if model.curved else 0.0
    # Passing from a corner to an edge happens a tolerance late.
    if pair.meet.inside < OVERLAP * scales.gap_tolerance and radius > 0.0:
        tilt += OVERLAP * scales.gap_tolerance / radius
    return scales.speed_tolerance + kinks * abs(pair.meet.slip) + tilt * _passing_speed(model, kin, pair)


@routine
def deepest_graze(model: Model, kin: Kinematics, scales: Scales, pair: Pair) -> float:
    """The approach that curvature turns back within the gap tolerance: at a seam, or the mouth of an exact fit."""
    if pair.kind != SHAPES:
        return 0.0
    face, tip = model.pieces[pair.first], model.pieces[pair.second]
    if face.kind >= ARC and (tip.corner or face.curvature < 0.0 < pair.meet.bend):  # or in an exact fit
        room = max(pair.meet.gap + GRAZE * (scales.gap_tolerance + scales.lag * abs(pair.meet.slip)), 0.0)
        return min(math.sqrt(2.0 * _turning_back(kin, scales, pair) * room), STEEPEST_GRAZE * abs(pair.meet.slip))
    if pair.meet.bend <= 0.0:
        return 0.0
    corner = face.corner or tip.corner
    speed = _passing_speed(model, kin, pair)
    room = pair.meet.gap + GRAZE * (
        scales.gap_tolerance + scales.lag * speed if corner else min(scales.gap_tolerance, ROUND_GRAZE * scales.extent)
    )
    return speed * min(math.sqrt(2.0 * pair.meet.bend * max(room, 0.0)), STEEPEST_GRAZE)
