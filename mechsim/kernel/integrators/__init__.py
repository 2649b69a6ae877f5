"""Integrators of smooth motion, behind `interface`."""
