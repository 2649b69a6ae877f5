"""Drives the kernel: starts a world, gives it room, crosses what events cannot, and tells the user what happened."""
