"""DXF and SVG drawings: their strokes are read, joined into loops, and become the path of an outline."""

SUFFIXES = (".dxf", ".svg")
