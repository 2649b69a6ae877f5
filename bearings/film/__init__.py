"""The Reynolds solver and what is built on it. These modules need SciPy, so they are imported only when used."""
