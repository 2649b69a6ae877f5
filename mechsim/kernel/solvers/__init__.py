"""Solvers of the contact problem. They know no bodies, shapes or joints."""
