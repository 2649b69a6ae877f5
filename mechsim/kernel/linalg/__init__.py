"""Frames, Jacobian rows, factors, splines and root finders."""
