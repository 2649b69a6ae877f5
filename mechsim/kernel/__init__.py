"""The compiled engine. It knows no names, files or machines: only the tables of `records`."""
