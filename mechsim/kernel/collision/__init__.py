"""The narrow and broad phases."""
