"""More thresholds, each with the scale that it multiplies and its reason."""
