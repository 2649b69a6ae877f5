"""The run loops: finding events, settling them, and time-stepping."""
