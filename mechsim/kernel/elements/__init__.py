"""Joints, forces and contact laws, one file for each kind."""
