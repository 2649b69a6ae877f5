"""Crowded and stiff problems, each beside the peer that does it best."""
