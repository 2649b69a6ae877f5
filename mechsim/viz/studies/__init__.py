"""The pictures of the studies. Each is reached through its answer's `plot`."""
