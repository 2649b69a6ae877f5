"""Exact plane geometry: lines, arcs and smooth curves, the loops that they form, and the profiles made of them.

Points in the plane are complex numbers x + iy wherever there are many. Shapes import this package only when needed.
"""
