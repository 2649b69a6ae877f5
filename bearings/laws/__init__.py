"""Bearing laws as plain scalar functions, which a simulator can compile.

They use only `math`, loops, each other and a flat sequence of `numbers`, whose layout each module names. Every
argument and answer is annotated, and a law's name ends in `_resistance` or `_support`.

    resistance(numbers, load, speed) -> size of the friction torque; at speed 0, the torque that holds the shaft
    support(numbers, x, y, vx, vy, angle, speed) -> (fx, fy, torque, measure)

A support takes the shaft's motion relative to the bush, in the bush's frame, and returns the force on the shaft and the
torque about its centre. `measure` is the least film thickness, or the greatest ball load.
"""
